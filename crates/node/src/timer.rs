//! Fires an organisation's deadlines, earliest first. It sleeps until the next one is due.

use std::sync::Arc;
use std::time::Duration;

use tokio::time::{sleep, timeout};

use crate::execute::tick;
use crate::hosted::Hosted;

/// A sleep does not notice the system's clock stepping forward, or the machine waking from suspension.
const LONGEST_SLEEP: i64 = 60_000;
/// How long a busy or looping artifact may keep the deadlines of others waiting.
const PATIENCE: Duration = Duration::from_millis(100);
/// The pause after a tick that met a full queue.
const BACK_OFF: Duration = Duration::from_millis(10);

pub(crate) async fn run(hosted: Arc<Hosted>) {
    loop {
        tokio::select! {
            biased;
            () = hosted.services.settled() => {}
            () = hosted.alarm.notified() => {}
        }
        let now = hosted.clock.now();
        let (due, next) = {
            let Ok(mut ledger) = hosted.ledger() else { return };
            let next = ledger.deadlines.first().map(|(at, _)| *at);
            ledger.timer_wakes_at = next.unwrap_or(i64::MAX);
            (next.filter(|&at| at <= now).and_then(|_| ledger.deadlines.pop_first()), next)
        };
        match (due, next) {
            (Some((at, id)), _) => {
                let hosted = hosted.clone();
                let firing = tokio::spawn(async move {
                    let fired = tick(&hosted, id.clone(), at).await;
                    if fired.is_err() {
                        hosted.schedule(&mut hosted.ledger.lock(), at, id);
                    }
                    fired
                });
                if let Ok(Ok(Err(_))) = timeout(PATIENCE, firing).await {
                    sleep(BACK_OFF).await;
                }
            }
            (None, Some(at)) => {
                let wait = Duration::from_millis((at - now).min(LONGEST_SLEEP).unsigned_abs());
                let _ = timeout(wait, hosted.alarm.notified()).await;
            }
            (None, None) => hosted.alarm.notified().await,
        }
    }
}

/// Returns when the deadlines that are overdue now have fired.
pub(crate) async fn caught_up(organisations: Vec<Arc<Hosted>>) {
    for hosted in organisations.iter().filter(|hosted| hosted.clock.kind() == crate::ClockKind::Real) {
        let now = hosted.clock.now();
        // The timer moves its next waking only after the tick before it is done.
        let overdue = || {
            let ledger = hosted.ledger.lock();
            ledger.timer_wakes_at <= now || ledger.deadlines.first().is_some_and(|(at, _)| *at <= now)
        };
        while overdue() {
            sleep(Duration::from_millis(1)).await;
        }
        // If the write fails they fire again later, which is no reason not to start.
        let _ = hosted.synced().await;
    }
}
