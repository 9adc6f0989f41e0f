//! The largest inputs and the longest waits that are accepted.

use std::time::Duration;

/// Agents of one round. Every pair of them holds a session.
pub const MAX_AGENTS: usize = 256;
/// Bytes of a name of a round, party, fleet or view table.
pub const MAX_NAME_BYTES: usize = 48;
/// Bytes of one frame between a party and the relay.
pub const MAX_FRAME_BYTES: usize = 64 << 10;
/// Bytes of a frame before the party has logged in.
pub const MAX_LOGIN_BYTES: usize = 256;
/// Bytes of one message between parties, which may span many frames.
pub const MAX_MESSAGE_BYTES: usize = 64 << 20;
/// Connections that the relay holds while they have not logged in.
pub const MAX_PENDING_LOGINS: usize = 300;
/// How long a connection may take to log in.
pub const LOGIN_TIME: Duration = Duration::from_secs(5);
/// The longest timeout, idle limit or planning time.
pub const MAX_WAIT: Duration = Duration::from_secs(7 * 24 * 3600);
