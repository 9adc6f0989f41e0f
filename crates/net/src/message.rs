//! What parties say to each other, and its encoding: a version byte, then postcard.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use veilpath_core::{Member, Vertex};

use crate::keys::{Digest, Signature};

const VERSION: u8 = 2;

/// A start and a goal.
pub(crate) type Pair = [Vertex; 2];

pub(crate) fn member(&[start, goal]: &Pair) -> Member {
    Member { start, goal }
}

pub(crate) fn pair(member: &Member) -> Pair {
    [member.start, member.goal]
}

/// The starts (`end` 0) or the goals (`end` 1) of a group, in ascending order.
pub(crate) fn ends(group: &[Pair], end: usize) -> Vec<Vertex> {
    let mut ends: Vec<Vertex> = group.iter().map(|member| member[end]).collect();
    ends.sort_unstable();
    ends
}

/// A plan, as the planning agent of one turn vouches for it.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Proposal {
    pub(crate) turn: u32,
    pub(crate) paths: Vec<Vec<Vertex>>,
    pub(crate) by_planner: Signature,
}

/// An agent's one signature of the round. The planner's proves where the plan came from.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Endorsement {
    pub(crate) turn: u32,
    pub(crate) plan_id: Digest,
    pub(crate) by_planner: Signature,
    pub(crate) by_sender: Signature,
}

/// An agent's word that it has written this refined plan down. Anyone may pass it on.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Confirmation {
    pub(crate) agent: usize,
    #[serde(with = "hex")]
    pub(crate) refined_id: Digest,
    #[serde(with = "hex")]
    pub(crate) signature: Signature,
}

/// Any message may arrive again at any time, and then changes nothing.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) enum PeerMessage {
    /// Agent to trusted dispatcher. Numbers of varying length would show the relay their size.
    Trip {
        #[serde(with = "postcard::fixint::le")]
        start: Vertex,
        #[serde(with = "postcard::fixint::le")]
        goal: Vertex,
    },
    /// Trusted dispatcher to agent: its group.
    Dealt(Vec<Pair>),
    /// Agent to secure dispatcher. `sharing` is a random label, the same for all three.
    Shares {
        sharing: Digest,
        #[serde(with = "serde_bytes")]
        shares: Vec<u8>,
    },
    /// Between secure dispatchers: labels of the sender's process, and of the shares that it holds.
    Begin { process: Digest, sharings: Digest },
    /// Between secure dispatchers: the computation's next message.
    Step {
        attempt: Digest,
        index: u32,
        #[serde(with = "serde_bytes")]
        bytes: Vec<u8>,
    },
    /// Secure dispatcher to agents: the computation has come this far.
    Working(u16),
    /// Secure dispatcher to agent: a share of its mocks. A success bit of 0 is a `Stop` instead.
    Chosen { attempt: Digest, sharing: Digest, share: Vec<[u8; 4]> },
    /// Agent to dispatchers: it has a group, and needs them no more.
    Saved,
    /// Agent to agents: its group, and a commitment to its lot in the draw.
    Group { members: Vec<Pair>, commitment: Digest },
    /// Agent to agents: it has signed the plan of no other round for this trip.
    Unbound,
    /// Agent to agents: its lot, and a hash of all groups and commitments as it has seen them.
    Reveal { lot: Digest, seen: Digest },
    /// Agent to agents: it has signed nothing, and has moved on to this turn.
    Pass { turn: u32, reason: String },
    /// Planning agent to agents, or a signer to an agent that has passed.
    Proposal(Proposal),
    /// Agent to agents.
    Endorsement(Endorsement),
    /// Agent to agents: its own confirmation. To an agent that lags: all that it has.
    Confirmations(Vec<Confirmation>),
    /// Agent to agents: it has everyone's confirmation.
    Done,
    /// Agent to an agent that lags: everyone's signature.
    Certificate(Vec<Signature>),
    /// The sender gives the round up.
    Stop { reason: String, is_bad_input: bool },
}

#[derive(Debug, PartialEq, thiserror::Error)]
pub(crate) enum DecodeError {
    #[error(
        "a message of protocol version {0}, where version {VERSION} is spoken; all parties and the relay must run the same release"
    )]
    Version(u8),
    #[error("a malformed message")]
    Malformed,
}

pub(crate) fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(&(VERSION, value)).expect("plain data can be encoded")
}

pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, DecodeError> {
    match bytes.split_first() {
        Some((&VERSION, body)) => match postcard::take_from_bytes(body) {
            Ok((value, [])) => Ok(value),
            _ => Err(DecodeError::Malformed),
        },
        Some((&version, _)) => Err(DecodeError::Version(version)),
        None => Err(DecodeError::Malformed),
    }
}
