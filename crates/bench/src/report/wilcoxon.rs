//! The Wilcoxon signed-rank test, computed as `scipy.stats.wilcoxon(d, alternative="greater")` does.
//!
//! Zeros are dropped and tied magnitudes share their mean rank. The p-value is exact for up to 13
//! differences, and for up to 50 with neither zeros nor ties. Otherwise it comes from the normal
//! approximation, with the correction for ties and none for continuity.

/// The one-sided p-value for "the differences tend to be positive"; `None` if all are zero.
pub(super) fn p_value(differences: &[i64]) -> Option<f64> {
    let mut signed: Vec<i64> = differences.iter().copied().filter(|&d| d != 0).collect();
    if signed.is_empty() {
        return None;
    }
    signed.sort_by_key(|d| d.unsigned_abs());
    // Ranks are doubled, which makes the mean rank of a tie a whole number.
    let mut ranks = Vec::new();
    let mut is_plain = signed.len() == differences.len();
    for tie in signed.chunk_by(|a, b| a.unsigned_abs() == b.unsigned_abs()) {
        ranks.extend(std::iter::repeat_n(2 * ranks.len() + tie.len() + 1, tie.len()));
        is_plain &= tie.len() == 1;
    }
    let positive = ranks.iter().zip(&signed).filter(|(_, d)| **d > 0).map(|(rank, _)| rank).sum();
    let is_exact = differences.len() <= if is_plain { 50 } else { 13 };
    Some(if is_exact { exact(&ranks, positive) } else { normal(&ranks, positive) })
}

/// The share of all ways to sign the ranks in which the positive ones sum to `observed` or more.
fn exact(ranks: &[usize], observed: usize) -> f64 {
    let mut ways = vec![0u64; ranks.iter().sum::<usize>() + 1];
    ways[0] = 1;
    for &rank in ranks {
        for sum in (rank..ways.len()).rev() {
            ways[sum] += ways[sum - rank];
        }
    }
    ways[observed..].iter().sum::<u64>() as f64 / (1u64 << ranks.len()) as f64
}

fn normal(ranks: &[usize], observed: usize) -> f64 {
    let mean = ranks.iter().sum::<usize>() as f64 / 2.0;
    let variance = ranks.iter().map(|&rank| (rank as f64).powi(2)).sum::<f64>() / 4.0;
    libm::erfc((observed as f64 - mean) / (2.0 * variance).sqrt()) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn p_values_equal_scipys() {
        let cases = include_str!("wilcoxon_scipy.txt").lines().filter(|l| !l.starts_with('#'));
        assert!(cases.clone().count() > 30);
        for case in cases {
            let (expected, sample) = case.split_once(' ').unwrap();
            let sample: Vec<i64> = sample.split(' ').map(|d| d.parse().unwrap()).collect();
            let (found, expected) = (p_value(&sample).unwrap(), expected.parse::<f64>().unwrap());
            assert!((found / expected - 1.0).abs() < 1e-9, "{found} for {case}");
        }
    }

    #[test]
    fn no_change_has_no_p_value() {
        assert_eq!([p_value(&[]), p_value(&[0, 0])], [None, None]);
    }
}
