//! Every random choice, as a ChaCha20 stream of some party's seed.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha20Rng;

/// Secret random bytes from which all of one party's choices follow. Use one for one selection.
pub type Seed = [u8; 32];

pub(crate) fn stream(seed: &Seed, number: u64) -> ChaCha20Rng {
    let mut stream = ChaCha20Rng::from_seed(*seed);
    stream.set_stream(number);
    stream
}

/// The key that a dispatcher gives to the one before it, so that each pair shares a key.
pub(crate) fn pair_key(seed: &Seed) -> Seed {
    stream(seed, 0).random()
}

/// Masks that a pair adds to its shares.
pub(crate) fn masks(pair_key: &Seed) -> ChaCha20Rng {
    stream(pair_key, 0)
}

/// How far dispatchers 0 and 1 turn the list, from the key that they share.
pub(crate) fn turns(pair_key: &Seed) -> ChaCha20Rng {
    stream(pair_key, 1)
}

/// Where dispatcher 2 cuts the list, from its own seed.
pub(crate) fn cuts(seed: &Seed) -> ChaCha20Rng {
    stream(seed, 1)
}

/// A uniform index, the same on every platform.
pub(crate) fn below(length: usize, stream: &mut ChaCha20Rng) -> usize {
    stream.random_range(0..length as u32) as usize
}
