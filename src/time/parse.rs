//! Reads times as people write them.

use std::str::FromStr;

use super::Time;
use crate::text::Quoted;

/// About thirty years: anything longer is a typing error.
const LONGEST_SECONDS: f64 = 1e9;

/// Text that is not a time.
#[derive(Debug, thiserror::Error)]
#[error("{} is not a time; write it as 90, 90.5s, 1:30.5 or 250ms", Quoted(.0))]
pub(crate) struct NotATime(pub String);

/// Reads `90`, `90.5s`, `1:30.5`, `1:02:03` or `250ms`.
pub(crate) fn parse_time(text: &str) -> Result<Time, NotATime> {
    let lower = text.trim().to_ascii_lowercase();
    let (sign, magnitude) = match lower.strip_prefix('-') {
        Some(magnitude) => (-1.0, magnitude),
        None => (1.0, lower.as_str()),
    };
    let seconds = if magnitude.contains(':') {
        clock_seconds(magnitude)
    } else {
        unit_seconds(magnitude)
    };
    match seconds {
        Some(seconds) if seconds <= LONGEST_SECONDS => Ok(Time::from_secs_f64(sign * seconds)),
        _ => Err(NotATime(text.to_owned())),
    }
}

/// Reads a number with a unit, or without one for seconds.
fn unit_seconds(text: &str) -> Option<f64> {
    const UNITS: [(&str, f64); 7] = [
        ("ms", 1e-3),
        ("us", 1e-6),
        ("µs", 1e-6),
        ("s", 1.0),
        ("min", 60.0),
        ("h", 3600.0),
        ("", 1.0),
    ];
    for (unit, seconds_per_unit) in UNITS {
        if let Some(digits) = text.strip_suffix(unit) {
            let number = unsigned(digits.trim_end())?;
            return Some(number * seconds_per_unit);
        }
    }
    None
}

/// Reads minutes and seconds, with or without hours before them.
fn clock_seconds(text: &str) -> Option<f64> {
    let count = |digits: &str| u32::from_str(digits).ok().map(f64::from);
    let (before_seconds, seconds) = text.rsplit_once(':')?;
    let seconds = unsigned(seconds).filter(|seconds| *seconds < 60.0)?;
    let minutes = match before_seconds.split_once(':') {
        Some((hours, minutes)) => {
            let minutes = count(minutes).filter(|minutes| *minutes < 60.0)?;
            count(hours)? * 60.0 + minutes
        }
        None => count(before_seconds)?,
    };
    Some(minutes * 60.0 + seconds)
}

fn unsigned(digits: &str) -> Option<f64> {
    f64::from_str(digits)
        .ok()
        .filter(|number| number.is_finite() && number.is_sign_positive())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_is_read() {
        for (text, micros) in [
            ("90", 90_000_000),
            ("90.5s", 90_500_000),
            ("1:30.5", 90_500_000),
            ("1:02:03", 3_723_000_000),
            ("250MS", 250_000),
            ("250 ms", 250_000),
            ("2min", 120_000_000),
            ("1.5E-3", 1500),
            ("5.109482", 5_109_482),
            ("-0.5", -500_000),
        ] {
            assert_eq!(parse_time(text).unwrap().as_micros(), micros, "{text}");
        }
    }

    #[test]
    fn nonsense_is_refused() {
        for text in [
            "",
            "s",
            "nan",
            "inf",
            "1e99",
            "1:75",
            "1:2:3:4",
            "--1",
            "1:-2",
            "1,5",
            "5 parsecs",
        ] {
            assert!(parse_time(text).is_err(), "{text}");
        }
    }
}
