//! What a dispatcher keeps of one round. No trip, share of a trip or seed is ever in it.

use serde::{Deserialize, Serialize};
use veilpath_store::Stored;

use crate::keys::Digest;
use crate::message::Pair;
use crate::{PublicKey, SetupError};

/// One secure dispatcher's part of a selection that succeeded.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Outcome {
    #[serde(with = "hex")]
    pub(super) attempt: Digest,
    /// For each agent, the label of its shares and a share of its mocks.
    pub(super) shares: Vec<(Digest, Vec<u32>)>,
}

#[derive(Deserialize)]
struct Version1Input {
    #[serde(with = "hex")]
    sharing: Digest,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Journal {
    version: u64,
    /// Version 1 does not say whose it is.
    owner: Option<PublicKey>,
    /// Nobody needs this dispatcher in this round any more.
    pub(super) is_over: bool,
    /// What a trusted dispatcher dealt, with no mark of the real members.
    pub(super) groups: Vec<Vec<Pair>>,
    /// In the order in which they were computed. All three dispatchers' together give the mocks.
    pub(super) outcomes: Vec<Outcome>,
    #[serde(skip_serializing)]
    inputs: Vec<Option<Version1Input>>,
    #[serde(skip_serializing)]
    chosen: Option<Vec<Vec<u32>>>,
}

impl Stored for Journal {
    const FORMAT: &str = "veilpath-dispatcher-journal";
    const VERSION: u64 = 2;
    const IS_SECRET: bool = true;
    const MAY_OMIT_FORMAT: bool = true;
}

impl Journal {
    /// Of a secure dispatcher's journal of version 1, only the outcome is taken.
    pub(super) fn open(saved: Option<&[u8]>, owner: PublicKey) -> Result<Self, SetupError> {
        let saved = saved.map(veilpath_store::decode::<Self>).transpose();
        let mut journal = saved.map_err(SetupError::new)?.unwrap_or_default();
        if let Some(chosen) = journal.chosen.take() {
            let sharings = journal.inputs.drain(..).flatten().map(|input| input.sharing);
            journal
                .outcomes
                .push(Outcome { attempt: [0; 32], shares: sharings.zip(chosen).collect() });
        }
        (journal.version, journal.owner) = (Self::VERSION, journal.owner.or(Some(owner)));
        Ok(journal)
    }

    pub(super) fn close(&mut self) {
        (self.is_over, self.outcomes) = (true, Vec::new());
    }

    pub(super) fn encode(&self) -> Vec<u8> {
        serde_json::to_vec(self).expect("plain data can be encoded")
    }

    /// What to put in place of the journal of another round when `owner` begins a new one, if
    /// that journal is its own and still open.
    pub(crate) fn closed(saved: &[u8], owner: PublicKey) -> Result<Option<Vec<u8>>, SetupError> {
        let mut journal = Self::open(Some(saved), owner)?;
        let is_due = !journal.is_over && journal.owner == Some(owner);
        journal.close();
        Ok(is_due.then(|| journal.encode()))
    }
}
