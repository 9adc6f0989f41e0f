//! The one text reader. Whatever saved a file, the formats see UTF-8 with `\n` between lines.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::HashSet;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::UnicodeNormalization;
use veilpath_core::{Message, Warning, WarningKind};

use crate::FormatError;

/// Warnings past this many are counted, not listed.
const LISTED_WARNINGS: usize = 20;
const AN_IMAGE: &str = "this is an image; for a ROS map, give the YAML file that names it";
const NOT_TEXT: &str = "this is not a text file; save it as UTF-8 text";

/// A decoded file, and the warnings raised while it is read.
pub(crate) struct Text<'a> {
    name: String,
    content: Cow<'a, str>,
    warnings: RefCell<(Vec<Warning>, usize)>,
    /// Values such as `1.234` that a workbook holds as numbers, so that they are no thousands.
    pub fractions: HashSet<String>,
}

/// A line that is not blank, without the white space around it.
#[derive(Clone, Copy)]
pub(crate) struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

impl<'a> Text<'a> {
    pub fn decode(name: String, bytes: Cow<'a, [u8]>) -> Result<Self, FormatError> {
        let (content, warnings, fractions) = Default::default();
        let mut text = Self { name, content, warnings, fractions };
        text.content = match wide_encoding(&bytes) {
            Some(encoding) => match encoding.decode_with_bom_removal(&bytes) {
                (content, false) => Cow::Owned(content.into_owned()),
                (_, true) => return Err(text.error("the UTF-16 text is damaged or cut short")),
            },
            None => text.decode_narrow(bytes),
        };
        let bytes = text.content.as_bytes();
        if !bytes.is_ascii() || memchr::memchr3(b'\r', 0x1a, 0, bytes).is_some() {
            if bytes.contains(&0) {
                return Err(text.error(NOT_TEXT));
            }
            text.content = Cow::Owned(plain(&text.content));
        }
        Ok(text)
    }

    fn decode_narrow(&self, bytes: Cow<'a, [u8]>) -> Cow<'a, str> {
        let decoded = match bytes {
            Cow::Borrowed(bytes) => {
                str::from_utf8(bytes).map(Cow::Borrowed).map_err(|_| Cow::Borrowed(bytes))
            }
            Cow::Owned(bytes) => {
                String::from_utf8(bytes).map(Cow::Owned).map_err(|e| Cow::Owned(e.into_bytes()))
            }
        };
        decoded.unwrap_or_else(|bytes: Cow<[u8]>| {
            self.warn(
                "bytes that are not UTF-8 were read as Windows-1252; if names look wrong, save the \
                 file as UTF-8",
            );
            let mut content = String::with_capacity(bytes.len());
            for chunk in bytes.utf8_chunks() {
                content.push_str(chunk.valid());
                content.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
            }
            Cow::Owned(content)
        })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn content(&self) -> &str {
        &self.content
    }

    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> + Clone {
        let content = self.content();
        let ends = memchr::memchr_iter(b'\n', content.as_bytes()).chain([content.len()]);
        let mut start = 0;
        ends.zip(1..).filter_map(move |(end, number)| {
            let text = content[std::mem::replace(&mut start, end + 1)..end].trim_ascii();
            (!text.is_empty()).then_some(Line { number, text })
        })
    }

    pub fn error(&self, message: impl Into<Message>) -> FormatError {
        FormatError::new(&self.name, None, message)
    }

    pub fn error_at(&self, line: usize, message: impl Into<Message>) -> FormatError {
        FormatError::new(&self.name, Some(line), message)
    }

    pub fn warn(&self, message: impl Into<Message>) {
        self.record(None, message.into());
    }

    pub fn warn_at(&self, line: usize, message: impl Into<Message>) {
        self.record(Some(line), message.into());
    }

    /// Repeats a warning about something that `line` names. One about privacy keeps its kind, and is
    /// listed once however many others there are.
    pub fn pass_on(&self, line: usize, warning: Warning) {
        if !warning.is_privacy() {
            self.warn_at(line, warning.message().clone());
        } else if !self.warnings.borrow().0.contains(&warning) {
            self.warnings.borrow_mut().0.push(warning);
        }
    }

    /// Reports a line that holds no data. It is not quoted, since it may hold a secret.
    pub fn pass_over(&self, line: usize) {
        self.warn_at(line, "passed over as a title or comment");
    }

    fn record(&self, line: Option<usize>, message: Message) {
        let (listed, unlisted) = &mut *self.warnings.borrow_mut();
        if listed.len() < LISTED_WARNINGS || line.is_none() {
            listed.push(self.warning(line, message));
        } else {
            *unlisted += 1;
        }
    }

    fn warning(&self, line: Option<usize>, message: impl Into<Message>) -> Warning {
        Warning::new(WarningKind::Reading, FormatError::new(&self.name, line, message).message())
    }

    pub fn take_warnings(&self) -> Vec<Warning> {
        let (mut listed, unlisted) = self.warnings.take();
        if unlisted > 0 {
            listed.push(self.warning(None, format!("{unlisted} more warnings are not shown")));
        }
        listed
    }
}

/// Refuses a binary file by its first bytes, and says what to give instead.
pub(crate) fn check_opening(bytes: &[u8]) -> Result<(), &'static str> {
    match bytes {
        [0x89, b'P', b'N', b'G', ..] | [b'P', b'2' | b'5' | b'6', b'\n' | b'\r', ..] => {
            Err(AN_IMAGE)
        }
        [b'B', b'M', _, _, _, _, 0, 0, ..] | [0xff, 0xd8, 0xff, ..] => Err(AN_IMAGE),
        [b'P', b'K', 3, 4, ..] => {
            Err("this is a workbook or an archive; a workbook serves only where CSV does, and an \
             archive must be unpacked")
        }
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            Err("this is an .xls workbook, or has a password; save the sheet as .xlsx or CSV")
        }
        [0x1f, 0x8b, ..] => Err("this file is compressed; unpack it first"),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            Err("this file is UTF-32; save it as UTF-8 or UTF-16")
        }
        _ if bytes.contains(&0) && wide_encoding(bytes).is_none() => Err(NOT_TEXT),
        _ => Ok(()),
    }
}

