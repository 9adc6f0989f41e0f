//! The roster: everything that the parties of one round must agree on beforehand.

mod classes;
mod layout;
mod record;
mod round;
mod summary;

use std::collections::{BTreeMap, HashSet};

use serde::{Deserialize, Serialize};
use sha2::{Digest as _, Sha256};
use veilpath_core::{Graph, Member, Sensor, Vertex};
use veilpath_formats::{sensor_text, write_map};
use veilpath_store::Stored;
use veilpath_zones::{Extension, Policy, RefineOptions};

pub(crate) use record::HexSignature;
pub use record::RoundRecord;
pub use round::Round;
pub(crate) use summary::{SENSOR_OF, Summary, differences, is_of_other_round};

use self::classes::ClassEntry;
use crate::limits::{MAX_AGENTS, MAX_NAME_BYTES, MAX_WAIT};
use crate::{PublicKey, SetupError};

/// For each vehicle by name, the k starts or the k goals of its group in ascending order.
pub(crate) type Places = BTreeMap<String, Vec<Vertex>>;

/// Who chooses the mocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Mocks {
    /// One dispatcher that sees every trip.
    Dispatcher,
    /// Three dispatchers that see none.
    Secure,
    /// Each agent by itself, at the risk of groups that conflict.
    Independent,
    /// One dispatcher deals k tasks to each agent, which takes one of them.
    Pool,
    /// Nobody: a group is the rotations of a trip between classes of stations.
    Classes,
}

impl Mocks {
    /// Every way.
    pub const ALL: &[Self] =
        &[Self::Classes, Self::Dispatcher, Self::Secure, Self::Independent, Self::Pool];

