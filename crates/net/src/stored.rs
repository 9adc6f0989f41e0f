//! The JSON of rosters and journals.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::SetupError;

/// Reads a file of this `kind`, looking at its version first.
pub(crate) fn parse<T: DeserializeOwned>(
    kind: &str,
    newest: u32,
    bytes: &[u8],
) -> Result<T, SetupError> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    let damaged = |error| SetupError::new(format!("this is no valid {kind}: {error}"));
    match serde_json::from_slice::<Versioned>(bytes).map_err(damaged)?.version {
        version if version == newest => serde_json::from_slice(bytes).map_err(damaged),
        version => Err(SetupError::new(format!(
            "this {kind} is of version {version}, and this veilpath reads version {newest}; \
             use the release that wrote it, or a newer one"
        ))),
    }
}

pub(crate) fn compact(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).expect("plain data can be encoded")
}

/// Indents two levels, and keeps anything deeper on one line.
pub(crate) fn readable(value: &impl Serialize) -> String {
    let indented = serde_json::to_string_pretty(value).expect("plain data can be encoded");
    let mut text = String::new();
    for line in indented.lines() {
        match line.strip_prefix("    ") {
            Some(rest) if rest.starts_with([' ', ']', '}']) => text.push(' '),
            _ if text.is_empty() => {}
            _ => text.extend(["\n", &line[..line.len() - line.trim_start().len()]]),
        }
        text.push_str(line.trim_start());
    }
    text + "\n"
}
