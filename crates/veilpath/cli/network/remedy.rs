//! The protocol's remedies, in the words of the command line.

use anyhow::{Error, anyhow};
use veilpath_net::{Remedy, SetupError};

/// The error, followed by the options that would put it right.
pub fn advise(error: SetupError) -> Error {
    let advice = match error.advice() {
        None => return error.into(),
        Some(Remedy::GiveEarlierFolder) => {
            "give this agent's last folder with --continue-from, and a new one with -o".into()
        }
        Some(Remedy::FollowLastRound) => {
            "write the roster with --continue-from or --replace, from a folder of the last round"
                .into()
        }
        Some(Remedy::CompleteOrReplace) => {
            "give the folder of an agent that ended with exit status 0, or use --replace if no \
             vehicle has started"
                .into()
        }
        Some(Remedy::Fetch) => {
            "run that round again, with --fetch-from and the folder of an agent that completed it"
                .into()
        }
        Some(Remedy::ListStanding(name)) => format!(
            "write the roster with --replace and this agent's folder, or give --removed {name} if \
             that vehicle has been taken off the map"
        ),
        Some(Remedy::AssureStopped(name)) => format!(
            "bring its agent back, or make sure that the vehicle stands where the roster has it, run \
             its agent with this roster so that it gives up its path, and then give --stopped {name}"
        ),
        Some(Remedy::JoinAnew(name)) => format!(
            "failing that, give --removed {name} to `roster` and the other agents, and join as a new \
             vehicle on another trip"
        ),
        Some(Remedy::AssureRemoved(name)) => format!(
            "bring its agent back, or make sure that the vehicle is off the map, and then give \
             --removed {name}"
        ),
    };
    anyhow!("{error}; {advice}")
}
