//! Rows of bits, 64 to a word, lowest first.

use rand::RngCore;

pub(crate) fn words_for(bits: usize) -> usize {
    bits.div_ceil(64)
}

pub(crate) fn get(row: &[u64], at: usize) -> u64 {
    row[at / 64] >> (at % 64) & 1
}

/// Adds `bit`, which is 0 or 1, modulo 2.
pub(crate) fn add(row: &mut [u64], at: usize, bit: u64) {
    row[at / 64] ^= bit << (at % 64);
}

pub(crate) fn add_row(row: &mut [u64], other: &[u64]) {
    row.iter_mut().zip(other).for_each(|(word, other)| *word ^= other);
}

pub(crate) fn add_noise(row: &mut [u64], stream: &mut impl RngCore) {
    row.iter_mut().for_each(|word| *word ^= stream.next_u64());
}

pub(crate) fn parity(word: u64) -> u64 {
    u64::from(word.count_ones() & 1)
}

/// The first `length` bits of `row`, turned so that bit `(i + by) % length` becomes bit `i`.
pub(crate) fn rotated(row: &[u64], length: usize, by: usize) -> Vec<u64> {
    let last_mask = u64::MAX >> (64 * row.len() - length);
    let mut twice = vec![0; 2 * row.len() + 1];
    for (index, &word) in row.iter().enumerate() {
        let word = if index + 1 == row.len() { word & last_mask } else { word };
        let moved = u128::from(word) << (length % 64);
        twice[index] |= word;
        twice[index + length / 64] |= moved as u64;
        twice[index + length / 64 + 1] |= (moved >> 64) as u64;
    }
    let window = |pair: &[u64]| (u128::from(pair[1]) << 64 | u128::from(pair[0])) >> (by % 64);
    let mut turned: Vec<u64> =
        twice[by / 64..].windows(2).take(row.len()).map(|pair| window(pair) as u64).collect();
    turned[row.len() - 1] &= last_mask;
    turned
}

/// Mirrors a square of bits in its diagonal, by swapping ever smaller blocks.
pub(crate) fn transpose(square: &mut [u64; 64]) {
    let (mut side, mut low) = (32, u64::from(u32::MAX));
    while side > 0 {
        for block in square.chunks_exact_mut(2 * side) {
            let (upper, lower) = block.split_at_mut(side);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let difference = (*upper >> side ^ *lower) & low;
                *upper ^= difference << side;
                *lower ^= difference;
            }
        }
        side /= 2;
        low ^= low << side;
    }
}

pub(crate) fn to_bytes(words: &[u64]) -> Vec<u8> {
    words.iter().map(|word| word.to_le_bytes()).collect::<Vec<_>>().into_flattened()
}

/// The words in `bytes`, if there are exactly `words` of them.
pub(crate) fn from_bytes(bytes: &[u8], words: usize) -> Option<Vec<u64>> {
    (bytes.len() == 8 * words)
        .then(|| bytes.as_chunks().0.iter().map(|&chunk| u64::from_le_bytes(chunk)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::streams::stream;

    #[test]
    fn rotation_and_transposition_move_every_bit_where_they_say() {
        let mut noise = stream(&[1; 32], 0);
        for length in [1, 5, 63, 64, 65, 128, 131] {
            let mut row = vec![0; words_for(length)];
            add_noise(&mut row, &mut noise);
            for by in 0..length {
                let turned = rotated(&row, length, by);
                assert!((0..length).all(|i| get(&turned, i) == get(&row, (i + by) % length)));
            }
        }
        let mut square = [0; 64];
        add_noise(&mut square, &mut noise);
        let mut mirrored = square;
        transpose(&mut mirrored);
        assert!((0..4096).all(|i| get(&square, i) == get(&mirrored, i % 64 * 64 + i / 64)));
    }
}
