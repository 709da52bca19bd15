use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::time::{Instant, SystemTime, UNIX_EPOCH};

/// Where an organisation's time comes from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ClockKind {
    /// The system's clock. If that steps back, the organisation's time runs on from where it was.
    #[default]
    Real,
    /// A clock that stands still until the owner advances it.
    Manual,
}

/// Time that never goes back, in milliseconds since 1970.
#[derive(Debug)]
pub(crate) enum Clock {
    /// The time is the microseconds since `origin` plus `offset`, which only grows.
    Real {
        origin: Instant,
        offset: AtomicI64,
    },
    Manual(AtomicI64),
}

impl Clock {
    /// A clock that shows `time` or later.
    pub(crate) fn new(kind: ClockKind, time: i64) -> Self {
        match kind {
            ClockKind::Real => {
                Self::Real { origin: Instant::now(), offset: time.saturating_mul(1000).into() }
            }
            ClockKind::Manual => Self::Manual(time.into()),
        }
    }

    pub(crate) fn kind(&self) -> ClockKind {
        match self {
            Self::Real { .. } => ClockKind::Real,
            Self::Manual(_) => ClockKind::Manual,
        }
    }

    pub(crate) fn now(&self) -> i64 {
        match self {
            // The system's clock is read first, so that a pause between the two cannot push time ahead.
            Self::Real { origin, offset } => {
                follow(offset, system_micros(), origin.elapsed().as_micros() as i64)
            }
            Self::Manual(time) => time.load(Relaxed),
        }
    }

    /// Moves a manual clock. The caller holds the whole organisation.
    pub(crate) fn set(&self, time: i64) {
        if let Self::Manual(current) = self {
            current.store(time, Relaxed);
        }
    }
}

fn follow(offset: &AtomicI64, system: i64, elapsed: i64) -> i64 {
    let wanted = system - elapsed;
    let mut current = offset.load(Relaxed);
    if wanted > current {
        current = offset.fetch_max(wanted, Relaxed).max(wanted);
    }
    current.saturating_add(elapsed) / 1000
}

fn system_micros() -> i64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_micros() as i64)
}

pub(crate) fn system_time() -> i64 {
    system_micros() / 1000
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_follows_a_step_forward_and_runs_on_through_a_step_back() {
        let offset = AtomicI64::new(0);
        let at = |system: i64, elapsed: i64| follow(&offset, system * 1000, elapsed * 1000);
        assert_eq!(at(50_000, 0), 50_000);
        assert_eq!(at(90_000, 10), 90_000);
        assert_eq!(at(20_000, 20), 90_010);
        assert_eq!(at(20_500, 520), 90_510);
        assert_eq!(at(99_000, 530), 99_000);
    }
}
