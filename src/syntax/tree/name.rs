//! Names, paths and labels.

use std::fmt;

use crate::base::source::Span;

/// How generated code spells `Stdlib`. No user can write or shadow it, and it sees hidden names.
pub(crate) const LIBRARY_ROOT: &str = "%Stdlib";

/// An identifier or an operator: `x`, `+`, `List`, `let*`, `.%()<-`. The names that the parser makes
/// up start with `%` and a letter, which no written name does.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

impl Name {
    pub fn new(text: impl Into<String>, span: Span) -> Self {
        Self { text: text.into(), span }
    }
}

/// A value, constructor, field, type or module type, with its module if it has one: `List.map`.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    pub module: Option<Box<ModulePath>>,
    pub name: Name,
}

impl Path {
    /// The name inside these nested modules, all written at `span`.
    pub fn within(modules: &[&str], name: &str, span: Span) -> Self {
        let module = modules.iter().fold(None, |outer, module| {
            Some(Box::new(ModulePath::Named(Self {
                module: outer,
                name: Name::new(*module, span),
            })))
        });
        Self { module, name: Name::new(name, span) }
    }

    pub fn span(&self) -> Span {
        self.module.as_ref().map_or(self.name.span, |module| module.span().to(self.name.span))
    }

    /// The text, if there is no module.
    pub fn bare(&self) -> Option<&str> {
        self.module.is_none().then_some(&self.name.text)
    }
}

impl From<Name> for Path {
    fn from(name: Name) -> Self {
        Self { module: None, name }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(module) = &self.module {
            write!(out, "{module}.")?;
        }
        out.write_str(if self.name.text == LIBRARY_ROOT { "Stdlib" } else { &self.name.text })
    }
}

#[derive(Clone, Debug)]
pub(crate) enum ModulePath {
    /// `M`, `M.N`
    Named(Path),
    /// `Map.Make(String)`, which only types, signatures and their constraints may have.
    Apply { functor: Box<ModulePath>, argument: Box<ModulePath>, span: Span },
}

impl ModulePath {
    pub fn span(&self) -> Span {
        match self {
            Self::Named(path) => path.span(),
            Self::Apply { span, .. } => *span,
        }
    }
}

impl fmt::Display for ModulePath {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named(path) => path.fmt(out),
            Self::Apply { functor, argument, .. } => write!(out, "{functor}({argument})"),
        }
    }
}

/// Of a parameter, an argument or an arrow.
#[derive(Clone, Debug)]
pub(crate) enum Label {
    None,
    /// `~name`
    Required(Name),
    /// `?name`
    Optional(Name),
}
