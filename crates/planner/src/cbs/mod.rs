//! The cbs solver.

use crate::search::{Context, Flow, Search};

pub(crate) struct Cbs<'a>(&'a Context<'a>);

impl<'a> Cbs<'a> {
    pub(crate) fn new(context: &'a Context<'a>) -> Self {
        Self(context)
    }
}

impl Search for Cbs<'_> {
    fn advance(&mut self) -> Flow {
        Flow::GaveUp
    }
}
