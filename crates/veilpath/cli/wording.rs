//! The library's errors and warnings in the words of the command line.

use std::error::Error;

use veilpath::cause::{FormatError, StoreError};
use veilpath::{Argument, Message};

/// The text of `message`, in which each argument is its flag.
pub fn worded(message: &Message) -> String {
    message.worded(|argument, value| {
        let (flag, placeholder) = flag(argument);
        match value.or(placeholder) {
            Some(value) => format!("{flag} {value}"),
            None => flag,
        }
    })
}

/// A short flag says little, so it comes with the placeholder of its value.
fn flag(argument: Argument) -> (String, Option<&'static str>) {
    match argument {
        Argument::Agents => ("-N".into(), Some("AGENTS")),
        Argument::Folder => ("-o".into(), None),
        Argument::Radius => ("-r".into(), Some("RADIUS")),
        Argument::Trips => ("-i".into(), Some("TRIPS")),
        other => (format!("--{}", other.name().replace('_', "-")), None),
    }
}

/// Each context of `error` and then its cause, on one line.
pub fn failure(error: &anyhow::Error) -> String {
    let mut parts = Vec::new();
    for cause in error.chain() {
        let Some(whole) = whole_text(cause) else {
            parts.push(cause.to_string());
            continue;
        };
        parts.push(whole);
        break;
    }
    parts.join(": ")
}

/// The text of one of the library's errors, which already includes that of its source.
fn whole_text(cause: &(dyn Error + 'static)) -> Option<String> {
    let of_step = cause.downcast_ref().map(|error: &veilpath::Error| worded(error.message()));
    let of_file = || cause.downcast_ref().map(|error: &FormatError| worded(&error.message()));
    of_step.or_else(of_file).or_else(|| cause.downcast_ref().map(StoreError::to_string))
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_argument_is_worded_as_a_flag_that_exists() {
        let program = crate::Cli::command();
        let mut flags = Vec::new();
        for option in program.get_subcommands().flat_map(clap::Command::get_arguments) {
            flags.extend(option.get_short().map(|short| format!("-{short}")));
            flags.extend(option.get_long().map(|long| format!("--{long}")));
        }
        for &argument in Argument::ALL {
            assert!(flags.contains(&flag(argument).0), "{argument:?}");
        }
    }
}
