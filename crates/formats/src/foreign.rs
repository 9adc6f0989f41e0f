//! Naming a file that is not of the kind which was asked for.

use crate::text::Text;
use crate::{FormatError, yaml};

/// A file is recognised by this many lines.
const OPENING_LINES: usize = 40;
pub(crate) const OTHER_YAML: &str = "YAML of a kind that veilpath does not read";

/// Kinds of YAML or JSON, each with a key that only it has.
const BY_KEY: [(&str, &str); 12] = [
    ("originId", "a layout in version 2 of LIF, of which only version 1 is read"),
    ("$schema", "a JSON schema"),
    ("layouts", "a LIF layout"),
    ("features", "GeoJSON"),
    ("mapFile", "a problem of the League of Robot Runners, whose `mapFile` names its map"),
    ("actualPaths", "a result of the League of Robot Runners"),
    ("headerId", "a VDA 5050 message"),
    ("levels", "an Open-RMF graph"),
    ("resolution", "a ROS map"),
    ("schedule", "a plan"),
    ("members", "a plan"),
    ("vertices", "a roadmap"),
];

/// What the file looks like, if it is of a kind that users are known to give by mistake.
pub(crate) fn kind(text: &Text) -> Option<&'static str> {
    let by_line = |line: &str| match line {
        "solution=" => Some("a plan"),
        _ if line.starts_with("Agent 0:(") => Some("a plan"),
        _ if line.starts_with("type octile") => Some("a MovingAI map"),
        _ if line.contains(".map\t") => Some("a scenario"),
        _ if line.contains("solution_plan") => Some("a submission to the MAPF Tracker"),
        _ if ["start", "goal"].iter().all(|word| line.to_ascii_lowercase().contains(word)) => {
            line.contains([',', ';', '\t']).then_some("a table of trips")
        }
        _ => None,
    };
    let by_key = BY_KEY.iter().find(|(key, _)| yaml::mentions_key(text, &[key]));
    by_key
        .map(|&(_, kind)| kind)
        .or_else(|| yaml::is_json(text).then_some("JSON of a kind that veilpath does not read"))
        .or_else(|| text.content().trim_start().starts_with('<').then_some("XML or HTML"))
        .or_else(|| text.lines().take(OPENING_LINES).find_map(|line| by_line(line.text)))
        .or_else(|| opens_with_key(text).then_some(OTHER_YAML))
}

/// Whether the first line that is no comment is a key, with something indented below it.
fn opens_with_key(text: &Text) -> bool {
    let mut lines =
        text.content().lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let key = lines.next().and_then(|line| line.trim_end().strip_suffix(':'));
    key.is_some_and(|key| !key.contains(' ') && !key.eq_ignore_ascii_case("map"))
        && lines.next().is_some_and(|line| line.starts_with([' ', '-']))
}

/// Says that the file is not what is `wanted`, and what it is instead if that can be told.
pub(crate) fn refusal(text: &Text, wanted: &str) -> FormatError {
    text.error(match kind(text) {
        Some(kind) => format!("this looks like {kind}; it is not {wanted}"),
        None => format!("this is not {wanted}"),
    })
}

/// A reader's `error`, unless its real cause is that the file is of another kind than its `own`.
pub(crate) fn explain(text: &Text, error: FormatError, own: &[&str], wanted: &str) -> FormatError {
    if kind(text).is_some_and(|kind| !own.contains(&kind)) { refusal(text, wanted) } else { error }
}
