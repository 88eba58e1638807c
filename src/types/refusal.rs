//! The checks and messages that a program and the values of its inputs share.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::tree::Name;

pub(super) fn require_distinct<'n>(
    what: &str,
    names: impl IntoIterator<Item = &'n Name>,
) -> Result<(), Diagnostic> {
    let mut seen = FxHashMap::default();
    for name in names {
        if let Some(first) = seen.insert(&name.text, name.span) {
            return Err(repeated(what, name, first));
        }
    }
    Ok(())
}

pub(super) fn repeated(what: &str, name: &Name, first: Span) -> Diagnostic {
    Diagnostic::new(format!("the {what} `{}` appears twice", name.text))
        .at(name.span, "again here")
        .at(first, "first here")
}

/// The message for a constructor or a field that the type `owner` lacks.
pub(super) fn no_member<'a>(
    owner: &str,
    what: &str,
    name: &Name,
    known: impl IntoIterator<Item = &'a str>,
) -> Diagnostic {
    Diagnostic::new(format!("the type `{owner}` has no {what} `{}`", name.text))
        .at(name.span, format!("no such {what}"))
        .suggest(&name.text, known)
}

pub(super) fn require_arity(
    constructor: &Name,
    wanted: usize,
    given: usize,
    span: Span,
) -> Result<(), Diagnostic> {
    if wanted == given {
        return Ok(());
    }
    let name = &constructor.text;
    let error = wrong_arity(&format!("the constructor `{name}`"), wanted, given, span);
    Err(match wanted {
        0 => error,
        1 => error.help(format!(
            "a constructor is no function: write `{name} x`, or `fun x -> {name} x`"
        )),
        _ => error.help(format!("write its arguments as one tuple: `{name} (x, y)`")),
    })
}

/// The message for a type or a constructor with the wrong number of arguments.
pub(super) fn wrong_arity(what: &str, wanted: usize, given: usize, span: Span) -> Diagnostic {
    let wanted = count_arguments(wanted);
    Diagnostic::new(format!("{what} takes {wanted}")).at(span, format!("given {given}"))
}

pub(super) fn count_arguments(count: usize) -> String {
    match count {
        0 => "no argument".to_owned(),
        1 => "1 argument".to_owned(),
        _ => format!("{count} arguments"),
    }
}
