//! What is public about the agents: how many, how large their groups, and what they sense.

use std::collections::HashMap;

use veilpath_core::limits::{MAX_MEMBERS, within};
use veilpath_core::{
    AgentProfile, Argument, Problem, ProblemError, Sensor, Views, Warning, message,
};
use veilpath_formats::{fleet_warnings, is_fleet_placeholder};

use crate::trips::Row;
use crate::{Error, ErrorKind, Site, Trips};

/// The size of a group, and the agents' sensors and fleets.
///
/// An agent's sensor is its entry in `sensors`, or else the one in its row of the trips, or else
/// `sensor`. Its fleet is its entry in `fleets`, or else the one in its row.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Setup {
    /// The members in each group, the real one included.
    pub k: usize,
    /// How many agents to take from the top of the trips, or to draw. Default: all in the trips.
    pub agents: Option<usize>,
    /// The sensor of every agent that has none of its own.
    pub sensor: Option<Sensor>,
    /// A sensor for each agent, or nothing.
    pub sensors: Vec<Sensor>,
    /// The name of each agent's fleet, or nothing. An agent with `None` stands alone, and so does
    /// one with a placeholder such as `-`, `N.A.` or `TBD`.
    pub fleets: Vec<Option<String>>,
    /// Whether [following](Views::with_no_following) is a conflict.
    pub no_following: bool,
}

impl Setup {
    /// The paper's setting: groups of `k`, whose agents all sense the square of `radius`.
    pub fn new(k: usize, radius: u32) -> Self {
        let sensor = Some(Sensor::Square(f64::from(radius)));
        Self {
            k,
            agents: None,
            sensor,
            sensors: Vec::new(),
            fleets: Vec::new(),
            no_following: false,
        }
    }

    /// Sets [`fleets`](Self::fleets) to names as a user wrote them. The warnings are of
    /// placeholders, and of names that are nearly the same.
    pub fn set_fleets(&mut self, mut names: Vec<Option<String>>) -> Vec<Warning> {
        let warnings = fleet_warnings(names.iter().flatten().map(String::as_str));
        names.iter_mut().for_each(|name| drop(name.take_if(|name| is_fleet_placeholder(name))));
        self.fleets = names;
        warnings
    }

    /// The name of each agent's fleet, in the [`problem`](Self::problem) of `groups`.
    pub fn fleets_of<'a>(&'a self, groups: &'a Trips) -> Result<Vec<Option<&'a str>>, Error> {
        self.validate()?;
        let agents = groups.blocks(self.agents, self.k)?.len() / self.k;
        (0..agents).map(|agent| self.fleet_of(agent, Some((groups, self.k)))).collect()
    }

