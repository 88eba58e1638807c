//! How patterns match values.

use super::environment::Environment;
use super::value::Value;
use super::world::Running;
use crate::types::tree::{Literal, Pattern, PatternKind};

impl<'p> Value<'p> {
    /// Whether this fits the pattern. If so, `environment` has gained the pattern's variables.
    pub fn matches(&self, pattern: &Pattern, environment: &mut Environment<'p>) -> Running<bool> {
        Ok(match (&pattern.kind, self) {
            (PatternKind::Wildcard, _) | (PatternKind::Tuple(_), Self::Unit) => true,
            (PatternKind::Bind(binding), _) => {
                environment.bind(*binding, self.clone());
                true
            }
            (PatternKind::Alias(inner, binding), _) => {
                environment.bind(*binding, self.clone());
                self.matches(inner, environment)?
            }
            // The right side binds again whatever the left bound before it failed.
            (PatternKind::Or(left, right), _) => {
                self.matches(left, environment)? || self.matches(right, environment)?
            }
            (_, Self::Unknown(reason)) => Err((**reason).clone())?,
            (PatternKind::Tuple(parts), Self::Data(data)) => all(&data.fields, parts, environment)?,
            (PatternKind::Construct(constructor, parts), Self::Data(data)) => {
                data.constructor == *constructor && all(&data.fields, parts, environment)?
            }
            (PatternKind::Tagged(wanted, inner), Self::Tagged(tag, argument)) => {
                match (inner, argument) {
                    _ if wanted != *tag => false,
                    (Some(inner), Some(argument)) => {
                        argument.fields[0].matches(inner, environment)?
                    }
                    _ => inner.is_none() && argument.is_none(),
                }
            }
            (PatternKind::Cell(inner), _) => self.part(0).matches(inner, environment)?,
            (PatternKind::Array(parts), Self::Mutable(array)) => {
                array.length() == parts.len() && all(&array.slots.borrow(), parts, environment)?
            }
            (PatternKind::Literal(literal), _) => match (literal, self) {
                (Literal::Bool(wanted), Self::Bool(truth)) => truth == wanted,
                (Literal::Int(wanted), Self::Int(number)) => number == wanted,
                (Literal::Char(wanted), Self::Int(code)) => *code == (*wanted).into(),
                (Literal::Float(wanted), Self::Float(number)) => {
                    number.compare(&wanted.clone().into())?.is_eq()
                }
                (Literal::String(wanted), Self::String(text)) => **text == **wanted,
                _ => unreachable!("the program is well typed"),
            },
            _ => unreachable!("the program is well typed"),
        })
    }
}

fn all<'p>(
    values: &[Value<'p>],
    patterns: &[Pattern],
    environment: &mut Environment<'p>,
) -> Running<bool> {
    for (value, pattern) in values.iter().zip(patterns) {
        if !value.matches(pattern, environment)? {
            return Ok(false);
        }
    }
    Ok(true)
}
