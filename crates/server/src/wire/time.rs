//! Times and durations, which the engine counts in milliseconds.

use prost_types::{Duration, Timestamp};

const NANOS_PER_MILLI: i32 = 1_000_000;

/// The years 1 to 9999, outside which Protobuf libraries reject a timestamp.
const EARLIEST: i64 = -62_135_596_800_000;
const LATEST: i64 = 253_402_300_799_999;
/// Likewise 10,000 years for a duration.
const LONGEST: u64 = 315_576_000_000_000;

pub(crate) fn timestamp(millis: i64) -> Timestamp {
    let millis = millis.clamp(EARLIEST, LATEST);
    Timestamp { seconds: millis.div_euclid(1000), nanos: millis.rem_euclid(1000) as i32 * NANOS_PER_MILLI }
}

pub(crate) fn millis(time: Timestamp) -> i64 {
    time.seconds.saturating_mul(1000).saturating_add((time.nanos / NANOS_PER_MILLI).into())
}

pub(crate) fn duration(millis: u64) -> Duration {
    let millis = millis.min(LONGEST);
    Duration { seconds: (millis / 1000) as i64, nanos: (millis % 1000) as i32 * NANOS_PER_MILLI }
}

/// `None` if the duration is negative or longer than Protobuf allows.
pub(crate) fn duration_millis(duration: Duration) -> Option<u64> {
    let (seconds, nanos) = (u64::try_from(duration.seconds).ok()?, u64::try_from(duration.nanos).ok()?);
    seconds.checked_mul(1000)?.checked_add(nanos / 1_000_000).filter(|millis| *millis <= LONGEST)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_survive_and_extremes_stay_valid() {
        for time in [0, -1, 1_577_836_800_001, EARLIEST, LATEST] {
            assert_eq!(millis(timestamp(time)), time);
        }
        assert_eq!(timestamp(i64::MAX).to_string(), "9999-12-31T23:59:59.999Z");
        assert_eq!(duration_millis(duration(90_001)), Some(90_001));
        assert_eq!(duration_millis(Duration { seconds: 0, nanos: -1 }), None);
        assert_eq!(duration_millis(Duration { seconds: i64::MAX, nanos: 0 }), None);
    }
}
