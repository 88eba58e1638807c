//! The exact values of number, character and string literals.
//!
//! These are OCaml's numbers, with radixes and two types. `base::number` reads those of tasks.

use super::tree::Literal;
use super::unsupported;
use crate::base::diagnostic::Diagnostic;
use crate::base::limits::NUMBER_BITS;
use crate::base::number::{BadNumber, Integer, Rational};
use crate::base::source::Span;

const BACKSPACE: u32 = 8;

/// A number as it is written: `digits`, of which the last `decimals` follow the point.
struct Numeral {
    radix: u32,
    digits: String,
    decimals: Option<usize>,
    exponent: Option<i64>,
}

impl Numeral {
    fn read(text: &str) -> Option<Self> {
        let text = text.replace('_', "").to_ascii_lowercase();
        let (radix, text) = match text.split_at_checked(2) {
            Some(("0x", rest)) => (16, rest),
            Some(("0o", rest)) => (8, rest),
            Some(("0b", rest)) => (2, rest),
            _ => (10, text.as_str()),
        };
        let (mantissa, exponent) = match text.split_once(if radix == 16 { 'p' } else { 'e' }) {
            Some((mantissa, exponent)) => (mantissa, Some(read_exponent(exponent)?)),
            None => (text, None),
        };
        let decimals = mantissa.split_once('.').map(|(_, fraction)| fraction.len());
        let digits = mantissa.replace('.', "");
        let whole = decimals.is_none() && exponent.is_none();
        let valid = !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix));
        (valid && (whole || radix >= 10)).then_some(Self { radix, digits, decimals, exponent })
    }

    /// `None` if it is past the limit on the size of numbers.
    fn value(&self) -> Option<Literal> {
        // The exponent of a hexadecimal float counts bits.
        let (base, places_per_digit) = if self.radix == 16 { (2, 4) } else { (10, 1) };
        let decimals = self.decimals.unwrap_or(0) as i64;
        let shift = self.exponent.unwrap_or(0) - places_per_digit * decimals;
        let digit_bits = self.digits.len() as f64 * f64::from(self.radix).log2();
        let shift_bits = shift as f64 * f64::from(base).log2();
        if (digit_bits + shift_bits.max(0.)).max(-shift_bits) > NUMBER_BITS as f64 {
            return None;
        }
        let digits = Integer::from_str_radix(&self.digits, self.radix).ok()?;
        if self.decimals.is_none() && self.exponent.is_none() {
            return Some(Literal::Int(digits));
        }
        let scale = Integer::from(base).pow(shift.unsigned_abs() as usize);
        Some(Literal::Float(if shift < 0 {
            Rational::from_parts_signed(digits, scale)
        } else {
            Rational::from(digits * scale)
        }))
    }
}

/// An exponent too long for 32 bits is past the limit whatever it is.
fn read_exponent(text: &str) -> Option<i64> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let valid = !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit());
    valid.then(|| text.parse().unwrap_or(i32::MAX).into())
}

pub(super) fn number(text: &str, span: Span) -> Result<Literal, Diagnostic> {
    let Some(numeral) = Numeral::read(text) else {
        return Err(match text.strip_suffix(['l', 'L', 'n']).and_then(Numeral::read) {
            Some(_) => unsupported("fixed-width integers", span)
                .help("drop the suffix: an `int` has no bounds"),
            None => Diagnostic::new("this is not a number").at(span, "malformed literal"),
        });
    };
    numeral.value().ok_or_else(|| {
        Diagnostic::new(BadNumber::TooLarge.to_string()).at(span, "too many digits, written out")
    })
}

/// The contents of a string literal, given with its quotes.
pub(super) fn string(text: &str, span: Span) -> Result<Vec<u8>, Diagnostic> {
    if let Some(bar) = text.find('|').filter(|_| text.starts_with('{')) {
        return Ok(text[bar + 1..text.len() - bar - 1].replace("\r\n", "\n").into());
    }
    let inside = text[1..text.len() - 1].replace("\r\n", "\n");
    let (mut rest, mut bytes) = (inside.as_str(), Vec::new());
    while let Some((plain, escape)) = rest.split_once('\\') {
        bytes.extend(plain.bytes());
        rest = unescape(escape, &mut bytes).ok_or_else(|| {
            Diagnostic::new("this string has an escape that is out of range")
                .at(span, "no such character")
        })?;
    }
    bytes.extend(rest.bytes());
    Ok(bytes)
}

/// The byte of a character literal, given with its quotes.
pub(super) fn character(text: &str, span: Span) -> Result<u8, Diagnostic> {
    let inside = &text[1..text.len() - 1];
    let Some(escape) = inside.strip_prefix('\\') else {
        let &[byte] = inside.as_bytes() else {
            return Err(Diagnostic::new(format!("{text} does not fit in a `char`"))
                .at(span, format!("{} bytes in UTF-8", inside.len()))
                .help(format!("write it as a string: \"{inside}\"")));
        };
        return Ok(byte);
    };
    let mut bytes = Vec::new();
    match unescape(escape, &mut bytes) {
        Some("") => Ok(bytes[0]),
        _ => Err(Diagnostic::new("this escape stands for no character")
            .at(span, "no such character")
            .help("a code has three digits up to 255, as in '\\065', or is written '\\x41'")),
    }
}

/// Decodes what follows a backslash, and returns the text after it.
fn unescape<'a>(text: &'a str, bytes: &mut Vec<u8>) -> Option<&'a str> {
    let code = |start: usize, end: usize, radix: u32| {
        let digits = text.get(start..end).filter(|digits| !digits.starts_with('+'))?;
        u32::from_str_radix(digits, radix).ok()
    };
    let (code, length) = match text.bytes().next()? {
        byte @ (b'\\' | b'"' | b'\'' | b' ') => (Some(byte.into()), 1),
        b'n' => (Some(b'\n'.into()), 1),
        b't' => (Some(b'\t'.into()), 1),
        b'b' => (Some(BACKSPACE), 1),
        b'r' => (Some(b'\r'.into()), 1),
        b'x' => (code(1, 3, 16), 3),
        b'o' => (code(1, 4, 8), 4),
        b'\n' => return Some(text[1..].trim_start_matches([' ', '\t'])),
        b'u' if text.starts_with("u{") => {
            let end = text.find('}')?;
            bytes.extend(char::from_u32(code(2, end, 16)?)?.to_string().bytes());
            return Some(&text[end + 1..]);
        }
        _ => (code(0, 3, 10), 3),
    };
    let Some(code) = code else {
        // OCaml keeps an unknown escape as it is.
        bytes.push(b'\\');
        return Some(text);
    };
    bytes.push(code.try_into().ok()?);
    Some(&text[length..])
}
