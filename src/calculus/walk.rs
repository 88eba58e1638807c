//! Traversals of expressions, terms and programs.

use index_vec::IndexVec;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::term::{
    Arm, Binder, DataId, Expr, Function, FunctionId, Program, Term, Type, Variable, VariableId,
};
use crate::base::source::Span;

impl Expr {
    /// Visits this expression, then its parts.
    pub fn visit(&self, visitor: &mut impl FnMut(&Expr)) {
        visitor(self);
        match self {
            Self::Tuple(parts) | Self::Construct(_, _, parts) | Self::Operation(_, parts) => {
                parts.iter().for_each(|part| part.visit(visitor));
            }
            Self::Field(whole, _) => whole.visit(visitor),
            Self::If(test, yes, no) => [test, yes, no].iter().for_each(|part| part.visit(visitor)),
            _ => {}
        }
    }

    /// Visits the parts, then this expression.
    pub fn visit_mut(&mut self, visitor: &mut impl FnMut(&mut Expr)) {
        match self {
            Self::Tuple(parts) | Self::Construct(_, _, parts) | Self::Operation(_, parts) => {
                parts.iter_mut().for_each(|part| part.visit_mut(visitor));
            }
            Self::Field(whole, _) => whole.visit_mut(visitor),
            Self::If(test, yes, no) => {
                [test, yes, no].into_iter().for_each(|part| part.visit_mut(visitor));
            }
            _ => {}
        }
        visitor(self);
    }

    pub fn for_each_variable(&self, visitor: &mut impl FnMut(VariableId)) {
        self.visit(&mut |part| {
            if let Self::Variable(variable) = part {
                visitor(*variable);
            }
        });
    }
}

impl Binder {
    pub fn for_each_variable(&self, visitor: &mut impl FnMut(VariableId)) {
        match self {
            Self::Ignore => {}
            Self::Variable(variable) => visitor(*variable),
            Self::Tuple(parts) => parts.iter().for_each(|part| part.for_each_variable(visitor)),
        }
    }

    fn rename(&mut self, rename: &mut impl FnMut(VariableId) -> VariableId) {
        match self {
            Self::Ignore => {}
            Self::Variable(variable) => *variable = rename(*variable),
            Self::Tuple(parts) => parts.iter_mut().for_each(|part| part.rename(rename)),
        }
    }
}

impl Type {
    pub fn for_each_data(&self, visitor: &mut impl FnMut(DataId)) {
        match self {
            Self::Data(data) => visitor(*data),
            Self::Tuple(parts) => parts.iter().for_each(|part| part.for_each_data(visitor)),
            _ => {}
        }
    }

    pub fn map_data(&self, rename: &mut impl FnMut(DataId) -> DataId) -> Self {
        match self {
            Self::Data(data) => Self::Data(rename(*data)),
            Self::Tuple(parts) if !parts.is_empty() => {
                Self::Tuple(parts.iter().map(|part| part.map_data(rename)).collect())
            }
            other => other.clone(),
        }
    }
}

impl<E> Term<E> {
    /// The expressions of this node alone.
    pub fn expressions(&self) -> &[Expr] {
        match self {
            Self::Return(expr) | Self::If(expr, ..) | Self::Match(expr, ..) => {
                std::slice::from_ref(expr)
            }
            Self::Call(_, arguments) | Self::Effect(_, arguments, _) => arguments,
            Self::Let(..) | Self::Stop(_) => &[],
        }
    }

    pub fn expressions_mut(&mut self) -> &mut [Expr] {
        match self {
            Self::Return(expr) | Self::If(expr, ..) | Self::Match(expr, ..) => {
                std::slice::from_mut(expr)
            }
            Self::Call(_, arguments) | Self::Effect(_, arguments, _) => arguments,
            Self::Let(..) | Self::Stop(_) => &mut [],
        }
    }

