//! The pibt solver.

use crate::search::{Context, Flow, Search};

pub(crate) struct Pibt<'a>(&'a Context<'a>);

impl<'a> Pibt<'a> {
    pub(crate) fn new(context: &'a Context<'a>) -> Self {
        Self(context)
    }
}

impl Search for Pibt<'_> {
    fn advance(&mut self) -> Flow {
        Flow::GaveUp
    }
}
