//! Judging plans and signatures.

use veilpath_core::limits::{MAX_STEPS, within};
use veilpath_core::{Plan, Stage, Vertex, check};

use super::Agreement;
use crate::keys::{Digest, Signature, digest};
use crate::message::{Endorsement, Pair, PeerMessage, Proposal};
use crate::role::{Outbox, Request, settle};
use crate::{Failure, Round, SecretKey};

/// The hash that agents sign. The roster holds the refinement settings.
pub(crate) fn plan_id(round: &Round, members: &[Pair], paths: &[Vec<Vertex>]) -> Digest {
    digest("terms", &(round.digest, members, paths))
}

fn vouching(turn: u32, plan_id: &Digest) -> Digest {
    digest("proposal", &(turn, plan_id))
}

pub(crate) fn propose(
    key: &SecretKey,
    turn: u32,
    plan_id: &Digest,
    paths: Vec<Vec<Vertex>>,
) -> Proposal {
    Proposal { turn, paths, by_planner: key.sign(&vouching(turn, plan_id)) }
}

impl Agreement {
    pub(super) fn plan_id(&self, paths: &[Vec<Vertex>]) -> Digest {
        let drawn = self.kept.drawn.as_ref().expect("plans follow the draw");
        plan_id(&self.round, &drawn.members, paths)
    }

    pub(super) fn check(&self, paths: &[Vec<Vertex>]) -> Result<(), String> {
        let problem = self.problem.as_ref().expect("plans follow the draw");
        let plan = Plan::new(paths.to_vec());
        within("steps", plan.makespan(), MAX_STEPS).map_err(|error| error.to_string())?;
        check(problem, &plan, Stage::Planned).map_err(|violation| violation.to_string())?;
        self.check_standing(plan.paths())
    }

    pub(super) fn check_standing(&self, paths: &[Vec<Vertex>]) -> Result<(), String> {
        let mut groups = paths.chunks(self.round.k()).enumerate().skip(self.round.agents().len());
        match groups.find(|(_, paths)| paths.iter().any(|path| path.len() > 1)) {
            Some((group, _)) => {
                Err(format!("it moves {}, which stands", self.round.vehicle_name(group)))
            }
            None => Ok(()),
        }
    }

    pub(super) fn judge(&mut self, from: usize, message: PeerMessage) -> Result<(), Failure> {
        match message {
            // No honest agent is more than one turn from another.
            PeerMessage::Proposal(proposal) if proposal.turn.abs_diff(self.kept.turn) <= 1 => {
                let Proposal { turn, by_planner, .. } = proposal;
                self.note_vouched(from, turn, self.plan_id(&proposal.paths), by_planner)?;
                if !self.offers.contains_key(&turn) {
                    self.offers.insert(turn, self.check(&proposal.paths).map(|()| proposal));
                }
            }
            PeerMessage::Endorsement(endorsement) => self.note_endorsed(from, &endorsement)?,
            PeerMessage::Certificate(signatures) => {
                // Its sender's own endorsement came first.
                let is_genuine = |(agent, signature): (usize, &Signature)| {
                    let address = &self.round.key(agent).address;
                    self.signatures[agent] == Some(*signature)
                        || self
                            .endorsed
                            .is_some_and(|(_, plan_id, _)| signature.is_by(address, &plan_id))
                };
                if signatures.len() != self.signatures.len()
                    || !signatures.iter().enumerate().all(is_genuine)
                {
                    return Err(self.round.blame(from, "passed on a forged signature"));
                }
                self.signatures = signatures.into_iter().map(Some).collect();
            }
            _ => {}
        }
        Ok(())
    }

    /// Two signatures of one planner for one turn prove that it sent different plans.
    fn note_vouched(
        &mut self,
        from: usize,
        turn: u32,
        plan_id: Digest,
        signature: Signature,
    ) -> Result<(), Failure> {
        let planner = self.planner(turn);
        if self.vouched.get(&turn) == Some(&(plan_id, signature)) {
            return Ok(());
        }
        if !signature.is_by(&self.round.key(planner).address, &vouching(turn, &plan_id)) {
            return Err(self
                .round
                .blame(from, "sent a plan that the planning agent has not signed"));
        }
        match self.vouched.insert(turn, (plan_id, signature)) {
            Some((first, _)) if first != plan_id => {
                Err(self.round.blame(planner, "sent different plans to different agents"))
            }
            _ => Ok(()),
        }
    }

    fn note_endorsed(&mut self, from: usize, endorsement: &Endorsement) -> Result<(), Failure> {
        let &Endorsement { turn, plan_id, by_planner, by_sender } = endorsement;
        self.note_vouched(from, turn, plan_id, by_planner)?;
        let &mut (_, first_id, first) = self.endorsed.get_or_insert((turn, plan_id, from));
        if plan_id != first_id {
            let what = format!("and {} have signed different plans", self.round.name(first));
            return Err(self.round.blame(from, what));
        }
        let is_known = self.signatures[from] == Some(by_sender);
        if !is_known && !by_sender.is_by(&self.round.key(from).address, &plan_id) {
            return Err(self.round.blame(from, "sent a forged signature"));
        }
        settle(&mut self.signatures[from], by_sender);
        Ok(())
    }

    pub(super) fn sign(&mut self, proposal: Proposal, out: &mut Outbox) -> Result<(), Failure> {
        let (plan_id, Proposal { turn, by_planner, .. }) =
            (self.plan_id(&proposal.paths), &proposal);
        let endorsement = Endorsement {
            turn: *turn,
            plan_id,
            by_planner: *by_planner,
            by_sender: self.key.sign(&plan_id),
        };
        self.note_endorsed(self.me, &endorsement)?;
        (self.kept.signed, self.alarm, out.must_save) = (Some(proposal), None, true);
        out.post_all(self.round.agents(), PeerMessage::Endorsement(endorsement));
        out.requests.push(Request::StopSolving);
        Ok(())
    }
}
