//! A type checker for the calculus.
//!
//! The engines take types for granted, and may drop a path that breaks them. So every product is
//! checked, and a fault of the translation ends in an internal error rather than in a false proof.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::term::{
    Access, DataId, DataKind, Effect, Expr, Function, Operator, Program, Term, Type, VariableId,
};

/// Panics unless the program is well typed, and each variable is bound once and used in scope.
pub(crate) fn validate(program: &Program) {
    for function in &program.functions {
        let mut bound = FxHashSet::from_iter(function.parameters.iter().copied());
        function.body.for_each_binding(&mut |variable| {
            assert!(bound.insert(variable), "{} binds {variable:?} twice", function.name);
        });
        let scope = function.parameters.iter().copied().collect();
        Checker { program, function, scope }.term(&function.body, &function.result);
    }
}

struct Checker<'a> {
    program: &'a Program,
    function: &'a Function,
    scope: IndexSet<VariableId, FxBuildHasher>,
}

impl Checker<'_> {
    fn term(&mut self, term: &Term, expected: &Type) {
        let depth = self.scope.len();
        let types: Vec<_> = term.expressions().iter().map(|expr| self.expr(expr)).collect();
        match term {
            Term::Stop(_) => {}
            Term::Return(_) => self.same(&types[0], expected),
            Term::Let(binder, value, body) => {
                self.term(value, &binder.ty(&self.function.variables));
                binder.for_each_variable(&mut |variable| _ = self.scope.insert(variable));
                self.term(body, expected);
            }
            Term::Call(callee, _) => {
                let callee = &self.program.functions[*callee];
                self.same(&types, &types_of(callee, &callee.parameters));
                self.same(&callee.result, expected);
            }
            Term::If(_, yes, no) => {
                self.same(&types[0], &Type::Bool);
                self.term(yes, expected);
                self.term(no, expected);
            }
            Term::Match(_, arms, default) => {
                let Type::Data(data) = types[0] else { panic!("a match on {types:?}") };
                let constructors = &self.program.data[data].constructors;
                assert!(arms.is_sorted_by(|low, high| low.constructor < high.constructor));
                assert_eq!(default.is_some(), arms.len() < constructors.len());
                for arm in arms {
                    self.same(
                        &types_of(self.function, &arm.fields),
                        &constructors[arm.constructor].fields,
                    );
                    self.scope.extend(&arm.fields);
                    self.term(&arm.body, expected);
                    self.scope.truncate(depth);
                }
                default.iter().for_each(|body| self.term(body, expected));
            }
            Term::Effect(effect, ..) => {
                let (arguments, result): (&[Type], _) = match effect {
                    Effect::Flip => (&[Type::Real], Type::Bool),
                    Effect::Mark => (&[Type::Int], Type::unit()),
                    Effect::Uniform | Effect::ChooseInt => (&[Type::Int, Type::Int], Type::Int),
                    Effect::Choose => (&[], Type::Bool),
                    Effect::AnyInt => (&[], Type::Int),
                    Effect::Reward => (&[Type::Real], Type::unit()),
                    Effect::Emit => (&[Type::String], Type::unit()),
                };
                self.same(types.as_slice(), arguments);
                self.same(&result, expected);
            }
        }
        self.scope.truncate(depth);
    }

    fn expr(&self, expr: &Expr) -> Type {
        let ty = |part: &Expr| self.program.type_of(self.function, part);
        expr.visit(&mut |part| match part {
            Expr::Variable(variable) => {
                assert!(self.scope.contains(variable), "{variable:?} in {}", self.function.name);
            }
            Expr::String(string) => assert!(string.index() < self.program.strings.len()),
            Expr::Construct(data, constructor, fields) => self.same(
                &fields.iter().map(ty).collect::<Vec<_>>(),
                &self.program.data[*data].constructors[*constructor].fields,
            ),
            Expr::If(test, yes, no) => self.same(&[ty(test), ty(yes)], &[Type::Bool, ty(no)]),
            Expr::Operation(Operator::Step | Operator::Payment | Operator::Priority, operands) => {
                self.same(&[ty(&operands[0]), ty(&operands[1])], &[Type::State, Type::String]);
            }
            Expr::Operation(Operator::Builtin(builtin), operands) => self.same(
                &operands.iter().map(ty).collect::<Vec<_>>(),
                &builtin.operands().iter().map(|&sort| sort.into()).collect(),
            ),
            Expr::Operation(Operator::Access(access, data), operands) => {
                self.access(*access, *data, &operands.iter().map(ty).collect::<Vec<_>>());
            }
            Expr::Operation(_, operands) => {
                self.same(&ty(&operands[0]), &ty(&operands[operands.len() - 1]));
                assert!(!matches!(ty(&operands[0]), Type::Tuple(_) | Type::Data(_)));
            }
            _ => {}
        });
        ty(expr)
    }

    fn access(&self, access: Access, data: DataId, mut operands: &[Type]) {
        use Access::*;
        let (container, content) = (Type::Data(data), self.program.data[data].content().clone());
        let kind =
            if matches!(access, Fill | Get | Set) { DataKind::Vector } else { DataKind::Address };
        self.same(&self.program.data[data].kind, &kind);
        if matches!(access, Fresh | Extend | Load | Store) {
            assert!(self.program.is_heap(&operands[0]), "{access:?} in {}", self.function.name);
            operands = &operands[1..];
        }
        let expected = match access {
            Fill => vec![Type::Int, content],
            Get => vec![container, Type::Int],
            Set => vec![container, Type::Int, content],
            Extend if !operands.is_empty() => vec![content],
            Fresh | Extend => Vec::new(),
            Load => vec![container],
            Store => vec![container, content],
            Same => vec![container.clone(), container],
        };
        self.same(operands, &expected);
    }

    #[track_caller]
    fn same<T: PartialEq + std::fmt::Debug + ?Sized>(&self, found: &T, expected: &T) {
        assert_eq!(found, expected, "in {}", self.function.name);
    }
}

fn types_of(function: &Function, variables: &[VariableId]) -> Vec<Type> {
    variables.iter().map(|&variable| function.variables[variable].ty.clone()).collect()
}
