//! Publishing the groups, and the commit-and-reveal draw for the planning agent.
//!
//! Each agent sends its group with a commitment to a random lot, and reveals the lot once it has
//! everyone's. One honest lot makes the order of planners random. The commitments are saved before
//! the lot is revealed, or an agent could see the lots, force a restart and commit to another.

use serde::{Deserialize, Serialize};

use crate::keys::{Digest, digest};
use crate::message::{Pair, PeerMessage, pair};
use crate::role::{Outbox, Phase, settle, vacancies};
use crate::{Failure, Round};

/// Each agent's group and its commitment, once it has sent them.
pub(super) type Entries = Vec<Option<(Vec<Pair>, Digest)>>;

/// What all agents know once the draw is over.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Drawn {
    /// All groups, one after another.
    pub(super) members: Vec<Pair>,
    /// The agents in the order in which they plan.
    pub(super) planners: Vec<usize>,
    /// The hash of all groups and commitments.
    #[serde(with = "hex")]
    pub(super) seen: Digest,
}

pub(super) struct Draw {
    me: usize,
    lot: Digest,
    pub(super) groups: Entries,
    reveals: Vec<Option<(Digest, Digest)>>,
}

fn commitment(round: &Round, agent: usize, lot: &Digest) -> Digest {
    digest("commitment", &(round.digest, agent, lot))
}

impl Draw {
    pub(super) fn new(round: &Round, me: usize, lot: Digest, mut groups: Entries) -> Self {
        let agents = round.agents().len();
        groups.resize(agents, None);
        Self { me, lot, groups, reveals: vec![None; agents] }
    }

    pub(super) fn publish(&mut self, round: &Round, members: Vec<Pair>, out: &mut Outbox) {
        let commitment = commitment(round, self.me, &self.lot);
        self.groups[self.me] = Some((members.clone(), commitment));
        out.post_all(round.agents(), PeerMessage::Group { members, commitment });
    }

    pub(super) fn reveal(&mut self, round: &Round, seen: Digest, out: &mut Outbox) {
        (self.reveals[self.me], out.must_save) = (Some((self.lot, seen)), true);
        out.post_all(round.agents(), PeerMessage::Reveal { lot: self.lot, seen });
    }

    pub(super) fn receive(
        &mut self,
        round: &Round,
        from: usize,
        message: PeerMessage,
    ) -> Result<(), Failure> {
        let fault = match message {
            PeerMessage::Group { members, .. } if !round.is_group(&members) => {
                "published a malformed group"
            }
            PeerMessage::Group { members, commitment } => {
                if let Some(fault) = round.fault_of_group(from, &members) {
                    return Err(round.blame(from, format!("published a group that {fault}")));
                }
                match settle(&mut self.groups[from], (members, commitment)) {
                    true => return Ok(()),
                    false => "published two different groups or commitments",
                }
            }
            PeerMessage::Reveal { lot, seen } => {
                let committed = self.groups[from].as_ref().map(|(_, commitment)| *commitment);
                let is_true = committed == Some(commitment(round, from, &lot));
                match is_true && settle(&mut self.reveals[from], (lot, seen)) {
                    true => return Ok(()),
                    false => "revealed a lot that it had not committed to",
                }
            }
            _ => "sent a message that no agent sends to another",
        };
        Err(round.blame(from, fault))
    }

    /// Returns the outcome once all lots are in.
    pub(super) fn advance(
        &mut self,
        round: &Round,
        out: &mut Outbox,
    ) -> Result<Option<Drawn>, Failure> {
        if self.reveals[self.me].is_none() && self.groups.iter().all(Option::is_some) {
            self.reveal(round, digest("groups", &self.groups), out);
        }
        let Some((_, seen)) = self.reveals[self.me] else { return Ok(None) };
        let differs =
            |reveal: &Option<(Digest, Digest)>| reveal.is_some_and(|(_, other)| other != seen);
        if let Some(agent) = self.reveals.iter().position(differs) {
            let what = "has seen other groups, so some agent did not send the same to all";
            return Err(round.blame(agent, what));
        }
        if self.reveals.iter().any(Option::is_none) {
            return Ok(None);
        }
        let lots = digest("lots", &self.reveals);
        let mut planners: Vec<usize> = round.agents().collect();
        planners.sort_by_cached_key(|agent| digest("planner", &(lots, agent)));
        let members = self.groups.iter().flatten().flat_map(|(members, _)| members).copied();
        let members = members.chain(round.standing_members().map(|member| pair(&member)));
        Ok(Some(Drawn { members: members.collect(), planners, seen }))
    }

    pub(super) fn phase(&self) -> Phase {
        match self.reveals[self.me] {
            None => Phase::waiting("a group", vacancies(&self.groups)),
            Some(_) => Phase::waiting("a lot in the draw", vacancies(&self.reveals)),
        }
    }
}
