//! One of the three dispatchers of a secure selection.
//!
//! Its messages follow from its seed and the agents' shares. It saves both before it computes, and
//! computes only with the same two peers' seeds. So a restart replays the one computation, and
//! reveals nothing new.

use std::sync::Arc;
use std::time::Duration;

use rand::Rng;
use serde::{Deserialize, Serialize};
use veilpath_mpc::{Party, Seed, Selection, SelectionError, Verdict};
use veilpath_privacy::SecretRng;

use super::{Chooser, Dispatched};
use crate::keys::{Digest, digest};
use crate::message::Message;
use crate::role::{Outbox, Stage, settle, vacancies};
use crate::{Failure, Round, SetupError, stored};

const VERSION: u32 = 1;
/// How often agents are told that the computation goes on.
const HEARTBEAT: Duration = Duration::from_millis(500);

fn failed_selection() -> Failure {
    Failure::NoGroups(
        "the secure selection failed: two trips conflict, or a mock found no room, and nobody \
         knows which; nothing was published, so a new round may try again"
            .into(),
    )
}

#[derive(Clone, Serialize, Deserialize)]
struct Input {
    #[serde(with = "hex")]
    sharing: Digest,
    #[serde(with = "hex")]
    shares: Vec<u8>,
}

#[derive(Serialize, Deserialize)]
struct Journal {
    version: u32,
    #[serde(with = "hex")]
    seed: Seed,
    inputs: Vec<Option<Input>>,
    /// The labels of the three dispatchers' seeds.
    labels: [Option<Digest>; 3],
    /// A share of each agent's mocks, once the selection has succeeded.
    chosen: Option<Vec<Vec<u32>>>,
}

pub(super) struct Secure {
    round: Arc<Round>,
    selection: Arc<Selection>,
    /// This dispatcher's place among the three.
    index: usize,
    kept: Journal,
    /// What each dispatcher says that it computes on.
    sharings: [Option<Digest>; 3],
    party: Option<Party>,
    unread: Vec<(usize, Vec<u8>)>,
    received: [u32; 3],
    sent: [u32; 3],
    heartbeats: (u16, Duration),
    has_answered: bool,
    /// A peer has changed its seed or shares, so computing on would reuse masks on other data.
    is_spoilt: bool,
}

