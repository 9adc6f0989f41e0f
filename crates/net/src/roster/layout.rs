//! The layout of a roster file.

use serde::Serialize;

/// Indents two levels, and keeps anything deeper on one line.
pub(super) fn readable(value: &impl Serialize) -> String {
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
