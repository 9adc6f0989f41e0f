//! What a group is about: going to its row, going to its stations, or resting on them.

use fastrand::Rng;
use veilpath_core::{Graph, UNREACHABLE, Vertex};

use crate::route::Route;
use crate::tuning::{PATIENCE_BASE_TICKS, PATIENCE_FACTOR};
use crate::{Action, Layout, Request};

enum Phase {
    Meet(Route),
    Deliver,
    Rest,
}

pub(crate) struct Journey {
    pub(crate) request: Request,
    is_order: bool,
    phase: Phase,
    /// Where the members are to be at the end of this phase.
    pub(crate) wants: Vec<Vertex>,
    /// The tick at which they would be there if nobody were in their way.
    due: usize,
    /// The tick after which no new plan may make them later.
    deadline: usize,
    /// How often this trip has had the lowest rank in a jam.
    pub(crate) tries: usize,
}

/// What a new journey may look at.
pub(crate) struct Surroundings<'a> {
    pub(crate) layout: &'a Layout,
    /// The map without the places that stopped vehicles hold.
    pub(crate) open: &'a Graph,
    /// Where the members are.
    pub(crate) places: &'a [Vertex],
    /// Whether no other group wants a place in conflict with a vertex.
    pub(crate) is_free: &'a dyn Fn(Vertex) -> bool,
    pub(crate) tick: usize,
}

impl Journey {
    /// The request that leads `group` home.
    pub(crate) fn home(layout: &Layout, group: usize) -> Request {
        Request { group, class: layout.home(group), offset: 0 }
    }

    /// A group that has not moved yet.
    pub(crate) fn at_home(layout: &Layout, group: usize) -> Self {
        let (request, wants) = (Self::home(layout, group), layout.starts(group).collect());
        Self { request, is_order: false, phase: Phase::Rest, wants, due: 0, deadline: 0, tries: 0 }
    }

    /// Sets out for `request`. `noise` is as for [`Route::find`].
    pub(crate) fn begin(
        &mut self,
        (request, is_order): (Request, bool),
        around: &Surroundings,
        (noise_steps, rng): (u32, &mut Rng),
    ) {
        (self.request, self.is_order, self.tries) = (request, is_order, 0);
        let (graph, stations) = (around.layout.graph(), around.layout.rotation(request));
        let anywhere: &dyn Fn(Vertex) -> bool = &|_| true;
        let choices = [(around.open, around.is_free), (around.open, anywhere), (graph, anywhere)];
        let route =
            choices.into_iter().filter(|_| around.layout.shuffles()).find_map(|(map, is_free)| {
                Route::find(map, [around.places, &stations], is_free, (noise_steps, rng))
            });
        if let Some(route) = route {
            return self.enter(route.meeting.clone(), Phase::Meet(route), around.tick);
        }
        let steps = |(&from, &to): (&Vertex, &Vertex)| graph.distances_to(to)[from as usize];
        let longest = around.places.iter().zip(&stations).map(steps).max().unwrap_or(UNREACHABLE);
        self.enter((stations, longest), Phase::Deliver, around.tick);
    }

    /// Sets out anew for the same class, by another row, and keeps its rank.
    pub(crate) fn begin_again(&mut self, around: &Surroundings, noise: (u32, &mut Rng)) {
        let kept = (self.due, self.deadline, self.tries);
        self.begin((self.request, self.is_order), around, noise);
        (self.due, self.deadline, self.tries) = kept;
    }

    fn enter(&mut self, (wants, steps): (Vec<Vertex>, u32), phase: Phase, tick: usize) {
        (self.wants, self.phase, self.due) = (wants, phase, tick + steps as usize);
        self.deadline = tick + PATIENCE_FACTOR * steps as usize + PATIENCE_BASE_TICKS;
    }

    /// Ends the phase if the members are where it wants them, and returns the stop that follows.
    pub(crate) fn advance(&mut self, places: &[Vertex], tick: usize) -> Option<Action> {
        if places != self.wants {
            return None;
        }
        match std::mem::replace(&mut self.phase, Phase::Rest) {
            Phase::Meet(Route { row, stations, .. }) => {
                let (row, bound_for) = (row.into(), stations.0.clone().into());
                self.enter(stations, Phase::Deliver, tick);
                Some(Action::Shuffle { row, stations: bound_for, is_order: self.is_order })
            }
            Phase::Deliver => self.is_order.then_some(Action::Arrive),
            Phase::Rest => None,
        }
    }

    pub(crate) fn is_meeting(&self) -> bool {
        matches!(self.phase, Phase::Meet(_))
    }

    pub(crate) fn is_resting(&self) -> bool {
        matches!(self.phase, Phase::Rest)
    }

    /// Whether it rests anywhere but where a trip home has left it.
    pub(crate) fn is_stranded(&self) -> bool {
        self.is_resting() && self.is_order
    }

    /// Whether it is under way for an order.
    pub(crate) fn is_on_order(&self) -> bool {
        self.is_order && !self.is_resting()
    }

    pub(crate) fn is_overdue(&self, tick: usize) -> bool {
        self.is_on_order() && tick > self.deadline
    }

    /// Of two groups that want one place, the one with the lower rank gets it. Orders come before
    /// trips home, and the one that was due sooner first. Later orders are due later, so each order
    /// comes to have the lowest rank.
    pub(crate) fn rank(&self) -> (bool, bool, usize) {
        (self.is_resting(), !self.is_order, self.due)
    }
}