    /// `blocks` gives the trips, and how many rows of them each agent has.
    pub(crate) fn fleet_of<'a>(
        &'a self,
        agent: usize,
        blocks: Option<(&'a Trips, usize)>,
    ) -> Result<Option<&'a str>, Error> {
        let own = stated(blocks, agent, "fleet", |row| row.fleet.as_ref())?;
        let name = self.fleets.get(agent).map_or(own, Option::as_ref);
        Ok(name.map(String::as_str).filter(|name| !is_fleet_placeholder(name)))
    }

    /// Takes every agent's sensor and fleet from `views`, such as those of an earlier run. If they
    /// forbid following, so does this.
    pub fn copy_views(&mut self, site: &Site, views: &Views) -> Result<(), Error> {
        if !site.is_same_map(views.graph()) {
            return Err(Error::input("the views to copy belong to another map; give the same one"));
        }
        self.no_following |= views.forbids_following();
        let profiles = views.profiles().iter();
        self.sensors = profiles.clone().map(|it| it.sensor.clone()).collect();
        self.fleets = profiles.map(|it| it.fleet.map(|fleet| fleet.to_string())).collect();
        Ok(())
    }

    /// The public problem whose members are the rows of `groups`, in blocks of k and in order.
    ///
    /// An [`ErrorKind::Unsolvable`] names the rows that rule out every plan.
    pub fn problem(&self, site: &Site, groups: &Trips) -> Result<Problem, Error> {
        let (views, rows) = self.group_views(site, groups)?;
        let place = |row: usize, end| site.graph().label(rows[row].member.end(end));
        let members = rows.iter().map(|row| row.member).collect();
        Problem::new(views, self.k, members).map_err(|error| {
            let (at, cause) = match error {
                ProblemError::Unreachable(row) => {
                    let ends = [rows[row].member.start, rows[row].member.goal];
                    let [start, goal] = ends.map(|v| site.graph().label(v));
                    let why = site.why_unreachable(rows[row].member);
                    (
                        vec![row],
                        format!("the goal {goal} is unreachable from the start {start}{why}"),
                    )
                }
                ProblemError::Shared(a, b, end) => {
                    (vec![a, b], format!("both have the same {end}, {}", place(a, end)))
                }
                ProblemError::InView(a, b, end) => {
                    let (first, second) = (place(a, end), place(b, end));
                    (vec![a, b], format!("the {end}s {first} and {second} are in view"))
                }
                ProblemError::TooClose(a, b, end) => {
                    let ends = format!("the {end}s {} and {}", place(a, end), place(b, end));
                    let why = site.why_too_close([a, b].map(|row| rows[row].member.end(end)));
                    (vec![a, b], format!("at {ends} vehicles could touch{why}"))
                }
                other => return other.into(),
            };
            Error::new(ErrorKind::Unsolvable, format!("{cause}, so no plan exists"))
                .within(groups.locate(&at))
                .caused_by(error)
        })
    }

    /// The views of `agents` agents for whom there are no rows.
    pub fn views(&self, site: &Site, agents: usize) -> Result<Views, Error> {
        self.views_of(site, agents, None)
    }

    /// The rows of `groups` that are used, and the views of their agents.
    pub(crate) fn group_views<'a>(
        &self,
        site: &Site,
        groups: &'a Trips,
    ) -> Result<(Views, &'a [Row]), Error> {
        self.validate()?;
        let rows = groups.blocks(self.agents, self.k)?;
        Ok((self.views_of(site, rows.len() / self.k, Some((groups, self.k)))?, rows))
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        if self.k == 0 || self.agents == Some(0) {
            return Err(Error::input("k and the number of agents must both be at least 1"));
        }
        Ok(within("members", self.agents.unwrap_or(1).saturating_mul(self.k), MAX_MEMBERS)?)
    }

    /// `blocks` gives the trips, and how many rows of them each agent has.
    pub(crate) fn views_of(
        &self,
        site: &Site,
        agents: usize,
        blocks: Option<(&Trips, usize)>,
    ) -> Result<Views, Error> {
        within("agents", agents, MAX_MEMBERS)?;
        for (what, given) in [("sensors", self.sensors.len()), ("fleets", self.fleets.len())] {
            if given != 0 && given != agents {
                let message = format!("{given} {what} are listed for {agents} agents");
                return Err(Error::input(message).advise("give one for each agent"));
            }
        }
        let mut fleet_numbers = HashMap::new();
        let mut profiles = Vec::with_capacity(agents);
        for agent in 0..agents {
            let own_sensor = stated(blocks, agent, "sensor", |row| row.sensor.as_ref())?;
            let Some(sensor) = self.sensors.get(agent).or(own_sensor).or(self.sensor.as_ref())
            else {
                return Err(Error::input(message![
                    format!("agent {agent} has no sensor; give "),
                    Argument::Radius,
                    " (0 if agents sense nothing), ",
                    Argument::Sensor,
                    ", or a sensor in its row of the trips"
                ]));
            };
            let mut profile = AgentProfile::new(sensor.clone());
            if let Some(fleet) = self.fleet_of(agent, blocks)? {
                profile = profile.in_fleet(*fleet_numbers.entry(fleet).or_insert(agent as u32));
            }
            profiles.push(profile);
        }
        let views =
            Views::new(site.graph().clone(), profiles)?.with_no_following(self.no_following);
        let remedy = message!["give a smaller ", Argument::Radius, ", or a coarser map"];
        views.within_limits().map_err(|cause| Error::from(cause).advise(remedy))
    }
}

/// The one value that the rows of `agent` state in a column.
fn stated<'a, T: PartialEq>(
    blocks: Option<(&'a Trips, usize)>,
    agent: usize,
    column: &str,
    value: impl Fn(&'a Row) -> Option<&'a T>,
) -> Result<Option<&'a T>, Error> {
    let Some((trips, size)) = blocks else { return Ok(None) };
    let block = agent * size..(agent + 1) * size;
    let mut values = block.filter_map(|index| Some((index, value(&trips.rows()[index])?)));
    let Some((first, wanted)) = values.next() else { return Ok(None) };
    match values.find(|&(_, other)| other != wanted) {
        None => Ok(Some(wanted)),
        Some((second, _)) => Err(Error::input(format!(
            "{}: the members of one group differ in their {column}; give each group one",
            trips.locate(&[first, second])
        ))),
    }
}
