//! The ways in which a made-up site publishes its trips. All but [`Hiding::Copied`] are the product's.

use std::sync::Arc;

use veilpath_core::{AgentProfile, Classes, Graph, Member, Place, Problem, Sensor, Views};
use veilpath_privacy::{
    ClassOptions, Dispatch, MockError, MockWarning, RealTrips, SecretRng, SortedDispatch,
    TripDistribution, deal_pool, dispatch, dispatch_next, form_classes, rotate, row_order_warning,
};

use super::stations::Stations;
use crate::SimulationError;
use crate::simulation::{SimulatedGroups, Simulation};
use crate::tuning::{MAX_DRAWS_PER_MEMBER, POOL_TASKS_PER_MEMBER};
use crate::weakened::Weakness;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Hiding {
    Classes,
    /// Mocks like the typical trips, drawn anew in each round.
    Typical,
    /// The same, but each round continues the last.
    Continued,
    /// Rows of the typical trips, as often as they are listed.
    Copied,
    Uniform,
    /// Uniform mocks, on the map as a roadmap that names the docks.
    Named,
    /// The same without the names.
    Unnamed,
    /// Uniform mocks, in groups that are numbered by their coordinates.
    Sorted,
    /// The same, numbered as the rows are.
    Unsorted,
    /// Uniform tasks are dealt from a pool, to which those that were not taken return.
    Pool,
    /// The same, but no task is dealt twice.
    FreshPool,
}

impl Hiding {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Classes => "classes",
            Self::Typical => "mocks like typical trips",
            Self::Continued => "such mocks, in continued rounds",
            Self::Copied => Weakness::Copied.name(),
            Self::Uniform => Weakness::Uniform.name(),
            Self::Named => "mocks between named places",
            Self::Unnamed => "mocks anywhere on the roadmap",
            Self::Sorted => "sorted groups",
            Self::Unsorted => "groups in the order of the rows",
            Self::FreshPool => "a pool of fresh tasks",
            Self::Pool => "a pool whose tasks return",
        }
    }
}

/// One round as it was published, and the warnings that its owner got.
pub(super) type Published = (SimulatedGroups, Vec<MockWarning>);

/// Publishes the rounds of one run after another.
pub(super) struct Publisher<'a> {
    hiding: Hiding,
    simulation: &'a Simulation<'a>,
    views: Views,
    pub(super) classes: Option<Classes>,
    /// The last round of this run, and the tasks that it left undone.
    last: Option<Problem>,
    pool: Vec<Member>,
}

impl<'a> Publisher<'a> {
    pub(super) fn new(
        hiding: Hiding,
        simulation: &'a Simulation<'a>,
        stations: &Stations,
    ) -> Result<Self, SimulationError> {
        let (mut views, mut classes) = (simulation.views.clone(), None);
        if hiding == Hiding::Classes {
            // The stations are out of each other's view under every agent's sensor.
            let sensor = views.profiles()[0].sensor.clone();
            let options = ClassOptions::new(simulation.experiment.k, sensor);
            let formed =
                form_classes(views.graph(), &stations.listed(), simulation.listed, &options);
            classes = Some(formed?.classes);
        } else if matches!(hiding, Hiding::Named | Hiding::Unnamed) {
            views = as_roadmap(&views, |v| hiding == Hiding::Named && stations.docks.has(v))?;
        }
        Ok(Self { hiding, simulation, views, classes, last: None, pool: Vec::new() })
    }

    pub(super) fn begin_run(&mut self) {
        (self.last, self.pool) = (None, Vec::new());
    }

