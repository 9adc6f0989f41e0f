//! Checks a request, and draws its groups.

use std::sync::Arc;

use veilpath_core::{Argument, Classes, Graph, Member, Message, Views, WarningKind, message};
use veilpath_privacy::{
    Dispatch, MockError, MockWarning, RealTrips, TripDistribution, choose_independently,
    clash_chance, deal_pool, dispatch, dispatch_next, row_order_warning,
};

use crate::folder::{Origin, Wanted};
use crate::previous::Previous;
use crate::trips::Row;
use crate::warnings::Reporter;
use crate::{Error, Groups, Mocks, Request, Trips, real_trips, rotations};

/// Where the real trips come from.
enum Source<'a> {
    Given(RealTrips),
    /// Given trips with classes, whose groups need no draw.
    Rotated(Box<Groups>),
    Random,
    Pool(&'a Trips),
}

/// A request that has passed every check that needs no draw.
pub(crate) struct Prepared<'a> {
    request: &'a Request,
    views: Views,
    source: Source<'a>,
    trips: Vec<Member>,
    previous: Option<Previous>,
    pub classes: Option<Classes>,
    pub is_sorted: bool,
    pub names: Vec<Option<String>>,
    pub fleets: Vec<Option<String>>,
}

impl<'a> Prepared<'a> {
    pub fn new(request: &'a Request, warnings: &mut Reporter) -> Result<Self, Error> {
        let Request { site, setup, .. } = request;
        request.validate(warnings)?;
        let mut previous = Previous::of(request)?;
        let classes = rotations::classes_of(request, previous.as_ref(), warnings)?;
        let was_sorted = previous.as_ref().is_some_and(|previous| previous.is_sorted);
        let is_sorted = request.sort_groups || classes.is_some() || was_sorted;
        if request.sort_groups && previous.is_some() && !was_sorted {
            return Err(Error::input(message![
                "the earlier round's groups are in the order of its rows, and each new group starts ",
                "where one of them ended, so sorting hides nothing; omit ",
                Argument::SortGroups,
                ", or use it from the first round on"
            ]));
        }
        let agents = setup.agents.or(previous.as_ref().map(Previous::agents));
        let views =
            |advice: Message| setup.views(site, agents.ok_or_else(|| Error::input(advice))?);
        let (mut trips, mut names) = (Vec::new(), Vec::new());
        let fleet = |agent, blocks| Ok(setup.fleet_of(agent, blocks)?.map(String::from));
        let mut fleets: Result<_, Error> =
            (0..setup.fleets.len()).map(|it| fleet(it, None)).collect();
        let (views, source) = match (request.trips.as_ref().or(site.trips()), request.mocks) {
            (None, Mocks::Pool) => {
                return Err(Error::input(message![
                    "there is no pool; give its tasks with ",
                    Argument::Trips
                ]));
            }
            (None, _) => {
                let advice = message![
                    "there are no trips; give ",
                    Argument::Trips,
                    ", or ",
                    Argument::Agents,
                    " to draw random ones"
                ];
                previous.as_mut().map_or(Ok(()), Previous::match_files)?;
                (views(advice)?, Source::Random)
            }
            (Some(pool), Mocks::Pool) => {
                let is_agent = |row: &Row| row.sensor.is_some() || row.fleet.is_some();
                if let Some(row) = pool.rows().iter().position(is_agent) {
                    let message = message![
                        "a task of a pool is no agent, so it can have no sensor or fleet; ",
                        "give those with ",
                        Argument::Sensor,
                        " and ",
                        Argument::Fleets
                    ];
                    return Err(Error::input(message).within(pool.locate(&[row])));
                }
                trips = pool.members();
                let advice =
                    message!["give ", Argument::Agents, ", the number of agents to deal to"];
                (views(advice)?, Source::Pool(pool))
            }
            (Some(given), _) => {
                let (views, source, taken) = if let Some(classes) = &classes {
                    let (groups, taken) = rotations::of_rows(request, given, classes, warnings)?;
                    (groups.by_agent().views().clone(), Source::Rotated(groups.into()), taken)
                } else {
                    let (real, taken) = real_trips::select(request, given, warnings)?;
                    (real.views().clone(), Source::Given(real), taken)
                };
                let rows = taken.iter().map(|&row| &given.rows()[row]);
                (trips, names) = rows.map(|row| (row.member, row.name.clone())).unzip();
                fleets = taken.iter().map(|&row| fleet(row, Some((given, 1)))).collect();
                if let Some(previous) = &mut previous {
                    previous.match_rows(given, &taken)?;
                }
                (views, source)
            }
        };
        Ok(Self {
            request,
            views,
            source,
            trips,
            previous,
            classes,
            is_sorted,
            names,
            fleets: fleets?,
        })
    }

