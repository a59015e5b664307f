//! Numbers as people type them in options.

use std::time::Duration;

/// `64K`, `1.5GiB`, `10MB`. As in GNU tools, only `KB`, `MB` and so on are powers of 1,000.
pub fn bytes(text: &str) -> Result<usize, String> {
    let (number, suffix) = split(text);
    let scale = match suffix.strip_suffix("ib") {
        Some("") => None,
        Some(prefix) => power(1024, prefix),
        None => suffix.strip_suffix('b').map_or(power(1024, &suffix), |prefix| power(1000, prefix)),
    };
    let bytes = scaled(&number, scale).ok_or("expected a size, such as 4096, 64K, 10M or 2G")?;
    Ok(usize::try_from(bytes).unwrap_or(usize::MAX))
}

/// `5000`, `5_000`, `5K`: powers of 1,000.
pub fn count(text: &str) -> Result<u64, String> {
    let (number, suffix) = split(text);
    Ok(scaled(&number, power(1000, &suffix)).ok_or("expected a count, such as 5000, 5K or 10M")?)
}

pub fn length(text: &str) -> Result<usize, String> {
    count(text).map(|count| usize::try_from(count).unwrap_or(usize::MAX))
}

/// `2`, `0.5s`, `200ms`.
pub fn duration(text: &str) -> Result<Duration, String> {
    let (number, suffix) = split(text);
    let nanoseconds = match &*suffix {
        "" | "s" => Some(1_000_000_000),
        "ms" => Some(1_000_000),
        _ => None,
    };
    let time = scaled(&number, nanoseconds).ok_or("expected a time, such as 2, 0.5s or 200ms")?;
    Ok(Duration::from_nanos(time))
}

fn split(text: &str) -> (String, String) {
    let (number, suffix) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    (number.trim().replace('_', ""), suffix.trim().to_ascii_lowercase())
}

fn power(base: u64, prefix: &str) -> Option<u64> {
    let exponent = ["", "k", "m", "g", "t"].iter().position(|known| *known == prefix)?;
    Some(base.pow(exponent as u32))
}

/// A number too large to hold is the largest there is.
fn scaled(number: &str, scale: Option<u64>) -> Option<u64> {
    let scale = scale?;
    match number.parse::<u64>() {
        Ok(whole) => Some(whole.saturating_mul(scale)),
        Err(_) if scale == 1 && number.contains('.') => None,
        Err(_) => {
            let number = number.parse::<f64>().ok().filter(|number| number.is_sign_positive())?;
            Some((number * scale as f64).round() as u64)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suffixes_scale() {
        let sizes =
            ["12", "12b", "2K", "2kib", "2KB", "1.5M", "1_000"].map(|text| bytes(text).ok());
        assert_eq!(sizes, [12, 12, 2048, 2048, 2000, 1_572_864, 1000].map(Some));
        assert_eq!(count("10G"), Ok(10_000_000_000));
        assert_eq!(count("99999999999999999999999T"), Ok(u64::MAX));
        assert_eq!(duration("0.25"), duration("250ms"));
    }

    #[test]
    fn nonsense_is_refused() {
        for text in ["", "K", "-1", "1.5", "1X", "1ib", "nan", "inf", "1é"] {
            assert!(bytes(text).is_err() && count(text).is_err(), "{text}");
        }
    }
}
