//! Setting a selection up, which takes a rehearsal of it.

use veilpath_core::Views;

use crate::twin::rehearse;
use crate::{Candidates, GroupStarts, Selection, SelectionError};

impl Selection {
    /// Without `tries`, their number comes from a rehearsal on public data.
    pub fn new(
        views: Views,
        k: usize,
        candidates: Candidates,
        tries: Option<u32>,
    ) -> Result<Self, SelectionError> {
        let group_starts = vec![GroupStarts::Anywhere; views.agent_count()];
        Self::with_starts(views, k, candidates, group_starts, tries)
    }

    /// As [`Self::new`], with the starts of each group. The fixed starts must not conflict.
    pub fn with_starts(
        views: Views,
        k: usize,
        candidates: Candidates,
        group_starts: Vec<GroupStarts>,
        tries: Option<u32>,
    ) -> Result<Self, SelectionError> {
        Self::build(views, k, candidates, group_starts, tries, rehearse)
    }
}
