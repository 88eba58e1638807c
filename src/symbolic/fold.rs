//! The program's own folds as measures.
//!
//! A pure function from one recursive value to a scalar is a measure if it looks at the outermost
//! node only, and reaches the children only through such functions. It then always returns. One with
//! more parameters, such as `mem x`, is a measure for each fixed value of the others.

use std::convert::Infallible;

use itertools::Itertools;

use super::Domain;
use super::execute::Backend;
use super::measure::Measure;
use super::node::Site;
use super::shape::Shape;
use super::value::{Form, Value};
use crate::algebra::terms::is_valid;
use crate::calculus::term::{DataId, FunctionId, Program, Type};
use crate::logic::names::Names;
use crate::logic::term::{Sort, Term, Variable};

/// How many steps the value of a fold at one node may take.
const STEPS: usize = 300;

/// How many parts the other arguments of a fold may have.
const FIXED_PARTS: usize = 32;

/// A function with all its arguments fixed but the one that it takes apart.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fold {
    pub function: FunctionId,
    /// The layout of the other arguments. In a measure it has no variables but ghosts.
    pub fixed: Vec<Term>,
}

/// The parameters of a function that may be a fold.
struct Signature {
    /// Of the one that it takes apart.
    position: usize,
    data: DataId,
    /// The others, as a tuple.
    fixed: Shape,
}

/// Whether some function has the type of a fold with no other argument.
pub(crate) fn may_have_folds(program: &Program) -> bool {
    let mut functions = program.functions.iter();
    functions.any(|it| matches!(it.parameter_types()[..], [Type::Data(_)]) && is_scalar(&it.result))
}

fn is_scalar(ty: &Type) -> bool {
    matches!(ty, Type::Bool | Type::Int | Type::Real)
}

/// Leaves all terms as they are.
pub(super) struct Verbatim;

impl Backend for Verbatim {
    type Halt = Infallible;
}

