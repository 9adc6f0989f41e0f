//! One party without I/O: a role, its sessions, the comparison of rosters, and the timeout.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use veilpath_core::Plan;

use crate::error::printable;
use crate::keys::{Address, Digest, digest};
use crate::limits::MAX_MESSAGE_BYTES;
use crate::message::{PeerMessage, decode, encode};
use crate::role::{Event, Outbox, Phase, Request, Role};
use crate::roster::{Summary, differences, is_of_other_round};
use crate::session::{Packet, Session};
use crate::{Failure, Round, SecretKey};

/// How long a party with nothing more to gain stays for those who have not heard from it.
const FAREWELL: Duration = Duration::from_secs(2);

/// What the relay says here is taken as a hint, and never believed.
#[derive(Clone)]
pub(crate) enum Input {
    Wake,
    /// A party is connected to the relay, and claims to hold the roster with this hash.
    Present(Address, Digest),
    Gone(Address),
    /// The link to the relay is lost.
    Disconnected,
    Packet(Address, Vec<u8>),
    Solved(u32, Result<Plan, String>),
    Written(Option<Plan>),
}

/// To be carried out in order. Nothing may follow a save that fails.
pub(crate) enum Effect {
    Save(Vec<u8>),
    Send(Address, Vec<u8>),
    Request(Request),
}

struct Peer {
    session: Session,
    is_present: bool,
    /// It holds another roster, and has been given a summary of ours.
    was_told: bool,
    /// It was last seen in another round, which it may yet leave for this one.
    other_round: Option<Failure>,
}

pub(crate) struct Node {
    round: Arc<Round>,
    key: SecretKey,
    role: Box<dyn Role>,
    /// The agents and dispatchers by number; `None` for this party itself.
    peers: Vec<Option<Peer>>,
    numbers: HashMap<Address, usize>,
    /// Fresh at each start, so that no summary from earlier can stop this party.
    challenge: Digest,
    timeout: Duration,
    /// The phase and the number of peers heard, and since when both have been so.
    progress: (Phase, usize),
    since: Duration,
    failure: Option<Failure>,
    outcome: Option<Result<(), Failure>>,
}

impl Node {
    /// The clock starts at zero. Hand it [`Input::Wake`] first.
    pub(crate) fn new(
        round: Arc<Round>,
        key: SecretKey,
        role: Box<dyn Role>,
        timeout: Duration,
        challenge: Digest,
    ) -> Self {
        let peer = |party: usize| {
            let session = Session::new(key.clone(), *round.key(party), round.digest);
            let peer = Peer { session, is_present: false, was_told: false, other_round: None };
            (*round.key(party) != key.public()).then_some(peer)
        };
        Self {
            peers: round.everyone().map(peer).collect(),
            numbers: round.everyone().map(|party| (round.key(party).address, party)).collect(),
            progress: (role.phase(), 0),
            since: Duration::ZERO,
            failure: None,
            outcome: None,
            round,
            key,
            role,
            challenge,
            timeout,
        }
    }

    /// How it ended, once there is nothing more to do.
    pub(crate) fn outcome(&self) -> Option<&Result<(), Failure>> {
        self.outcome.as_ref()
    }

    /// When it next needs [`Input::Wake`].
    pub(crate) fn alarm(&self) -> Duration {
        let retries = self.peers.iter().flatten().filter_map(|peer| peer.session.alarm());
        let own = self.role.alarm().filter(|_| self.failure.is_none());
        retries.chain(own).fold(self.deadline(), Duration::min)
    }

    fn deadline(&self) -> Duration {
        self.since
            + match self.progress.0 {
                _ if self.failure.is_some() => FAREWELL,
                Phase::Waiting { extra, .. } => self.timeout + extra,
                Phase::Serving { .. } if self.role.was_finished() => FAREWELL.min(self.timeout),
                Phase::Serving { .. } => self.timeout,
            }
    }

