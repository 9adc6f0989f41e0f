//! The router for any graph and any views: SIPP over a reservation table of intervals.

mod reservations;
mod sipp;

use fastrand::Rng;
use veilpath_core::Vertex;

use self::reservations::ReservationTable;
use self::sipp::Sipp;
use super::router::{Path, PathQuery, Router};
use crate::search::Context;

pub(crate) struct IntervalRouter<'a> {
    context: &'a Context<'a>,
    reservations: ReservationTable<'a>,
    sipp: Sipp,
}

impl<'a> IntervalRouter<'a> {
    /// Needs the context's distance tables.
    pub(crate) fn new(context: &'a Context<'a>) -> Self {
        Self {
            context,
            reservations: ReservationTable::new(context.problem),
            sipp: Sipp::default(),
        }
    }
}

impl Router for IntervalRouter<'_> {
    fn path(&self, member: usize) -> Option<&Path> {
        self.reservations.path(member)
    }

    fn insert(&mut self, member: usize, path: Path, weight: u32) {
        self.reservations.insert(member, path, weight);
    }

    fn remove(&mut self, member: usize) {
        self.reservations.remove(member);
    }

    fn in_the_way(
        &self,
        member: usize,
        path: &[Vertex],
        first_step: usize,
        enough: usize,
    ) -> Vec<usize> {
        self.reservations.in_the_way(member, path, first_step, enough)
    }

    fn find(&mut self, query: PathQuery, rng: &mut Rng) -> Option<Path> {
        self.sipp.find(self.context, &self.reservations, query, rng)
    }

    fn work(&self) -> u64 {
        self.sipp.work
    }
}
