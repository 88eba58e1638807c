//! Checks the declarations of exceptions.

use std::rc::Rc;

use super::checker::{Checked, Checker};
use super::store::{Constructor, NamedId, Stamp};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::tree::{Exception, Variant};
use crate::types::tree::{Item, TypeId};

impl Checker<'_> {
    pub fn exception_type(&mut self, origin: Span) -> TypeId {
        self.store.apply(NamedId::EXCEPTION, &[], origin)
    }

    /// The constructor that a declaration or a signature describes. It has no position yet.
    pub fn described_exception(&mut self, variant: &Variant) -> Checked<Constructor> {
        let result = self.exception_type(variant.name.span);
        let constructor = self.as_item(|it| it.inside(|it| it.variant(variant, result)))?;
        self.generalise_constructor(&constructor, variant.name.span)?;
        Ok(constructor)
    }

    pub fn exception(&mut self, exception: &Exception, items: &mut Vec<Item>) -> Checked<()> {
        let constructor = match exception {
            Exception::New(variant) => self.new_exception(variant, items)?,
            Exception::Rebind(name, path) => {
                let expected = self.exception_type(name.span);
                let original = self.constructor_at(path, expected)?;
                if self.store.head(original.result) != Some(NamedId::EXCEPTION) {
                    let owner = self.store.show(original.result);
                    return Err(Diagnostic::new(format!("`{path}` is not an exception"))
                        .at(path.span(), format!("a constructor of `{owner}`"))
                        .into());
                }
                Constructor { name: name.text.as_str().into(), ..Constructor::clone(&original) }
                    .into()
            }
        };
        self.define(|names| names.add_constructor(&constructor));
        Ok(())
    }

    fn new_exception(
        &mut self,
        variant: &Variant,
        items: &mut Vec<Item>,
    ) -> Checked<Rc<Constructor>> {
        let (mut constructor, span) = (self.described_exception(variant)?, variant.name.span);
        constructor.concealed = self.in_library(span) && variant.name.text.starts_with('_');
        if self.place.is_local {
            let unit = self.unit(span);
            let value = self.new_cell(unit);
            let cell = self.new_binding(&variant.name.text.to_lowercase(), value.ty, span);
            // With a span of its own, the name does not pass for that of an operand.
            let mut pattern = self.binder(cell);
            pattern.span.end = pattern.span.start;
            items.push(Item::Let(pattern, value));
            let wraps_fields = !self.place.abstract_types.is_empty();
            constructor.stamp = Some(Stamp { cell, wraps_fields });
        }
        let all = &mut self.store.named[NamedId::EXCEPTION].constructors;
        constructor.position = all.len();
        let constructor = Rc::new(constructor);
        if !self.place.is_trial {
            all.push(constructor.clone());
        }
        Ok(constructor)
    }
}