impl Domain<'_> {
    /// Makes a measure of each function of one parameter and each of `applied` that can be one.
    pub fn add_folds(&mut self, applied: &[Fold]) {
        let functions = self.program.functions.iter_enumerated();
        let unary = functions.filter(|(_, function)| function.parameters.len() == 1);
        let candidates = unary.map(|(function, _)| Fold { function, fixed: Vec::new() });
        let mut folds: Vec<_> = (candidates.chain(applied.iter().cloned()))
            .filter_map(|fold| Some((self.signature(fold.function)?.data, fold)))
            .collect();
        folds.retain(|&(data, _)| self.group_of[data].is_some_and(|it| !self.has_huge_nodes(it)));
        // Folds may call each other, so all are assumed to be measures until one proves not to be.
        loop {
            let mut trial = self.clone();
            for (data, fold) in &folds {
                let Some(group) = self.measured_group(*data) else { continue };
                trial.groups[group].measures.push(Measure::Fold(fold.clone()));
            }
            let before = folds.len();
            folds.retain(|(data, fold)| trial.is_defined_at_each_node(fold, *data));
            if folds.len() == before {
                *self = trial;
                return;
            }
        }
    }

    /// Finds the folds that are never negative, by Houdini: each is taken to be so of a node's
    /// children, until one fails to be so of the node.
    pub fn bound_folds(&mut self) {
        let is_number = |fold: &Fold| self.fold_sort(fold) != Sort::Bool;
        self.non_negative = self.folds().filter(|it| is_number(it)).cloned().collect();
        while let Some(broken) = self.non_negative.iter().position(|it| !self.keeps_sign(it)) {
            self.non_negative.remove(broken);
        }
    }

    fn keeps_sign(&self, fold: &Fold) -> bool {
        let data = self.signature(fold.function).map(|it| it.data);
        data.into_iter().flat_map(|data| self.sites_of(data)).all(|site| {
            let fields = self.fresh(&self.node_shape(site), "field", &mut Names::default());
            let is_kept = self.fold_node(fold, site, fields.parts()).at_least(Term::int(0));
            is_valid(&is_kept.or(!self.facts(&fields)))
        })
    }

    fn folds(&self) -> impl Iterator<Item = &Fold> {
        self.groups.iter().flat_map(|group| &group.measures).filter_map(|it| match it {
            Measure::Fold(fold) => Some(fold),
            _ => None,
        })
    }

    /// The variables in the fixed arguments of the folds that are measures.
    pub fn fixed_variables(&self) -> Vec<Variable> {
        self.folds().flat_map(|fold| &fold.fixed).flat_map(Term::free_variables).collect()
    }

    /// The result of a call, if it is a measure.
    pub fn fold(&self, id: FunctionId, arguments: &[Value]) -> Option<Term> {
        let Signature { position, data, .. } = self.signature(id)?;
        let measure = Measure::Fold(self.as_fold(id, arguments)?);
        let index = self.measures(data).iter().position(|it| *it == measure)?;
        Some(self.measure(data, &arguments[position]).swap_remove(index))
    }

    /// The same, if the value that it takes apart is opaque.
    pub(super) fn fold_of_opaque(&self, id: FunctionId, arguments: &[Value]) -> Option<Term> {
        let is_opaque = |value: &Value| match value {
            Value::Cases(cases) => cases.iter().all(|case| case.form.tag().is_none()),
            _ => false,
        };
        // Only that one of a fold's arguments can be opaque.
        arguments.iter().any(is_opaque).then(|| self.fold(id, arguments))?
    }

    /// The fold that a call would be, if the function has the signature of one.
    pub fn as_fold(&self, function: FunctionId, arguments: &[Value]) -> Option<Fold> {
        let Signature { position, fixed, .. } = self.signature(function)?;
        let mut others = arguments.to_vec();
        others.remove(position);
        Some(Fold { function, fixed: self.flatten(&Value::tuple(others), &fixed).terms })
    }

    fn signature(&self, id: FunctionId) -> Option<Signature> {
        let (function, definition) = (&self.program.functions[id], &self.cps.definitions[id]);
        if !(definition.pure && definition.recursive && is_scalar(&function.result)) {
            return None;
        }
        let shapes = function.parameters.iter().map(|&it| self.general(&function.variables[it].ty));
        let mut shapes: Vec<Shape> = shapes.collect();
        let position = shapes.iter().position(|it| matches!(it, Shape::Measured(_)))?;
        let data = shapes.remove(position).measured().next()?;
        let fixed = Shape::tuple(shapes);
        // Two values with the same layout are the same value only if no part of it is measured.
        let is_exact =
            fixed.descendants().nth(FIXED_PARTS).is_none() && fixed.measured().next().is_none();
        is_exact.then_some(Signature { position, data, fixed })
    }

    pub(super) fn fold_sort(&self, fold: &Fold) -> Sort {
        self.sort(&self.program.functions[fold.function].result)
    }

    fn is_defined_at_each_node(&self, fold: &Fold, data: DataId) -> bool {
        self.sites_of(data).all(|site| self.at_any_node(fold, site).is_some())
    }

    /// The fold of a node whose children are opaque; 0 for another type of the group.
    pub(super) fn fold_node(&self, fold: &Fold, site: Site, fields: &[Value]) -> Term {
        if self.signature(fold.function).is_none_or(|it| it.data != site.0) {
            return Term::zero(&self.fold_sort(fold));
        }
        // A run on these very fields could fail where the general one, which was tried, does not.
        let (variables, result) =
            self.at_any_node(fold, site).expect("a measure is defined at each node");
        let terms = self.flatten(&Value::Tuple(fields.into()), &self.node_shape(site)).terms;
        result.instantiate(&variables, &terms)
    }

    /// The variables of a constructor's fields, and the fold of its node in terms of them.
    fn at_any_node(&self, fold: &Fold, site: Site) -> Option<(Vec<Variable>, Term)> {
        let Signature { position, fixed, .. } = self.signature(fold.function)?;
        let mut names = Names::default();
        let variables = Vec::from_iter(self.node_layout(site).iter().map(|it| names.like(it)));
        let fields = self.unrefined(&self.node_shape(site), variables.iter().map(Variable::term));
        let mut arguments = self.unrefined(&fixed, fold.fixed.clone()).parts().to_vec();
        arguments.insert(position, Value::of(Form::Built(site.0, site.1, fields.parts().into())));
        Some((variables, self.compute(fold.function, &arguments, &mut Verbatim, STEPS)?.scalar()))
    }

    /// The fold as a call without the value that it takes apart, such as `mem k`.
    pub(super) fn fold_name(&self, fold: &Fold) -> String {
        let function = &self.program.functions[fold.function];
        let mut words = vec![function.name.clone()];
        if let Some(Signature { position, fixed, .. }) = self.signature(fold.function) {
            let mut types = function.parameter_types();
            types.remove(position);
            let values = self.unrefined(&fixed, fold.fixed.clone());
            words.extend(types.iter().zip(values.parts()).map(|(ty, it)| self.describe(ty, it)));
        }
        words.join(" ")
    }

    fn describe(&self, ty: &Type, value: &Value) -> String {
        let each = |types: &[Type], values: &[Value]| {
            types.iter().zip(values).map(|(ty, it)| self.describe(ty, it)).join(", ")
        };
        let case = value.cases().iter().find(|it| it.guard == Term::TRUE).map(|it| &it.form);
        match (ty, value, case) {
            (_, Value::Scalar(term), _) => {
                let mut strings = self.program.strings.iter_enumerated();
                let text = strings.find(|&(id, _)| *ty == Type::String && self.string(id) == *term);
                text.map_or_else(|| Names::plain(term), |(_, text)| format!("{text:?}"))
            }
            (Type::Tuple(types), ..) => format!("({})", each(types, value.parts())),
            (_, _, Some(Form::Built(data, constructor, fields))) => {
                let name = &self.program.data[*data].constructors[*constructor].name;
                match each(self.field_types(*data, *constructor), fields) {
                    fields if fields.is_empty() => name.clone(),
                    fields => format!("{name}({fields})"),
                }
            }
            _ => "_".to_owned(),
        }
    }
}
