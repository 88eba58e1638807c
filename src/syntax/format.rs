//! Turns a format of `Printf` into the function that it stands for.

use std::mem;

use itertools::Itertools;

use super::tree::{
    Argument, Definition, Expr, ExprKind, LIBRARY_ROOT, Label, Literal, Name, Path, Pattern,
    Statement,
};
use super::unsupported;
use crate::base::diagnostic::Diagnostic;
use crate::base::limits::{NESTING, STRING_BYTES};
use crate::base::source::Span;

const PRINT: &str = "%print";
const BEFORE: &str = "%before";
const FINISH: &str = "%finish";

/// `fun print before finish -> fun x1 … xn -> finish (before ^ piece ^ … ^ piece)`, all placed at
/// `span`. At `%a` and `%t`, the text so far becomes `print text (fun channel -> …)`.
pub(crate) fn expand(format: &[u8], span: Span) -> Result<Expr, Diagnostic> {
    let mut expansion = Expansion {
        span,
        parameters: [PRINT, BEFORE, FINISH].map(|name| Name::new(name, span)).into(),
        printed: Vec::new(),
    };
    let mut text = Text::new(span);
    text.push(Expr::variable(Name::new(BEFORE, span)));
    let mut rest = format;
    while let Some(percent) = rest.iter().position(|&byte| byte == b'%') {
        text.push_bytes(&rest[..percent]);
        let conversion;
        (conversion, rest) = Conversion::read(&rest[percent..], span)?;
        expansion.convert(&conversion, &mut text)?;
        if expansion.parameters.len() > NESTING {
            let message = format!("this format is past the limit of {NESTING} arguments");
            return Err(Diagnostic::new(message).at(span, ""));
        }
    }
    text.push_bytes(rest);
    let mut body = Expr::call(Name::new(FINISH, span), vec![text.finish()], span);
    if !expansion.printed.is_empty() {
        body = Expr { kind: ExprKind::Block(expansion.printed, body.into()), span };
    }
    let parameters = expansion.parameters.into_iter().map(Pattern::variable);
    Ok(parameters.rfold(body, |body, parameter| Expr::function(parameter, body)))
}

/// `%`, flags, width, `.` and precision, letter. A width or a precision is digits or `*`.
struct Conversion<'a> {
    written: &'a [u8],
    flags: &'a [u8],
    width: &'a [u8],
    precision: Option<&'a [u8]>,
    letter: u8,
}

impl<'a> Conversion<'a> {
    /// The conversion that `text` starts with, and the text after it.
    fn read(text: &'a [u8], span: Span) -> Result<(Self, &'a [u8]), Diagnostic> {
        let (flags, rest) = split_while(&text[1..], |byte| b"-0+ #".contains(byte));
        let (width, rest) = split_size(rest);
        let (precision, rest) = match rest.strip_prefix(b".").map(split_size) {
            Some((precision, rest)) => (Some(precision), rest),
            None => (None, rest),
        };
        let Some((&letter, mut rest)) = rest.split_first() else {
            return Err(Diagnostic::new("this format ends in the middle of a conversion")
                .at(span, format!("`{}` is not complete", text.escape_ascii()))
                .help("write a percent sign as `%%`"));
        };
        if b"lLn".contains(&letter) && rest.first().is_some_and(|next| b"diuxXo".contains(next)) {
            rest = &rest[1..];
            let written = text[..text.len() - rest.len()].escape_ascii();
            return Err(unsupported("fixed-width integers", span)
                .help(format!("drop the `{}` of `{written}`", char::from(letter))));
        }
        let is_too_large = |digits: &[u8]| {
            let digit = |size: usize, digit: &u8| {
                size.saturating_mul(10).saturating_add(usize::from(digit - b'0'))
            };
            digits != b"*" && digits.iter().fold(0, digit) > STRING_BYTES
        };
        if is_too_large(width) || precision.is_some_and(is_too_large) {
            let message =
                format!("this format is past the limit of {STRING_BYTES} bytes on a string");
            return Err(Diagnostic::new(message).at(span, "a width or a precision is too large"));
        }
        let written = &text[..text.len() - rest.len()];
        Ok((Self { written, flags, width, precision, letter }, rest))
    }

    fn invalid(&self, span: Span) -> Diagnostic {
        Diagnostic::new(format!(
            "`{}` is not a conversion of `Printf`",
            self.written.escape_ascii()
        ))
        .at(span, "in this format")
        .help("use `%d`, `%s`, `%f`, `%c`, `%b` or `%a`, and write a percent sign as `%%`")
    }
}

fn split_while(text: &[u8], test: impl Fn(&u8) -> bool) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| test(byte)).count())
}

fn split_size(text: &[u8]) -> (&[u8], &[u8]) {
    if text.starts_with(b"*") { text.split_at(1) } else { split_while(text, u8::is_ascii_digit) }
}

struct Expansion {
    span: Span,
    parameters: Vec<Name>,
    /// The calls of the user's printers, in order.
    printed: Vec<Statement>,
}

