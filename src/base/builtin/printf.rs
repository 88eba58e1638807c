//! One conversion of OCaml's `Printf`, such as `%-8.3f`, applied to a value.

use dashu::base::{RemEuclid, UnsignedAbs};
use itertools::Itertools;

use super::evaluate::check_length;
use crate::base::number::Integer;
use crate::base::undecided::Undecided;

/// No double has more decimal digits, after its point or in all.
const DOUBLE_DIGITS: usize = 1100;

struct Conversion<'a> {
    flags: &'a [u8],
    width: Option<usize>,
    precision: Option<usize>,
    /// A `*` may bring a negative precision. Only the hexadecimal form minds its sign.
    negative_precision: bool,
    letter: u8,
}

impl<'a> Conversion<'a> {
    fn parse(text: &'a [u8], letters: &[u8]) -> Result<Self, Undecided> {
        let unknown =
            || Undecided::Undefined(format!("use the conversion `{}`", text.escape_ascii()).into());
        let [b'%', rest @ .., letter] = text else { return Err(unknown()) };
        let (flags, rest) = split_while(rest, |byte| b"-+ 0#".contains(byte));
        let (width, rest) = split_while(rest, u8::is_ascii_digit);
        let precision = match rest {
            [] => None,
            [b'.', b'-' | b'+', digits @ ..] | [b'.', digits @ ..] => Some(digits),
            _ => return Err(unknown()),
        };
        if !letters.contains(letter) || !precision.unwrap_or(&[]).iter().all(u8::is_ascii_digit) {
            return Err(unknown());
        }
        Ok(Self {
            flags,
            width: (!width.is_empty()).then(|| size(width)).transpose()?,
            precision: precision.map(size).transpose()?,
            negative_precision: rest.starts_with(b".-"),
            letter: *letter,
        })
    }

    fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    fn sign(&self, negative: bool) -> &'static str {
        match negative {
            true => "-",
            false if self.has(b'+') => "+",
            false if self.has(b' ') => " ",
            false => "",
        }
    }

    /// Fills the width. Zeros, if they are allowed and asked for, go after the prefix.
    fn pad(&self, prefix: &str, body: &[u8], allows_zeros: bool) -> Vec<u8> {
        let prefix = prefix.as_bytes();
        let missing = self.width.unwrap_or(0).saturating_sub(prefix.len() + body.len());
        if self.has(b'-') {
            [prefix, body, &vec![b' '; missing]].concat()
        } else if allows_zeros && self.has(b'0') {
            [prefix, &vec![b'0'; missing], body].concat()
        } else {
            [&vec![b' '; missing], prefix, body].concat()
        }
    }
}

fn split_while(text: &[u8], test: impl Fn(&u8) -> bool) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| test(byte)).count())
}

fn size(digits: &[u8]) -> Result<usize, Undecided> {
    digits.iter().try_fold(0, |size, digit| {
        let size = size * 10 + usize::from(digit - b'0');
        check_length(size).map(|()| size)
    })
}

pub(super) fn int(format: &[u8], value: &Integer) -> Result<Vec<u8>, Undecided> {
    let conversion = Conversion::parse(format, b"diuxXo")?;
    let is_signed = matches!(conversion.letter, b'd' | b'i');
    let negative = *value < Integer::ZERO;
    let size = match negative && !is_signed {
        true => value.rem_euclid(Integer::ONE << 63),
        false => value.unsigned_abs(),
    };
    let marks_base = conversion.has(b'#') && !size.is_zero();
    let (prefix, digits) = match conversion.letter {
        b'x' => (if marks_base { "0x" } else { "" }, format!("{size:x}")),
        b'X' => (if marks_base { "0X" } else { "" }, format!("{size:X}")),
        b'o' => ("", format!("{}{size:o}", if marks_base { "0" } else { "" })),
        _ => {
            let sign = if is_signed { conversion.sign(negative) } else { "" };
            let groups_digits = conversion.has(b'#') && sign != "+" && sign != " ";
            (sign, if groups_digits { grouped(&size.to_string()) } else { size.to_string() })
        }
    };
    let zeros = "0".repeat(conversion.precision.unwrap_or(0).saturating_sub(digits.len()));
    Ok(conversion.pad(prefix, (zeros + &digits).as_bytes(), conversion.precision.is_none()))
}

/// With `_` between thousands.
fn grouped(digits: &str) -> String {
    digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).join("_")
}

