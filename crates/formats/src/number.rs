//! Numbers as people and spreadsheets write them.

/// A finite number with a decimal point or a decimal comma.
pub(crate) fn decimal(text: &str) -> Option<f64> {
    let text = text.trim();
    let value: f64 = text.parse().or_else(|_| text.replacen(',', ".", 1).parse()).ok()?;
    value.is_finite().then_some(value)
}

/// A whole number, perhaps written `7.0` or `7,00`. `7.000` may be seven thousand, and is refused.
pub(crate) fn whole(text: &str) -> Option<i64> {
    let text = text.trim();
    text.parse().ok().or_else(|| {
        let (digits, zeros) = text.split_once(['.', ','])?;
        let is_whole = zeros.len() != 3 && zeros.bytes().all(|byte| byte == b'0');
        digits.parse().ok().filter(|_| is_whole)
    })
}