    /// Publishes the next round. A pool ignores `trips`, and deals its own.
    pub(super) fn publish(
        &mut self,
        trips: &RealTrips,
        rng: &mut SecretRng,
    ) -> Result<Published, SimulationError> {
        let (k, uniform) = (self.simulation.experiment.k, TripDistribution::uniform());
        let trips = &RealTrips::new(self.views.clone(), trips.trips().to_vec())?;
        if let Some(classes) = &self.classes {
            return Ok((by_agent(&rotate(&self.views, trips.trips(), classes)?), Vec::new()));
        }
        let like = match self.hiding {
            Hiding::Copied => {
                let groups = Weakness::Copied.dispatch(self.simulation, trips, rng);
                let (placed, members) = (trips.trips().len(), trips.trips().len() * k);
                return Ok((groups.ok_or(MockError::Crowded { placed, members })?, Vec::new()));
            }
            Hiding::Pool | Hiding::FreshPool => return self.deal(rng),
            Hiding::Typical | Hiding::Continued => &self.simulation.distribution,
            _ => &uniform,
        };
        let last = self.last.take().filter(|_| self.hiding == Hiding::Continued);
        let drawn = match &last {
            Some(last) => dispatch_next(trips, last, like, rng)?,
            None => dispatch(trips, k, like, rng)?,
        };
        self.last = Some(drawn.problem().clone());
        let mut warnings = MockWarning::for_given_trips(k, like, last.is_some());
        warnings.extend_from_slice(drawn.warnings());
        if self.hiding == Hiding::Unsorted {
            warnings.extend(row_order_warning(trips, k));
        }
        match self.hiding {
            Hiding::Sorted => Ok((by_group(&drawn.sorted()), warnings)),
            _ => Ok((SimulatedGroups::from(&drawn), warnings)),
        }
    }

    fn deal(&mut self, rng: &mut SecretRng) -> Result<Published, SimulationError> {
        let k = self.simulation.experiment.k;
        let wanted = POOL_TASKS_PER_MEMBER * self.views.agent_count() * k - self.pool.len();
        let tasks =
            (0..wanted * MAX_DRAWS_PER_MEMBER).filter_map(|_| self.simulation.draw(&[], rng));
        self.pool.extend(tasks.take(wanted));
        let dealt = Dispatch::taking_any(deal_pool(&self.views, k, &self.pool, rng)?, rng);
        let round = SimulatedGroups::from(&dealt);
        let is_done =
            |task: &Member| round.groups.iter().zip(&round.real).any(|(g, &r)| g[r] == *task);
        self.pool.retain(|task| self.hiding == Hiding::Pool && !is_done(task));
        Ok((round, dealt.warnings().to_vec()))
    }
}

/// The groups in the order of their agents. This tells the observer which groups of different
/// rounds belong to one vehicle, which it would otherwise have to work out.
fn by_agent(sorted: &SortedDispatch) -> SimulatedGroups {
    let (problem, k) = (sorted.problem(), sorted.problem().k());
    let group = |agent| problem.members()[sorted.group(agent) * k..][..k].to_vec();
    let agents = 0..problem.views().agent_count();
    let (groups, real) = agents.map(|agent| (group(agent), sorted.real_member(agent))).unzip();
    SimulatedGroups { groups, real }
}

/// The groups in their published order.
fn by_group(sorted: &SortedDispatch) -> SimulatedGroups {
    let groups: Vec<_> = sorted.problem().groups().map(<[Member]>::to_vec).collect();
    let mut real = vec![0; groups.len()];
    (0..groups.len()).for_each(|agent| real[sorted.group(agent)] = sorted.real_member(agent));
    SimulatedGroups { groups, real }
}

/// The same vertices and edges as a roadmap, on which an agent senses as many edges as it did cells.
fn as_roadmap(views: &Views, is_named: impl Fn(u32) -> bool) -> Result<Views, SimulationError> {
    let graph = views.graph();
    let place =
        |v| Place { name: is_named(v).then(|| format!("bay {v}")), position: graph.position(v) };
    let edges = graph.vertices().flat_map(|u| graph.successors(u).iter().map(move |&v| (u, v)));
    let roadmap =
        Graph::roadmap(graph.vertices().map(place).collect(), &edges.collect::<Vec<_>>())?
            .with_exclusions_of(graph)?;
    let cells = match views.profiles()[0].sensor {
        Sensor::Square(radius) if graph.grid_size().is_some() => radius as u32,
        _ => 0,
    };
    let profile = AgentProfile::new(Sensor::Hops(cells));
    Ok(Views::new(Arc::new(roadmap), vec![profile; views.agent_count()])?)
}
