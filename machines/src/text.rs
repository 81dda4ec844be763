//! The one place that turns a file's bytes into text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// The largest text file that is read whole.
pub const MAX_BYTES: u64 = 16 << 20;

/// Why a file is not usable as text.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("larger than the limit of {} MiB", MAX_BYTES >> 20)]
    TooLarge,
    #[error("an ELF file, not text")]
    Elf,
    #[error("not text: line {0} holds a NUL byte")]
    Binary(usize),
    #[error("UTF-32 text; save it as UTF-8")]
    Utf32,
    #[error("UTF-16 text that is cut short in the middle of a character")]
    OddLength,
}

/// How a text spells its characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf16Le,
    Utf16Be,
    Utf32,
}

impl Encoding {
    /// The encoding that a text's first four bytes show, and the length of its byte-order mark.
    /// Unmarked UTF-16 shows itself by the zero halves of its ASCII characters.
    pub fn sniff(start: &[u8]) -> (Self, usize) {
        match start {
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => (Self::Utf32, 4),
            [0xef, 0xbb, 0xbf, ..] => (Self::Utf8, 3),
            [0xff, 0xfe, ..] => (Self::Utf16Le, 2),
            [0xfe, 0xff, ..] => (Self::Utf16Be, 2),
            [1..=0x7f, 0, 1..=0x7f, 0, ..] => (Self::Utf16Le, 0),
            [0, 1..=0x7f, 0, 1..=0x7f, ..] => (Self::Utf16Be, 0),
            _ => (Self::Utf8, 0),
        }
    }
}

/// Reads and [`decode`]s a file of at most [`MAX_BYTES`].
pub fn read(path: &Path) -> Result<String, Error> {
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_BYTES {
        return Err(Error::TooLarge);
    }
    decode(&bytes)
}

/// Decodes UTF-8 or UTF-16, drops byte-order marks, and ends every line with `\n`.
///
/// Bytes of a legacy code page become U+FFFD. Every format here is ASCII outside its comments, so
/// they are either harmless or refused by the parser, with their line.
pub fn decode(bytes: &[u8]) -> Result<String, Error> {
    if bytes.starts_with(b"\x7fELF") {
        return Err(Error::Elf);
    }
    let (encoding, mark) = Encoding::sniff(bytes);
    let body = &bytes[mark..];
    let text = match encoding {
        Encoding::Utf8 => String::from_utf8_lossy(body).into_owned(),
        Encoding::Utf16Le => from_utf16(body, u16::from_le_bytes)?,
        Encoding::Utf16Be => from_utf16(body, u16::from_be_bytes)?,
        Encoding::Utf32 => return Err(Error::Utf32),
    };
    // Files joined with `cat` have marks in the middle too.
    let text = text.replace('\u{feff}', "").replace("\r\n", "\n").replace('\r', "\n");
    match text.find('\0') {
        Some(at) => Err(Error::Binary(1 + text[..at].matches('\n').count())),
        None => Ok(text),
    }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Error> {
    let (pairs, []) = bytes.as_chunks() else {
        return Err(Error::OddLength);
    };
    Ok(String::from_utf16_lossy(&pairs.iter().copied().map(unit).collect::<Vec<_>>()))
}

/// A user's text as a message quotes it: short, and unable to drive a terminal.
pub fn quote(text: &str) -> String {
    const SHOWN: usize = 40;
    let shown: String = text.chars().take(SHOWN).collect();
    let rest = if shown.len() < text.len() { "..." } else { "" };
    format!("`{}{rest}`", printable(&shown))
}

/// `text` with its control characters escaped.
pub fn printable(text: &str) -> String {
    let escape = |c: char| match c.is_control() {
        true => c.escape_default().to_string(),
        false => c.to_string(),
    };
    text.chars().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "halt # é\nhalt\n";

    fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(bytes).collect()
    }

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        for text in [TEXT.into(), TEXT.replace('\n', "\r\n"), TEXT.replace('\n', "\r")] {
            for text in [format!("\u{feff}{text}"), text] {
                assert_eq!(decode(text.as_bytes()).unwrap(), TEXT);
                assert_eq!(decode(&utf16(&text, u16::to_le_bytes)).unwrap(), TEXT);
                assert_eq!(decode(&utf16(&text, u16::to_be_bytes)).unwrap(), TEXT);
            }
        }
        assert_eq!(decode(b"halt # \xe9").unwrap(), "halt # \u{fffd}");
    }

    #[test]
    fn what_is_not_text_is_named() {
        assert!(matches!(decode(b"\x7fELF\x01"), Err(Error::Elf)));
        assert!(matches!(decode(b"one\ntwo\0"), Err(Error::Binary(2))));
        assert!(matches!(decode(b"\xff\xfe\0\0h\0\0\0"), Err(Error::Utf32)));
        assert!(matches!(decode(b"\xff\xfeh\0a"), Err(Error::OddLength)));
    }

    #[test]
    fn quotes_are_short_and_inert() {
        assert_eq!(quote("a\x1b[2J"), "`a\\u{1b}[2J`");
        assert_eq!(quote(&"é".repeat(99)), format!("`{}...`", "é".repeat(40)));
    }
}
