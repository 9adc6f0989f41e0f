//! The lines of a CSV file as cells.

use crate::text::Text;

/// The text from the start of `line` on.
pub(super) fn from_line<'a>(text: &'a Text, line: usize) -> &'a str {
    let content = text.content();
    let mut starts = [0].into_iter().chain(content.match_indices('\n').map(|(end, _)| end + 1));
    starts.nth(line - 1).map_or("", |start| &content[start..])
}

pub(super) fn records(body: &str, separator: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator).from_reader(body.as_bytes())
}

/// Trims the cells, and joins again what was typed as `(3,4)` or, after a space, as `"3,4"`.
pub(super) fn cells_of(record: &csv::StringRecord, separator: u8) -> Vec<String> {
    let fields: Vec<&str> =
        record.iter().map(str::trim).filter(|f| separator != b' ' || !f.is_empty()).collect();
    let (mut cells, mut rest) = (Vec::new(), &fields[..]);
    while let [field, after @ ..] = rest {
        let partner = after.first().filter(|next| {
            [('(', ')'), ('[', ']'), ('"', '"')].into_iter().any(|(open, close)| {
                field.strip_prefix(open).is_some_and(|inside| !inside.contains(close))
                    && next.ends_with(close)
            })
        });
        let cell = match partner {
            Some(next) => format!("{field}{} {next}", char::from(separator)),
            None => (*field).to_owned(),
        };
        let unquoted = cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"'));
        cells.push(unquoted.map_or_else(|| cell.clone(), str::to_owned));
        rest = &after[usize::from(partner.is_some())..];
    }
    cells
}
