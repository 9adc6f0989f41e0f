//! `public/settings.json`: all that is needed, beside the map, to repeat the public steps.

use std::io;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use veilpath_core::limits::{MAX_MEMBERS, within};
use veilpath_core::{AgentProfile, Graph, Sensor, Views};
use veilpath_formats::{map_extension, parse_sensor, sensor_text, write_view_table};
use veilpath_store::Stored;
use veilpath_zones::{Extension, Policy, RefineOptions};

use crate::Error;

/// How the plans in a folder were made.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Method {
    /// The solver's name.
    pub solver: String,
    /// The solver's public seed.
    pub seed: u64,
    /// Whether refinement finished. If not, the refined plan is the plan itself.
    pub refined: bool,
    zones: String,
    policy: String,
    refine_seed: u64,
    effort: u32,
}

impl Method {
    /// A plan found by `solver` with `seed`, and refined to the end under `options`.
    pub fn new(solver: &str, seed: u64, options: &RefineOptions) -> Self {
        Self {
            solver: solver.to_owned(),
            seed,
            refined: true,
            zones: options.zones.name().to_owned(),
            policy: options.policy.name().to_owned(),
            refine_seed: options.seed,
            effort: options.effort,
        }
    }

    /// The options with which anyone can repeat the refinement.
    pub fn refine_options(&self) -> Result<RefineOptions, Error> {
        let unknown = |word| Error::input(format!("this veilpath cannot refine with {word:?}"));
        let zones = Extension::ALL.iter().find(|zones| zones.name() == self.zones);
        let policy = Policy::ALL.iter().find(|policy| policy.name() == self.policy);
        let mut options = RefineOptions::default();
        options.zones = *zones.ok_or_else(|| unknown(&self.zones))?;
        options.policy = *policy.ok_or_else(|| unknown(&self.policy))?;
        (options.seed, options.effort) = (self.refine_seed, self.effort);
        Ok(options)
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Settings {
    pub map: String,
    pub agents: usize,
    pub k: usize,
    /// The different sensors, in the order of the first agents that carry them.
    pub sensors: Vec<String>,
    /// Each agent's index in `sensors`; empty if all carry the first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sensor_of_agent: Vec<usize>,
    /// The first agent of each agent's fleet; empty if all stand alone. Names are left out.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fleet_of_agent: Vec<u32>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub no_following: bool,
    /// Whether `classes.csv` lies beside this file.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub classes: bool,
    /// Whether the groups are numbered by their coordinates. "Agent" above then means a group.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub sorted_groups: bool,
    /// Whether the run is a day, with a trace in place of plans.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub day: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub method: Option<Method>,
}

impl Stored for Settings {
    const FORMAT: &str = "veilpath-run";
    const VERSION: u64 = 3;
    const IS_SECRET: bool = false;

    /// A reader of version 1 takes group i for agent i, and would start it on another's goal. It
    /// would also let members follow. One of version 2 takes a day for a round.
    fn version(&self) -> u64 {
        if self.day {
            3
        } else if self.sorted_groups || self.no_following {
            2
        } else {
            1
        }
    }
}

pub(super) fn map_file(graph: &Graph) -> String {
    format!("map.{}", map_extension(graph))
}

fn table_file(sensor_index: usize) -> String {
    format!("view-{sensor_index}.csv")
}

fn different_sensors(views: &Views) -> Vec<&Sensor> {
    let mut sensors = Vec::new();
    for (agent, profile) in views.profiles().iter().enumerate() {
        if views.sensor_index(agent) == sensors.len() {
            sensors.push(&profile.sensor);
        }
    }
    sensors
}

/// The name and content of a file for each view that is a table.
pub(super) fn tables(views: &Views) -> io::Result<Vec<(String, Vec<u8>)>> {
    let mut files = Vec::new();
    for (sensor_index, sensor) in different_sensors(views).into_iter().enumerate() {
        if let Sensor::Table(pairs) = sensor {
            let mut bytes = Vec::new();
            write_view_table(&mut bytes, views.graph(), pairs)?;
            files.push((table_file(sensor_index), bytes));
        }
    }
    Ok(files)
}

impl Settings {
    pub fn new(views: &Views, k: usize) -> Self {
        let agents = 0..views.agent_count();
        let sensors = different_sensors(views).into_iter().enumerate();
        let mut settings = Self {
            map: map_file(views.graph()),
            agents: agents.len(),
            k,
            sensors: sensors
                .map(|(sensor_index, it)| sensor_text(it, &table_file(sensor_index)))
                .collect(),
            sensor_of_agent: Vec::new(),
            fleet_of_agent: Vec::new(),
            no_following: views.forbids_following(),
            classes: false,
            sorted_groups: false,
            day: false,
            method: None,
        };
        if views.sensor_count() > 1 {
            settings.sensor_of_agent = agents.clone().map(|a| views.sensor_index(a)).collect();
        }
        if agents.clone().any(|agent| views.fleet(agent) != agent) {
            settings.fleet_of_agent = agents.map(|agent| views.fleet(agent) as u32).collect();
        }
        settings
    }

    /// The settings may come from anyone, so they can name no file but the folder's own.
    pub fn views(&self, graph: Arc<Graph>, folder: &Path) -> Result<Views, Error> {
        within("agents", self.agents, MAX_MEMBERS)?;
        if [self.sensor_of_agent.len(), self.fleet_of_agent.len()]
            .iter()
            .any(|&listed| listed != 0 && listed != self.agents)
        {
            return Err(Error::input("sensors and fleets must be listed for every agent or none"));
        }
        let read = |(sensor_index, text): (usize, &String)| {
            let is_own_table = *text == format!("table:{}", table_file(sensor_index));
            parse_sensor(text, &graph, is_own_table.then_some(folder))
        };
        let sensors = self.sensors.iter().enumerate().map(read).collect::<Result<Vec<_>, _>>()?;
        let profile = |agent: usize| {
            let sensor_index = self.sensor_of_agent.get(agent).copied().unwrap_or(0);
            let sensor = sensors.get(sensor_index).ok_or_else(|| {
                Error::input(format!(
                    "agent {agent} has sensor {sensor_index}, which is not listed"
                ))
            })?;
            let mut profile = AgentProfile::new(sensor.clone());
            profile.fleet = self.fleet_of_agent.get(agent).copied();
            Ok(profile)
        };
        let profiles = (0..self.agents).map(profile).collect::<Result<_, Error>>()?;
        Ok(Views::new(graph, profiles)?.with_no_following(self.no_following))
    }
}