    /// Its name in a roster and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dispatcher => "dispatcher",
            Self::Secure => "secure",
            Self::Independent => "independent",
            Self::Pool => "pool",
            Self::Classes => "classes",
        }
    }

    pub(crate) fn dispatchers(self) -> usize {
        match self {
            Self::Independent | Self::Classes => 0,
            Self::Dispatcher | Self::Pool => 1,
            Self::Secure => 3,
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct AgentEntry {
    name: String,
    key: PublicKey,
    sensor: String,
    #[serde(default)]
    fleet: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct DispatcherEntry {
    name: String,
    key: PublicKey,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct RefinementEntry {
    zones: String,
    policy: String,
    seed: u64,
    effort: u32,
}

impl From<&RefineOptions> for RefinementEntry {
    fn from(options: &RefineOptions) -> Self {
        let (zones, policy) = (options.zones.name().into(), options.policy.name().into());
        Self { zones, policy, seed: options.seed, effort: options.effort }
    }
}

/// How the planning agent searches. Start from `Planning::default()` and set fields.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Planning {
    /// How long it may take. Default: 10.
    pub seconds: f64,
    /// The solver's name. Default: `auto`.
    pub solver: String,
    /// Whether it stops at the first valid plan.
    pub first: bool,
    /// The solver's public seed.
    pub seed: u64,
}

impl Default for Planning {
    fn default() -> Self {
        Self { seconds: 10.0, solver: "auto".into(), first: false, seed: 0 }
    }
}

/// The public terms of one round. With the map they make a [`Round`].
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Roster {
    /// 1 unless a field from `classes` on is used, so that such a roster keeps its hash.
    version: u32,
    round: String,
    #[serde(with = "hex")]
    map_sha256: [u8; 32],
    k: u32,
    mocks: Mocks,
    planning: Planning,
    refinement: RefinementEntry,
    agents: Vec<AgentEntry>,
    #[serde(default)]
    dispatchers: Vec<DispatcherEntry>,
    #[serde(default)]
    tries: Option<u32>,
    /// Pairs of vertices. Without any, mocks go from anywhere to anywhere.
    #[serde(default)]
    typical_trips: Vec<[Vertex; 2]>,
    /// Pairs of vertices, under the names that sensors give after `table:`.
    #[serde(default)]
    view_tables: BTreeMap<String, Vec<(Vertex, Vertex)>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    classes: Vec<ClassEntry>,
    /// How many rounds were driven before this one, each going on from the last.
    #[serde(default, skip_serializing_if = "is_zero")]
    rounds_before: u32,
    /// The vehicles that take no part, and whose groups' places are kept clear.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    standing: Vec<AgentEntry>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    starts: Places,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    no_following: bool,
}

fn is_zero(count: &u32) -> bool {
    *count == 0
}

impl Stored for Roster {
    const FORMAT: &str = "veilpath-roster";
    const VERSION: u64 = 2;
    const IS_SECRET: bool = false;
    const MAY_OMIT_FORMAT: bool = true;
}

impl Roster {
    /// A roster with no parties yet, and the default planning and refinement.
    pub fn new(round: &str, graph: &Graph, k: u32, mocks: Mocks) -> Self {
        Self {
            version: 1,
            round: round.to_owned(),
            map_sha256: map_hash(graph),
            k,
            mocks,
            planning: Planning::default(),
            refinement: (&RefineOptions::default()).into(),
            agents: Vec::new(),
            dispatchers: Vec::new(),
            tries: None,
            typical_trips: Vec::new(),
            view_tables: BTreeMap::new(),
            classes: Vec::new(),
            rounds_before: 0,
            standing: Vec::new(),
            starts: Places::new(),
            no_following: false,
        }
    }

    /// Adds the next agent. Agents are numbered from 0 in the order they are added.
    pub fn add_agent(&mut self, name: &str, key: PublicKey, sensor: &Sensor, fleet: Option<&str>) {
        let table = match sensor {
            Sensor::Table(pairs) => self.add_table(pairs),
            _ => String::new(),
        };
        let (sensor, fleet) = (sensor_text(sensor, &table), fleet.map(str::to_owned));
        self.agents.push(AgentEntry { name: name.to_owned(), key, sensor, fleet });
    }

    /// Returns the name of the view table with these pairs, which is added if it is new.
    fn add_table(&mut self, pairs: &[(Vertex, Vertex)]) -> String {
        if let Some((known, _)) = self.view_tables.iter().find(|(_, known)| *known == pairs) {
            return known.clone();
        }
        let name = format!("table-{}", self.view_tables.len());
        self.view_tables.insert(name.clone(), pairs.to_vec());
        name
    }

    fn table_of(&self, vehicle: &AgentEntry) -> Option<&[(Vertex, Vertex)]> {
        Some(self.view_tables.get(vehicle.sensor.strip_prefix("table:")?)?)
    }

    /// The agents, and then the vehicles that stand. Each has a group, in this order.
    fn vehicles(&self) -> impl Iterator<Item = &AgentEntry> + Clone {
        self.agents.iter().chain(&self.standing)
    }

    /// Adds a dispatcher.
    pub fn add_dispatcher(&mut self, name: &str, key: PublicKey) {
        self.dispatchers.push(DispatcherEntry { name: name.to_owned(), key });
    }

    /// Sets how the planning agent searches.
    pub fn set_planning(&mut self, planning: Planning) {
        self.planning = planning;
    }

    /// Makes following a conflict.
    pub fn forbid_following(&mut self) {
        (self.version, self.no_following) = (2, true);
    }

    /// Sets how every agent refines the plan.
    pub fn set_refinement(&mut self, options: &RefineOptions) {
        self.refinement = options.into();
    }

    /// Has mocks drawn like these trips, which become public.
    pub fn set_typical_trips(&mut self, trips: &[Member]) {
        self.typical_trips = trips.iter().map(|trip| [trip.start, trip.goal]).collect();
    }

    /// Fixes the tries of a secure selection, which a rehearsal decides otherwise.
    pub fn set_tries(&mut self, tries: Option<u32>) {
        self.tries = tries;
    }

    /// Reads the JSON of a roster file.
    pub fn parse(text: &str) -> Result<Self, SetupError> {
        let roster: Self = veilpath_store::decode(text.as_bytes()).map_err(SetupError::new)?;
        roster.validate()?;
        Ok(roster)
    }

    /// The content of a roster file, with one line for each party.
    pub fn to_json(&self) -> String {
        layout::readable(self)
    }

    /// The names and keys of the agents, and then of the dispatchers.
    pub(crate) fn parties(&self) -> impl Iterator<Item = (&str, &PublicKey)> {
        let agents = self.agents.iter().map(|agent| (&agent.name[..], &agent.key));
        agents.chain(self.dispatchers.iter().map(|party| (&party.name[..], &party.key)))
    }

    fn validate(&self) -> Result<(), SetupError> {
        let refuse = |message: String| Err(SetupError::new(message));
        let (agents, mocks) = (self.vehicles().count(), self.mocks.name());
        if self.agents.is_empty() || agents > MAX_AGENTS {
            return refuse(format!("the roster has {agents} agents; give 1 to {MAX_AGENTS}"));
        }
        let (found, wanted) = (self.dispatchers.len(), self.mocks.dispatchers());
        if found != wanted {
            return refuse(format!("mocks {mocks:?} need {wanted} dispatchers, not {found}"));
        }
        let least = if self.mocks == Mocks::Secure { 2 } else { 1 };
        if self.k < least {
            return refuse(format!("k is {}; mocks {mocks:?} need at least {least}", self.k));
        }
        if self.tries.is_some() && self.mocks != Mocks::Secure {
            return refuse(format!("tries apply to mocks \"secure\", not to {mocks:?}"));
        }
        if !self.typical_trips.is_empty() && self.mocks == Mocks::Pool {
            return refuse("typical trips do not apply to a pool, whose tasks are all real".into());
        }
        if self.classes.is_empty() == (self.mocks == Mocks::Classes) {
            return refuse("classes go with mocks \"classes\", and with no other".into());
        }
        if !self.typical_trips.is_empty() && self.mocks == Mocks::Classes {
            return refuse("typical trips do not apply to classes, which draw nothing".into());
        }
        if let Some(vehicle) = self.standing.iter().find(|it| !self.starts.contains_key(&it.name)) {
            return refuse(format!("{:?} stands, and has no starts", vehicle.name));
        }
        if let Some(name) =
            self.starts.keys().find(|&name| self.vehicles().all(|it| it.name != *name))
        {
            return refuse(format!("{name:?} has starts, and is no vehicle"));
        }
        let (seconds, most) = (self.planning.seconds, MAX_WAIT.as_secs_f64());
        if !(seconds > 0.0 && seconds <= most) {
            return refuse(format!("{seconds} s for planning are not accepted; give up to {most}"));
        }
        let standing = || self.standing.iter().map(|vehicle| (&vehicle.name[..], &vehicle.key));
        let fleets = self.vehicles().filter_map(|agent| agent.fleet.as_deref());
        let others = fleets.chain(self.view_tables.keys().map(|name| &name[..]));
        for name in self
            .parties()
            .chain(standing())
            .map(|(name, _)| name)
            .chain(others)
            .chain([&self.round[..], &self.planning.solver])
        {
            if name.trim().is_empty()
                || name.len() > MAX_NAME_BYTES
                || name.contains(char::is_control)
            {
                let name: String = name.chars().take(2 * MAX_NAME_BYTES).collect();
                return refuse(format!(
                    "the name {name:?} is not accepted; give 1 to {MAX_NAME_BYTES} bytes of text"
                ));
            }
        }
        let (mut names, mut keys) = (HashSet::new(), BTreeMap::new());
        for (name, key) in self.parties().chain(standing()) {
            let halves = [key.address, key.exchange_identity()];
            if let Some(first) = halves.into_iter().find_map(|half| keys.insert(half, name)) {
                return refuse(format!("{first} and {name} have the same key; each needs its own"));
            }
            if !names.insert(name) {
                return refuse(format!("two parties are named {name:?}; each needs its own name"));
            }
        }
        self.refine_options().map(drop)
    }

    fn refine_options(&self) -> Result<RefineOptions, SetupError> {
        let mut options = RefineOptions::default();
        options.zones = named("zones", &self.refinement.zones, Extension::ALL, Extension::name)?;
        options.policy = named("policy", &self.refinement.policy, Policy::ALL, Policy::name)?;
        (options.seed, options.effort) = (self.refinement.seed, self.refinement.effort);
        Ok(options)
    }
}

fn named<T: Copy>(
    field: &str,
    given: &str,
    all: &[T],
    name: fn(T) -> &'static str,
) -> Result<T, SetupError> {
    all.iter().copied().find(|&choice| name(choice).eq_ignore_ascii_case(given)).ok_or_else(|| {
        let names: Vec<&str> = all.iter().copied().map(name).collect();
        SetupError::new(format!("{field} {given:?} is unknown; give one of {}", names.join(", ")))
    })
}

/// The SHA-256 of the map as a run folder stores it, so that how a file was saved does not matter.
fn map_hash(graph: &Graph) -> [u8; 32] {
    let mut bytes = Vec::new();
    write_map(&mut bytes, graph).expect("writing to memory cannot fail");
    Sha256::digest(bytes).into()
}
