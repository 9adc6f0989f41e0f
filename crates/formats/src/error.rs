//! Why a file cannot be read or written.

use std::{fmt, io};

use veilpath_core::{Message, message};

/// A file that cannot be read or written. The message names the file, the line, the value and what
/// would be accepted.
///
/// The message of an error in a file of trips may quote a secret place. It is for the file's owner,
/// and `Debug` leaves it out.
pub struct FormatError(Box<Details>);

struct Details {
    file: String,
    line: Option<usize>,
    message: Message,
    source: Option<io::Error>,
    is_secret: bool,
}

impl FormatError {
    pub(crate) fn new(file: &str, line: Option<usize>, message: impl Into<Message>) -> Self {
        let (file, message) = (file.to_owned(), message.into());
        Self(Box::new(Details { file, line, message, source: None, is_secret: false }))
    }

    pub(crate) fn io(file: &str, verb: &str, cause: io::Error) -> Self {
        let mut error = Self::new(file, None, format_args!("cannot be {verb}: {cause}"));
        error.0.source = Some(cause);
        error
    }

    pub(crate) fn secret(mut self) -> Self {
        self.0.is_secret = true;
        self
    }

    /// The name of the file at fault.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// The line at fault, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// What the operating system reported, if the fault is not in the file's content.
    pub fn io_kind(&self) -> Option<io::ErrorKind> {
        self.0.source.as_ref().map(io::Error::kind)
    }

    /// The whole text, with the file and the line, for a front end to word.
    pub fn message(&self) -> Message {
        let Details { file, line, message, .. } = &*self.0;
        let line = line.map_or_else(String::new, |line| format!(", line {line}"));
        message![file, line, ": ", message.clone()]
    }
}

impl fmt::Display for FormatError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message().text())
    }
}

impl fmt::Debug for FormatError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("FormatError");
        fields.field("file", &self.0.file).field("line", &self.0.line);
        if !self.0.is_secret {
            fields.field("message", &self.0.message.text());
        }
        fields.finish_non_exhaustive()
    }
}

impl std::error::Error for FormatError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_ref().map(|cause| cause as _)
    }
}

/// A user's text as a message shows it: quoted, cut short, with control characters escaped.
pub(crate) fn quoted(value: &str) -> String {
    match value.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}...", &value[..end]),
        None => format!("{value:?}"),
    }
}

/// The first few of `names`, quoted, and how many more there are.
pub(crate) fn listed(names: impl IntoIterator<Item: AsRef<str>>) -> String {
    const SHOWN: usize = 20;
    let mut names = names.into_iter();
    let mut shown: Vec<String> = names.by_ref().take(SHOWN).map(|it| quoted(it.as_ref())).collect();
    shown.extend(Some(names.count()).filter(|&more| more > 0).map(|more| format!("{more} more")));
    shown.join(", ")
}

/// A number with its noun, such as `1 lane` or `2 lanes`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
