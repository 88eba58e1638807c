//! The messages for what a program uses and nothing defines. A part of OCaml's library that is left
//! out on purpose is told apart from a misspelling.

use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::syntax::tree::Name;
use crate::syntax::{ARRAYS, Feature, LAZY_VALUES, refuse, unsupported};

const STRING_ADVICE: &str = "strings can only be written, passed, compared and matched";
const STRING_OPERATIONS: Feature = ("operations on strings", STRING_ADVICE);
const CHARACTERS: Feature = ("characters", STRING_ADVICE);
const SEQUENCES: Feature = ("sequences", "use a list");

pub(super) fn unknown<'a>(
    what: &str,
    name: &Name,
    known: impl IntoIterator<Item = &'a str>,
) -> Diagnostic {
    let left_out = name.qualified().and_then(|(module, _)| left_out_module(module, name.span));
    left_out.unwrap_or_else(|| {
        Diagnostic::new(format!("unknown {what} `{}`", name.text))
            .at(name.span, "not defined")
            .suggest(&name.text, known)
    })
}

pub(super) fn value<'a>(name: &Name, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
    let (feature, advice) = match name.text.as_str() {
        "max_int" | "min_int" | "Int.max_int" | "Int.min_int" => {
            return Diagnostic::new(format!("`{}` has no meaning here", name.text))
                .at(name.span, "an `int` has no bounds")
                .help("write the number that you need, or use an option for \"none yet\"");
        }
        "infinity" | "neg_infinity" | "nan" | "max_float" | "min_float" | "epsilon_float"
        | "Float.infinity" | "Float.neg_infinity" | "Float.nan" | "Float.epsilon" => {
            ("the special values of machine floats", "a `float` is an exact real number")
        }
        "**" | "sqrt" | "exp" | "log" | "log10" | "log2" | "sin" | "cos" | "tan" | "asin"
        | "acos" | "atan" | "atan2" | "tanh" | "hypot" | "Float.pow" | "Float.sqrt"
        | "Float.exp" | "Float.log" | "Float.pi" => (
            "operations whose result may be irrational",
            "numbers are exact; write a whole power as a recursive function",
        ),
        "land" | "lor" | "lxor" | "lnot" | "lsl" | "lsr" | "asr" => {
            ("bitwise operations", "use `*`, `/` and `mod` with powers of two")
        }
        "^" | "string_of_int" | "string_of_float" | "string_of_bool" | "int_of_string"
        | "float_of_string" | "bool_of_string" | "Int.to_string" | "Float.to_string" => {
            STRING_OPERATIONS
        }
        "print_char" | "char_of_int" | "int_of_char" => CHARACTERS,
        "read_line" | "read_float" | "input_line" | "open_in" | "open_out" | "output_string"
        | "stdin" | "stdout" | "stderr" | "flush" => {
            ("files and channels", "take inputs as parameters of `main`, or from `any_int ()`")
        }
        "exit" | "at_exit" => {
            ("`exit` and `at_exit`", "raise an exception, and catch it in `main`")
        }
        "Random.float" => ("continuous distributions", "for `Random.float 1. < p`, write `flip p`"),
        "List.to_seq" | "List.of_seq" | "Option.to_seq" => SEQUENCES,
        text if is_operator(text) => {
            return Diagnostic::new(format!("unknown operator `{text}`"))
                .at(name.span, "not defined")
                .help("symbols that touch make one operator: write `x = -1`, and not `x=-1`");
        }
        _ => return unknown("name", name, known.into_iter().filter(|known| !is_operator(known))),
    };
    Diagnostic::new(format!("{feature} are not supported"))
        .at(name.span, format!("`{}` is not in the library", name.text))
        .help(advice)
}

fn is_operator(name: &str) -> bool {
    !name.starts_with(|first: char| first.is_alphabetic() || first == '_')
}

pub(super) fn type_name<'a>(name: &Name, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
    match name.text.as_str() {
        "array" => refuse(ARRAYS, name.span),
        "char" | "bytes" => refuse(CHARACTERS, name.span),
        "int32" | "int64" | "nativeint" => unsupported("fixed-width integers", name.span),
        "lazy_t" => unsupported("lazy values", name.span),
        _ => unknown("type", name, known),
    }
}

pub(super) fn module<'a>(name: &Name, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
    left_out_module(&name.text, name.span).unwrap_or_else(|| unknown("module", name, known))
}

fn left_out_module(module: &str, span: Span) -> Option<Diagnostic> {
    let feature = match module {
        "Array" | "ArrayLabels" | "Bigarray" => ARRAYS,
        "Printf" | "Format" | "Scanf" => {
            ("`Printf`, `Format` and `Scanf`", "remove the call, or `emit` an event")
        }
        "String" | "Bytes" | "Buffer" | "Str" => STRING_OPERATIONS,
        "Char" | "Uchar" => CHARACTERS,
        "Hashtbl" | "Map" | "Set" => ("tables, maps and sets", "use a list, with `List.assoc`"),
        "Queue" | "Stack" => ("mutable containers", "keep a list in a `ref` cell"),
        "Lazy" => LAZY_VALUES,
        "Seq" | "Stream" => SEQUENCES,
        "Int32" | "Int64" | "Nativeint" => ("fixed-width integers", "an `int` has no bounds"),
        "ListLabels" | "StdLabels" => ("labelled and optional arguments", "use `List`"),
        "Sys" | "Unix" | "Obj" | "Gc" | "Arg" | "Filename" | "Marshal" | "Printexc" => {
            ("modules that reach the system", "take inputs as parameters of `main`")
        }
        _ => return None,
    };
    Some(refuse(feature, span))
}
