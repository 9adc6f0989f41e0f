//! One of the three dispatchers of a secure selection.
//!
//! The agents' shares and the seed of the masks live in memory alone. When a dispatcher restarts,
//! all three begin a new *attempt* with fresh seeds, so no mask is ever used twice. Only an
//! attempt's outcome is saved, because some agents may already have published their part of it.

use std::sync::Arc;
use std::time::Duration;

use rand::Rng;
use veilpath_core::Member;
use veilpath_mpc::{Party, Seed, Selection, SelectionError, Verdict, share};
use veilpath_privacy::SecretRng;
use zeroize::Zeroizing;

use super::journal::Outcome;
use super::{Chooser, Journal};
use crate::keys::{Digest, digest};
use crate::message::PeerMessage;
use crate::role::{Outbox, Phase, vacancies};
use crate::{Dispatched, Failure, Round, SetupError};

/// Attempts in one run. A peer that restarts without end must not keep this one busy for ever.
const MAX_ATTEMPTS: u32 = 20;
/// How often agents are told that the computation goes on.
const HEARTBEAT: Duration = Duration::from_millis(500);

fn failed_selection() -> Failure {
    Failure::NoGroups(
        "the secure selection failed: two trips conflict, a mock found no room, or an agent did not \
         share one trip, and nobody knows which; nothing was published, so a new round may try again"
            .into(),
    )
}

#[derive(Clone)]
struct Input {
    sharing: Digest,
    shares: Zeroizing<Vec<u8>>,
}

/// One computation, among three particular processes.
struct Attempt {
    label: Digest,
    party: Party,
    received: [u32; 3],
    sent: [u32; 3],
}

/// A peer's messages that are yet to be read, all of the attempt with this label.
#[derive(Default)]
struct Unread {
    attempt: Digest,
    steps: Vec<(u32, Vec<u8>)>,
}

pub(super) struct Secure {
    round: Arc<Round>,
    selection: Arc<Selection>,
    /// This dispatcher's place among the three.
    index: usize,
    rng: SecretRng,
    inputs: Vec<Option<Input>>,
    /// The labels of each dispatcher's process, and of the shares that it holds.
    begun: [Option<(Digest, Digest)>; 3],
    attempt: Option<Attempt>,
    attempts: u32,
    unread: [Unread; 3],
    heartbeats: (u16, Duration),
    /// How many of the saved outcomes the agents have been sent.
    answered: usize,
}

impl Secure {
    pub(super) fn new(
        round: Arc<Round>,
        me: usize,
        kept: &Journal,
        rng: SecretRng,
    ) -> Result<Self, SetupError> {
        if kept.outcomes.iter().any(|outcome| outcome.shares.len() != round.agents().len()) {
            return Err(SetupError::new("the shares in this journal are damaged"));
        }
        Ok(Self {
            selection: round.selection()?,
            index: me - round.dispatchers().start,
            inputs: vec![None; round.agents().len()],
            begun: [None; 3],
            attempt: None,
            attempts: 0,
            unread: Default::default(),
            heartbeats: (0, Duration::ZERO),
            answered: 0,
            round,
            rng,
        })
    }

    fn number(&self, index: usize) -> usize {
        self.round.dispatchers().start + index
    }

    fn explain(&self, error: SelectionError) -> Failure {
        match error {
            SelectionError::BadInput(agent) => {
                self.round.blame(agent, "sent shares of the wrong size")
            }
            SelectionError::BadMessage(index) => {
                self.round.blame(self.number(index), "sent a message of the wrong size")
            }
            other => Failure::NoGroups(other.to_string()),
        }
    }

    /// Begins an attempt whenever three processes that have made none agree on what they compute.
    fn begin(&mut self, out: &mut Outbox) -> Result<(), Failure> {
        let inputs = || self.inputs.iter().flatten();
        if self.begun[self.index].is_none() && self.unheard().is_empty() {
            let labels: Vec<Digest> = inputs().map(|input| input.sharing).collect();
            let sharings = digest("sharings", &(labels, self.selection.fingerprint()));
            let process = self.rng.random();
            self.begun[self.index] = Some((process, sharings));
            out.post_all(self.round.dispatchers(), PeerMessage::Begin { process, sharings });
        }
        let [Some(first), Some(second), Some(third)] = self.begun else { return Ok(()) };
        let label = digest("attempt", &self.begun);
        if self.attempt.as_ref().is_some_and(|attempt| attempt.label == label) {
            return Ok(());
        }
        if first.1 != second.1 || second.1 != third.1 {
            return Err(Failure::NoGroups(
                "the dispatchers hold shares that do not belong together, as when an agent changes \
                 its folder within a round; start a new round"
                    .into(),
            ));
        }
        if self.attempts == MAX_ATTEMPTS {
            return Err(Failure::NoGroups(format!(
                "the other dispatchers began anew {MAX_ATTEMPTS} times"
            )));
        }
        let mut inputs = Zeroizing::new(Vec::from_iter(inputs().map(|it| it.shares.to_vec())));
        // A vehicle that stands has no secret, so each dispatcher makes the same shares for it.
        for start in self.round.standing().map(|group| self.round.starts(group)[0]) {
            let (vertices, trip) =
                (self.round.views().graph().vertex_count(), Member { start, goal: start });
            inputs.push(share(vertices, trip, &Seed::default())[self.index].clone());
        }
        let party = Party::new(self.selection.clone(), self.index, self.rng.random(), &inputs);
        let party = party.map_err(|error| self.explain(error))?;
        self.attempt = Some(Attempt { label, party, received: [0; 3], sent: [0; 3] });
        self.attempts += 1;
        Ok(())
    }