    pub fn subterms(&self) -> SmallVec<[&Self; 2]> {
        match self {
            Self::Let(_, first, second) | Self::If(_, first, second) => {
                smallvec![&**first, &**second]
            }
            Self::Match(_, arms, default) => {
                arms.iter().map(|arm| &arm.body).chain(default.as_deref()).collect()
            }
            _ => SmallVec::new(),
        }
    }

    pub fn subterms_mut(&mut self) -> SmallVec<[&mut Self; 2]> {
        match self {
            Self::Let(_, first, second) | Self::If(_, first, second) => {
                smallvec![&mut **first, &mut **second]
            }
            Self::Match(_, arms, default) => {
                arms.iter_mut().map(|arm| &mut arm.body).chain(default.as_deref_mut()).collect()
            }
            _ => SmallVec::new(),
        }
    }

    /// Visits this term, then its subterms.
    pub fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Self)) {
        let mut pending = vec![self];
        while let Some(term) = pending.pop() {
            visitor(term);
            pending.extend(term.subterms().into_iter().rev());
        }
    }

    /// Visits this term, then the subterms of what the visitor has made of it.
    pub fn visit_mut(&mut self, visitor: &mut impl FnMut(&mut Self)) {
        let mut pending = vec![self];
        while let Some(term) = pending.pop() {
            visitor(term);
            pending.extend(term.subterms_mut().into_iter().rev());
        }
    }

    /// Visits every expression and every part of one, parts first.
    pub fn visit_expressions_mut(&mut self, visitor: &mut impl FnMut(&mut Expr)) {
        self.visit_mut(&mut |term| {
            term.expressions_mut().iter_mut().for_each(|expr| expr.visit_mut(visitor));
        });
    }

    pub fn for_each_use(&self, visitor: &mut impl FnMut(VariableId)) {
        self.visit(&mut |term| {
            term.expressions().iter().for_each(|expr| expr.for_each_variable(visitor));
        });
    }

    pub fn for_each_binding(&self, visitor: &mut impl FnMut(VariableId)) {
        self.visit(&mut |term| match term {
            Self::Let(binder, ..) => binder.for_each_variable(visitor),
            Self::Match(_, arms, _) => {
                arms.iter().flat_map(|arm| &arm.fields).for_each(|&field| visitor(field));
            }
            _ => {}
        });
    }

    pub fn for_each_callee(&self, visitor: &mut impl FnMut(FunctionId)) {
        self.visit(&mut |term| {
            if let Self::Call(callee, _) = term {
                visitor(*callee);
            }
        });
    }

    /// Renames variables, where they are bound and where they are used.
    pub fn rename_variables(&mut self, rename: &mut impl FnMut(VariableId) -> VariableId) {
        self.visit_mut(&mut |term| match term {
            Self::Let(binder, ..) => binder.rename(rename),
            Self::Match(_, arms, _) => {
                let fields = arms.iter_mut().flat_map(|arm| &mut arm.fields);
                fields.for_each(|field| *field = rename(*field));
            }
            _ => {}
        });
        self.visit_expressions_mut(&mut |expr| {
            if let Expr::Variable(variable) = expr {
                *variable = rename(*variable);
            }
        });
    }

    /// Gives each effect operation a new meaning.
    pub fn map_effects<F>(
        self,
        meaning: &mut impl FnMut(E, Vec<Expr>, Span) -> Term<F>,
    ) -> Term<F> {
        match self {
            Self::Return(expr) => Term::Return(expr),
            Self::Call(callee, arguments) => Term::Call(callee, arguments),
            Self::Stop(ending) => Term::Stop(ending),
            Self::Effect(effect, arguments, span) => meaning(effect, arguments, span),
            Self::Let(binder, value, body) => {
                Term::bind(binder, value.map_effects(meaning), body.map_effects(meaning))
            }
            Self::If(test, yes, no) => {
                Term::branch(test, yes.map_effects(meaning), no.map_effects(meaning))
            }
            Self::Match(subject, arms, default) => {
                Term::map_arms(subject, arms, default, |body| body.map_effects(meaning))
            }
        }
    }

    /// A match with the same patterns and new bodies.
    pub fn map_arms<Old>(
        subject: Expr,
        arms: Vec<Arm<Old>>,
        default: Option<Box<Old>>,
        mut translate: impl FnMut(Old) -> Self,
    ) -> Self {
        let arms = arms
            .into_iter()
            .map(|Arm { constructor, fields, body }| Arm {
                constructor,
                fields,
                body: translate(body),
            })
            .collect();
        Self::Match(subject, arms, default.map(|body| Box::new(translate(*body))))
    }
}

