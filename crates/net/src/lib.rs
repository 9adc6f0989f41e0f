//! The planning protocol between separate parties: Algorithm 1 of Lev Lehman, Stern and Shani,
//! *Privacy Preserving Multi Agent Path Finding*, with each of its ways of choosing mocks.
//!
//! A [`Roster`] and its map make a [`Round`]. Each party joins it with [`run_agent`] or
//! [`run_dispatcher`], through a [`Relay`] that is trusted with nothing. The protocol itself does
//! no I/O: it is handed bytes and the time, so its tests need no sockets and no sleeps.

mod agent;
mod dispatcher;
mod drawing;
mod error;
mod keys;
pub mod limits;
mod message;
mod node;
mod results;
mod role;
mod roster;
mod session;
mod standing;
#[cfg(test)]
mod tests;
mod transport;

pub use agent::{AgentInput, Assurances};
pub use error::{Failure, Remedy, SetupError};
pub use keys::{PublicKey, SecretKey};
pub use results::{Accepted, Dispatched};
pub use roster::{Mocks, Planning, Roster, Round, RoundRecord};
pub use transport::{
    ByteCounts, PartyOptions, Relay, RelayOptions, Running, SolveFn, run_agent, run_dispatcher,
    stand_down,
};

/// Runs every decoder of bytes from the network, for fuzzing. Returns how many accepted them.
#[doc(hidden)]
pub fn decode_everything(bytes: &[u8]) -> usize {
    fn accepts<T: serde::Serialize + serde::de::DeserializeOwned + PartialEq>(
        bytes: &[u8],
    ) -> usize {
        let Ok(value) = message::decode::<T>(bytes) else { return 0 };
        assert!(message::decode(&message::encode(&value)) == Ok(value), "it does not round-trip");
        1
    }
    accepts::<message::PeerMessage>(bytes)
        + accepts::<session::Packet>(bytes)
        + accepts::<transport::frame::Frame>(bytes)
}
