//! Choosing one of the levels or vehicle types that a file has.

use veilpath_core::{Argument, Message, message};

use crate::error::{listed, quoted};
use crate::text::folded;

/// The index of the name that is `wanted`, or of the only name. `noun` says what the names are of,
/// and `option` is how one is chosen.
pub(super) fn choose(
    names: &[&str],
    wanted: Option<&str>,
    noun: &str,
    option: Argument,
) -> Result<usize, Message> {
    let chosen = match wanted {
        None => (names.len() == 1).then_some(0),
        Some(wanted) => (names.iter().position(|&name| name == wanted))
            .or_else(|| names.iter().position(|name| folded(name) == folded(wanted))),
    };
    chosen.ok_or_else(|| {
        let fault = match wanted {
            _ if names.is_empty() => return format!("the map has no {noun}").into(),
            Some(wanted) => format!("there is no {noun} {}", quoted(wanted)),
            None => format!("the map has {} {noun}s", names.len()),
        };
        message![fault, "; give ", option, " with one of ", listed(names)]
    })
}