/// UTF-16, told by its byte-order mark or by the zero bytes beside its first two letters.
fn wide_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    match (Encoding::for_bom(bytes), bytes) {
        (Some((encoding, _)), _) => (encoding != UTF_8).then_some(encoding),
        (None, [1..=255, 0, 1..=255, 0, ..]) => Some(UTF_16LE),
        (None, [0, 1..=255, 0, 1..=255, ..]) => Some(UTF_16BE),
        _ => None,
    }
}

/// Unifies line ends, spaces and minus signs, and drops the marks that an editor does not show.
fn plain(content: &str) -> String {
    let mut plain = String::with_capacity(content.len());
    let mut rest = content.trim_end_matches('\x1a');
    while let Some(at) = rest.bytes().position(|byte| byte == b'\r' || !byte.is_ascii()) {
        plain.push_str(&rest[..at]);
        let mut letters = rest[at..].chars();
        let letter = letters.next();
        rest = letters.as_str();
        match letter {
            Some('\r') => {
                // A file converted twice ends its lines with \r\r\n.
                if !rest.starts_with('\n') && !rest.starts_with("\r\n") {
                    plain.push('\n');
                }
            }
            Some('\u{a0}' | '\u{2007}' | '\u{2009}' | '\u{202f}' | '\u{3000}') => plain.push(' '),
            Some('\u{2212}') => plain.push('-'),
            Some('\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}') => {}
            other => plain.extend(other),
        }
    }
    plain + rest
}

/// A user's text made fit for one field of one line.
pub(crate) fn one_line(value: &str) -> String {
    value.replace(|c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'), " ")
}

/// A name with letter case, spacing and the encoding of accents evened out, for comparing.
pub(crate) fn folded(name: &str) -> String {
    composed(&name.split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase())
}

/// A title or a name as lower-case letters and digits alone: `Start X (m)` is `startxm`.
pub(crate) fn title_key(title: &str) -> String {
    title.nfc().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// Whether a cell holds a spreadsheet's error, such as `#REF!`, `#N/A`, `#WERT!` or `Err:502`.
pub(crate) fn is_spreadsheet_error(cell: &str) -> bool {
    const UNMARKED: [&str; 6] = ["N/A", "NV", "N/D", "N/B", "N/V", "GETTING_DATA"];
    let is_error = |word: &str| {
        (word.ends_with(['!', '?']) && !word.contains(|it: char| it == ' ' || it.is_lowercase()))
            || UNMARKED.iter().any(|error| error.eq_ignore_ascii_case(word))
    };
    cell.strip_prefix('#').is_some_and(is_error) || cell.starts_with("Err:5")
}

/// A name with each accent joined to its letter, however it was typed.
pub(crate) fn composed(name: &str) -> String {
    name.nfc().collect()
}

/// Whether a cell holds only the dash with which people mark that it is empty.
pub(crate) fn is_dash(cell: &str) -> bool {
    matches!(cell, "-" | "--" | "\u{2013}" | "\u{2014}")
}
