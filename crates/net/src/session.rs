//! The encrypted, authenticated stream of messages between two parties: Noise KK.
//!
//! Everything ever posted is sent again in each new session, so neither a lost link nor a restart
//! loses a message. A packet that is repeated or replayed fails to decrypt, and is ignored.

use std::collections::VecDeque;
use std::rc::Rc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
#[cfg(not(test))]
use snow::resolvers::DefaultResolver as Resolver;
use snow::{HandshakeState, TransportState};

use crate::keys::{Digest, Signature, digest};
use crate::limits::MAX_MESSAGE_BYTES;
use crate::roster::Summary;
#[cfg(test)]
use crate::tests::stand_ins::Resolver;
use crate::{PublicKey, SecretKey};

const PATTERN: &str = "Noise_KK_25519_ChaChaPoly_SHA256";
const HANDSHAKE_BYTES: usize = 48;
const TAG_BYTES: usize = 16;
const CHUNK_BYTES: usize = 60_000;
/// A greeting may be a replay, so a few answers stay open until one of them is used.
const MAX_UNCONFIRMED_HANDSHAKES: usize = 4;
const FIRST_RETRY: Duration = Duration::from_secs(2);

/// What the relay carries from one party to another.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) enum Packet {
    Greeting(#[serde(with = "serde_bytes")] Vec<u8>),
    Answer(#[serde(with = "serde_bytes")] Vec<u8>),
    /// Encrypted: a chunk of a message, then a byte that is 1 on its last chunk.
    Data(#[serde(with = "serde_bytes")] Vec<u8>),
    /// Parties whose rosters differ can have no session, so they ask for a signed summary.
    Query(Digest),
    Summary {
        summary: Summary,
        roster: Digest,
        signature: Signature,
    },
}

/// The peer has sent more of one message than [`MAX_MESSAGE_BYTES`].
pub(crate) struct Oversized;

pub(crate) struct Session {
    own: SecretKey,
    peer: PublicKey,
    /// It names the roster and both parties, so a handshake serves no other pair.
    prologue: Digest,
    greeting: Option<Box<HandshakeState>>,
    /// When to greet again unless the peer has been heard, and how long the wait was.
    retry: Option<(Duration, Duration)>,
    unconfirmed: VecDeque<TransportState>,
    current: Option<TransportState>,
    partial: Vec<u8>,
    posted: Vec<Rc<[u8]>>,
    /// Whether the peer has ever proved itself.
    pub(crate) was_heard: bool,
    pub(crate) outgoing: Vec<Packet>,
}

impl Session {
    pub(crate) fn new(own: SecretKey, peer: PublicKey, roster: Digest) -> Self {
        let mut pair = [own.public(), peer];
        pair.sort_by_key(|key| key.address);
        let prologue = digest("session", &(roster, pair.map(|key| (key.address, key.exchange))));
        Self {
            own,
            peer,
            prologue,
            greeting: None,
            retry: None,
            unconfirmed: VecDeque::new(),
            current: None,
            partial: Vec::new(),
            posted: Vec::new(),
            was_heard: false,
            outgoing: Vec::new(),
        }
    }

    fn is_initiator(&self) -> bool {
        self.own.public().address < self.peer.address
    }

    fn handshake(&self) -> Result<HandshakeState, snow::Error> {
        let builder = snow::Builder::with_resolver(PATTERN.parse()?, Box::new(Resolver))
            .local_private_key(&self.own.exchange[..])?
            .remote_public_key(&self.peer.exchange)?
            .prologue(&self.prologue)?;
        if self.is_initiator() { builder.build_initiator() } else { builder.build_responder() }
    }

    /// One of the two has connected to the relay anew, so packets may have been lost.
    pub(crate) fn reopen(&mut self, now: Duration) {
        if self.is_initiator() {
            self.greet(now, FIRST_RETRY);
        }
    }

    /// The peer has left the relay, and will be announced if it returns.
    pub(crate) fn pause(&mut self) {
        self.retry = None;
    }

    pub(crate) fn alarm(&self) -> Option<Duration> {
        self.retry.map(|(at, _)| at)
    }

    pub(crate) fn wake(&mut self, now: Duration) {
        if let Some((_, wait)) = self.retry.filter(|&(at, _)| at <= now) {
            self.greet(now, 2 * wait);
        }
    }

    fn greet(&mut self, now: Duration, wait: Duration) {
        (self.current, self.retry) = (None, Some((now + wait, wait)));
        let mut bytes = vec![0; HANDSHAKE_BYTES];
        self.greeting = self.handshake().ok().and_then(|mut handshake| {
            handshake.write_message(&[], &mut bytes).ok()?;
            self.outgoing.push(Packet::Greeting(bytes));
            Some(Box::new(handshake))
        });
    }

    pub(crate) fn post(&mut self, message: Rc<[u8]>) {
        self.send(&message);
        self.posted.push(message);
    }

    /// Returns the message that this packet completes, if any.
    pub(crate) fn receive(&mut self, packet: Packet) -> Result<Option<Vec<u8>>, Oversized> {
        match packet {
            Packet::Greeting(bytes) if !self.is_initiator() => drop(self.answer(&bytes)),
            Packet::Answer(bytes) => drop(self.conclude(&bytes)),
            Packet::Data(bytes) => return self.read(&bytes),
            _ => {}
        }
        Ok(None)
    }

    fn answer(&mut self, greeting: &[u8]) -> Result<(), snow::Error> {
        let (mut handshake, mut bytes) = (self.handshake()?, vec![0; HANDSHAKE_BYTES]);
        handshake.read_message(greeting, &mut [])?;
        handshake.write_message(&[], &mut bytes)?;
        if self.unconfirmed.len() == MAX_UNCONFIRMED_HANDSHAKES {
            self.unconfirmed.pop_front();
        }
        self.unconfirmed.push_back(handshake.into_transport_mode()?);
        self.outgoing.push(Packet::Answer(bytes));
        Ok(())
    }

    fn conclude(&mut self, answer: &[u8]) -> Result<(), snow::Error> {
        let fits =
            |greeting: &mut Box<HandshakeState>| greeting.read_message(answer, &mut []).is_ok();
        if let Some(handshake) = self.greeting.take_if(fits) {
            self.open(handshake.into_transport_mode()?);
        }
        Ok(())
    }

    fn open(&mut self, transport: TransportState) {
        self.current = Some(transport);
        self.partial.clear();
        self.send_chunk(&[], false);
        for message in self.posted.clone() {
            self.send(&message);
        }
    }

    fn send(&mut self, message: &[u8]) {
        let chunks = message.chunks(CHUNK_BYTES);
        for (left, chunk) in (0..chunks.len()).rev().zip(chunks) {
            self.send_chunk(chunk, left == 0);
        }
    }

    fn send_chunk(&mut self, chunk: &[u8], is_last: bool) {
        let Some(transport) = &mut self.current else { return };
        let plain = [chunk, &[u8::from(is_last)]].concat();
        let mut bytes = vec![0; plain.len() + TAG_BYTES];
        transport.write_message(&plain, &mut bytes).expect("a chunk fits in a Noise message");
        self.outgoing.push(Packet::Data(bytes));
    }

    fn read(&mut self, bytes: &[u8]) -> Result<Option<Vec<u8>>, Oversized> {
        let mut plain = vec![0; bytes.len().saturating_sub(TAG_BYTES)];
        let mut fits =
            |transport: &mut TransportState| transport.read_message(bytes, &mut plain).is_ok();
        if !self.current.as_mut().is_some_and(&mut fits) {
            let Some(index) = self.unconfirmed.iter_mut().position(fits) else { return Ok(None) };
            let confirmed = self.unconfirmed.drain(..=index).next_back();
            confirmed.into_iter().for_each(|transport| self.open(transport));
        }
        (self.was_heard, self.retry) = (true, None);
        let is_last = plain.pop() == Some(1);
        if self.partial.len() + plain.len() > MAX_MESSAGE_BYTES {
            return Err(Oversized);
        }
        self.partial.extend(plain);
        Ok(is_last.then(|| std::mem::take(&mut self.partial)))
    }
}
