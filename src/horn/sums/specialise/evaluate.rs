//! Evaluates expressions on symbolic values.
//!
//! Evaluation never forks. Where it needs to know more it pauses, and its caller tries again on
//! each longer path. Variables are named by what they stand for, so a second try finds the same ones.

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};

use super::measure::{Gauge, Measure, Measures};
use super::value::{Environment, Opaque, Value};
use crate::algebra::atom::Atom;
use crate::algebra::names::Names;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::algebra::region::{Region, Undecided};
use crate::base::number::bits;
use crate::calculus::term::{AtomId, DataId, Expr, Operator, Type};
use crate::horn::sums::Obstacle;
use crate::product::Product;

const POLYNOMIAL_TERMS: usize = 500;
const POLYNOMIAL_DEGREE: usize = 64;
const FACTOR_BITS: usize = 4_096;

/// Why a step cannot be taken on its path as it stands.
pub(super) enum Pause {
    Fork(Atom),
    /// The path has to take in these facts, and remember the label.
    Learn {
        label: String,
        fresh: Vec<Variable>,
        facts: Vec<Atom>,
    },
    /// No run takes this path.
    Impossible,
    /// More has to be generalised, and the specialisation starts over.
    Restart,
    Stop(Obstacle),
}

impl Pause {
    pub fn unable(reason: &str) -> Self {
        Self::Stop(Obstacle::Unable(reason.to_owned()))
    }
}

impl From<Undecided> for Pause {
    fn from(Undecided(atom): Undecided) -> Self {
        Self::Fork(atom)
    }
}

/// What is known at one place in a node.
#[derive(Clone, Default)]
pub(super) struct Path {
    pub region: Region,
    pub learnt: Vec<String>,
}

impl Path {
    fn know(&self, label: &str, fresh: Vec<Variable>, facts: Vec<Atom>) -> Result<(), Pause> {
        if self.learnt.iter().any(|known| known == label) {
            return Ok(());
        }
        Err(Pause::Learn { label: label.to_owned(), fresh, facts })
    }
}

/// The variables and labels of one node.
#[derive(Default)]
pub(super) struct Scope {
    taken: FxHashSet<String>,
    locals: FxHashMap<String, Variable>,
    floors: FxHashMap<(Polynomial, Polynomial), String>,
}

impl Scope {
    /// A label that nothing in the node has yet.
    pub fn label(&mut self, name: &str) -> String {
        let numbered = (2..).map(|number| format!("{name}#{number}"));
        let mut candidates = std::iter::once(name.to_owned()).chain(numbered);
        candidates.find(|it| self.taken.insert(it.clone())).unwrap_or_default()
    }
}

/// New variables for measures, and what they meet.
#[derive(Default)]
pub(super) struct Invented {
    pub measures: Vec<Variable>,
    pub facts: Vec<Atom>,
}

pub(super) struct Evaluator<'a> {
    pub product: &'a Product,
    pub gauge: &'a Gauge<'a>,
    pub names: Names,
    pub scope: Scope,
}

