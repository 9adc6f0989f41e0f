//! Saying in what two rosters differ.

use serde::Serialize;

use super::{Planning, RefinementEntry, Roster};
use crate::error::printable;
use crate::keys::digest;

/// A roster's settings by name, in a form that is short enough for one frame.
pub(crate) type Summary = Vec<(String, String)>;

/// How the name of a vehicle's setting begins. Its own name follows.
pub(crate) const SENSOR_OF: &str = "the sensor of ";
const ROUND: &str = "the round";

fn fingerprint(value: &impl Serialize) -> String {
    hex::encode(&digest("fingerprint", value)[..6])
}

impl Roster {
    pub(super) fn group_settings(&self) -> Summary {
        let mut settings = vec![
            ("the map".to_owned(), hex::encode(self.map_sha256)),
            ("k".to_owned(), self.k.to_string()),
        ];
        for agent in self.vehicles() {
            let table = self.table_of(agent).map(|table| format!("table {}", fingerprint(&table)));
            let mut view = table.unwrap_or(agent.sensor.clone());
            view.extend(agent.fleet.iter().map(|fleet| format!(" in fleet {fleet}")));
            settings.push((format!("{SENSOR_OF}{}", agent.name), view));
        }
        settings
    }

    pub(super) fn summary(&self) -> Summary {
        let RefinementEntry { zones, policy, seed, effort } = &self.refinement;
        let Planning { seconds, solver, first, seed: solver_seed } = &self.planning;
        let names: Vec<&str> = self.parties().map(|(name, _)| name).collect();
        let trips = &self.typical_trips;
        let general = [
            // Agents refine by themselves, and another release might arrive at other zones.
            ("the release of veilpath", env!("CARGO_PKG_VERSION").to_owned()),
            (ROUND, self.round.clone()),
            ("the choice of mocks", self.mocks.name().to_owned()),
            ("the planning", format!("{seconds} s, {solver}, first {first}, seed {solver_seed}")),
            ("the refinement", format!("{zones}, {policy}, seed {seed}, effort {effort}")),
            ("the tries", self.tries.map_or("rehearsed".into(), |tries| tries.to_string())),
            ("the typical trips", format!("{} with hash {}", trips.len(), fingerprint(trips))),
            (
                "the parties or their order",
                format!("{} with hash {}", names.len(), fingerprint(&names)),
            ),
        ];
        let keys =
            self.parties().map(|(name, key)| (format!("the key of {name}"), fingerprint(key)));
        let since_version_2 = [
            (
                "the classes",
                format!("{} with hash {}", self.classes.len(), fingerprint(&self.classes)),
            ),
            ("the ban on following", u8::from(self.no_following).to_string()),
            ("the number of rounds before", self.rounds_before.to_string()),
            (
                "the vehicles that stand",
                format!("{} with hash {}", self.standing.len(), fingerprint(&self.standing)),
            ),
            (
                "the starts",
                format!("{} with hash {}", self.starts.len(), fingerprint(&self.starts)),
            ),
        ];
        let since_version_2 =
            since_version_2.into_iter().filter(|(_, value)| !value.starts_with('0'));
        let general = general
            .into_iter()
            .chain(since_version_2)
            .map(|(name, value)| (name.to_owned(), value));
        general.chain(self.group_settings()).chain(keys).collect()
    }
}

/// Whether two rosters name different rounds, rather than disagree about one.
pub(crate) fn is_of_other_round(here: &Summary, there: &Summary) -> bool {
    here.iter().any(|setting| setting.0 == ROUND && !there.contains(setting))
}

/// The first few settings that differ, each with both values.
pub(crate) fn differences(here: &Summary, there: &Summary) -> Vec<String> {
    let value = |summary: &Summary, name: &str| {
        let found = summary.iter().find(|(known, _)| known == name);
        found.map_or("none".to_owned(), |(_, value)| value.clone())
    };
    let only_there = there.iter().filter(|(name, _)| here.iter().all(|(known, _)| known != name));
    let differing = here.iter().chain(only_there).filter_map(|(name, _)| {
        let (here, there) = (value(here, name), value(there, name));
        (here != there).then(|| printable(&format!("{name} ({there} there, {here} here)")))
    });
    let mut found: Vec<String> = differing.take(6).collect();
    if found.is_empty() {
        found.push("the spelling of a setting, or a view table that nobody uses".into());
    }
    found
}
