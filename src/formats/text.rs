//! The one place where the bytes of a file become text, however it was saved.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::InputError;

/// The text of a file of at most `limit` bytes, with `\n` ending its lines.
pub(crate) fn read(path: &Path, limit: u64) -> Result<String, InputError> {
    decode(&read_file(path, limit)?).ok_or_else(|| {
        InputError::new(path.display().to_string(), "is not text in UTF-8, UTF-16 or Windows-1252")
            .with_help("save it as plain text in UTF-8")
    })
}

/// The bytes of a file that has at most `limit`.
pub(super) fn read_file(path: &Path, limit: u64) -> Result<Vec<u8>, InputError> {
    read_bytes(path, limit).map_err(|error| {
        InputError::new(path.display().to_string(), format!("cannot be read: {error}"))
    })
}

pub(super) fn read_bytes(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::other(format!("it is over the limit of {} MiB", limit >> 20));
    let file = File::open(path)?;
    if file.metadata()?.len() > limit {
        return Err(too_large());
    }
    // A pipe has no length to check beforehand.
    let mut bytes = Vec::new();
    if file.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit {
        return Err(too_large());
    }
    Ok(bytes)
}

/// `None` for binary data, and for text that breaks the encoding that it declares.
pub(super) fn decode(bytes: &[u8]) -> Option<String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked(bytes), 0));
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..])?;
    (!text.contains('\0')).then(|| normalize(&text))
}

/// Guesses the encoding of text with no byte-order mark. Every format read here starts with ASCII,
/// which in UTF-16 has a zero byte.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [0, 1..=255, ..] => UTF_16BE,
        [1..=255, 0, ..] => UTF_16LE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}

/// Unifies line ends. Drops the end-of-file mark of DOS, and the byte-order marks that joining
/// files leaves in the middle.
pub(crate) fn normalize(text: &str) -> String {
    let mut normal = String::with_capacity(text.len());
    for line in text.trim_end_matches('\x1a').split_inclusive('\n') {
        let ended = line.strip_suffix('\n').map(|body| body.trim_end_matches('\r'));
        let body = ended.unwrap_or(line).trim_start_matches('\u{feff}');
        normal.extend(body.chars().map(|c| if c == '\r' { '\n' } else { c }));
        normal.extend(ended.map(|_| '\n'));
    }
    normal
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "# été €\nv 1\n";

    #[test]
    fn every_encoding_gives_the_same_text() {
        for text in [TEXT.to_owned(), format!("\u{feff}{TEXT}")] {
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(decode(bytes).as_deref(), Some(TEXT));
            }
        }
        assert_eq!(decode(b"# \xe9t\xe9 \x80\nv 1\n").as_deref(), Some(TEXT));
    }

    #[test]
    fn every_line_end_becomes_one_newline() {
        assert_eq!(normalize("a\r\nb\rc\r\r\n\n\u{feff}d\x1a"), "a\nb\nc\n\nd");
    }

    #[test]
    fn binary_data_is_not_text() {
        assert_eq!(decode(b"glTF\x02\0\0\0"), None);
        assert_eq!(decode(b"\xff\xfev\0 "), None);
    }
}
