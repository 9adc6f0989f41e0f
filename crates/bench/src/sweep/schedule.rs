//! The order of a sweep's settings, and their division into shards.

use std::str::FromStr;

use super::Sweep;
use crate::error::BenchError;

/// What fixes an instance. All solvers get the same groups for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Setting<'a> {
    pub map: &'a str,
    pub agents: usize,
    pub k: usize,
    pub radius: u32,
    pub seed: u64,
}

impl Setting<'_> {
    /// FNV-1a with a final mix. It is written out because shards on different machines, built
    /// with different libraries, must agree on it.
    fn rank(&self) -> u64 {
        let Self { map, agents, k, radius, seed } = self;
        let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        let hash =
            format!("{agents} {k} {radius} {seed} {map}").bytes().fold(0xcbf2_9ce4_8422_2325, step);
        (hash ^ (hash >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    }
}

impl Sweep {
    /// Every setting, so ordered that any prefix is a balanced sample: seed after seed, within a
    /// seed in rounds that visit each map once, and with each map's settings shuffled.
    pub(super) fn settings(&self) -> Vec<Setting<'_>> {
        let sweep = &self.definition;
        let mut placed = Vec::new();
        for seed in 0..sweep.seeds {
            for map in &sweep.maps {
                let mut of_map = Vec::new();
                for &agents in &sweep.agents {
                    for &k in &sweep.k {
                        let setting = |&radius| Setting { map, agents, k, radius, seed };
                        of_map.extend(sweep.radius.iter().map(setting));
                    }
                }
                of_map.sort_by_cached_key(Setting::rank);
                placed.extend(of_map.into_iter().enumerate());
            }
        }
        // Maps take their turns in a new order each round, or a shard would see only some of them.
        placed.sort_by_cached_key(|(round, s)| (s.seed, *round, s.rank().swap_bytes()));
        placed.into_iter().map(|(_, setting)| setting).collect()
    }
}

/// Every N-th setting of a sweep, from the I-th on. Parsed from `I/N`, with I from 1 to N.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    number: usize,
    count: usize,
}

impl Shard {
    pub(super) fn of<T>(self, all: Vec<T>) -> Vec<T> {
        all.into_iter().skip(self.number - 1).step_by(self.count).collect()
    }
}

impl Default for Shard {
    fn default() -> Self {
        Self { number: 1, count: 1 }
    }
}

impl FromStr for Shard {
    type Err = BenchError;

    fn from_str(text: &str) -> Result<Self, BenchError> {
        match text.split_once('/').map(|(number, count)| (number.parse(), count.parse())) {
            Some((Ok(number), Ok(count))) if (1..=count).contains(&number) => {
                Ok(Self { number, count })
            }
            _ => Err(BenchError::input("give I/N with I from 1 to N, as in 1/4")),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::super::definition::tests::SMALL;
    use super::*;

    #[test]
    fn shards_divide_the_whole_evenly() {
        let sweep = Sweep::parse(SMALL, &["pibt"]).unwrap();
        let whole = Vec::from_iter(BTreeSet::from_iter(sweep.settings()));
        assert_eq!(whole.len(), 3 * 2 * 2 * 2 * 2);
        for count in [1, 2, 3, 7, 100] {
            let shards: Vec<_> =
                (1..=count).map(|number| Shard { number, count }.of(sweep.settings())).collect();
            assert!(shards.iter().all(|shard| shard.len() <= whole.len().div_ceil(count)));
            let mut joined = shards.concat();
            joined.sort();
            assert_eq!(joined, whole);
        }
        for bad in ["0/2", "3/2", "1/0", "2", "a/b"] {
            assert!(bad.parse::<Shard>().is_err(), "{bad}");
        }
    }

    #[test]
    fn prefixes_and_shards_are_balanced() {
        let sweep = Sweep::parse(SMALL, &["pibt"]).unwrap();
        let settings = sweep.settings();
        let maps = |some: &[Setting]| BTreeSet::from_iter(some.iter().map(|s| s.map)).len();
        assert!(settings.is_sorted_by_key(|setting| setting.seed));
        assert!(settings.chunks(3).all(|round| maps(round) == 3));
        assert_eq!(maps(&Shard { number: 1, count: 3 }.of(settings.clone())), 3);
        let early_k = BTreeSet::from_iter(settings[..6].iter().map(|setting| setting.k));
        assert_eq!(early_k.len(), 2);
    }
}
