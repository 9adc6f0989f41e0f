//! Judging plans and signatures.

use veilpath_core::limits::{MAX_STEPS, within};
use veilpath_core::{Plan, Stage, Vertex, check};

use super::Agreement;
use crate::keys::{Digest, Signature, digest};
use crate::message::{Endorsement, Message, Pair, Proposal};
use crate::role::{Outbox, Request, settle};
use crate::{Failure, Round, SecretKey};

/// The hash that agents sign. The roster holds the refinement settings.
pub(crate) fn terms(round: &Round, members: &[Pair], paths: &[Vec<Vertex>]) -> Digest {
    digest("terms", &(round.digest, members, paths))
}

fn vouching(turn: u32, terms: &Digest) -> Digest {
    digest("proposal", &(turn, terms))
}

pub(crate) fn propose(
    key: &SecretKey,
    turn: u32,
    terms: &Digest,
    paths: Vec<Vec<Vertex>>,
) -> Proposal {
    Proposal { turn, paths, by_planner: key.sign(&vouching(turn, terms)) }
}

impl Agreement {
    pub(super) fn terms(&self, paths: &[Vec<Vertex>]) -> Digest {
        let drawn = self.kept.drawn.as_ref().expect("plans follow the draw");
        terms(&self.round, &drawn.members, paths)
    }

    pub(super) fn check(&self, paths: &[Vec<Vertex>]) -> Result<(), String> {
        let problem = self.problem.as_ref().expect("plans follow the draw");
        let plan = Plan::new(paths.to_vec());
        within("steps", plan.makespan(), MAX_STEPS).map_err(|error| error.to_string())?;
        check(problem, &plan, Stage::Planned).map_err(|violation| violation.to_string())
    }

    pub(super) fn judge(&mut self, from: usize, message: Message) -> Result<(), Failure> {
        match message {
            // No honest agent is more than one turn from another.
            Message::Proposal(proposal) if proposal.turn.abs_diff(self.kept.turn) <= 1 => {
                let Proposal { turn, by_planner, .. } = proposal;
                self.note_vouched(from, turn, self.terms(&proposal.paths), by_planner)?;
                if !self.offers.contains_key(&turn) {
                    self.offers.insert(turn, self.check(&proposal.paths).map(|()| proposal));
                }
            }
            Message::Endorsement(endorsement) => self.note_endorsed(from, &endorsement)?,
            Message::Certificate(signatures) => {
                // Its sender's own endorsement came first.
                let is_genuine = |(agent, signature): (usize, &Signature)| {
                    let address = &self.round.key(agent).address;
                    self.signatures[agent] == Some(*signature)
                        || self
                            .endorsed
                            .is_some_and(|(_, terms, _)| signature.is_by(address, &terms))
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
        terms: Digest,
        signature: Signature,
    ) -> Result<(), Failure> {
        let planner = self.planner(turn);
        if self.vouched.get(&turn) == Some(&terms) {
            return Ok(());
        }
        if !signature.is_by(&self.round.key(planner).address, &vouching(turn, &terms)) {
            return Err(self
                .round
                .blame(from, "sent a plan that the planning agent has not signed"));
        }
        match self.vouched.insert(turn, terms) {
            Some(_) => Err(self.round.blame(planner, "sent different plans to different agents")),
            None => Ok(()),
        }
    }

    fn note_endorsed(&mut self, from: usize, endorsement: &Endorsement) -> Result<(), Failure> {
        let &Endorsement { turn, terms, by_planner, by_sender } = endorsement;
        self.note_vouched(from, turn, terms, by_planner)?;
        let &mut (_, first_terms, first) = self.endorsed.get_or_insert((turn, terms, from));
        if terms != first_terms {
            let what = format!("and {} have signed different plans", self.round.name(first));
            return Err(self.round.blame(from, what));
        }
        let is_known = self.signatures[from] == Some(by_sender);
        if !is_known && !by_sender.is_by(&self.round.key(from).address, &terms) {
            return Err(self.round.blame(from, "sent a forged signature"));
        }
        settle(&mut self.signatures[from], by_sender);
        Ok(())
    }

    pub(super) fn sign(&mut self, proposal: Proposal, out: &mut Outbox) -> Result<(), Failure> {
        let (terms, Proposal { turn, by_planner, .. }) = (self.terms(&proposal.paths), &proposal);
        let endorsement = Endorsement {
            turn: *turn,
            terms,
            by_planner: *by_planner,
            by_sender: self.key.sign(&terms),
        };
        self.note_endorsed(self.me, &endorsement)?;
        (self.kept.signed, self.alarm, out.must_save) = (Some(proposal), None, true);
        out.post_all(self.round.agents(), Message::Endorsement(endorsement));
        out.requests.push(Request::StopSolving);
        Ok(())
    }
}
