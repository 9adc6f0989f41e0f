//! What the page and the SVG have in common: colours, and text that stays text.

/// The colour-blind-safe palette of Okabe and Ito, each with a colour for text written on it. Their
/// yellow is too faint on white, and indigo stands for their black, whose tint looks like a wall.
pub(crate) const PALETTE: [(&str, &str); 7] = [
    ("#0072b2", "#ffffff"),
    ("#e69f00", "#111827"),
    ("#009e73", "#ffffff"),
    ("#cc79a7", "#111827"),
    ("#56b4e9", "#111827"),
    ("#d55e00", "#ffffff"),
    ("#332288", "#ffffff"),
];

/// Text for an element or a quoted attribute of HTML or XML. Characters that XML bars are replaced.
pub(crate) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\t' | '\n' | '\r' => escaped.push(character),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}
