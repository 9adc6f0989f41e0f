//! How an agent comes by its group.

use std::sync::Arc;
use std::time::Duration;

use rand::Rng;
use veilpath_mpc::{combine, share};
use veilpath_privacy::{SecretRng, Trip, choose_alone};

use super::journal::Group;
use crate::keys::{Digest, digest};
use crate::message::{Message, Pair, pair};
use crate::role::{Outbox, Stage, settle};
use crate::{Failure, Mocks, Round, SetupError};

pub(super) struct MockRequest {
    round: Arc<Round>,
    trip: Option<Trip>,
    seed: Digest,
    /// The group, where the agent chooses it alone.
    own_choice: Option<Group>,
    /// The task that the agent will take from a pool's deal.
    pick: usize,
    /// Each secure dispatcher's share of the mocks.
    shares: [Option<Vec<u32>>; 3],
    progress: u16,
}

impl MockRequest {
    pub(super) fn new(
        round: Arc<Round>,
        trip: Option<Trip>,
        seed: Digest,
        has_group: bool,
        mut rng: SecretRng,
    ) -> Result<Self, SetupError> {
        let mut own_choice = None;
        match (round.mocks(), trip) {
            (Mocks::Pool, None) => {}
            (Mocks::Pool, Some(_)) => {
                return Err(SetupError::new("this round deals tasks from a pool; give no trip"));
            }
            (_, None) => return Err(SetupError::new("this round needs the agent's own trip")),
            (_, Some(_)) if has_group => {}
            (mocks, Some(trip)) => {
                ensure_hideable(&round, trip)?;
                if mocks == Mocks::Independent {
                    let (graph, k) = (round.views().graph(), round.k());
                    let (members, real) =
                        choose_alone(graph, trip, k, round.distribution(), &mut rng)
                            .map_err(SetupError::new)?;
                    own_choice = Some(Group { members: members.iter().map(pair).collect(), real });
                }
            }
        }
        let pick = rng.random_range(0..round.k());
        Ok(Self { round, trip, seed, own_choice, pick, shares: Default::default(), progress: 0 })
    }

    /// Asks the dispatchers, or returns the group at once if there are none.
    pub(super) fn start(&mut self, out: &mut Outbox) -> Option<Group> {
        let (trip, dispatchers) = (self.trip?.reveal(), self.round.dispatchers());
        match self.round.mocks() {
            Mocks::Dispatcher => {
                out.post_all(dispatchers, Message::Trip { start: trip.start, goal: trip.goal })
            }
            Mocks::Secure => {
                // Shares from before and after a restart would not add up to the trip.
                out.must_save = true;
                let vertices = self.round.views().graph().vertex_count();
                let shares = share(vertices, trip, &digest("shares", &self.seed));
                for (dispatcher, shares) in dispatchers.zip(shares) {
                    out.post(dispatcher, Message::Shares { sharing: self.sharing(), shares });
                }
            }
            Mocks::Independent | Mocks::Pool => {}
        }
        self.own_choice.take()
    }

    fn sharing(&self) -> Digest {
        digest("sharing", &self.seed)
    }

    /// Takes a dispatcher's message, and returns the group once it is whole.
    pub(super) fn receive(
        &mut self,
        from: usize,
        message: Message,
    ) -> Result<Option<Group>, Failure> {
        let is_secure = self.round.mocks() == Mocks::Secure;
        match message {
            Message::Dealt(members) if !is_secure => return self.accept(members).map(Some),
            Message::Working(progress) => self.progress = self.progress.max(progress),
            Message::Chosen { sharing, .. } if sharing != self.sharing() => {
                return Err(Failure::NoGroups(format!(
                    "{} answers for shares from another folder; use the folder of this round's first run",
                    self.round.name(from)
                )));
            }
            Message::Chosen { share, .. } if is_secure => {
                let share = share.into_iter().map(u32::from_le_bytes).collect();
                if !settle(&mut self.shares[from - self.round.dispatchers().start], share) {
                    return Err(self.round.blame(from, "sent two different shares"));
                }
            }
            _ => return Err(self.round.blame(from, "sent a message that no dispatcher sends")),
        }
        let ([Some(first), Some(second), Some(third)], Some(trip)) = (&self.shares, self.trip)
        else {
            return Ok(None);
        };
        let mocks = combine([first, second, third]);
        let mut members: Vec<Pair> = mocks.iter().chain([&trip.reveal()]).map(pair).collect();
        let graph = self.round.views().graph();
        members.sort_by_key(|&[start, _]| {
            graph.vertices().contains(&start).then(|| graph.cell(start))
        });
        self.accept(members).map(Some)
    }

    fn accept(&self, members: Vec<Pair>) -> Result<Group, Failure> {
        let real = match self.trip {
            Some(trip) => members.iter().position(|&member| member == pair(&trip.reveal())),
            None => Some(self.pick),
        };
        match real.filter(|_| self.round.is_group(&members)) {
            Some(real) => Ok(Group { members, real }),
            None => Err(Failure::NoGroups(
                "the group received is malformed, or was drawn for another trip; a new trip needs \
                 a new round"
                    .into(),
            )),
        }
    }

    pub(super) fn stage(&self) -> Stage {
        let awaited =
            self.round.dispatchers().zip(&self.shares).filter(|(_, share)| share.is_none());
        let missing = awaited.map(|(dispatcher, _)| dispatcher).collect();
        Stage::Waiting {
            what: "mocks",
            missing,
            extra: Duration::ZERO,
            progress: self.progress.into(),
        }
    }
}

fn ensure_hideable(round: &Round, trip: Trip) -> Result<(), SetupError> {
    let (graph, trip) = (round.views().graph(), trip.reveal());
    if !graph.vertices().contains(&trip.start.max(trip.goal))
        || !graph.reaches(trip.start, trip.goal)
    {
        return Err(SetupError::new("the trip's goal cannot be reached from its start"));
    }
    let listed = round.typical_trips();
    if round.mocks() == Mocks::Secure && !listed.is_empty() && !listed.contains(&pair(&trip)) {
        return Err(SetupError::new(
            "secure selection draws mocks from the roster's typical trips, and this trip is not \
             among them, so it would stand out; use a roster that lists every trip that is made, \
             or none",
        ));
    }
    Ok(())
}
