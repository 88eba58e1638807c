//! The messages for what a program uses and nothing defines. A part of OCaml's library that is left
//! out on purpose is told apart from a misspelling.

use crate::base::diagnostic::Diagnostic;
use crate::syntax::tree::Path;
use crate::syntax::{Feature, refuse};

const FIXED_WIDTH: Feature = ("fixed-width integers", "use `int`, which has no bounds");

pub(super) fn unknown<'a>(
    what: &str,
    path: &Path,
    known: impl IntoIterator<Item = &'a str>,
) -> Diagnostic {
    let prefix = path.module.as_ref().map_or_else(String::new, |module| format!("{module}."));
    let mut error = Diagnostic::new(format!("unknown {what} `{path}`"))
        .at(path.span(), "not defined")
        .suggest(&path.name.text, known);
    error.help = error.help.map(|help| help.replacen('`', &format!("`{prefix}"), 1));
    error
}

pub(super) fn value<'a>(path: &Path, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
    let whole = path.to_string();
    let name = whole.strip_prefix("Stdlib.").unwrap_or(&whole);
    if let Some(stub) = stub_for(name) {
        let stub = match name.rsplit_once('.') {
            Some((module, _)) => format!("module {module} = struct include {module} {stub} end"),
            None => stub,
        };
        return Diagnostic::new(format!("`{name}` does input or output, which needs a model"))
            .at(path.span(), "not in the library")
            .help(format!("define it in a file that `stubs` names, for example as `{stub}`"));
    }
    let (feature, advice) = match name {
        "at_exit" => ("functions that run at exit", "call the function at the end of `main`"),
        "Random.float" | "Random.State.float" => {
            ("continuous distributions", "for `Random.float 1. < p`, write `flip p`")
        }
        "Random.get_state" | "Random.set_state" | "Random.State.copy" => (
            "copies of a generator's state",
            "every random choice is fresh; keep the values that you drew",
        ),
        "Random.int32" | "Random.int64" | "Random.nativeint" => FIXED_WIDTH,
        text if is_operator(&path.name.text) => {
            let help = match text.starts_with('.') {
                true => "define it with `let`",
                false => "symbols that touch make one operator: write `x = -1`, and not `x=-1`",
            };
            return Diagnostic::new(format!("unknown operator `{text}`"))
                .at(path.span(), "not defined")
                .help(help);
        }
        _ => return unknown("name", path, known.into_iter().filter(|known| !is_operator(known))),
    };
    Diagnostic::new(format!("{feature} are not supported"))
        .at(path.span(), format!("`{name}` is not in the library"))
        .help(advice)
}

/// A definition that models a function which reaches outside the program.
fn stub_for(name: &str) -> Option<String> {
    let (module, last) = name.rsplit_once('.').unwrap_or(("", name));
    let rest = match (module, last) {
        ("", "open_in" | "open_in_bin" | "open_out" | "open_out_bin") => {
            r#"_ = if choose () then raise (Sys_error "") else emit "open""#
        }
        ("", "open_in_gen" | "open_out_gen") => {
            r#"_ _ _ = if choose () then raise (Sys_error "") else emit "open""#
        }
        ("", "close_in" | "close_in_noerr" | "close_out" | "close_out_noerr") => {
            r#"_ = emit "close""#
        }
        ("", "input_line" | "read_line") => {
            r#"_ = if choose () then raise End_of_file else "line""#
        }
        ("", "really_input_string") => {
            "_ n = if choose () then raise End_of_file else String.make n 'x'"
        }
        ("", "input_char") => "_ = if choose () then raise End_of_file else 'x'",
        ("", "input_byte" | "input_binary_int" | "input_value") => {
            "_ = if choose () then raise End_of_file else 0"
        }
        ("", "input") => "_ _ _ n = if choose () then n else 0",
        ("", "really_input") => "_ _ _ _ = if choose () then raise End_of_file",
        ("", "read_float") => "() = float (any_int ())",
        ("", "read_float_opt") => "() = if choose () then Some (float (any_int ())) else None",
        ("", "read_int_opt") => "() = if choose () then Some (any_int ()) else None",
        ("", "in_channel_length" | "out_channel_length" | "pos_in" | "pos_out") => {
            "_ = abs (any_int ())"
        }
        ("", "seek_in" | "seek_out" | "output_value" | "set_binary_mode_in") => "_ _ = ()",
        ("Sys", "argv") => r#"= [| "program" |]"#,
        ("Sys", "getenv") => r#"_ = if choose () then raise Not_found else "value""#,
        ("Sys", "getenv_opt") => r#"_ = if choose () then None else Some "value""#,
        ("Sys", "file_exists" | "is_directory") => "_ = choose ()",
        ("Sys", "command") => r#"_ = emit "command"; if choose () then 0 else 1"#,
        ("Sys", "readdir") => r#"_ = if choose () then [||] else [| "file" |]"#,
        ("Sys", "getcwd") => r#"() = "/""#,
        ("Sys", "remove" | "rmdir" | "chdir") => r#"_ = if choose () then raise (Sys_error "")"#,
        ("Sys", "rename" | "mkdir") => r#"_ _ = if choose () then raise (Sys_error "")"#,
        _ => return None,
    };
    Some(format!("let {last} {rest}"))
}

fn is_operator(name: &str) -> bool {
    !name.starts_with(|first: char| first.is_alphabetic() || first == '_')
}

pub(super) fn type_name<'a>(path: &Path, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
    match path.bare() {
        Some("int32" | "int64" | "nativeint") => refuse(FIXED_WIDTH, path.span()),
        _ => unknown("type", path, known),
    }
}

pub(super) fn module<'a>(path: &Path, known: impl IntoIterator<Item = &'a str>) -> Diagnostic {
    let (whole, span) = (path.to_string(), path.span());
    let name = whole.strip_prefix("Stdlib.").unwrap_or(&whole);
    let feature = match name {
        "Obj" | "Marshal" => {
            ("`Obj` and `Marshal`", "use a variant type for values of several types")
        }
        "Thread" | "Mutex" | "Condition" | "Event" | "Semaphore" | "Domain" => {
            ("threads", "interleave the steps with `choose ()`")
        }
        "Effect" => ("effect handlers", "use exceptions, or pass a continuation"),
        "Oo" => ("objects and classes", "use a record of functions"),
        "Int32" | "Int64" | "Nativeint" => FIXED_WIDTH,
        "Bigarray" => ("bigarrays", "use `Array`"),
        "Gc" | "Weak" | "Ephemeron" => {
            ("the modules of the garbage collector", "keep the values in an array or a `Hashtbl`")
        }
        "Unix" | "UnixLabels" | "Arg" | "Scanf" | "In_channel" | "Out_channel" => {
            return Diagnostic::new(format!("`{name}` does input or output, which needs a model"))
                .at(span, "not in the library")
                .help(format!(
                    "define what is used of it in a file that `stubs` names: \
                     `module {name} = struct let f _ = emit \"f\" end`"
                ));
        }
        "Str" | "Stream" | "Lexing" | "Parsing" | "Genlex" | "Digest" | "Complex" | "Uchar"
        | "Filename" | "Atomic" | "Callback" => {
            return Diagnostic::new(format!("the module `{name}` is not in the library"))
                .at(span, "used here")
                .help("define what is used of it in a file that `stubs` names");
        }
        _ => return unknown("module", path, known),
    };
    refuse(feature, span)
}
