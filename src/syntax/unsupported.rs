//! Names the parts of OCaml that are outside the language, by the tokens that give them away.

use super::lexer::Token;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;

/// A feature's name, in the plural, and what to write instead.
pub(crate) type Feature = (&'static str, &'static str);

pub(crate) const ARRAYS: Feature = ("arrays", "use a list, or a function from indices to elements");
pub(crate) const LABELS: Feature =
    ("labelled and optional arguments", "pass the arguments by position");
pub(crate) const LAZY_VALUES: Feature =
    ("lazy values", "delay the work with a function: `fun () -> …`");

/// The refusal of a feature, with its advice.
pub(crate) fn refuse((feature, advice): Feature, span: Span) -> Diagnostic {
    unsupported(feature, span).help(advice)
}

/// The refusal of a feature, which is named in the plural.
pub(crate) fn unsupported(feature: &str, span: Span) -> Diagnostic {
    Diagnostic::new(format!("{feature} are not supported")).at(span, "used here")
}

/// The refusal of the feature that an unexpected token belongs to, if there is one.
pub(super) fn feature_of(token: Token, text: &str, span: Span) -> Option<Diagnostic> {
    let feature = match (token, text) {
        (Token::Character, _) => ("characters", "use a string, such as \"a\""),
        (_, "module" | "struct" | "sig" | "functor" | "include") => {
            ("modules", "move the definitions to the top level")
        }
        (_, "val") => ("signatures", "annotate the definition: `let f : int -> int = …`"),
        (_, "[|" | "|]") => ARRAYS,
        (_, "mutable" | "<-") => {
            ("mutable fields and `<-`", "use a `ref` cell, and assign to it with `:=`")
        }
        (_, "~" | "?") => LABELS,
        (_, "`" | "[<" | "[>") => ("polymorphic variants", "declare a type: `type t = A | B`"),
        (_, "lazy") => LAZY_VALUES,
        (_, "[%") => ("extension nodes", "write out the code that the extension stands for"),
        (_, ":>") => ("coercions", "annotate with `:`"),
        (_, "..") => ("ranges and extensible types", "list the cases"),
        (_, "private" | "constraint" | "nonrec") => {
            ("`private`, `nonrec` and `constraint` in type definitions", "leave it out")
        }
        (Token::Foreign, _) if text.starts_with("let") || text.starts_with("and") => {
            ("binding operators", "call the function that the operator stands for")
        }
        (Token::Foreign, _) => ("objects and classes", "use a record of functions"),
        _ => return None,
    };
    Some(refuse(feature, span))
}
