//! The types that exist before the library's first line.

use std::rc::Rc;

use super::checker::Checker;
use super::declaration::alias;
use super::scope::{Names, TypeEntry};
use super::store::{
    Constructor, Field, Form, GENERIC, Named, NamedId, PREDEFINED, Representation, Shape,
};
use crate::base::source::Span;

impl Checker<'_> {
    pub fn predefined_types(&mut self, span: Span) -> Names {
        let (mut names, element) = (Names::default(), self.store.variable_at(GENERIC, span));
        for (name, has_parameter) in PREDEFINED {
            let parameters = Vec::from_iter(has_parameter.then_some(element));
            let id = self.store.named.next_idx();
            let body = self.store.apply(id, &parameters, span);
            let field = |label: &str, ty, mutable| Field { label: label.into(), ty, mutable };
            let constructors = match id {
                NamedId::LIST => vec![
                    ("[]", Form::Tuple, Vec::new()),
                    ("::", Form::Tuple, vec![field("", element, false), field("", body, false)]),
                ],
                NamedId::CELL => vec![(name, Form::Record, vec![field("contents", element, true)])],
                _ => Vec::new(),
            };
            let constructors: Vec<_> = (constructors.into_iter().enumerate())
                .map(|(position, (name, form, fields))| {
                    Rc::new(Constructor { position, ..self.constructor(name, form, fields, body) })
                })
                .collect();
            let representation = match id {
                NamedId::LIST | NamedId::EXCEPTION => Representation::Declared,
                _ => Representation::Builtin,
            };
            let named = self.named(name, parameters.clone(), representation);
            self.store.named.push(Named { constructors: constructors.clone(), ..named });
            let entry = TypeEntry { parameters, body, constructors, is_new: false, span };
            names.add_type(name, &entry.into());
        }
        names.add_type("unit", &alias(Vec::new(), self.store.add(Shape::unit(), span), span));
        names
    }
}
