//! How vehicles stall.

use std::str::FromStr;

use rand::Rng;
use veilpath_core::limits::MAX_STEPS;
use veilpath_privacy::SecretRng;

/// A vehicle that is about to move stalls by chance, for a whole number of ticks, and may then
/// stall again. The default never stalls.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Delays {
    chance: f64,
    longest_ticks: u32,
}

impl Delays {
    /// Stalls with this `chance`, of 1 to `longest_ticks` ticks, all equally likely.
    pub fn new(chance: f64, longest_ticks: u32) -> Result<Self, String> {
        if !(0.0..1.0).contains(&chance) {
            return Err(format!(
                "the chance of a stall is {chance}; give at least 0 and less than 1"
            ));
        }
        if !(1..=MAX_STEPS).contains(&(longest_ticks as usize)) {
            return Err(format!(
                "the longest stall is {longest_ticks} ticks; give 1 to {MAX_STEPS}"
            ));
        }
        Ok(Self { chance, longest_ticks })
    }

    /// Whether no vehicle ever stalls.
    pub fn is_none(self) -> bool {
        self.chance == 0.0
    }

    /// The ticks by which one move is late. No day is longer than the most that this returns.
    pub(crate) fn draw(self, rng: &mut SecretRng) -> u64 {
        let mut ticks = 0;
        while !self.is_none() && ticks < MAX_STEPS as u64 && rng.random_bool(self.chance) {
            ticks += u64::from(rng.random_range(1..=self.longest_ticks));
        }
        ticks
    }
}

impl FromStr for Delays {
    type Err = String;

    /// Reads `P:MAX`, such as `0.02:10`.
    fn from_str(text: &str) -> Result<Self, String> {
        let parts = text.split_once(':').and_then(|(chance, longest)| {
            Some((chance.trim().parse().ok()?, longest.trim().parse().ok()?))
        });
        let (chance, longest_ticks) = parts.ok_or_else(|| {
            format!("{text:?} is not a chance and the ticks of the longest stall, such as 0.02:10")
        })?;
        Self::new(chance, longest_ticks)
    }
}