impl Evaluator<'_> {
    /// The variable with this label.
    pub fn local(&mut self, label: &str, integer: bool) -> Variable {
        if let Some(&known) = self.scope.locals.get(label) {
            return known;
        }
        let variable = self.names.add(label, integer);
        self.scope.locals.insert(label.to_owned(), variable);
        variable
    }

    pub fn evaluate_all(
        &mut self,
        exprs: &[Expr],
        environment: &Environment,
        path: &Path,
    ) -> Result<Vec<Value>, Pause> {
        exprs.iter().map(|expr| self.evaluate(expr, environment, path)).collect()
    }

    pub fn evaluate(
        &mut self,
        expr: &Expr,
        environment: &Environment,
        path: &Path,
    ) -> Result<Value, Pause> {
        Ok(match expr {
            Expr::Variable(variable) => environment[variable].clone(),
            Expr::Bool(truth) => Value::Tag(usize::from(*truth)),
            Expr::Int(value) => Value::Number(value.into()),
            Expr::Real(value) => Value::Number(Polynomial::constant(value.clone())),
            Expr::Atom(atom) => Value::Tag(atom.index()),
            Expr::State(state) => Value::Tag(*state as usize),
            Expr::Tuple(parts) => Value::Tuple(self.evaluate_all(parts, environment, path)?.into()),
            Expr::Construct(data, constructor, fields) => Value::Construct(
                *data,
                *constructor,
                self.evaluate_all(fields, environment, path)?.into(),
            ),
            Expr::Field(whole, position) => {
                let whole = self.evaluate(whole, environment, path)?;
                self.unfold(whole, path)?.parts()[*position].clone()
            }
            Expr::Operation(operator, operands) => {
                let operands = self.evaluate_all(operands, environment, path)?;
                self.operate(*operator, &operands, path)?
            }
            Expr::If(test, then, otherwise) => {
                let taken = self.evaluate(test, environment, path)?.tag() == 1;
                self.evaluate(if taken { then } else { otherwise }, environment, path)?
            }
        })
    }

    fn operate(
        &mut self,
        operator: Operator,
        operands: &[Value],
        path: &Path,
    ) -> Result<Value, Pause> {
        let number = |position: usize| operands[position].number();
        let truth = |truth: bool| Ok(Value::Tag(usize::from(truth)));
        let product = self.product;
        let state = || &product.automaton.states[operands[0].tag()];
        let transition = || {
            let event = atom(&operands[1], product, &path.region)?;
            product.transition(operands[0].tag() as u32, event).ok_or(Pause::Impossible)
        };
        let result = match operator {
            Operator::Add => &number(0) + &number(1),
            Operator::Subtract => &number(0) - &number(1),
            Operator::Multiply => &number(0) * &number(1),
            Operator::Negate => -&number(0),
            Operator::Quotient => self.quotient(&number(0), &number(1), path)?,
            Operator::Remainder => {
                &number(0) - &(&self.quotient(&number(0), &number(1), path)? * &number(1))
            }
            Operator::Divide => &number(0) * &number(1).reciprocal(),
            Operator::RealOfInt => number(0),
            Operator::IntOfReal => self.quotient(&number(0), &Polynomial::one(), path)?,
            Operator::Not => return truth(operands[0].tag() == 0),
            Operator::Equal if let Some(gap) = (&number(0) - &number(1)).as_constant() => {
                return truth(gap.is_zero());
            }
            Operator::Equal => {
                return truth(path.region.decide_all(&Atom::zero(&(&number(0) - &number(1))))?);
            }
            Operator::Less => return truth(path.region.holds(&(&number(1) - &number(0)), true)?),
            Operator::LessEqual => {
                return truth(path.region.holds(&(&number(1) - &number(0)), false)?);
            }
            Operator::Step => return Ok(Value::Tag(transition()?.to as usize)),
            Operator::Payment => Polynomial::constant(transition()?.reward.clone()),
            Operator::IsAccepting => return truth(state().accepting),
            Operator::IsDead => return truth(state().dead),
        };
        if result.term_count() > POLYNOMIAL_TERMS
            || result.degree() > POLYNOMIAL_DEGREE
            || result.terms().any(|(_, factor)| bits(factor) > FACTOR_BITS)
        {
            return Err(Pause::unable(
                "the program computes a number that is too large to write down",
            ));
        }
        Ok(Value::Number(result))
    }

    /// Truncates toward zero.
    fn quotient(
        &mut self,
        dividend: &Polynomial,
        divisor: &Polynomial,
        path: &Path,
    ) -> Result<Polynomial, Pause> {
        match path.region.sign(divisor)? {
            Ordering::Equal => return Err(Pause::Impossible),
            Ordering::Less => return Ok(-&self.quotient(dividend, &-divisor, path)?),
            Ordering::Greater => {}
        }
        let exact = dividend * &divisor.reciprocal();
        if let Some(constant) = exact.as_constant() {
            return Ok((&constant.trunc()).into());
        }
        if exact.is_integer() {
            return Ok(exact);
        }
        if path.region.holds(dividend, false)? {
            self.floor(dividend, divisor, path)
        } else {
            Ok(-&self.floor(&-dividend, divisor, path)?)
        }
    }

    fn floor(
        &mut self,
        dividend: &Polynomial,
        divisor: &Polynomial,
        path: &Path,
    ) -> Result<Polynomial, Pause> {
        let key = (dividend.clone(), divisor.clone());
        let label =
            self.scope.floors.get(&key).cloned().unwrap_or_else(|| self.scope.label("quotient"));
        self.scope.floors.insert(key, label.clone());
        let quotient = Polynomial::from(self.local(&label, true));
        let remainder = dividend - &(&quotient * divisor);
        let facts = [&quotient, &remainder].map(Atom::non_negative);
        let below = Atom::new(&(divisor - &remainder), true);
        path.know(&label, Vec::new(), facts.into_iter().chain([below]).collect())?;
        Ok(quotient)
    }

    /// The same value with its outermost constructor written out.
    pub fn unfold(&mut self, value: Value, path: &Path) -> Result<Value, Pause> {
        let Value::Opaque(opaque) = &value else { return Ok(value) };
        let (inner, leaves) = self.gauge.inner_and_leaf_constructors(opaque.data);
        let size =
            inner.iter().map(|&it| opaque.measures[&Measure::Count(opaque.data, it)].clone());
        let options =
            if leaves.is_empty() || path.region.holds(&size.sum(), true)? { inner } else { leaves };
        let constructor = options[self.choose(&opaque.label, options.len(), path)?];
        let mut invented = Invented::default();
        let open = self.construct(opaque.data, constructor, &opaque.label, path, &mut invented)?;
        for (measure, amount) in self.gauge.measure(opaque.data, &open, &path.region)? {
            invented.facts.extend(Atom::zero(&(&amount - &opaque.measures[&measure])));
        }
        path.know(&opaque.label, invented.measures, invented.facts)?;
        Ok(open)
    }

    /// Which of `count` alternatives the value with this label is.
    pub fn choose(&mut self, label: &str, count: usize, path: &Path) -> Result<usize, Pause> {
        if count <= 1 {
            return if count == 1 { Ok(0) } else { Err(Pause::Impossible) };
        }
        let label = format!("tag({label})");
        let tag = Polynomial::from(self.local(&label, true));
        let range =
            vec![Atom::non_negative(&tag), Atom::at_least(&Polynomial::constant(count - 1), &tag)];
        path.know(&label, Vec::new(), range)?;
        for alternative in 0..count - 1 {
            if path.region.holds(&(&Polynomial::constant(alternative) - &tag), false)? {
                return Ok(alternative);
            }
        }
        Ok(count - 1)
    }

    /// Any value of the type, such as a free input.
    pub fn arbitrary(&mut self, ty: &Type, label: &str, path: &Path) -> Result<Value, Pause> {
        let mut invented = Invented::default();
        let value = self.invent(ty, label, path, &mut invented)?;
        path.know(&format!("any({label})"), Vec::new(), invented.facts)?;
        Ok(value)
    }

    fn invent(
        &mut self,
        ty: &Type,
        label: &str,
        path: &Path,
        invented: &mut Invented,
    ) -> Result<Value, Pause> {
        Ok(match ty {
            Type::Int | Type::Real => Value::Number(self.local(label, *ty == Type::Int).into()),
            Type::Atom if self.gauge.has_free_string => {
                Value::Number(self.local(label, false).into())
            }
            Type::Bool | Type::Atom | Type::State => {
                Value::Tag(self.choose(label, self.gauge.tag_count(ty), path)?)
            }
            Type::Tuple(parts) => {
                Value::Tuple(self.invent_all(parts, label, path, invented)?.into())
            }
            Type::Data(data) if self.gauge.is_recursive(*data) => {
                self.opaque(*data, label, invented)
            }
            Type::Data(data) => {
                let count = self.product.program.data[*data].constructors.len();
                let constructor = self.choose(label, count, path)?;
                self.construct(*data, constructor, label, path, invented)?
            }
        })
    }

    fn invent_all(
        &mut self,
        types: &[Type],
        label: &str,
        path: &Path,
        invented: &mut Invented,
    ) -> Result<Vec<Value>, Pause> {
        let parts = types.iter().enumerate();
        parts.map(|(at, ty)| self.invent(ty, &format!("{label}.{at}"), path, invented)).collect()
    }

    fn construct(
        &mut self,
        data: DataId,
        constructor: usize,
        label: &str,
        path: &Path,
        invented: &mut Invented,
    ) -> Result<Value, Pause> {
        let types = &self.product.program.data[data].constructors[constructor].fields;
        let fields = self.invent_all(types, &format!("{label}:{constructor}"), path, invented)?;
        Ok(Value::Construct(data, constructor, fields.into()))
    }

    /// A value of a recursive type, with a variable for each of its measures.
    pub fn opaque(&mut self, data: DataId, label: &str, invented: &mut Invented) -> Value {
        let mut measures = Measures::new();
        let mut names: Vec<String> = Vec::new();
        for measure in self.gauge.measures(data) {
            let mut name = self.gauge.name(measure, label);
            while names.contains(&name) {
                name.push('\'');
            }
            let variable = self.local(&name, self.gauge.is_integer(measure));
            names.push(name);
            invented.measures.push(variable);
            measures.insert(measure, variable.into());
        }
        invented.facts.extend(self.gauge.facts(data, &measures));
        Value::Opaque(Opaque { label: label.to_owned(), data, measures }.into())
    }
}

/// The atom that an event is. No event comes from a free input.
fn atom(event: &Value, product: &Product, region: &Region) -> Result<AtomId, Pause> {
    let Value::Number(place) = event else { return Ok(AtomId::new(event.tag())) };
    for atom in product.program.atoms.indices() {
        if region.decide_all(&Atom::zero(&(place - &Polynomial::constant(atom.index()))))? {
            return Ok(atom);
        }
    }
    Err(Pause::Impossible)
}
