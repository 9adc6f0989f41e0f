//! The two secrets everything else is made from: a real trip, and the generator that hides it.

use std::fmt;

use rand::{CryptoRng, RngCore, SeedableRng};
use rand_chacha::ChaCha20Rng;
use veilpath_core::{Member, Vertex};

/// An agent's real start and goal. `Debug` does not show them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Trip(Member);

impl Trip {
    /// The trip from `start` to `goal`.
    pub fn new(start: Vertex, goal: Vertex) -> Self {
        Self(Member { start, goal })
    }

    /// The start and the goal, as a value that no longer guards them.
    pub fn reveal(self) -> Member {
        self.0
    }
}

impl From<Member> for Trip {
    fn from(member: Member) -> Self {
        Self(member)
    }
}

impl fmt::Debug for Trip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Trip(<secret>)")
    }
}

/// The operating system gave no random bytes.
#[derive(Clone, Debug, thiserror::Error)]
#[error("the operating system gave no random seed, so mocks cannot be drawn in secret: {0}")]
pub struct NoEntropy(String);

/// The cryptographic generator (ChaCha20) behind every secret draw.
///
/// Whoever can replay it can find the real members, so it cannot be cloned or printed.
pub struct SecretRng(ChaCha20Rng);

impl SecretRng {
    /// A generator seeded by the operating system.
    pub fn from_os() -> Result<Self, NoEntropy> {
        ChaCha20Rng::try_from_os_rng().map(Self).map_err(|error| NoEntropy(error.to_string()))
    }

    /// A generator that repeats, for experiments. It hides nothing from anyone who tries the seed.
    pub fn insecure_from_seed(seed: u64) -> Self {
        Self(ChaCha20Rng::seed_from_u64(seed))
    }

    /// Another generator, whose draws tell nothing of this one's.
    pub fn fork(&mut self) -> Self {
        Self(ChaCha20Rng::from_rng(&mut self.0))
    }
}

impl RngCore for SecretRng {
    #[inline]
    fn next_u32(&mut self) -> u32 {
        self.0.next_u32()
    }

    #[inline]
    fn next_u64(&mut self) -> u64 {
        self.0.next_u64()
    }

    fn fill_bytes(&mut self, bytes: &mut [u8]) {
        self.0.fill_bytes(bytes);
    }
}

impl CryptoRng for SecretRng {}

impl fmt::Debug for SecretRng {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("SecretRng(<secret>)")
    }
}
