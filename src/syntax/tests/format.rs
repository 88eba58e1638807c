//! The functions that formats stand for.

use super::{parse, shape};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::{SourceId, Span};
use crate::syntax::format::expand;
use crate::syntax::tree::{Expr, Item, Statement};

fn expanded(format: &str) -> Result<Expr, Diagnostic> {
    expand(format.as_bytes(), Span::new(SourceId::new(0), 0..0))
}

#[test]
fn a_format_is_a_function_of_its_arguments() {
    for (format, function) in [
        ("", "$finish $before"),
        ("100%%%!%, %@@.", r#"$finish (L.( ^ ) $before "100% @@.")"#),
        ("%s", "fun $x3 -> $finish (L.( ^ ) $before $x3)"),
        ("%d", "fun $x3 -> $finish (L.( ^ ) $before (L.string_of_int $x3))"),
        ("%+08.3f", r#"fun $x3 -> $finish (L.( ^ ) $before (L._format_float "%+08.3f" $x3))"#),
        ("%-.4s", r#"fun $x3 -> $finish (L.( ^ ) $before (L._format_string "%-4s" $x3))"#),
        ("%3C", r#"fun $x3 -> $finish (L.( ^ ) $before (L._format_char "%C" $x3))"#),
        (
            "%0*x",
            r#"fun $x3 $x4 -> $finish (L.( ^ ) $before
                 (L._format_int (L.( ^ ) (L.( ^ ) "%0" (L.string_of_int $x3)) "x") $x4))"#,
        ),
        (
            "%a, %t",
            r#"fun $x3 $x4 $x5 ->
                 let $printed0 = $print $before (fun $channel -> $x3 $channel $x4) in
                 let $printed1 = $print (L.( ^ ) $printed0 ", ") $x5 in
                 $finish $printed1"#,
        ),
    ] {
        let text = format!("fun $print $before $finish -> {function}").replace('$', "made'");
        let Item::Statement(Statement::Evaluate(expected)) = parse(&text).items.remove(0) else {
            panic!("{text}")
        };
        let expected = shape(&expected).replace("made'", "%").replace("\"L\"", "\"%Stdlib\"");
        assert_eq!(shape(&expanded(format).unwrap()), expected, "{format}");
    }
}

#[test]
fn a_malformed_format_is_refused() {
    for (format, message) in [
        ("50%", "this format ends in the middle of a conversion"),
        ("%-5.", "this format ends in the middle of a conversion"),
        ("%5z", "`%5z` is not a conversion of `Printf`"),
        ("%_d", "`%_` is not a conversion of `Printf`"),
        ("%*c", "`%*c` is not a conversion of `Printf`"),
        ("%Ld", "fixed-width integers are not supported"),
        ("%(%d%)", "formats as arguments of formats are not supported"),
        ("%99999999999999999999999d", "this format is past the limit of 1048576 bytes on a string"),
        (&"%d".repeat(10_000), "this format is past the limit of 10000 arguments"),
    ] {
        assert_eq!(expanded(format).unwrap_err().message, message);
    }
}
