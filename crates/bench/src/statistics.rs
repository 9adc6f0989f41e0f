//! Summaries of a sample. Each is `None` where the sample is too small to have it.

pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.into_iter().fold((0.0, 0u32), |(sum, n), x| (sum + x, n + 1));
    (count > 0).then(|| sum / f64::from(count))
}

/// The sample standard deviation, with n − 1 below the line.
pub(crate) fn deviation(values: &[f64]) -> Option<f64> {
    let centre = mean(values.iter().copied())?;
    let squares: f64 = values.iter().map(|x| (x - centre).powi(2)).sum();
    (values.len() > 1).then(|| (squares / (values.len() - 1) as f64).sqrt())
}

pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    let upper = *values.get(values.len() / 2)?;
    Some(upper.midpoint(values[(values.len() - 1) / 2]))
}

pub(crate) fn maximum(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    values.into_iter().max_by(f64::total_cmp)
}

/// The geometric mean of `a / b` over the pairs in which both are positive.
pub(crate) fn geometric_mean_ratio(pairs: impl IntoIterator<Item = (f64, f64)>) -> Option<f64> {
    let positive = pairs.into_iter().filter(|&(a, b)| a > 0.0 && b > 0.0);
    mean(positive.map(|(a, b)| (a / b).ln())).map(f64::exp)
}

/// `value` with this many decimals, or a dash.
pub(crate) fn figure(value: Option<f64>, decimals: usize) -> String {
    value.map_or_else(|| "-".to_owned(), |value| format!("{value:.decimals$}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn summaries_match_values_worked_out_by_hand() {
        assert_eq!(median([9.0, 1.0, 2.0]), Some(2.0));
        assert_eq!(median([9.0, 1.0, 2.0, 4.0]), Some(3.0));
        assert_eq!(deviation(&[1.0, 3.0, 5.0]), Some(2.0));
        let ratio = geometric_mean_ratio([(2.0, 1.0), (16.0, 2.0), (0.0, 0.0)]);
        assert_eq!(figure(ratio, 6), "4.000000");
    }

    #[test]
    fn small_samples_have_no_summary() {
        assert_eq!([mean([]), median([]), maximum([]), deviation(&[1.0])], [None; 4]);
    }
}