impl<E> Function<E> {
    pub fn parameter_types(&self) -> Vec<Type> {
        self.parameters.iter().map(|&parameter| self.variables[parameter].ty.clone()).collect()
    }

    /// How often the body uses each variable.
    pub fn uses(&self) -> IndexVec<VariableId, usize> {
        let mut uses = index_vec::index_vec![0; self.variables.len()];
        self.body.for_each_use(&mut |variable| uses[variable] += 1);
        uses
    }

    /// The same function with a new body. `translate` may change the rest of it too.
    pub fn map_body<F>(
        self,
        translate: impl FnOnce(Term<E>, &mut Function<F>) -> Term<F>,
    ) -> Function<F> {
        let Self { name, span, role, parameters, variables, result, body } = self;
        let mut function =
            Function { name, span, role, parameters, variables, result, body: Term::unit() };
        function.body = translate(body, &mut function);
        function
    }
}

impl<E> Program<E> {
    pub fn free_inputs(&self) -> impl Iterator<Item = &Variable> {
        let start = &self.functions[self.start];
        start.parameters.iter().map(|&parameter| &start.variables[parameter])
    }

    /// Whether a free input may hold a string, which then need not be one of the literals.
    pub fn has_free_string(&self) -> bool {
        self.reaches(self.free_inputs().map(|input| &input.ty), |ty| *ty == Type::String)
    }

    /// Whether one of the types, or a type inside one at any depth, is wanted.
    pub fn reaches<'a>(
        &'a self,
        types: impl IntoIterator<Item = &'a Type>,
        wanted: impl Fn(&Type) -> bool,
    ) -> bool {
        let mut pending: Vec<_> = types.into_iter().collect();
        let mut seen = FxHashSet::default();
        while let Some(ty) = pending.pop() {
            match ty {
                _ if wanted(ty) => return true,
                Type::Tuple(parts) => pending.extend(parts.iter()),
                Type::Data(id) if seen.insert(*id) => {
                    let constructors = &self.data[*id].constructors;
                    pending.extend(constructors.iter().flat_map(|each| &each.fields));
                }
                _ => {}
            }
        }
        false
    }

    pub fn map_functions<F>(
        self,
        mut translate: impl FnMut(FunctionId, Function<E>) -> Function<F>,
    ) -> Program<F> {
        let Self { data, strings, functions, start } = self;
        let functions =
            functions.into_iter_enumerated().map(|(id, old)| translate(id, old)).collect();
        Program { data, strings, functions, start }
    }

    /// The strongly connected components of the call graph, callees first.
    pub fn call_components(&self) -> Vec<Vec<FunctionId>> {
        let mut graph = DiGraph::<(), ()>::new();
        self.functions.iter().for_each(|_| _ = graph.add_node(()));
        for (caller, function) in self.functions.iter().enumerate() {
            function.body.for_each_callee(&mut |callee| {
                graph.add_edge(NodeIndex::new(caller), NodeIndex::new(callee.index()), ());
            });
        }
        let sorted = |component: Vec<NodeIndex>| {
            let mut members: Vec<_> =
                component.iter().map(|node| FunctionId::new(node.index())).collect();
            members.sort();
            members
        };
        petgraph::algo::kosaraju_scc(&graph).into_iter().map(sorted).collect()
    }

    /// Whether a component of the call graph has a cycle.
    pub fn is_recursive(&self, component: &[FunctionId]) -> bool {
        let mut recursive = component.len() > 1;
        self.functions[component[0]]
            .body
            .for_each_callee(&mut |callee| recursive |= callee == component[0]);
        recursive
    }
}
