//! Names the parts of OCaml that are outside the language, by the tokens that give them away.

use super::lexer::Token;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;

/// A feature's name, in the plural, and what to write instead.
pub(crate) type Feature = (&'static str, &'static str);

pub(super) const OBJECTS: Feature = ("objects and classes", "use a record of functions");
pub(super) const FIRST_CLASS_MODULES: Feature =
    ("first-class modules", "use a functor, or a record of functions");
pub(super) const RECURSIVE_MODULES: Feature =
    ("recursive modules", "define the types and functions together, with `and`");
pub(super) const GADTS: Feature = ("GADTs", "declare each constructor as `C of …`");
pub(super) const EXTENSIBLE_TYPES: Feature =
    ("extensible types", "list all constructors in one type, or declare them as exceptions");
pub(super) const EFFECTS: Feature =
    ("effect handlers", "pass the handler as a function, or raise an exception");
pub(super) const EXTENSIONS: Feature =
    ("extension nodes", "write out the code that the extension stands for");
pub(super) const BIGARRAYS: Feature = ("bigarrays", "use an array: `a.(i)`");
pub(super) const DIRECTIVES: Feature =
    ("toplevel directives", "remove it: a module `M` is found as `m.ml` beside the program");

/// The refusal of a feature, with its advice.
pub(crate) fn refuse((feature, advice): Feature, span: Span) -> Diagnostic {
    unsupported(feature, span).help(advice)
}

/// The refusal of a feature, which is named in the plural.
pub(crate) fn unsupported(feature: &str, span: Span) -> Diagnostic {
    Diagnostic::new(format!("{feature} are not supported")).at(span, "used here")
}

/// The feature that a token belongs to, if it belongs to nothing that is supported.
pub(super) fn feature_of(token: Token) -> Option<Feature> {
    match token {
        Token::Object | Token::ClassKeyword => Some(OBJECTS),
        Token::Extension | Token::QuotedExtension => Some(EXTENSIONS),
        _ => None,
    }
}
