//! Makes variables for values that are not known: free inputs, and the fields of measured data.

use super::evaluate::Evaluator;
use super::measure::{Measure, Measures};
use super::path::{Path, Pause};
use super::value::{Opaque, Value};
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::calculus::term::{DataId, Type};

/// New variables for measures, and what they meet.
#[derive(Default)]
pub(super) struct Invented {
    pub measures: Vec<Variable>,
    pub facts: Vec<Inequality>,
}

impl Evaluator<'_> {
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
            invented.facts.extend(Inequality::zero(&(&amount - &opaque.measures[&measure])));
        }
        path.know(&opaque.label, invented.measures, invented.facts)?;
        Ok(open)
    }

    /// Which of `count` alternatives the value with this label is.
    fn choose(&mut self, label: &str, count: usize, path: &Path) -> Result<usize, Pause> {
        if count <= 1 {
            return if count == 1 { Ok(0) } else { Err(Pause::Impossible) };
        }
        let label = format!("tag({label})");
        let tag = Polynomial::from(self.local(&label, true));
        let range = vec![
            Inequality::non_negative(&tag),
            Inequality::at_least(&Polynomial::constant(count - 1), &tag),
        ];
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
            Type::String if self.gauge.has_free_string => {
                Value::Number(self.local(label, false).into())
            }
            Type::Bool | Type::String | Type::State => {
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
