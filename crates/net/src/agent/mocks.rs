//! How an agent comes by its group.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use rand::Rng;
use veilpath_core::{Member, Vertex};
use veilpath_mpc::{combine, share};
use veilpath_privacy::{SecretRng, Trip};

use super::journal::{Group, Journal};
use crate::drawing::surround;
use crate::keys::{Digest, digest};
use crate::message::{Pair, PeerMessage, member, pair};
use crate::role::{Outbox, Phase, settle};
use crate::{Failure, Mocks, Round, SetupError};

/// Attempts at a secure selection of which shares are kept.
const MAX_OUTCOMES: usize = 1_000;

pub(super) struct MockRequest {
    round: Arc<Round>,
    me: usize,
    trip: Option<Trip>,
    seed: Digest,
    /// The group, where the agent chooses it alone.
    own_choice: Option<Group>,
    /// What the user should know before that group is published.
    warnings: Vec<String>,
    /// The task that the agent will take from a pool's deal, unless its vehicle has a `place`.
    pick: usize,
    place: Option<Vertex>,
    /// For each attempt, each secure dispatcher's share of the mocks.
    shares: BTreeMap<Digest, [Option<Vec<u32>>; 3]>,
    progress: u16,
}

impl MockRequest {
    pub(super) fn new(
        round: Arc<Round>,
        me: usize,
        trip: Option<Trip>,
        seed: Digest,
        journal: &Journal,
        mut rng: SecretRng,
    ) -> Result<Self, SetupError> {
        let mut request = Self {
            own_choice: None,
            warnings: Vec::new(),
            pick: rng.random_range(0..round.k()),
            place: journal.place,
            shares: BTreeMap::new(),
            progress: 0,
            round,
            me,
            trip,
            seed,
        };
        match (request.round.mocks(), trip) {
            (Mocks::Pool, None) => {}
            (Mocks::Pool, Some(_)) => {
                return Err(SetupError::new("this round deals tasks from a pool; give no trip"));
            }
            (_, None) => return Err(SetupError::new("this round needs the agent's own trip")),
            (_, Some(_)) if journal.has_group() => {}
            (_, Some(trip)) => {
                ensure_hideable(&request.round, me, trip.reveal())?;
                let members = request.choose_alone(trip, &mut rng).map_err(SetupError::new)?;
                let group = members.map(|members| request.accept(members)).transpose();
                request.own_choice = group.map_err(SetupError::new)?;
            }
        }
        Ok(request)
    }

    /// The group, if the round has no dispatcher.
    fn choose_alone(
        &mut self,
        trip: Trip,
        rng: &mut SecretRng,
    ) -> Result<Option<Vec<Pair>>, String> {
        let round = &self.round;
        if let Some(classes) = round.classes() {
            let group = classes.rotations(trip.reveal()).ok_or(
                "the trip must run between stations of the roster's classes, and one of its ends is none",
            )?;
            group
                .iter()
                .try_for_each(|&member| ensure_possible(round, self.me, member))
                .map_err(|cause| format!("a rotation of the trip cannot be driven: {cause}"))?;
            return Ok(Some(round.sorted(&group)));
        }
        if round.mocks() != Mocks::Independent {
            return Ok(None);
        }
        let mut drawing = surround(round, &[(self.me, trip)], rng)?;
        self.warnings = drawing.warnings;
        Ok(drawing.groups.pop())
    }

    /// Asks the dispatchers, or returns the group at once if there are none.
    pub(super) fn start(&mut self, out: &mut Outbox) -> Option<Group> {
        let (trip, dispatchers) = (self.trip?.reveal(), self.round.dispatchers());
        match self.round.mocks() {
            Mocks::Dispatcher => {
                out.post_all(dispatchers, PeerMessage::Trip { start: trip.start, goal: trip.goal })
            }
            Mocks::Secure => {
                let vertices = self.round.views().graph().vertex_count();
                let shares = share(vertices, trip, &digest("shares", &self.seed));
                for (dispatcher, shares) in dispatchers.zip(shares) {
                    out.post(dispatcher, PeerMessage::Shares { sharing: self.sharing(), shares });
                }
            }
            Mocks::Independent | Mocks::Pool | Mocks::Classes => {}
        }
        self.warnings.drain(..).for_each(|warning| out.warn(warning));
        self.own_choice.take()
    }

