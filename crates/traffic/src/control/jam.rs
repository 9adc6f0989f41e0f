//! What traffic tries when everybody stands and no plan is found.
//!
//! The goals of all groups together may have no plan where those of one group do. So each try serves
//! one, and later tries stray further from the best rows and waiting places.

use fastrand::Rng;
use veilpath_core::{Graph, UNREACHABLE, Vertex};

use super::Traffic;

/// What the other groups do in a try.
#[derive(Clone, Copy)]
enum Others {
    Stay,
    /// Each member backs away from the group that is served, as far as it can.
    BackAway,
    GoHome,
    /// Each member goes anywhere.
    Scatter,
}

const IN_TURN: [Others; 4] = [Others::Stay, Others::BackAway, Others::GoHome, Others::Scatter];

impl Traffic {
    /// The goals of the try with this number. `under_way` is in the order of rank.
    pub(super) fn goals_out_of_jam(
        &mut self,
        order: &mut [usize],
        under_way: &[usize],
        tries: usize,
    ) -> Option<Vec<Vertex>> {
        let (round, others) = (tries / IN_TURN.len(), IN_TURN[tries % IN_TURN.len()]);
        let group = under_way[if round % 3 == 2 { self.rng.usize(..under_way.len()) } else { 0 }];
        // Members that have shuffled are bound to their stations, which a second shuffle undoes.
        let may_change_row = self.journeys[group].is_meeting() || tries % 16 == 15;
        if round > 0 && self.layout.shuffles() && may_change_row {
            self.set_out(group, |journey, around, rng| {
                journey.begin_again(around, (tries as u32, rng))
            });
        }
        let graph = self.layout.graph();
        let distances =
            graph.distances_from(self.ledger.frontier(group)[self.rng.usize(..self.layout.k())]);
        let places = |other: usize| {
            let ends = self.ledger.frontier(other).iter().zip(self.layout.starts(other));
            let place = |(&at, start): (&Vertex, Vertex)| match others {
                Others::Stay => at,
                Others::BackAway => farthest(graph, &distances, at, &mut self.rng),
                Others::GoHome => start,
                Others::Scatter => self.rng.u32(graph.vertices()),
            };
            let is_near =
                |v: &Vertex| graph.component(*v) == graph.component(self.ledger.frontier(other)[0]);
            Some(ends.map(place).collect::<Vec<_>>())
                .filter(|it| it.iter().all(is_near) && other != group)
        };
        let places: Vec<_> = (0..self.layout.groups()).map(places).collect();
        order.sort_by_key(|&other| (!self.is_pinned(other), other != group));
        self.goals_for(order, |other| places[other].clone(), 2 * round)
    }
}

/// The end of a random walk from `at` on which `distances` rise with every step.
fn farthest(graph: &Graph, distances: &[u32], mut at: Vertex, rng: &mut Rng) -> Vertex {
    loop {
        let is_further = |&&v: &&Vertex| {
            (distances[at as usize].saturating_add(1)..UNREACHABLE).contains(&distances[v as usize])
        };
        match rng.choice(graph.successors(at).iter().filter(is_further).collect::<Vec<_>>()) {
            Some(&next) => at = next,
            None => return at,
        }
    }
}