impl Expansion {
    fn convert(&mut self, conversion: &Conversion, text: &mut Text) -> Result<(), Diagnostic> {
        let Conversion { flags, width, precision, letter, .. } = *conversion;
        let piece = match letter {
            b'!' | b',' => return Ok(()),
            b'%' | b'@' => {
                text.push_bytes(&[letter]);
                return Ok(());
            }
            b'a' | b't' => self.printer(letter == b'a', mem::replace(text, Text::new(self.span))),
            b'd' | b'i' if conversion.written.len() == 2 => {
                library_call("string_of_int", vec![self.parameter()], self.span)
            }
            b'd' | b'i' | b'u' | b'x' | b'X' | b'o' => {
                self.formatted("_format_int", flags, width, precision, letter)
            }
            // Old names of `%u`, which take no width.
            b'l' | b'L' | b'n' | b'N' => self.formatted("_format_int", b"", b"", None, b'u'),
            b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'h' | b'H' => {
                self.formatted("_format_float", flags, width, precision, letter)
            }
            b's' | b'S' => self.padded("_format_string", conversion),
            b'b' | b'B' => self.padded("_format_bool", conversion),
            b'c' if width == b"*" || width.is_empty() && flags.contains(&b'0') => {
                return Err(conversion.invalid(self.span));
            }
            b'c' | b'C' => self.formatted("_format_char", b"", b"", None, letter),
            b'{' | b'(' => return Err(unsupported("formats as arguments of formats", self.span)),
            _ => return Err(conversion.invalid(self.span)),
        };
        text.push(piece);
        Ok(())
    }

    fn parameter(&mut self) -> Expr {
        let name = Name::new(format!("%x{}", self.parameters.len()), self.span);
        self.parameters.push(name.clone());
        Expr::variable(name)
    }

    /// The text once a user's printer has added to it.
    fn printer(&mut self, takes_value: bool, so_far: Text) -> Expr {
        let span = self.span;
        let mut printer = self.parameter();
        if takes_value {
            let channel = Name::new("%channel", span);
            let arguments = [Expr::variable(channel.clone()), self.parameter()];
            let arguments = arguments.map(|value| Argument { label: Label::None, value });
            let call = Expr { kind: ExprKind::Apply(printer.into(), arguments.into()), span };
            printer = Expr::function(Pattern::variable(channel), call);
        }
        let name = Name::new(format!("%printed{}", self.printed.len()), span);
        let value = Expr::call(Name::new(PRINT, span), vec![so_far.finish(), printer], span);
        let definitions = vec![Definition { pattern: Pattern::variable(name.clone()), value }];
        self.printed.push(Statement::Let { recursive: false, definitions });
        Expr::variable(name)
    }

    /// A string or a bool is only ever padded with spaces. Its precision stands in for a width.
    fn padded(&mut self, function: &str, conversion: &Conversion) -> Expr {
        let Conversion { flags, mut width, precision, letter, .. } = *conversion;
        let is_left = flags.contains(&b'-');
        if width.is_empty() && (is_left || !flags.contains(&b'0')) {
            width = precision.map_or(width, |digits| split_while(digits, |&byte| byte == b'0').1);
        }
        if width.is_empty() && letter == b's' {
            return self.parameter();
        }
        self.formatted(function, if is_left { b"-" } else { b"" }, width, None, letter)
    }

    fn formatted(
        &mut self,
        function: &str,
        flags: &[u8],
        width: &[u8],
        precision: Option<&[u8]>,
        letter: u8,
    ) -> Expr {
        let mut conversion = Text::new(self.span);
        conversion.push_bytes(b"%");
        conversion.push_bytes(flags);
        self.push_size(width, &mut conversion);
        if let Some(precision) = precision {
            conversion.push_bytes(b".");
            self.push_size(precision, &mut conversion);
        }
        conversion.push_bytes(&[letter]);
        library_call(function, vec![conversion.finish(), self.parameter()], self.span)
    }

    fn push_size(&mut self, size: &[u8], conversion: &mut Text) {
        if size == b"*" {
            conversion.push(library_call("string_of_int", vec![self.parameter()], self.span));
        } else {
            conversion.push_bytes(size);
        }
    }
}

fn library_call(function: &str, arguments: Vec<Expr>, span: Span) -> Expr {
    Expr::call(Path::within(&[LIBRARY_ROOT], function, span), arguments, span)
}

/// Strings to be joined, of which no two neighbours are literals.
struct Text {
    pieces: Vec<Expr>,
    span: Span,
}

impl Text {
    fn new(span: Span) -> Self {
        Self { pieces: Vec::new(), span }
    }

    fn push(&mut self, piece: Expr) {
        self.pieces.push(piece);
    }

    fn push_bytes(&mut self, bytes: &[u8]) {
        match self.pieces.last_mut().map(|piece| &mut piece.kind) {
            Some(ExprKind::Literal(Literal::String(last))) => last.extend(bytes),
            _ if bytes.is_empty() => {}
            _ => self.push(self.literal(bytes)),
        }
    }

    fn literal(&self, bytes: &[u8]) -> Expr {
        Expr { kind: ExprKind::Literal(Literal::String(bytes.into())), span: self.span }
    }

    /// Balanced, so that a long format makes a shallow tree.
    fn finish(self) -> Expr {
        let (empty, span) = (self.literal(b""), self.span);
        let join = |left, right| library_call("^", vec![left, right], span);
        self.pieces.into_iter().tree_reduce(join).unwrap_or(empty)
    }
}