    pub fn wanted(&self) -> Wanted<'_> {
        Wanted {
            views: &self.views,
            k: self.request.setup.k,
            origin: match self.source {
                Source::Given(_) | Source::Rotated(_) => Origin::Given,
                Source::Random => Origin::Random,
                Source::Pool(_) => Origin::Pool,
            },
            trips: &self.trips,
            previous: self.previous.as_ref().map(|previous| &previous.problem),
            insecure: self.request.insecure_seed.is_some(),
        }
    }

    pub fn draw(&self, warnings: &mut Reporter) -> Result<Groups, Error> {
        let (Request { site, setup, mocks, .. }, views) = (self.request, &self.views);
        let rng = &mut self.request.secret_rng()?;
        if let (Source::Random, Some(classes)) = (&self.source, &self.classes) {
            let starts = self.previous.as_ref().map(Previous::real_goals).transpose()?;
            return rotations::at_random(views, classes, starts.as_deref(), rng);
        }
        let like = &match &self.request.mocks_like {
            Some(typical) => typical.distribution(site.graph())?,
            None => TripDistribution::uniform(),
        };
        let real = match (&self.source, &self.previous) {
            (Source::Pool(pool), _) => {
                let dealt = deal_pool(views, setup.k, &self.trips, rng);
                let dealt = dealt.map_err(|error| pool.explain(error))?;
                let groups = groups_of(&Dispatch::taking_any(dealt, rng), warnings);
                return Ok(groups.sorted_if(self.is_sorted));
            }
            (Source::Rotated(groups), _) => return Ok(Groups::clone(groups)),
            (Source::Given(real), _) => real.clone(),
            (Source::Random, None) => RealTrips::random(views.clone(), like, rng)?,
            (Source::Random, Some(previous)) => {
                RealTrips::random_from(views.clone(), &previous.real_goals()?, like, rng)?
            }
        };
        let drawn = match (&self.previous, mocks) {
            (Some(previous), _) => dispatch_next(&real, &previous.problem, like, rng)?,
            (None, Mocks::Independent) => {
                warnings.add(WarningKind::MayClash, clash_chance(views, setup.k, like, rng)?);
                choose_independently(&real, setup.k, like, rng)?
            }
            (None, _) => dispatch(&real, setup.k, like, rng)?,
        };
        let groups = groups_of(&drawn, warnings);
        self.leaks(like).iter().for_each(|leak| warnings.pass_on(leak.into()));
        Ok(groups.sorted_if(self.is_sorted))
    }

    /// Repeats the warnings that hold for a folder's groups however their mocks were drawn.
    pub fn warn_again(&self, warnings: &mut Reporter) {
        let mut leaks = self.leaks(&TripDistribution::uniform());
        leaks.retain(|leak| *leak != MockWarning::UniformMocks);
        let is_pool = matches!(self.source, Source::Pool(_)) && self.request.setup.k > 1;
        leaks.extend(is_pool.then_some(MockWarning::PoolTasks));
        leaks.iter().for_each(|leak| warnings.pass_on(leak.into()));
    }

    /// The leaks to which given trips are open among mocks drawn from `like`.
    fn leaks(&self, like: &TripDistribution) -> Vec<MockWarning> {
        let (Source::Given(real), k) = (&self.source, self.request.setup.k) else {
            return Vec::new();
        };
        let mut leaks = MockWarning::for_given_trips(k, like, self.previous.is_some());
        leaks.extend((!self.is_sorted).then(|| row_order_warning(real, k)).flatten());
        leaks
    }
}

fn groups_of(drawn: &Dispatch, warnings: &mut Reporter) -> Groups {
    drawn.warnings().iter().for_each(|warning| warnings.pass_on(warning.into()));
    let agents = 0..drawn.problem().views().agent_count();
    Groups::new(drawn.problem().clone(), agents.map(|agent| drawn.real_member(agent)).collect())
}

impl Trips {
    /// The distribution of which these trips are a sample.
    pub(crate) fn distribution(&self, graph: &Arc<Graph>) -> Result<TripDistribution, Error> {
        TripDistribution::like(graph, &self.members()).map_err(|error| self.explain(error))
    }

    /// Points an error about typical trips or tasks at their file.
    fn explain(&self, error: MockError) -> Error {
        match error {
            MockError::Impossible(row) => Error::input("the goal is unreachable from the start")
                .within(self.locate(&[row]))
                .caused_by(error),
            other => Error::from(other).within(self.source()),
        }
    }
}
