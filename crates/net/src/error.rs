//! Why a party cannot start, or cannot finish. No message names a place of a real trip.

use std::fmt::Display;
use std::path::Path;
use std::time::Duration;

/// A key, roster, map or journal that cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct SetupError {
    message: String,
    remedy: Option<Remedy>,
}

/// What would put a [`SetupError`] right. The program words it, since it knows its options.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Remedy {
    /// Give the agent a new folder, and the folder of its last trip to go on from.
    GiveEarlierFolder,
    /// Write the roster from the record of the last round.
    FollowLastRound,
    /// Write the roster from a record of the completed round, or as a replacement for that round.
    CompleteOrReplace,
    /// Fetch the missing confirmations from another agent's record.
    Fetch,
    /// Write a roster in which this vehicle stands, or give an assurance that it is removed.
    ListStanding(String),
    /// Give an assurance that this vehicle has stopped.
    AssureStopped(String),
    /// Remove this vehicle from the roster's earlier round, and have it join with a new folder.
    JoinAnew(String),
    /// Give an assurance that this vehicle is removed.
    AssureRemoved(String),
}

impl SetupError {
    pub(crate) fn new(message: impl Display) -> Self {
        Self { message: message.to_string(), remedy: None }
    }

    pub(crate) fn remedy(self, remedy: Remedy) -> Self {
        Self { remedy: Some(remedy), ..self }
    }

    /// Names the file that the error is about.
    pub(crate) fn within(self, file: &Path) -> Self {
        Self { message: format!("{}: {}", file.display(), self.message), ..self }
    }

    /// What would put it right, where the message does not say.
    pub fn advice(&self) -> Option<&Remedy> {
        self.remedy.as_ref()
    }
}

/// Why a round ended without a result for this party.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message explains its fields")]
pub enum Failure {
    /// Somebody did not answer in time. Running again resumes the round.
    #[error(
        "gave up after waiting {:.1} s for {what} from {}{}",
        waited.as_secs_f64(), missing.join(", "),
        if absent.is_empty() { String::new() } else { format!("; not connected: {}", absent.join(", ")) }
    )]
    TimedOut { waited: Duration, what: &'static str, missing: Vec<String>, absent: Vec<String> },
    /// The relay could not be reached, or refused this party.
    #[error("the relay at {address} {what}")]
    Relay { address: String, what: String },
    /// Another party proved that it runs with another roster.
    #[error("the roster of {party} differs in {}", differences.join("; "))]
    RostersDiffer { party: String, differences: Vec<String> },
    /// A party broke the protocol.
    #[error("{party} {what}")]
    Caught { party: String, what: String },
    /// Another party gave up.
    #[error("{party} stopped the round: {reason}")]
    Stopped { party: String, reason: String, is_bad_input: bool },
    /// No groups could be chosen.
    #[error("no groups were chosen: {0}")]
    NoGroups(String),
    /// The trusted dispatcher found no groups. The cause is for its own user alone.
    #[error("no groups were chosen: {0}")]
    Undispatchable(String),
    /// The published groups admit no plan.
    #[error(
        "the published groups cannot be planned: {0}; replace the round with one that leaves a \
         vehicle out. Groups are kept, since a second drawn group would give its trip away"
    )]
    GroupsConflict(String),
    /// Several planners in a row delivered nothing.
    #[error("no plan was agreed: {0}")]
    NoPlan(String),
    /// This agent could not write the plan down, and has told the others.
    #[error("it cannot write the plan")]
    Unwritten,
    /// The journal could not be saved, so nothing more was sent.
    #[error("{0}")]
    Storage(String),
}

impl Failure {
    /// Whether the cause lies in somebody's files, rather than in the course of the round.
    pub fn is_bad_input(&self) -> bool {
        matches!(
            self,
            Self::RostersDiffer { .. }
                | Self::Storage(_)
                | Self::Stopped { is_bad_input: true, .. }
        )
    }
}

/// Another party's words, cut short and unable to steer a terminal.
pub(crate) fn printable(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\'' | '\\' => c.to_string(),
        _ => c.escape_debug().to_string(),
    };
    text.chars().take(1_000).map(escape).collect()
}