/// Of any double but `nan`.
pub(super) fn float(format: &[u8], value: f64) -> Result<Vec<u8>, Undecided> {
    let conversion = Conversion::parse(format, b"feEgGFhH")?;
    let Conversion { letter, precision, .. } = conversion;
    let (mut prefix, size) = (conversion.sign(value.is_sign_negative()).to_owned(), value.abs());
    let mut body = match letter {
        b'F' if size.is_infinite() => {
            prefix.clear();
            if value < 0.0 { "neg_infinity" } else { "infinity" }.to_owned()
        }
        b'h' | b'H' if size.is_infinite() => "infinity".to_owned(),
        _ if size.is_infinite() => "inf".to_owned(),
        b'f' => fixed(size, precision.unwrap_or(6)),
        b'e' | b'E' => {
            let (mantissa, exponent) = scientific(size, precision.unwrap_or(6));
            format!("{mantissa}e{exponent:+03}")
        }
        b'g' | b'G' => general(size, precision.unwrap_or(6)),
        b'F' if !conversion.has(b'#') => {
            let text = general(size, precision.unwrap_or(12));
            if text.contains(['.', 'e']) { text } else { text + "." }
        }
        _ => {
            let body = hexadecimal(size, precision.filter(|_| !conversion.negative_precision));
            let mark = if letter == b'H' { "0X" } else { "0x" };
            // OCaml pads after a sign or after the mark of the base, whichever comes first.
            if prefix.is_empty() {
                prefix = mark.to_owned();
                body
            } else {
                mark.to_owned() + &body
            }
        }
    };
    if matches!(letter, b'E' | b'G' | b'H') {
        body.make_ascii_uppercase();
    }
    Ok(conversion.pad(&prefix, body.as_bytes(), true))
}

fn fixed(size: f64, places: usize) -> String {
    let computed = places.min(DOUBLE_DIGITS);
    format!("{size:.computed$}{}", "0".repeat(places - computed))
}

/// The mantissa with so many places, and the power of ten.
fn scientific(size: f64, places: usize) -> (String, isize) {
    let computed = places.min(DOUBLE_DIGITS);
    let text = format!("{size:.computed$e}");
    let (mantissa, exponent) = text.split_once('e').expect("the notation has an exponent");
    let exponent = exponent.parse().expect("the exponent is a number");
    (mantissa.to_owned() + &"0".repeat(places - computed), exponent)
}

/// So many significant digits without trailing zeros, with an exponent only where it is far from 0.
fn general(size: f64, digits: usize) -> String {
    let trim = |text: String| match text.contains('.') {
        true => text.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => text,
    };
    let places = digits.max(1) - 1;
    let (mantissa, exponent) = scientific(size, places);
    match places.checked_add_signed(-exponent) {
        Some(places) if exponent >= -4 => trim(fixed(size, places)),
        _ => format!("{}e{exponent:+03}", trim(mantissa)),
    }
}

/// What follows `0x`. Without a number of places, it has as many as it needs.
fn hexadecimal(size: f64, places: Option<usize>) -> String {
    const PLACES: usize = 13;
    let (field, fraction) = (size.to_bits() >> 52, size.to_bits() & ((1 << 52) - 1));
    let (mut mantissa, exponent) = match field {
        0 => (fraction, if fraction == 0 { 0 } else { -1022 }),
        _ => (fraction | 1 << 52, field as i64 - 1023),
    };
    if let Some(places @ ..PLACES) = places {
        let unit = 1 << (4 * (PLACES - places));
        // A tie goes to the even digit.
        mantissa = (mantissa + unit / 2 - 1 + mantissa / unit % 2) / unit * unit;
    }
    let digits = format!("{mantissa:014x}");
    let (whole, fraction) = (&digits[..1], digits[1..].trim_end_matches('0'));
    let zeros = "0".repeat(places.unwrap_or(0).saturating_sub(fraction.len()));
    let point = if fraction.is_empty() && zeros.is_empty() { "" } else { "." };
    format!("{whole}{point}{fraction}{zeros}p{exponent:+}")
}

pub(super) fn string(format: &[u8], text: &[u8]) -> Result<Vec<u8>, Undecided> {
    let mut conversion = Conversion::parse(format, b"sS")?;
    // OCaml cuts no string short: it takes a lone precision for the width.
    conversion.width = conversion.width.or(conversion.precision);
    Ok(match conversion.letter {
        b'S' => conversion.pad("", format!("\"{}\"", escaped(text, b'"')).as_bytes(), false),
        _ => conversion.pad("", text, false),
    })
}

/// The bytes as OCaml writes them between two of `quote`.
pub(crate) fn escaped(text: &[u8], quote: u8) -> String {
    let escape = |&byte: &u8| match byte {
        b'\n' => "\\n".to_owned(),
        b'\t' => "\\t".to_owned(),
        b'\r' => "\\r".to_owned(),
        8 => "\\b".to_owned(),
        _ if byte == b'\\' || byte == quote => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03}"),
    };
    text.iter().map(escape).collect()
}
