//! Waiting between attempts.

use std::time::Duration;

use tokio::time::{Instant, sleep};

use crate::Error;

const FIRST_PAUSE: Duration = Duration::from_millis(10);
const LONGEST_PAUSE: Duration = Duration::from_secs(1);

/// Exponential back-off, for a time counted from the first failure.
#[derive(Debug)]
pub(crate) struct Backoff {
    patience: Duration,
    failing_since: Option<Instant>,
    pause: Duration,
}

impl Backoff {
    pub(crate) fn new(patience: Duration) -> Self {
        Self { patience, failing_since: None, pause: FIRST_PAUSE }
    }

    pub(crate) fn reset(&mut self) {
        *self = Self::new(self.patience);
    }

    /// Waits if another attempt is due, and otherwise hands the error back.
    pub(crate) async fn after(&mut self, error: Error) -> Result<(), Error> {
        if !error.is_transient()
            || self.failing_since.get_or_insert_with(Instant::now).elapsed() >= self.patience
        {
            return Err(error);
        }
        // Jitter keeps the agents of a restarted server from all coming back at once.
        let jitter = f64::from(uuid::Uuid::new_v4().as_bytes()[0]) / 512.0;
        let pause = self.pause.mul_f64(0.5 + jitter);
        self.pause = LONGEST_PAUSE.min(self.pause * 2);
        sleep(pause).await;
        Ok(())
    }
}
