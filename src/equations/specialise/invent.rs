//! Makes variables for values that are not known: parameters, free inputs, and the fields of opaque
//! data. All that is no number is decided on the way.

use super::evaluate::Reading;
use super::path::Pause;
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::Polynomial;
use crate::calculus::term::{DataId, DataKind, Type};
use crate::equations::flow::Tuple;
use crate::logic::cases::Case;
use crate::logic::term::{Operator, Sort, Term};
use crate::symbolic::measure::Measure;
use crate::symbolic::node::NODE_PARTS;
use crate::symbolic::shape::{Column, Content, Shape};
use crate::symbolic::value::{Form, Opaque, Value};

impl Reading<'_, '_> {
    /// A value of a shape that has one case, over new variables, which join `tuple` in their order.
    pub fn parameter(
        &mut self,
        shape: &Shape,
        name: &str,
        tuple: &mut Tuple,
    ) -> Result<Value, Pause> {
        for part in shape.descendants() {
            if let Shape::Constant(Type::Int | Type::Real, constant) = part {
                tuple.constants.push((name.to_owned(), constant.clone()));
            }
        }
        let (mut columns, mut label) = (self.evaluator.domain.columns(shape, name), String::new());
        for column in &mut columns {
            match column.content {
                Content::Measure(_, 1..) => {}
                Content::Residue { .. } => {
                    label = self.evaluator.scope.label(&format!("quotient({name})"))
                }
                _ => label = self.evaluator.scope.label(name),
            }
            column.place.clone_from(&label);
        }
        self.invent(shape, &columns, tuple)
    }

    /// Any value of the type, such as a free input.
    pub fn arbitrary(&mut self, ty: &Type, label: &str) -> Result<Value, Pause> {
        let mut tuple = Tuple::default();
        let value = self.any(&self.evaluator.domain.general(ty), label, &mut tuple)?;
        self.path.know(&format!("any({label})"), Vec::new(), tuple.facts)?;
        Ok(value)
    }

    /// An opaque value with its outermost constructor written out.
    pub fn unfold(&mut self, opaque: &Opaque) -> Result<Form, Pause> {
        let (domain, data) = (self.evaluator.domain, opaque.data);
        let label = self.evaluator.scope.opaque[&opaque.measures[0]].clone();
        let (inner, leaves) = domain.inner_and_leaf_constructors(data);
        let counts =
            inner.iter().filter_map(|&it| domain.measure_of(opaque, &Measure::Count((data, it))));
        let has_children =
            leaves.is_empty() || self.truth(&Term::sum(counts).greater(Term::int(0)))?;
        let options = if has_children { inner } else { leaves };
        let constructor = options[self.choose(&label, options.len())?];
        let (site, mut tuple) = ((data, constructor), Tuple::default());
        let fields =
            self.any(&domain.node_shape(site), &format!("{label}:{constructor}"), &mut tuple)?;
        for (whole, own) in opaque.measures.iter().zip(domain.measure_node(site, fields.parts())) {
            tuple.facts.extend(Inequality::zero(&(&self.number(&own)? - &self.number(whole)?)));
        }
        // A fold may have tested a child's measure, which must then stay in the facts.
        let tests = self.path.region.conjunction();
        tuple.measures.retain(|&it| !tests.iter().any(|test| test.side().mentions(it)));
        self.path.know(&label, tuple.measures, tuple.facts)?;
        Ok(Form::Built(data, constructor, fields.parts().into()))
    }

    fn any(&mut self, shape: &Shape, label: &str, tuple: &mut Tuple) -> Result<Value, Pause> {
        if shape.descendants().nth(NODE_PARTS).is_some() {
            return Err(Pause::too_large());
        }
        self.invent(shape, &self.evaluator.domain.columns(shape, label), tuple)
    }