    fn sharing(&self) -> Digest {
        digest("sharing", &self.seed)
    }

    /// Takes a dispatcher's message, and returns the group once it is whole.
    pub(super) fn receive(
        &mut self,
        from: usize,
        message: PeerMessage,
    ) -> Result<Option<Group>, Failure> {
        let is_secure = self.round.mocks() == Mocks::Secure;
        match message {
            PeerMessage::Dealt(members) if !is_secure => return self.accept(members).map(Some),
            PeerMessage::Working(progress) => self.progress = progress,
            PeerMessage::Chosen { sharing, .. } if sharing != self.sharing() => {
                return Err(Failure::NoGroups(format!(
                    "{} answers for shares from another folder; use the folder of this round's first run",
                    self.round.name(from)
                )));
            }
            PeerMessage::Chosen { attempt, share, .. }
                if is_secure && self.shares.len() < MAX_OUTCOMES =>
            {
                let share = share.into_iter().map(u32::from_le_bytes).collect();
                let shares = self.shares.entry(attempt).or_default();
                if !settle(&mut shares[from - self.round.dispatchers().start], share) {
                    return Err(self.round.blame(from, "sent two different shares"));
                }
                // Each dispatcher sends its outcomes in order, so the first attempt to be whole is
                // the same at every agent.
                if let ([Some(first), Some(second), Some(third)], Some(trip)) = (shares, self.trip)
                {
                    let mut members = combine([first, second, third]);
                    members.push(trip.reveal());
                    return self.accept(self.round.sorted(&members)).map(Some);
                }
            }
            _ => return Err(self.round.blame(from, "sent a message that no dispatcher sends")),
        }
        Ok(None)
    }

    fn accept(&self, members: Vec<Pair>) -> Result<Group, Failure> {
        let real = match (self.trip, self.place) {
            (Some(trip), _) => members.iter().position(|it| member(it) == trip.reveal()),
            (None, Some(place)) => members.iter().position(|&[start, _]| start == place),
            (None, None) => Some(self.pick),
        };
        let fits =
            self.round.is_group(&members) && self.round.fault_of_group(self.me, &members).is_none();
        match real.filter(|_| fits) {
            Some(real) => Ok(Group { members, real }),
            None => Err(Failure::NoGroups(
                "the group received is malformed, or was drawn for another trip; a new trip needs \
                 a new round"
                    .into(),
            )),
        }
    }

    pub(super) fn phase(&self) -> Phase {
        let lacks = |index: usize| self.shares.values().all(|shares| shares[index].is_none());
        let dispatchers = self.round.dispatchers();
        let mut missing: Vec<usize> =
            dispatchers.clone().filter(|it| lacks(it - dispatchers.start)).collect();
        if missing.is_empty() {
            missing.extend(dispatchers);
        }
        Phase::Waiting {
            what: "mocks",
            missing,
            extra: Duration::ZERO,
            progress: self.progress.into(),
        }
    }
}

/// Whether `trip` can be driven at all, given where other groups are known to start or stand.
fn ensure_possible(round: &Round, me: usize, trip: Member) -> Result<(), SetupError> {
    let graph = round.views().graph();
    if !graph.vertices().contains(&trip.start.max(trip.goal))
        || !graph.reaches(trip.start, trip.goal)
    {
        return Err(SetupError::new("the trip's goal cannot be reached from its start"));
    }
    if !graph.trip_ends().contains(&trip.start.max(trip.goal)) {
        let fault =
            "the trip has an end on the entry of a lane; give the vertex at which that lies";
        return Err(SetupError::new(fault));
    }
    if let Some((end, other)) = round.obstacle(me, trip) {
        let name = round.vehicle_name(other);
        return Err(SetupError::new(format!(
            "the trip's {end} conflicts with a place that {name} holds"
        )));
    }
    Ok(())
}

fn ensure_hideable(round: &Round, me: usize, trip: Member) -> Result<(), SetupError> {
    ensure_possible(round, me, trip)?;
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