    pub(crate) fn handle(&mut self, input: Input, now: Duration) -> Vec<Effect> {
        let had_failed = self.has_failed();
        let (mut out, mut direct) = (Outbox::default(), Vec::new());
        let handled =
            self.interpret(input, now, &mut direct, &mut out).and_then(|event| match event {
                Some(event) if self.failure.is_none() => self.role.handle(event, now, &mut out),
                _ => Ok(()),
            });
        let handled = handled.and(self.post(std::mem::take(&mut out.posts)));
        let phase = self.role.phase();
        if let (Err(failure), None, Phase::Waiting { .. }) = (handled, &self.failure, &phase) {
            self.give_up(failure, now);
            out.requests.push(Request::StopSolving);
        }
        self.judge(phase, now);
        out.must_save |= self.has_failed() && !had_failed && self.role.saves_on_failure();

        let mut effects = Vec::new();
        effects.extend(out.must_save.then(|| Effect::Save(self.role.journal())));
        effects.extend(direct.iter().map(|(to, packet)| Effect::Send(*to, encode(packet))));
        for (party, peer) in self.peers.iter_mut().enumerate() {
            let packets = peer.iter_mut().flat_map(|peer| peer.session.outgoing.drain(..));
            let to = self.round.key(party).address;
            effects.extend(packets.map(|packet| Effect::Send(to, encode(&packet))));
        }
        effects.extend(out.requests.into_iter().map(Effect::Request));
        effects
    }

    fn has_failed(&self) -> bool {
        self.failure.is_some() || matches!(self.outcome, Some(Err(_)))
    }

    fn peer(&mut self, address: &Address) -> Option<(usize, &mut Peer)> {
        let &party = self.numbers.get(address)?;
        Some((party, self.peers[party].as_mut()?))
    }

    /// Deals with the sessions, and returns what is left for the role.
    fn interpret(
        &mut self,
        input: Input,
        now: Duration,
        direct: &mut Vec<(Address, Packet)>,
        out: &mut Outbox,
    ) -> Result<Option<Event>, Failure> {
        let leave = |peer: &mut Peer| {
            peer.is_present = false;
            peer.session.pause();
        };
        match input {
            Input::Wake => {
                self.peers.iter_mut().flatten().for_each(|peer| peer.session.wake(now));
                return Ok(Some(Event::Wake));
            }
            Input::Solved(turn, plan) => return Ok(Some(Event::Solved(turn, plan))),
            Input::Written(plan) => return Ok(Some(Event::Written(plan))),
            Input::Present(address, roster) => {
                let (agrees, challenge) = (roster == self.round.digest, self.challenge);
                if let Some((_, peer)) = self.peer(&address) {
                    peer.is_present = true;
                    match agrees {
                        true => peer.session.reopen(now),
                        false => direct.push((address, Packet::Query(challenge))),
                    }
                }
            }
            Input::Gone(address) => {
                self.peer(&address).into_iter().for_each(|(_, peer)| leave(peer))
            }
            Input::Disconnected => self.peers.iter_mut().flatten().for_each(leave),
            Input::Packet(from, bytes) => {
                return decode(&bytes)
                    .map_or(Ok(None), |packet| self.receive(from, packet, direct, out));
            }
        }
        Ok(None)
    }