    /// Adds the value's variables to `tuple`, and what they meet.
    fn invent(
        &mut self,
        shape: &Shape,
        columns: &[Column],
        tuple: &mut Tuple,
    ) -> Result<Value, Pause> {
        let domain = self.evaluator.domain;
        if shape.measured().any(|data| domain.measures(data).is_empty()) {
            return Err(Pause::too_large());
        }
        let mut terms: Vec<Term> = Vec::new();
        for column in columns {
            let cases = match &column.content {
                Content::Scalar(ty) => domain.value_count(ty),
                Content::Case(count) => Some(*count),
                Content::Residue { .. } | Content::Measure(..) => None,
            };
            terms.push(if column.within.is_some_and(|(at, case)| terms[at] != Term::int(case)) {
                // It is part of a case that is dropped, and -1 drops those within it too.
                Term::of_ordinal((-1).into(), &column.sort)
            } else if let Some(count) = cases {
                Term::of_ordinal(self.choose(&column.place, count)?.into(), &column.sort)
            } else {
                self.declare(column, tuple)
            });
        }
        let value = domain.unrefined(shape, terms);
        for fact in domain.facts(&value).conjuncts() {
            let Term::Apply(operator, sides) = fact else { return Err(Pause::Impossible) };
            let excess = &self.number(&sides[1])? - &self.number(&sides[0])?;
            match operator {
                Operator::Equal => tuple.facts.extend(Inequality::zero(&-&excess)),
                Operator::LessEqual => tuple.facts.push(Inequality::non_negative(&excess)),
                _ => unreachable!("the facts of totals are equations and bounds"),
            }
        }
        Ok(value)
    }

    fn declare(&mut self, column: &Column, tuple: &mut Tuple) -> Term {
        let name = match column.content {
            Content::Measure(data, index) => self.measure_name(data, index, &column.place),
            _ => column.place.clone(),
        };
        let variable = self.evaluator.local(&name, &column.sort);
        let term = Term::variable(name, column.sort.clone());
        tuple.variables.push(variable);
        if let Content::Measure(_, index) = column.content {
            tuple.measures.push(variable);
            self.evaluator
                .scope
                .opaque
                .extend((index == 0).then(|| (term.clone(), column.place.clone())));
        }
        if column.sort == Sort::Bool {
            tuple.facts.extend(Inequality::between(
                &Polynomial::ZERO,
                variable,
                &Polynomial::one(),
            ));
        }
        column.over(term)
    }

    /// Such as `length(queue)`. It has a prime for each earlier measure of the same name.
    fn measure_name(&self, data: DataId, index: usize, subject: &str) -> String {
        let domain = self.evaluator.domain;
        let name = |measure: &Measure| {
            let (word, part) = domain.describe_measure(data, measure);
            let part = part.map_or_else(|| subject.to_owned(), |it| format!("{it} in {subject}"));
            match measure {
                Measure::Count((list, 1)) if domain.program.data[*list].kind == DataKind::List => {
                    format!("length({subject})")
                }
                Measure::Tagged(_, tag) => format!("{word}({part} = #{tag})"),
                _ => format!("{word}({part})"),
            }
        };
        let own = name(&domain.measures(data)[index]);
        let namesakes = domain.measures(data)[..index].iter().filter(|it| name(it) == own);
        format!("{own}{}", "'".repeat(namesakes.count()))
    }

    /// Which of `count` alternatives the value with this label is.
    fn choose(&mut self, label: &str, count: usize) -> Result<usize, Pause> {
        if count <= 1 {
            return if count == 1 { Ok(0) } else { Err(Pause::Impossible) };
        }
        let label = format!("tag({label})");
        let tag = self.evaluator.local(&label, &Sort::Int);
        let range = Inequality::between(&Polynomial::ZERO, tag, &Polynomial::constant(count - 1));
        self.path.know(&label, Vec::new(), range.into())?;
        for alternative in 0..count - 1 {
            if self
                .compare(&Operator::LessEqual, &[tag.into(), Polynomial::constant(alternative)])?
            {
                return Ok(alternative);
            }
        }
        Ok(count - 1)
    }
}