impl Secure {
    pub(super) fn new(
        round: Arc<Round>,
        me: usize,
        saved: Option<&[u8]>,
        mut rng: SecretRng,
    ) -> Result<Self, SetupError> {
        let (inputs, labels) = (vec![None; round.agents().len()], [None; 3]);
        let fresh = Journal { version: VERSION, seed: rng.random(), inputs, labels, chosen: None };
        let kept = saved.map_or(Ok(fresh), |saved| stored::parse("journal", VERSION, saved))?;
        if kept.inputs.len() != round.agents().len() {
            return Err(SetupError::new("the shares in this journal are damaged"));
        }
        Ok(Self {
            selection: round.selection()?,
            index: me - round.dispatchers().start,
            sharings: [None; 3],
            party: None,
            unread: Vec::new(),
            received: [0; 3],
            sent: [0; 3],
            heartbeats: (0, Duration::ZERO),
            has_answered: false,
            is_spoilt: false,
            round,
            kept,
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

    /// Starts the computation once the three dispatchers agree on what they compute.
    fn begin(&mut self, out: &mut Outbox) -> Result<(), Failure> {
        if !self.unheard().is_empty() {
            return Ok(());
        }
        let inputs = || self.kept.inputs.iter().flatten();
        if self.sharings[self.index].is_none() {
            let labels: Vec<Digest> = inputs().map(|input| input.sharing).collect();
            let sharings = digest("sharings", &(labels, self.selection.fingerprint()));
            let seed = digest("seed label", &self.kept.seed);
            (self.sharings[self.index], self.kept.labels[self.index]) =
                (Some(sharings), Some(seed));
            out.must_save = true;
            out.post_all(self.round.dispatchers(), Message::Begin { seed, sharings });
        }
        if self.sharings.iter().any(Option::is_none) {
            return Ok(());
        }
        if self.sharings.iter().any(|sharings| *sharings != self.sharings[self.index]) {
            return Err(Failure::NoGroups(
                "the dispatchers hold shares that do not belong together, as when an agent changes \
                 its folder within a round; start a new round"
                    .into(),
            ));
        }
        let inputs: Vec<Vec<u8>> = inputs().map(|input| input.shares.clone()).collect();
        let party = Party::new(self.selection.clone(), self.index, self.kept.seed, &inputs);
        (self.party, out.must_save) = (Some(party.map_err(|error| self.explain(error))?), true);
        Ok(())
    }

    fn compute(&mut self, now: Duration, out: &mut Outbox) -> Result<(), Failure> {
        let Some(party) = &mut self.party else { return Ok(()) };
        self.unread.drain(..).for_each(|(from, bytes)| party.receive(from, bytes));
        let (verdict, outgoing) = (party.advance(), party.take_outgoing());
        let (count, due) = self.heartbeats;
        if !outgoing.is_empty() && now >= due && self.index == 0 {
            self.heartbeats = (count.saturating_add(1), now + HEARTBEAT);
            out.post_all(self.round.agents(), Message::Working(self.heartbeats.0));
        }
        for (to, bytes) in outgoing {
            out.post(self.number(to), Message::Step { index: self.sent[to], bytes });
            self.sent[to] += 1;
        }
        match verdict.transpose().map_err(|error| self.explain(error))? {
            Some(Verdict::Chosen(shares)) => {
                (self.kept.chosen, out.must_save) = (Some(shares), true)
            }
            Some(Verdict::Failed) => return Err(failed_selection()),
            None => {}
        }
        Ok(())
    }
}

impl Chooser for Secure {
    fn receive(&mut self, from: usize, message: Message) -> Result<(), Failure> {
        match (from.checked_sub(self.round.dispatchers().start), message) {
            (None, Message::Shares { sharing, shares }) => {
                self.kept.inputs[from].get_or_insert(Input { sharing, shares });
            }
            (Some(index), Message::Begin { seed, sharings }) => {
                if !settle(&mut self.kept.labels[index], seed)
                    || !settle(&mut self.sharings[index], sharings)
                {
                    (self.party, self.is_spoilt) = (None, true);
                    return Err(self
                        .round
                        .blame(from, "has lost its record of this round; start a new round"));
                }
            }
            (Some(index), Message::Step { index: step, bytes }) => {
                if step == self.received[index] {
                    self.received[index] += 1;
                    self.unread.push((index, bytes));
                }
            }
            _ => {
                return Err(self
                    .round
                    .blame(from, "sent a message that is not for a secure dispatcher"));
            }
        }
        Ok(())
    }

    fn advance(&mut self, now: Duration, out: &mut Outbox) -> Result<Option<Dispatched>, Failure> {
        if self.party.is_none() && !self.is_spoilt {
            self.begin(out)?;
        }
        self.compute(now, out)?;
        let Some(chosen) = self.kept.chosen.as_ref().filter(|_| !self.has_answered) else {
            return Ok(None);
        };
        self.has_answered = true;
        for (agent, (input, share)) in self.kept.inputs.iter().flatten().zip(chosen).enumerate() {
            let share = share.iter().map(|word| word.to_le_bytes()).collect();
            out.post(agent, Message::Chosen { sharing: input.sharing, share });
        }
        let rounds = self.sent[(self.index + 2) % 3].max(self.received[(self.index + 1) % 3]);
        Ok(Some(Dispatched { tries: Some(self.selection.tries()), rounds }))
    }

    fn unheard(&self) -> Vec<usize> {
        vacancies(&self.kept.inputs)
    }

    fn stage(&self) -> Option<Stage> {
        self.sharings[self.index]?;
        let missing = match &self.party {
            None => vacancies(&self.sharings),
            Some(party) => vec![party.awaited()],
        };
        Some(Stage::Waiting {
            what: "the next step of the secure selection",
            missing: missing.into_iter().map(|index| self.number(index)).collect(),
            extra: Duration::ZERO,
            progress: self.received.iter().sum(),
        })
    }

    fn journal(&self) -> Vec<u8> {
        stored::compact(&self.kept)
    }
}
