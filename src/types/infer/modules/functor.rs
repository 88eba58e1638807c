//! Defines functors, and applies them by checking their bodies anew.

use std::rc::Rc;

use super::{Source, Target};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::tree::{FunctorParameter, ModuleExpr, ModuleType};
use crate::types::infer::checker::{Checked, Checker};
use crate::types::infer::scope::{Functor, FunctorBody, Module, ModuleKind};
use crate::types::tree::Item;

impl Checker<'_> {
    pub(super) fn functor(
        &mut self,
        parameter: &FunctorParameter,
        body: &ModuleExpr,
        span: Span,
    ) -> Checked<Module> {
        let failures = self.failures;
        if !self.in_library(span) && self.modules.tried.insert(span) {
            self.with_any_argument(parameter, |checker, _| checker.module(body, &mut Vec::new()))?;
        }
        if self.failures > failures {
            return Ok(Module::broken());
        }
        Ok(self.close_functor(parameter, FunctorBody::Written(body.clone()), span))
    }

    fn close_functor(
        &mut self,
        parameter: &FunctorParameter,
        body: FunctorBody,
        span: Span,
    ) -> Module {
        let functor = Functor { parameter: parameter.clone(), scope: self.scope.clone(), body };
        Module { identity: self.identity_at(span), kind: ModuleKind::Functor(functor.into()) }
    }

    /// Tries `work` with a parameter of which nothing is known but its signature.
    fn with_any_argument<T>(
        &mut self,
        parameter: &FunctorParameter,
        work: impl FnOnce(&mut Self, Option<Module>) -> Checked<T>,
    ) -> Checked<T> {
        self.apart(|checker| {
            checker.scoped(|checker| {
                let FunctorParameter::Named(name, signature) = parameter else {
                    return work(checker, None);
                };
                let mut place = checker.place.clone();
                place.prefix = format!("{}.", name.text).into();
                let argument = checker.placed(place, |it| it.ascribe(signature, &Target::NONE))?;
                checker.define_module(name, argument.clone());
                work(checker, Some(argument))
            })
        })
    }

    /// The functor that a signature describes. What implements it is tried on any argument.
    pub(super) fn specified_functor(
        &mut self,
        parameter: &FunctorParameter,
        result: &ModuleType,
        target: &Target,
        span: Span,
    ) -> Checked<Module> {
        let failures = self.failures;
        self.with_any_argument(parameter, |checker, argument| {
            let blamed = target.span.unwrap_or(span);
            let applied = target.module.as_ref().map(|implementation| {
                let argument = argument.map(|argument| (argument, span));
                checker.apply_functor(implementation, argument, blamed, &mut Vec::new())
            });
            checker.ascribe(result, &Target { module: applied.transpose()?, ..target.clone() })
        })?;
        if self.failures > failures {
            return Ok(Module::broken());
        }
        let (result, implementation) = (result.clone(), target.module.clone());
        let body = FunctorBody::Specified { result, implementation, is_opaque: target.is_opaque };
        Ok(self.close_functor(parameter, body, span))
    }

    pub fn apply_functor(
        &mut self,
        module: &Module,
        argument: Option<(Module, Span)>,
        span: Span,
        items: &mut Vec<Item>,
    ) -> Checked<Module> {
        let functor = match &module.kind {
            ModuleKind::Functor(functor) => functor,
            _ if module.is_broken() => return Ok(Module::broken()),
            ModuleKind::Structure(_) => {
                let error = Diagnostic::new("this is a structure, but a functor is expected");
                return Err(error.at(span, "has no parameter").into());
            }
        };
        let context = match (&functor.parameter, &argument) {
            (FunctorParameter::Named(..), Some((argument, _))) => {
                self.modules.identity(Source::Applied(module.identity, argument.identity))
            }
            (FunctorParameter::Unit, Some((argument, span))) if !is_empty(argument) => {
                let error = Diagnostic::new("this functor takes `()`, but is given a module");
                return Err(error.at(*span, "not expected").into());
            }
            _ => self.identity_at(span),
        };
        self.expand(span, |checker| {
            checker.in_context(context, |checker| {
                checker.within(functor.scope.clone(), |checker| {
                    let argument = argument
                        .unwrap_or_else(|| (Module::structure(context, Default::default()), span));
                    checker.expand_functor(functor, argument, span, items)
                })
            })
        })
    }

    fn expand_functor(
        &mut self,
        functor: &Rc<Functor>,
        (argument, argument_span): (Module, Span),
        span: Span,
        items: &mut Vec<Item>,
    ) -> Checked<Module> {
        let (failures, mut passed) = (self.failures, None);
        if let FunctorParameter::Named(name, signature) = &functor.parameter {
            if argument.is_broken() {
                return Ok(argument);
            }
            let name_in_messages = "the functor's argument".into();
            let target = Target {
                module: Some(argument),
                is_opaque: false,
                name: Some(name_in_messages),
                span: Some(argument_span),
            };
            let argument = self.ascribe(signature, &target)?;
            if self.failures > failures {
                return Ok(Module::broken());
            }
            self.define_module(name, argument.clone());
            passed = Some((argument, argument_span));
        }
        match &functor.body {
            FunctorBody::Written(body) => self.module(body, items),
            FunctorBody::Specified { result, implementation: None, .. } => {
                self.ascribe(result, &Target::NONE)
            }
            FunctorBody::Specified { result, implementation: Some(inner), is_opaque } => {
                // The two matched while the types around them were not yet abstract.
                let outer = std::mem::replace(&mut self.store.reveals_all, true);
                let sealed = self.apply_functor(inner, passed, span, items).and_then(|module| {
                    let (module, span) = (Some(module), Some(span));
                    self.ascribe(
                        result,
                        &Target { module, is_opaque: *is_opaque, name: None, span },
                    )
                });
                self.store.reveals_all = outer;
                sealed
            }
        }
    }
}

fn is_empty(module: &Module) -> bool {
    module.names().is_some_and(|names| names.len() == 0)
}