    fn compute(
        &mut self,
        kept: &mut Journal,
        now: Duration,
        out: &mut Outbox,
    ) -> Result<(), Failure> {
        let Some(Attempt { label, party, received, sent }) = &mut self.attempt else {
            return Ok(());
        };
        let attempt = *label;
        for (from, unread) in
            self.unread.iter_mut().enumerate().filter(|(_, it)| it.attempt == attempt)
        {
            for (index, bytes) in unread.steps.drain(..) {
                if index == received[from] {
                    received[from] += 1;
                    party.receive(from, bytes);
                }
            }
        }
        let (verdict, outgoing) = (party.advance(), party.take_outgoing());
        let (count, due) = self.heartbeats;
        if !outgoing.is_empty() && now >= due && self.index == 0 {
            self.heartbeats = (count.wrapping_add(1), now + HEARTBEAT);
            out.post_all(self.round.agents(), PeerMessage::Working(self.heartbeats.0));
        }
        for (to, bytes) in outgoing {
            let step = PeerMessage::Step { attempt, index: sent[to], bytes };
            out.post(self.round.dispatchers().start + to, step);
            sent[to] += 1;
        }
        match verdict.transpose().map_err(|error| self.explain(error))? {
            Some(Verdict::Chosen(shares)) => {
                let sharings = self.inputs.iter().flatten().map(|input| input.sharing);
                kept.outcomes.push(Outcome { attempt, shares: sharings.zip(shares).collect() });
            }
            Some(Verdict::Failed) => return Err(failed_selection()),
            None => {}
        }
        Ok(())
    }
}

impl Chooser for Secure {
    fn receive(&mut self, from: usize, message: PeerMessage) -> Result<(), Failure> {
        match (from.checked_sub(self.round.dispatchers().start), message) {
            (None, PeerMessage::Shares { sharing, shares }) => {
                self.inputs[from].get_or_insert(Input { sharing, shares: shares.into() });
            }
            (Some(peer), PeerMessage::Begin { process, sharings }) => {
                self.begun[peer] = Some((process, sharings));
            }
            (Some(peer), PeerMessage::Step { attempt, index, bytes }) => {
                if self.unread[peer].attempt != attempt {
                    self.unread[peer] = Unread { attempt, steps: Vec::new() };
                }
                self.unread[peer].steps.push((index, bytes));
            }
            _ => {
                return Err(self
                    .round
                    .blame(from, "sent a message that is not for a secure dispatcher"));
            }
        }
        Ok(())
    }

    fn advance(
        &mut self,
        kept: &mut Journal,
        now: Duration,
        out: &mut Outbox,
    ) -> Result<Option<Dispatched>, Failure> {
        self.begin(out)?;
        self.compute(kept, now, out)?;
        if self.answered == kept.outcomes.len() {
            return Ok(None);
        }
        for Outcome { attempt, shares } in &kept.outcomes[self.answered..] {
            for (agent, (sharing, share)) in shares.iter().enumerate() {
                let share = share.iter().map(|word| word.to_le_bytes()).collect();
                out.post(
                    agent,
                    PeerMessage::Chosen { attempt: *attempt, sharing: *sharing, share },
                );
            }
        }
        (self.answered, out.must_save) = (kept.outcomes.len(), true);
        let rounds = self.attempt.as_ref().map_or(0, |attempt| attempt.sent[(self.index + 2) % 3]);
        Ok(Some(Dispatched { tries: Some(self.selection.tries()), rounds }))
    }

    fn unheard(&self) -> Vec<usize> {
        vacancies(&self.inputs)
    }

    fn phase(&self) -> Option<Phase> {
        self.begun[self.index]?;
        let (missing, progress) = match &self.attempt {
            None => (vacancies(&self.begun), 0),
            Some(attempt) => (vec![attempt.party.awaited()], attempt.received.iter().sum()),
        };
        Some(Phase::Waiting {
            what: "the next step of the secure selection",
            missing: missing.into_iter().map(|index| self.number(index)).collect(),
            extra: Duration::ZERO,
            progress,
        })
    }
}
