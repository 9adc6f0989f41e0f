//! The lacam solver.

use crate::search::{Context, Flow, Search};

pub(crate) struct Lacam<'a>(&'a Context<'a>);

impl<'a> Lacam<'a> {
    pub(crate) fn new(context: &'a Context<'a>) -> Self {
        Self(context)
    }
}

impl Search for Lacam<'_> {
    fn advance(&mut self) -> Flow {
        Flow::GaveUp
    }
}
