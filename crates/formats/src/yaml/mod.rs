//! YAML as a tree of bounded size whose nodes know their lines. Tags are ignored, and keys are
//! looked up in any letter case.

mod node;
mod reader;

use crate::FormatError;
use crate::text::Text;

pub(crate) use node::Node;
pub(crate) use reader::Reader;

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

/// Reads a whole file.
pub(crate) fn read<'a>(text: &'a Text<'a>) -> Result<Node<'a>, FormatError> {
    let mut reader = Reader::new(text)?;
    let root = reader.node()?;
    reader.finish()?;
    Ok(root)
}
