//! The path of a networked agent, which is held back until its vehicle may start.

use std::fs;

use veilpath_core::{Graph, Vertex};
use veilpath_store::{self as store, StoreError};

use super::{OwnMember, PRIVATE, PrivatePath, RunFolder};
use crate::Error;

const HELD: &str = "unconfirmed.json";

#[doc(hidden)]
impl RunFolder {
    /// Writes the `path` of `own` under a name that tells no vehicle to start.
    pub fn hold_path(
        &self,
        graph: &Graph,
        own: &OwnMember,
        path: &[Vertex],
        round: &str,
        plan_hash: &str,
    ) -> Result<(), Error> {
        let mut file = PrivatePath::new(graph, own, path);
        (file.round, file.plan_hash) = (Some(round.to_owned()), Some(plan_hash.to_owned()));
        Ok(store::write_durably(&self.path.join(PRIVATE).join(HELD), &file)?)
    }

    /// Makes the path that is held the file of `agent`.
    pub fn release_path(&self, agent: usize) -> Result<(), Error> {
        let file = PrivatePath::file(&self.path, agent);
        let renamed = fs::rename(self.path.join(PRIVATE).join(HELD), &file);
        Ok(renamed.map_err(StoreError::io(&file, "written"))?)
    }

    /// Removes the file of every agent.
    pub fn withdraw_paths(&self) -> Result<(), Error> {
        self.remove_paths()
    }
}