    fn receive(
        &mut self,
        from: Address,
        packet: Packet,
        direct: &mut Vec<(Address, Packet)>,
        out: &mut Outbox,
    ) -> Result<Option<Event>, Failure> {
        let statement = |challenge: &Digest, summary: &Summary, roster: &Digest| {
            digest("summary", &(challenge, summary, roster))
        };
        let round = self.round.clone();
        if let Packet::Query(challenge) = &packet {
            let (summary, roster) = (round.summary.clone(), round.digest);
            let signature = self.key.sign(&statement(challenge, &summary, &roster));
            direct.push((from, Packet::Summary { summary, roster, signature }));
        }
        let challenge = self.challenge;
        let Some((party, peer)) = self.peer(&from) else { return Ok(None) };
        let bytes = match packet {
            Packet::Query(_) => {
                peer.was_told = true;
                return Ok(None);
            }
            Packet::Summary { summary, roster, signature }
                if roster != round.digest
                    && signature.is_by(&from, &statement(&challenge, &summary, &roster)) =>
            {
                let differences = differences(&round.summary, &summary);
                let failure =
                    Failure::RostersDiffer { party: round.name(party).into(), differences };
                if !is_of_other_round(&round.summary, &summary) {
                    return Err(failure);
                }
                if peer.other_round.is_none() {
                    out.notice(format!(
                        "waiting for {} to come to this round: {failure}",
                        round.name(party)
                    ));
                }
                peer.other_round = Some(failure);
                return Ok(None);
            }
            packet => peer.session.receive(packet),
        };
        let limit = MAX_MESSAGE_BYTES >> 20;
        let bytes =
            bytes.map_err(|_| round.blame(party, format!("sent a message of over {limit} MiB")))?;
        match bytes.map(|bytes| decode(&bytes)).transpose() {
            Ok(Some(PeerMessage::Stop { reason, is_bad_input })) => {
                let (party, reason) = (round.name(party).into(), printable(&reason));
                Err(Failure::Stopped { party, reason, is_bad_input })
            }
            Ok(message) => Ok(message.map(|message| Event::Received(party, message))),
            Err(error) => Err(round.blame(party, format!("sent {error}"))),
        }
    }

    fn post(&mut self, posts: Vec<(std::ops::Range<usize>, PeerMessage)>) -> Result<(), Failure> {
        for (recipients, message) in posts {
            let bytes: Rc<[u8]> = encode(&message).into();
            if bytes.len() > MAX_MESSAGE_BYTES {
                let limit = MAX_MESSAGE_BYTES >> 20;
                return Err(Failure::NoPlan(format!("a message would be over {limit} MiB")));
            }
            for peer in self.peers[recipients].iter_mut().flatten() {
                peer.session.post(bytes.clone());
            }
        }
        Ok(())
    }

    fn give_up(&mut self, failure: Failure, now: Duration) {
        if !matches!(failure, Failure::Stopped { .. }) {
            let (recipients, reason) = self.role.farewell(&failure);
            let stop = PeerMessage::Stop { reason, is_bad_input: failure.is_bad_input() };
            self.post(vec![(recipients, stop)]).expect("a reason is short");
        }
        (self.failure, self.since) = (Some(failure), now);
    }

    /// Notes progress, and decides whether the party is done.
    fn judge(&mut self, phase: Phase, now: Duration) {
        let peers = || self.peers.iter().flatten();
        if let Some(failure) = &self.failure {
            let all_know = peers().all(|peer| peer.session.was_heard || peer.was_told);
            self.outcome = (all_know || now >= self.deadline()).then(|| Err(failure.clone()));
            return;
        }
        let progress = (phase, peers().filter(|peer| peer.session.was_heard).count());
        if progress != self.progress {
            (self.progress, self.since) = (progress, now);
        }
        let is_late = now >= self.deadline();
        self.outcome = match &self.progress.0 {
            Phase::Serving { missing, .. } => (missing.is_empty() || is_late).then_some(Ok(())),
            Phase::Waiting { what, missing, .. } => is_late.then(|| {
                let is_absent = |party: &usize| {
                    (self.round.agents().contains(party) || missing.contains(party))
                        && self.peers[*party].as_ref().is_some_and(|peer| !peer.is_present)
                };
                let mut unheard = peers().filter(|peer| !peer.session.was_heard);
                if let Some(failure) = unheard.find_map(|peer| peer.other_round.clone()) {
                    return Err(failure);
                }
                Err(Failure::TimedOut {
                    waited: self.deadline() - self.since,
                    what,
                    missing: self.round.names(missing.iter().copied()),
                    absent: self.round.names(self.round.everyone().filter(is_absent)),
                })
            }),
        };
    }
}
