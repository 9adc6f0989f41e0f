//! Numbers as people and spreadsheets write them.

/// A finite number with a decimal point or a decimal comma.
pub(crate) fn decimal(text: &str) -> Option<f64> {
    let text = text.trim();
    let value: f64 = text.parse().or_else(|_| text.replacen(',', ".", 1).parse()).ok()?;
    value.is_finite().then_some(value)
}

/// A whole number, perhaps written `7.0`, `7,00` or `7E+00`. `7.000` may be seven thousand, and is
/// refused.
pub(crate) fn whole(text: &str) -> Option<i64> {
    let text = text.trim();
    text.parse().ok().or_else(|| {
        let value = decimal(text).filter(|value| value.fract() == 0.0 && value.abs() < 1e15)?;
        (!text.ends_with(".000") && !text.ends_with(",000")).then_some(value as i64)
    })
}

/// Whether the `mark` in a number such as `1,500` could separate thousands.
pub(crate) fn may_be_grouped(text: &str, mark: char) -> bool {
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    text.trim().trim_start_matches(['-', '+']).split_once(mark).is_some_and(|(head, tail)| {
        (1..=3).contains(&head.len())
            && !head.starts_with('0')
            && tail.len() == 3
            && is_digits(head)
            && is_digits(tail)
    })
}
