//! What a round gives its parties.

use std::fmt;

use veilpath_core::{Plan, Problem};

use crate::keys::{Digest, digest};

/// The plan that all agents have signed. `Debug` does not show the real member.
#[derive(Clone)]
#[non_exhaustive]
pub struct Accepted {
    /// The published groups.
    pub problem: Problem,
    /// The plan, checked and not yet refined.
    pub plan: Plan,
    /// The agent that made it.
    pub planner: usize,
    /// This agent's real member, as an index into its group. It is secret.
    pub real_member: usize,
    pub(crate) plan_id: Digest,
}

impl Accepted {
    /// The hash by which agents confirm the `refined` plan.
    pub fn hash(&self, refined: &Plan) -> String {
        hex::encode(refined_id(&self.plan_id, refined))
    }
}

impl fmt::Debug for Accepted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Accepted").field("planner", &self.planner).finish_non_exhaustive()
    }
}

/// The hash that agents confirm.
pub(crate) fn refined_id(plan_id: &Digest, refined: &Plan) -> Digest {
    digest("refined plan", &(plan_id, refined.paths()))
}

/// What a dispatcher did.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Dispatched {
    /// The tries of a secure selection.
    pub tries: Option<u32>,
    /// The rounds of a secure selection that this run computed, each one message long.
    pub rounds: u32,
}
