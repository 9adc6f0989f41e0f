//! `(a,b)` pairs as bytes. Plans hold millions, so none goes through `fmt` or `str::parse`.

use crate::error::quoted;

/// Reads the pairs of one line, with any commas, arrows and spaces between them.
pub(super) struct PairReader<'a> {
    rest: &'a [u8],
}

impl<'a> PairReader<'a> {
    pub fn new(line: &'a str) -> Self {
        Self { rest: line.as_bytes() }
    }

    /// The next pair, or `None` at the end of the line.
    #[inline(always)]
    pub fn next_pair(&mut self) -> Result<Option<[i64; 2]>, String> {
        if let [b'(', rest @ ..] = self.rest
            && let Some((first, [b',', rest @ ..])) = short_number(rest)
            && let Some((second, [b')', b',', rest @ ..] | [b')', b'-', b'>', rest @ ..])) =
                short_number(rest)
        {
            self.rest = rest;
            return Ok(Some([first, second]));
        }
        self.next_loose_pair()
    }

    /// Allows what a hand may add: spaces, signs, semicolons, no separator after the last pair.
    #[cold]
    fn next_loose_pair(&mut self) -> Result<Option<[i64; 2]>, String> {
        let Some(start) = self.rest.iter().position(|byte| !b",;-> \t".contains(byte)) else {
            return Ok(None);
        };
        let rest = &self.rest[start..];
        let end = rest.iter().position(|&byte| byte == b')').map_or(rest.len(), |at| at + 1);
        let pair = String::from_utf8_lossy(&rest[..end]);
        self.rest = &rest[end..];
        let parsed = || {
            let (first, second) =
                pair.strip_prefix('(')?.strip_suffix(')')?.split_once([',', ';'])?;
            Some([coordinate(first)?, coordinate(second)?])
        };
        parsed().map(Some).ok_or_else(|| {
            format!("{} is not a position; write two whole numbers such as (3,4)", quoted(&pair))
        })
    }
}

/// A number too long to hold is still a position, and off the map.
fn coordinate(text: &str) -> Option<i64> {
    use std::num::IntErrorKind::{NegOverflow, PosOverflow};
    match text.trim().parse::<i64>() {
        Err(error) if *error.kind() == PosOverflow => Some(i64::MAX),
        Err(error) if *error.kind() == NegOverflow => Some(i64::MIN),
        parsed => parsed.ok(),
    }
}

/// One to nine digits, and what follows them.
#[inline]
fn short_number(bytes: &[u8]) -> Option<(i64, &[u8])> {
    let mut value = 0;
    for (length, &byte) in bytes.iter().take(10).enumerate() {
        if !byte.is_ascii_digit() {
            return (length > 0).then(|| (value, &bytes[length..]));
        }
        value = value * 10 + i64::from(byte - b'0');
    }
    None
}

/// Up to eight digits, ready to be copied with one store.
#[derive(Clone, Copy)]
struct Digits {
    bytes: u64,
    length: usize,
}

impl Digits {
    /// Takes a number below 10^8, as every coordinate and step is.
    fn of(mut value: u32) -> Self {
        let mut digits = Self { bytes: 0, length: 0 };
        while digits.length == 0 || value > 0 {
            digits.bytes = digits.bytes << 8 | u64::from(b'0' + (value % 10) as u8);
            digits.length += 1;
            value /= 10;
        }
        digits
    }
}

/// Builds a line of pairs.
pub(super) struct PairWriter {
    small: Vec<Digits>,
    line: Vec<u8>,
}

impl PairWriter {
    pub fn new() -> Self {
        Self { small: (0..2048).map(Digits::of).collect(), line: Vec::new() }
    }

    /// Appends `open`, `first`, a comma, `second` and `close`.
    #[inline]
    pub fn push<const N: usize>(&mut self, open: u8, first: u32, second: u32, close: &[u8; N]) {
        let [first, second] = [first, second].map(|value| match self.small.get(value as usize) {
            Some(&digits) => digits,
            None => Digits::of(value),
        });
        let start = self.line.len();
        self.line.extend_from_slice(&[open; 32]);
        let pair = &mut self.line[start..start + 32];
        let comma = 1 + first.length.min(8);
        let end = comma + 1 + second.length.min(8);
        pair[1..9].copy_from_slice(&first.bytes.to_le_bytes());
        pair[comma] = b',';
        pair[comma + 1..comma + 9].copy_from_slice(&second.bytes.to_le_bytes());
        pair[end..end + N].copy_from_slice(close);
        self.line.truncate(start + end + N);
    }

    pub fn line(&self) -> &[u8] {
        &self.line
    }

    pub fn clear(&mut self) {
        self.line.clear();
    }
}
