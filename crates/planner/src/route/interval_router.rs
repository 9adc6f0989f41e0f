//! The router for any graph and any views.

use fastrand::Rng;
use veilpath_core::Vertex;

use super::sipp::Sipp;
use super::timetable::Timetable;
use super::{Path, Query, Router};
use crate::search::Context;

pub(crate) struct IntervalRouter<'a> {
    context: &'a Context<'a>,
    timetable: Timetable<'a>,
    sipp: Sipp,
}

impl<'a> IntervalRouter<'a> {
    /// Needs the context's distance tables.
    pub(crate) fn new(context: &'a Context<'a>) -> Self {
        Self { context, timetable: Timetable::new(context.problem), sipp: Sipp::default() }
    }
}

impl Router for IntervalRouter<'_> {
    fn path(&self, member: usize) -> Option<&Path> {
        self.timetable.path(member)
    }

    fn insert(&mut self, member: usize, path: Path, weight: u32) {
        self.timetable.insert(member, path, weight);
    }

    fn remove(&mut self, member: usize) {
        self.timetable.remove(member);
    }

    fn in_the_way(
        &self,
        member: usize,
        path: &[Vertex],
        first_step: usize,
        enough: usize,
    ) -> Vec<usize> {
        self.timetable.in_the_way(member, path, first_step, enough)
    }

    fn find(&mut self, query: Query, rng: &mut Rng) -> Option<Path> {
        self.sipp.find(self.context, &self.timetable, query, rng)
    }

    fn work(&self) -> u64 {
        self.sipp.work
    }
}
