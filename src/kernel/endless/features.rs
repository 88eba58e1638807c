//! What a ranking may read of a call: the scalars in its arguments, and the sizes of its data.

use rustc_hash::FxHashMap;

use crate::calculus::names::UniqueNames;
use crate::calculus::placeholder::Placeholders;
use crate::calculus::term::{
    Arm, DataId, DataKind, Expr, Function, FunctionId, Operator, Program, Role, Term, Type,
    Variable, VariableId,
};
use crate::logic::term as logic;

/// How far into an argument features are taken from, and how many it may give.
const DEPTH: usize = 6;
const OF_AN_ARGUMENT: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct Feature {
    /// What stands for it in a ranking, under the program's names.
    pub variable: logic::Variable,
    pub kind: Kind,
    parameter: usize,
    path: Vec<Part>,
    /// Of what is at the end of the path.
    ty: Type,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// A bool, a number, or the rank of a string.
    Scalar,
    /// The position of the automaton's state, or of a constructor.
    State,
    Constructor(DataId),
    /// The size of a recursive value, as the clauses measure it.
    Size,
    /// The nodes of such a value, with those of all the data inside it.
    Nodes(DataId),
}

/// A way into a value.
#[derive(Clone, Copy, Debug)]
enum Part {
    Field(usize),
    /// A field of one constructor among several. Under the others a feature has a fixed value.
    Inside {
        data: DataId,
        constructor: usize,
        field: usize,
    },
}

pub(super) fn of(program: &Program, function: &Function) -> Vec<Feature> {
    let (mut all, mut names) = (Vec::new(), UniqueNames::default());
    for (parameter, &variable) in function.parameters.iter().enumerate() {
        let Variable { name, ty } = &function.variables[variable];
        let mut finder = Finder { program, parameter, path: Vec::new(), found: Vec::new() };
        finder.find(name, ty);
        all.extend(finder.found);
    }
    all.iter_mut().for_each(|it| it.variable.name = names.claim(&it.variable.name).into());
    all
}

struct Finder<'a> {
    program: &'a Program,
    parameter: usize,
    path: Vec<Part>,
    found: Vec<Feature>,
}

impl Finder<'_> {
    fn find(&mut self, name: &str, ty: &Type) {
        match ty {
            Type::Bool => self.add(name, ty, Kind::Scalar, logic::Sort::Bool),
            Type::Int | Type::String => self.add(name, ty, Kind::Scalar, logic::Sort::Int),
            Type::Real => self.add(name, ty, Kind::Scalar, logic::Sort::Real),
            Type::State => self.add(name, ty, Kind::State, logic::Sort::Int),
            Type::Tuple(parts) => {
                for (field, part) in parts.iter().enumerate() {
                    self.enter(Part::Field(field), &format!("{name}.{}", field + 1), part);
                }
            }
            Type::Data(data) => self.find_in_data(name, *data),
        }
    }

    fn find_in_data(&mut self, name: &str, id: DataId) {
        let (program, ty) = (self.program, &Type::Data(id));
        let (data, is_plain) = (&program.data[id], program.data[id].constructors.len() == 1);
        if !is_plain && is_recursive(program, id) {
            let measure = if data.kind == DataKind::List { "length" } else { "size" };
            self.add(&format!("{name}.{measure}"), ty, Kind::Size, logic::Sort::Int);
            let is_other =
                |it: &Type| has_nodes(program, it) && !program.reaches([it], |t| t == ty);
            if has_nodes(program, ty) && program.reaches([ty], is_other) {
                self.add(&format!("{name}.nodes"), ty, Kind::Nodes(id), logic::Sort::Int);
            }
            return;
        }
        if data.constructors.len() > 1 {
            self.add(&format!("{name}.case"), ty, Kind::Constructor(id), logic::Sort::Int);
        }
        for (constructor, made) in data.constructors.iter().enumerate() {
            for (field, ty) in made.fields.iter().enumerate() {
                let label = match &data.kind {
                    DataKind::Record(labels) if labels.len() == made.fields.len() => {
                        labels[field].clone()
                    }
                    _ if made.fields.len() == 1 => made.name.clone(),
                    _ => format!("{}.{}", made.name, field + 1),
                };
                let inside = Part::Inside { data: id, constructor, field };
                let part = if is_plain { Part::Field(field) } else { inside };
                self.enter(part, &format!("{name}.{label}"), ty);
            }
        }
    }

    fn enter(&mut self, part: Part, name: &str, ty: &Type) {
        if self.path.len() < DEPTH && self.found.len() < OF_AN_ARGUMENT {
            self.path.push(part);
            self.find(name, ty);
            self.path.pop();
        }
    }

    fn add(&mut self, name: &str, ty: &Type, kind: Kind, sort: logic::Sort) {
        let (variable, path) = (logic::Variable::new(name, sort), self.path.clone());
        self.found.push(Feature {
            variable,
            kind,
            parameter: self.parameter,
            path,
            ty: ty.clone(),
        });
    }
}

fn is_recursive(program: &Program, data: DataId) -> bool {
    let fields = program.data[data].constructors.iter().flat_map(|it| &it.fields);
    program.reaches(fields, |ty| *ty == Type::Data(data))
}

