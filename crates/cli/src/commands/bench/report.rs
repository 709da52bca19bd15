//! What a benchmark found.

use std::fmt;

use serde::Serialize;

use super::load::{Samples, Timings, Work};
use crate::{output::count, table::Table};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Report {
    agents: u16,
    servers: Vec<ServerReport>,
    /// The durable server's operations a second over the in-memory one's.
    #[serde(skip_serializing_if = "Option::is_none")]
    durable_to_memory: Option<f64>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct ServerReport {
    name: &'static str,
    operations: Throughput,
    operations_without_changes: Throughput,
    pings: Throughput,
    event_delay: Latency,
    /// Operations a second over empty calls a second.
    operations_to_pings: f64,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Throughput {
    per_second: f64,
    #[serde(flatten)]
    latency: Latency,
}

/// The percentiles are absent if there was no sample.
#[derive(Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
struct Latency {
    count: usize,
    p50_ms: Option<f64>,
    p99_ms: Option<f64>,
}

impl Report {
    pub(super) fn new(agents: u16, servers: Vec<ServerReport>) -> Self {
        let durable_to_memory = match &servers[..] {
            [memory, durable] => Some(durable.operations.per_second / memory.operations.per_second),
            _ => None,
        };
        Self { agents, servers, durable_to_memory }
    }
}

impl ServerReport {
    pub(super) fn new(name: &'static str, samples: Samples) -> Self {
        let (operations, pings) = (Throughput::new(samples.operations), Throughput::new(samples.pings));
        let operations_to_pings = operations.per_second / pings.per_second;
        let operations_without_changes = Throughput::new(samples.brief_operations);
        Self {
            name,
            operations,
            operations_without_changes,
            pings,
            event_delay: Latency::new(samples.delays),
            operations_to_pings,
        }
    }
}

impl Throughput {
    fn new(Timings { elapsed, latencies }: Timings) -> Self {
        Self { per_second: latencies.len() as f64 / elapsed.as_secs_f64(), latency: Latency::new(latencies) }
    }
}

impl Latency {
    fn new(mut microseconds: Vec<u32>) -> Self {
        microseconds.sort_unstable();
        let percentile = |percent: usize| {
            let rank = (microseconds.len() * percent).div_ceil(100).checked_sub(1)?;
            Some(f64::from(microseconds[rank]) / 1000.0)
        };
        Self { count: microseconds.len(), p50_ms: percentile(50), p99_ms: percentile(99) }
    }

    fn row(&self, server: &str, what: &str, per_second: Option<f64>) -> [String; 6] {
        let time = |time: Option<f64>| time.map(|time| format!("{time:.2} ms")).unwrap_or_default();
        let rate = per_second.map(|rate| format!("{rate:.0}")).unwrap_or_default();
        [
            server.to_owned(),
            what.to_owned(),
            self.count.to_string(),
            rate,
            time(self.p50_ms),
            time(self.p99_ms),
        ]
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.servers.iter().flat_map(
            |ServerReport {
                 name, operations, operations_without_changes: brief, pings, event_delay, ..
             }| {
                [
                    operations.latency.row(name, Work::Operations.name(), Some(operations.per_second)),
                    brief.latency.row(name, Work::BriefOperations.name(), Some(brief.per_second)),
                    pings.latency.row(name, Work::Pings.name(), Some(pings.per_second)),
                    event_delay.row(name, "operation to event", None),
                ]
            },
        );
        let table = Table::new(["SERVER", "MEASURE", "COUNT", "PER SECOND", "P50", "P99"], rows);
        write!(f, "{} on paper schemes\n{table}", count(self.agents.into(), "concurrent agent"))?;
        for ServerReport { name, operations_to_pings, operations_without_changes: brief, pings, .. } in
            &self.servers
        {
            write!(
                f,
                "\n{name}: operations reach {:.0}% of the throughput of empty calls, or {:.0}% with omit_changes",
                operations_to_pings * 100.0,
                brief.per_second / pings.per_second * 100.0
            )?;
        }
        match self.durable_to_memory {
            Some(ratio) => {
                write!(f, "\ndurable operations reach {:.0}% of the throughput in memory", ratio * 100.0)
            }
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_by_nearest_rank() {
        let latency = |count, p50_ms, p99_ms| Latency { count, p50_ms, p99_ms };
        assert_eq!(
            Latency::new((1..=200).rev().map(|n| n * 1000).collect()),
            latency(200, Some(100.0), Some(198.0))
        );
        assert_eq!(Latency::new(vec![1500]), latency(1, Some(1.5), Some(1.5)));
        assert_eq!(Latency::new(Vec::new()), latency(0, None, None));
    }
}
