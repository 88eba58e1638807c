//! Reads every input file, however it was saved, and writes files whole or not at all.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::ops::Range;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::diagnostic::Diagnostic;
use super::limits::FILE_BYTES;
use super::source::{SourceId, Sources, Span};

/// The path that stands for standard input or output.
pub(crate) const STANDARD_STREAM: &str = "-";

/// Reads and decodes a file, or standard input for `-`. Its lines end in `\n`.
pub(crate) fn load(sources: &mut Sources, path: &Path) -> Result<SourceId, Diagnostic> {
    let is_stream = path == STANDARD_STREAM;
    let name = if is_stream { "<stdin>".to_owned() } else { path.display().to_string() };
    let bytes = if is_stream { read(io::stdin()) } else { File::open(path).and_then(read) };
    let refuse = |cause: String| Diagnostic::new(format!("cannot read `{name}`: {cause}"));
    let bytes = bytes.map_err(|error| refuse(describe(&error)))?;
    if bytes.len() > FILE_BYTES {
        return Err(refuse(format!("it is past the limit of {} MiB on a file", FILE_BYTES >> 20)));
    }
    let text = decode(&bytes).ok_or_else(|| {
        refuse("it is not text".to_owned()).help("save it as plain text in UTF-8")
    })?;
    let source = sources.add(name, text);
    let text = &sources.get(source).text;
    // Further in, a fence may stand in a comment or a string.
    let at_an_end = fences(text).find(|fence| {
        let closes =
            text[fence.clone()].ends_with(['`', '~']) && text[fence.end..].trim().is_empty();
        closes || text[..fence.start].trim().is_empty()
    });
    at_an_end.map_or(Ok(source), |fence| Err(fenced(Span::new(source, fence))))
}

/// The lines that open or close a block of code in Markdown.
pub(super) fn fences(text: &str) -> impl Iterator<Item = Range<usize>> {
    let is_fence = |line: &&str| {
        let language = line.trim_start_matches(['`', '~']).trim_start();
        (line.starts_with("```") || line.starts_with("~~~"))
            && language.chars().all(char::is_alphanumeric)
    };
    text.lines().map(str::trim).filter(is_fence).map(|line| {
        let start = line.as_ptr().addr() - text.as_ptr().addr();
        start..start + line.len()
    })
}

pub(super) fn fenced(fence: Span) -> Diagnostic {
    Diagnostic::new("this line is a Markdown fence")
        .at(fence, "")
        .help("keep only the text between the fences")
}

fn read(input: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The text of a file in UTF-8, UTF-16 or Windows-1252; `None` if it is no text.
fn decode(bytes: &[u8]) -> Option<String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0));
    let body = &bytes[mark..];
    let text = if encoding == UTF_8 {
        decode_mostly_utf8(body)
    } else {
        encoding.decode_without_bom_handling_and_without_replacement(body)?.into_owned()
    };
    // Some tools add a second byte-order mark, and old ones end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    (!text.contains('\0')).then(|| text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// `encoding_rs` knows UTF-16 only by its byte-order mark. Our formats are mostly ASCII, so in
/// UTF-16 nearly every other byte is zero.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let zeros = |first| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if even.max(odd) <= bytes.len() / 8 => UTF_8,
        (even, odd) if even > odd => UTF_16BE,
        _ => UTF_16LE,
    }
}

/// Only the bytes that are not UTF-8 are read as Windows-1252, so that a comment from an old editor
/// does not change the names of events.
fn decode_mostly_utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

/// Writes a file so that a failure leaves what was there before.
pub(crate) fn replace(path: &Path, contents: &str) -> Result<(), Diagnostic> {
    write_whole(path, contents).map_err(|error| unwritable(path, &error))
}

fn write_whole(path: &Path, contents: &str) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|found| !found.is_file()) {
        // A device or a pipe has to stay what it is.
        return fs::write(path, contents);
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."));
    let mut draft = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.as_file_mut().write_all(contents.as_bytes())?;
    draft.as_file().sync_data()?;
    draft.persist(target).map(drop).map_err(|failure| failure.error)
}

/// Whether both paths lead to one file that exists.
pub(crate) fn is_same_file(one: &Path, other: &Path) -> bool {
    fs::canonicalize(one).is_ok_and(|one| fs::canonicalize(other).is_ok_and(|other| one == other))
}

pub(crate) fn unreadable(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::new(format!("cannot read `{}`: {}", path.display(), describe(error)))
}

pub(crate) fn unwritable(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::new(format!("cannot write `{}`: {}", path.display(), describe(error)))
}

/// The system's message without its error number.
pub(crate) fn describe(error: &io::Error) -> String {
    let message = error.to_string();
    message.split(" (os error").next().unwrap_or(&message).to_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "emit \"café\"\nlet x = 1\n";

    #[test]
    fn every_encoding_gives_the_same_text() {
        let marked = format!("\u{feff}{CLEAN}");
        let mut saved = vec![WINDOWS_1252.encode(CLEAN).0.into_owned()];
        for text in [CLEAN, &marked, &CLEAN.replace('\n', "\r\n"), &CLEAN.replace('\n', "\r")] {
            saved.push(text.as_bytes().to_vec());
            saved.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            saved.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        for bytes in saved {
            assert_eq!(decode(&bytes).as_deref(), Some(CLEAN), "{bytes:?}");
        }
    }

    #[test]
    fn a_legacy_comment_leaves_the_rest_in_utf8() {
        let bytes = [b"(* d\xe9j\xe0 *) ", CLEAN.as_bytes()].concat();
        assert_eq!(decode(&bytes), Some(format!("(* déjà *) {CLEAN}")));
    }

    #[test]
    fn a_binary_file_is_no_text() {
        assert_eq!(decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0"), None);
    }
}
