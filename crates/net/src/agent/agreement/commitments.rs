//! What an agent has heard and told others in one round, and must stand by after a restart.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::agent::draw::{Drawn, Entries};
use crate::keys::Signature;
use crate::message::{Confirmation, Pair, Proposal};

#[derive(Clone, Default, Serialize, Deserialize)]
pub(in crate::agent) struct Commitments {
    #[serde(default)]
    pub(super) entries: Entries,
    /// The agents that have said that they have signed no other round's plan.
    #[serde(default)]
    pub(super) unbound: BTreeSet<usize>,
    pub(super) drawn: Option<Drawn>,
    pub(super) turn: u32,
    pub(super) proposed: Option<Proposal>,
    pub(super) signed: Option<Proposal>,
    pub(super) certificate: Option<Vec<Signature>>,
    /// By agent.
    #[serde(default)]
    pub(super) confirmations: BTreeMap<usize, Confirmation>,
    #[serde(default)]
    pub(super) has_confirmed: bool,
    #[serde(default)]
    pub(super) may_start: bool,
    /// Every agent has said that its vehicle may start.
    pub(super) is_finished: bool,
}

impl Commitments {
    /// The groups that have been published, each with its agent.
    pub(in crate::agent) fn groups(&self) -> impl Iterator<Item = (usize, &[Pair])> {
        let entries = self.entries.iter().enumerate();
        entries.filter_map(|(agent, entry)| Some((agent, &entry.as_ref()?.0[..])))
    }

    pub(in crate::agent) fn is_unbound(&self, agent: usize) -> bool {
        self.unbound.contains(&agent)
    }

    /// All members, once the draw is over.
    pub(in crate::agent) fn members(&self) -> &[Pair] {
        self.drawn.as_ref().map_or(&[], |drawn| &drawn.members)
    }

    pub(in crate::agent) fn has_signed(&self) -> bool {
        self.signed.is_some()
    }

    /// Everyone's signature, or none.
    pub(in crate::agent) fn certificate(&self) -> &[Signature] {
        self.certificate.as_deref().unwrap_or_default()
    }

    pub(in crate::agent) fn has_confirmed(&self) -> bool {
        self.has_confirmed
    }

    pub(in crate::agent) fn confirmations(&self) -> Vec<Confirmation> {
        self.confirmations.values().copied().collect()
    }

    pub(in crate::agent) fn is_complete(&self) -> bool {
        self.may_start || self.is_finished
    }

    pub(in crate::agent) fn forget_finish(&mut self) {
        self.is_finished = false;
    }
}
