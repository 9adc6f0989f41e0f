//! What our JSON formats share: a name, a version, and lists of bounded length.

use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::marker::PhantomData;

use serde::de::{self, Deserialize, DeserializeOwned, Deserializer, IgnoredAny};

use crate::FormatError;
use crate::error::quoted;
use crate::text::Text;
use crate::yaml::Unread;

/// The first version of each format.
pub(crate) const VERSION: u64 = 1;

/// Whether this is JSON that names one of our formats.
pub(crate) fn is_ours(text: &Text) -> bool {
    let content = text.content();
    memchr::memmem::find_iter(content.as_bytes(), b"\"veilpath-")
        .any(|at| content[..at].trim_end_matches([' ', '\t', '\n', ':']).ends_with("\"format\""))
}

/// Checks the name and the version first, since a newer file may have any other shape.
pub(crate) fn read<T: DeserializeOwned>(
    text: &Text,
    format: &str,
    newest: u64,
) -> Result<T, FormatError> {
    #[derive(serde::Deserialize)]
    struct Envelope {
        format: String,
        version: u64,
    }
    let unreadable = |cause: serde_json::Error| {
        let message: String = cause.to_string().chars().take(200).collect();
        text.error_at(cause.line(), format!("this is not a readable {format} file: {message}"))
    };
    let envelope: Envelope = serde_json::from_str(text.content()).map_err(unreadable)?;
    if envelope.format != format {
        let found = quoted(&envelope.format);
        return Err(text.error(format!("the format is {found}, but {format:?} is needed here")));
    }
    if !(VERSION..=newest).contains(&envelope.version) {
        let found = envelope.version;
        let known = if newest == VERSION { "only version" } else { "versions up to" };
        return Err(text.error(format!(
            "the file has version {found}, but this veilpath reads {known} {newest}"
        )));
    }
    serde_json::from_str(text.content()).map_err(unreadable)
}

/// The keys of an object that its type has no field for.
pub(crate) type OtherKeys = BTreeMap<String, IgnoredAny>;

pub(crate) fn warn_of_other_keys<'a>(
    text: &Text,
    objects: impl IntoIterator<Item = &'a OtherKeys>,
    known: &[&str],
) {
    let mut unread = Unread::default();
    let keys = objects.into_iter().flat_map(OtherKeys::keys);
    keys.filter(|key| !known.contains(&key.as_str())).for_each(|key| unread.add(key));
    unread.report(text);
}

/// A list that is refused as soon as it passes `LIMIT` items.
pub(crate) struct Bounded<T, const LIMIT: usize>(pub Vec<T>);

impl<'de, T: Deserialize<'de>, const LIMIT: usize> Deserialize<'de> for Bounded<T, LIMIT> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(BoundedVisitor(PhantomData))
    }
}

struct BoundedVisitor<T, const LIMIT: usize>(PhantomData<T>);

impl<'de, T: Deserialize<'de>, const LIMIT: usize> de::Visitor<'de> for BoundedVisitor<T, LIMIT> {
    type Value = Bounded<T, LIMIT>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = list.next_element()? {
            if items.len() == LIMIT {
                return Err(de::Error::custom(format!("at most {LIMIT} items are accepted")));
            }
            items.try_reserve(1).map_err(de::Error::custom)?;
            items.push(item);
        }
        Ok(Bounded(items))
    }
}

/// Prints a string in double quotes, valid as JSON and as YAML. Everything that the text reader
/// would even out is escaped, so that it reads back unchanged.
pub(crate) struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for letter in self.0.chars() {
            match letter {
                '"' | '\\' => write!(f, "\\{letter}")?,
                ' '..='~' | '\u{10000}'.. => f.write_char(letter)?,
                _ if letter.is_alphanumeric() => f.write_char(letter)?,
                _ => write!(f, "\\u{:04x}", u32::from(letter))?,
            }
        }
        f.write_char('"')
    }
}
