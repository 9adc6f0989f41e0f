//! YAML or JSON as a tree of bounded size whose nodes know their lines. Tags are ignored, and keys are
//! looked up in any letter case.

mod json;
mod node;
mod reader;
mod unread;

use crate::FormatError;
use crate::text::Text;

pub(crate) use json::read as read_json;
pub(crate) use node::Node;
pub(crate) use reader::Reader;
pub(crate) use unread::Unread;

/// Whether one of `keys` stands where a YAML key can, which tells YAML from the other formats.
pub(crate) fn mentions_key(text: &Text, keys: &[&str]) -> bool {
    let bytes = text.content().as_bytes();
    memchr::memchr_iter(b':', bytes).any(|colon| {
        let before = bytes[..colon].trim_ascii_end();
        let before = before.strip_suffix(b"\"").or(before.strip_suffix(b"'")).unwrap_or(before);
        keys.iter().any(|key| {
            let (lead, word) = before.split_at(before.len().saturating_sub(key.len()));
            word.eq_ignore_ascii_case(key.as_bytes())
                && (lead.iter().rfind(|byte| !b" \t\"'-".contains(byte)))
                    .is_none_or(|byte| b"\n{,".contains(byte))
        })
    })
}

/// Whether the file opens as JSON does.
pub(crate) fn is_json(text: &Text) -> bool {
    let mut marks = text.content().bytes().filter(|byte| !byte.is_ascii_whitespace());
    matches!(
        [marks.next(), marks.next()],
        [Some(b'{'), Some(b'"' | b'}')] | [Some(b'['), Some(b'{' | b'[' | b'"' | b']')]
    )
}

/// Reads a whole file. One that opens as JSON may still be YAML between braces.
pub(crate) fn read<'a>(text: &'a Text<'a>) -> Result<Node<'a>, FormatError> {
    if is_json(text) {
        return json::read(text).or_else(|error| read_yaml(text).map_err(|_| error));
    }
    read_yaml(text)
}

fn read_yaml<'a>(text: &'a Text<'a>) -> Result<Node<'a>, FormatError> {
    let mut reader = Reader::new(text)?;
    let root = reader.node()?;
    reader.finish()?;
    Ok(root)
}