/// Whether values of the type can be large. Closures are left out, since the clauses may know one
/// by its function type alone.
fn has_nodes(program: &Program, ty: &Type) -> bool {
    let is_closure =
        |ty: &Type| matches!(ty, Type::Data(it) if program.data[*it].kind == DataKind::Closure);
    !program.reaches([ty], is_closure)
        && program.reaches([ty], |ty| matches!(ty, Type::Data(it) if is_recursive(program, *it)))
}

/// Writes the code that computes features.
pub(super) struct Reader {
    placeholders: Placeholders,
    /// For a data type, the function that counts its nodes.
    counters: FxHashMap<DataId, FunctionId>,
}

type Variables = index_vec::IndexVec<VariableId, Variable>;

impl Feature {
    /// Of the value that [`Reader::read`] gives. The clauses make a number of a state or of data.
    pub(super) fn value_type(&self) -> Type {
        if let Kind::Nodes(_) = self.kind { Type::Int } else { self.ty.clone() }
    }
}

impl Reader {
    pub fn new(program: &Program) -> Self {
        Self { placeholders: Placeholders::new(program), counters: FxHashMap::default() }
    }

    /// Whether the feature has a value under every constructor. If so, this adds the functions that
    /// reading it calls.
    pub fn prepare(&mut self, feature: &Feature, program: &mut Program) -> bool {
        if let Kind::Nodes(data) = feature.kind {
            self.counter(data, program);
        }
        feature.path.iter().all(|it| matches!(it, Part::Field(_)))
            || self.placeholders.of(&feature.value_type()).is_some()
    }

    pub fn read(
        &self,
        feature: &Feature,
        arguments: &[Expr],
        program: &Program,
        variables: &mut Variables,
    ) -> Term {
        let whole = arguments[feature.parameter].clone();
        self.follow(feature, &feature.path, whole, program, variables)
    }

    fn follow(
        &self,
        feature: &Feature,
        path: &[Part],
        value: Expr,
        program: &Program,
        variables: &mut Variables,
    ) -> Term {
        match (path.split_first(), feature.kind) {
            (None, Kind::Nodes(data)) => Term::Call(self.counters[&data], vec![value]),
            (None, _) => Term::Return(value),
            (Some((&Part::Field(field), rest)), _) => {
                self.follow(feature, rest, value.field(field), program, variables)
            }
            (Some((&Part::Inside { data, constructor, field }, rest)), _) => {
                let fields = fresh(&program.data[data].constructors[constructor].fields, variables);
                let body =
                    self.follow(feature, rest, Expr::Variable(fields[field]), program, variables);
                let absent = self.placeholders.of(&feature.value_type()).expect("it is prepared");
                let arms = vec![Arm { constructor, fields, body }];
                Term::Match(value, arms, Some(Term::Return(absent).into()))
            }
        }
    }

    fn counter(&mut self, data: DataId, program: &mut Program) -> FunctionId {
        if let Some(&known) = self.counters.get(&data) {
            return known;
        }
        let name = format!("nodes of {}", program.data[data].name);
        let id = add_function(program, name, Role::Support, &[Type::Data(data)], Type::Int);
        self.counters.insert(data, id);
        let mut variables = program.functions[id].variables.clone();
        let mut arms = Vec::new();
        for (constructor, made) in program.data[data].constructors.clone().iter().enumerate() {
            let fields = fresh(&made.fields, &mut variables);
            let mut pending: Vec<_> =
                Expr::variables(&fields).into_iter().zip(&made.fields).collect();
            let (mut sum, mut calls) = (Expr::int((!fields.is_empty()).into()), Vec::new());
            while let Some((value, ty)) = pending.pop() {
                match ty {
                    Type::Tuple(parts) => {
                        pending.extend((0..).map(|it| value.clone().field(it)).zip(parts.iter()));
                    }
                    Type::Data(inner) if has_nodes(program, ty) => {
                        let count = variables.push(Variable::temporary(Type::Int));
                        calls.push((count, Term::Call(self.counter(*inner, program), vec![value])));
                        sum = Expr::operation(Operator::Add, [sum, Expr::Variable(count)]);
                    }
                    _ => {}
                }
            }
            let count = |rest, (count, call)| Term::bind_variable(count, call, rest);
            let body = calls.into_iter().fold(Term::Return(sum), count);
            arms.push(Arm { constructor, fields, body });
        }
        let function = &mut program.functions[id];
        function.body = Term::Match(Expr::Variable(function.parameters[0]), arms, None);
        function.variables = variables;
        id
    }
}

fn fresh(types: &[Type], variables: &mut Variables) -> Vec<VariableId> {
    types.iter().map(|ty| variables.push(Variable::temporary(ty.clone()))).collect()
}

/// Its body is left to be written.
pub(super) fn add_function(
    program: &mut Program,
    name: String,
    role: Role,
    parameters: &[Type],
    result: Type,
) -> FunctionId {
    let (span, mut variables) = (program.functions[program.start].span, Variables::new());
    let (parameters, body) = (fresh(parameters, &mut variables), Term::unreachable());
    program.functions.push(Function { name, span, role, parameters, variables, result, body })
}
