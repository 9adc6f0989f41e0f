//! From a signed plan to vehicles that may start.
//!
//! An agent confirms once it has refined the plan and written it down. With everyone's
//! confirmation of the same refined plan the round is complete, and its vehicle may start.

use std::time::Duration;

use veilpath_core::Plan;

use super::{Agreement, HELP_AFTER};
use crate::keys::{Digest, digest};
use crate::message::{Confirmation, PeerMessage};
use crate::results::refined_id;
use crate::role::{Outbox, Request};
use crate::{Failure, RoundRecord, SetupError};

impl Agreement {
    fn confirming(&self, refined_id: &Digest) -> Digest {
        digest("confirmation", &(self.round.digest, refined_id))
    }

    /// Takes the refined plan once it is written.
    pub(in crate::agent) fn confirm(
        &mut self,
        refined: &Plan,
        out: &mut Outbox,
    ) -> Result<(), Failure> {
        let Some(signed) = self.kept.signed.as_ref().filter(|_| self.has_accepted) else {
            return Ok(());
        };
        self.check_standing(refined.paths()).map_err(Failure::NoPlan)?;
        let refined_id = refined_id(&self.plan_id(&signed.paths), refined);
        let signature = self.key.sign(&self.confirming(&refined_id));
        let own = Confirmation { agent: self.me, refined_id, signature };
        if *self.kept.confirmations.entry(self.me).or_insert(own) != own {
            return Err(Failure::Storage(
                "the plan was refined differently when this agent confirmed it; use the release of \
                 veilpath that it ran then"
                    .into(),
            ));
        }
        (self.has_written, self.kept.has_confirmed, out.must_save) = (true, true, true);
        out.post_all(self.round.agents(), PeerMessage::Confirmations(vec![own]));
        Ok(())
    }

    /// Keeps the confirmations, and returns whether all were genuine.
    pub(super) fn note_confirmations(&mut self, confirmations: &[Confirmation]) -> bool {
        confirmations.iter().all(|it| {
            let is_genuine = self.kept.confirmations.get(&it.agent) == Some(it)
                || self.round.agents().contains(&it.agent)
                    && (it.signature)
                        .is_by(&self.round.key(it.agent).address, &self.confirming(&it.refined_id));
            if is_genuine {
                self.kept.confirmations.entry(it.agent).or_insert(*it);
            }
            is_genuine
        })
    }

    /// Takes the signatures and confirmations in another agent's record, as if they had been sent.
    pub(in crate::agent) fn fetch(&mut self, record: &RoundRecord) -> Result<(), SetupError> {
        let refuse = |why: &str| Err(SetupError::new(format!("the record to fetch from {why}")));
        if digest("roster", &record.roster) != digest("roster", self.round.roster()) {
            return refuse("is of another round");
        }
        let Some(signed) = self.kept.signed.as_ref().filter(|_| !record.signatures.is_empty())
        else {
            return refuse(
                "holds no plan that all have signed; run the round again with the others",
            );
        };
        let (plan_id, agents) = (self.plan_id(&signed.paths), self.round.agents());
        let signatures: Vec<_> = record.signatures.iter().map(|signature| signature.0).collect();
        let is_signed = signatures.len() == agents.len()
            && agents
                .zip(&signatures)
                .all(|(agent, it)| it.is_by(&self.round.key(agent).address, &plan_id));
        if !is_signed || !self.note_confirmations(&record.confirmations) {
            return refuse("holds a false signature");
        }
        self.kept.certificate = Some(signatures);
        self.has_fetched = true;
        Ok(())
    }

    /// After acceptance: completes the round when it can, and helps those who lag. An agent that
    /// crashed may have missed another that has left since.
    pub(super) fn conclude(&mut self, now: Duration, out: &mut Outbox) -> Result<(), Failure> {
        if self.has_written && !self.may_start {
            let own = self.kept.confirmations[&self.me].refined_id;
            if let Some(other) = self.kept.confirmations.values().find(|it| it.refined_id != own) {
                let what = "has refined the plan differently; all must run the same release";
                return Err(self.round.blame(other.agent, what));
            }
            if self.kept.is_finished || self.unconfirmed().is_empty() {
                (self.may_start, self.kept.may_start, out.must_save) = (true, true, true);
                (self.colleagues[self.me].is_done, self.alarm) = (true, Some(now + HELP_AFTER));
                out.post_all(self.round.agents(), PeerMessage::Done);
                out.requests.push(Request::MayStart);
            }
        }
        let lagging = self.those(|colleague| !colleague.is_done);
        if lagging.is_empty() && !self.kept.is_finished {
            (self.kept.is_finished, out.must_save) = (true, true);
        }
        if self.alarm.take_if(|at| *at <= now).is_some() {
            for agent in lagging {
                out.post(agent, PeerMessage::Certificate(self.kept.certificate().to_vec()));
                out.post(agent, PeerMessage::Confirmations(self.kept.confirmations()));
            }
        }
        Ok(())
    }

    pub(super) fn unconfirmed(&self) -> Vec<usize> {
        self.round.agents().filter(|agent| !self.kept.confirmations.contains_key(agent)).collect()
    }
}
