//! `private/groups.json`, saved before anything is published so that a group is published once.

use std::path::Path;

use serde::{Deserialize, Serialize};
use veilpath_core::{Cell, Classes, Member, Problem, Views};
use veilpath_formats::{write_classes, write_map};
use veilpath_store::{StoreError, Stored};

use super::settings::{self, Settings};
use crate::{Error, Groups};

/// Everything but the trips on which the groups depend.
#[derive(PartialEq, Serialize, Deserialize)]
pub(super) struct Conditions {
    map: String,
    agents: usize,
    k: usize,
    views: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    classes: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    sorted_groups: bool,
}

impl Conditions {
    pub fn new(
        views: &Views,
        k: usize,
        classes: Option<&Classes>,
        sorted_groups: bool,
    ) -> Result<Self, Error> {
        let digests = || {
            let mut map = Vec::new();
            write_map(&mut map, views.graph())?;
            let Settings { sensors, sensor_of_agent, fleet_of_agent, .. } = Settings::new(views, k);
            let mut sensing = serde_json::to_vec(&(sensors, sensor_of_agent, fleet_of_agent))?;
            sensing.extend(settings::tables(views)?.into_iter().flat_map(|(_, bytes)| bytes));
            let mut listed = Vec::new();
            classes.map_or(Ok(()), |classes| write_classes(&mut listed, views.graph(), classes))?;
            Ok((digest(&map), digest(&sensing), classes.map(|_| digest(&listed))))
        };
        let (map, sensing, classes) =
            digests().map_err(StoreError::io(Path::new("the map"), "stored"))?;
        Ok(Self { map, agents: views.agent_count(), k, views: sensing, classes, sorted_groups })
    }

    /// How the classes or the numbering of `now` differ, in words.
    pub fn change_of_mode(&self, now: &Self) -> Option<&'static str> {
        match (&self.classes, &now.classes, self.sorted_groups, now.sorted_groups) {
            (None, Some(_), ..) => Some("they were made without classes"),
            (Some(_), None, ..) => Some("they were made from classes"),
            (old, new, ..) if old != new => Some("the classes have changed"),
            (.., true, false) => Some("they are sorted by their coordinates"),
            (.., false, true) => Some("they are not sorted"),
            _ => None,
        }
    }

    /// The first way in which `now` differs, in words.
    pub fn change_to(&self, now: &Self) -> Option<String> {
        if self.map != now.map {
            Some("the map has changed".into())
        } else if let Some(change) = self.change_of_mode(now) {
            Some(change.into())
        } else if self.k != now.k {
            Some(format!("k has changed from {} to {}", self.k, now.k))
        } else if self.agents != now.agents {
            Some(format!("the trips have changed from {} agents to {}", self.agents, now.agents))
        } else {
            (self != now).then(|| "the views (radius, sensors or fleets) have changed".into())
        }
    }
}

/// FNV-1a with 128 bits. It tells a user's own inputs apart, and guards against no adversary.
fn digest(bytes: &[u8]) -> String {
    const OFFSET: u128 = 0x6c62272e07bb014262b821756295c58d;
    const PRIME: u128 = 0x0000000001000000000000000000013b;
    let mix = |hash: u128, &byte: &u8| (hash ^ u128::from(byte)).wrapping_mul(PRIME);
    format!("{:032x}", bytes.iter().fold(OFFSET, mix))
}

/// Where the real trips came from.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Origin {
    Given,
    Random,
    Pool,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Record {
    pub conditions: Conditions,
    pub origin: Origin,
    /// Whether the groups were drawn from a seed that someone could guess.
    pub insecure: bool,
    /// Each member's start and goal, as column and row, in the order of the agents.
    members: Vec<[[u32; 2]; 2]>,
    real: Vec<usize>,
}

impl Stored for Record {
    const FORMAT: &str = "veilpath-groups";
    const VERSION: u64 = 2;
    const IS_SECRET: bool = true;

    /// A reader of version 1 would publish sorted groups in the order of their agents.
    fn version(&self) -> u64 {
        if self.conditions.sorted_groups { 2 } else { 1 }
    }
}

impl Record {
    pub fn new(conditions: Conditions, origin: Origin, insecure: bool, groups: &Groups) -> Self {
        let cell = |v| groups.problem.graph().cell(v);
        let ends = |member: &Member| [member.start, member.goal].map(cell).map(|c| [c.x, c.y]);
        let members = groups.by_agent().members().iter().map(ends).collect();
        Self { conditions, origin, insecure, members, real: groups.real.clone() }
    }

    /// `None` if the record is damaged.
    pub fn groups(&self, views: &Views, k: usize) -> Option<Groups> {
        let vertex = |[x, y]: [u32; 2]| views.graph().vertex_at(Cell::new(x, y));
        let member =
            |&[start, goal]: &[_; 2]| Some(Member { start: vertex(start)?, goal: vertex(goal)? });
        let members = self.members.iter().map(member).collect::<Option<_>>()?;
        let problem = Problem::new(views.clone(), k, members).ok()?;
        (self.real.len() == views.agent_count() && self.real.iter().all(|&real| real < k)).then(
            || Groups::new(problem, self.real.clone()).sorted_if(self.conditions.sorted_groups),
        )
    }
}
