//! Prometheus metrics. No label takes its value from a caller, so their number is bounded and they tell
//! nothing of any organisation.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use axum::{Router, routing::get};
use metrics::{Counter, Histogram, counter, describe_counter, describe_histogram, histogram};
use metrics_exporter_prometheus::{Matcher, PrometheusBuilder, PrometheusHandle};
use tokio::net::TcpListener;
use tonic::Code;

use crate::Error;

const CALLS: &str = "guildhall_calls_total";
const CALL_SECONDS: &str = "guildhall_call_seconds";

const SECONDS: &[f64] =
    &[1e-4, 2.5e-4, 5e-4, 1e-3, 2.5e-3, 5e-3, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 10.0];
const SIZES: &[f64] = &[1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 128.0, 256.0, 1024.0, 4096.0];

/// Samples pile up until they are put in their buckets, which a scrape also does.
const UPKEEP: Duration = Duration::from_secs(5);

/// Installs the process's recorder, which all its servers share.
pub(crate) fn install() -> Result<PrometheusHandle, Error> {
    static RECORDER: OnceLock<Result<PrometheusHandle, String>> = OnceLock::new();
    let install = || {
        let builder = PrometheusBuilder::new().set_buckets(SIZES)?;
        builder.set_buckets_for_metric(Matcher::Suffix("_seconds".into()), SECONDS)?.install_recorder()
    };
    RECORDER.get_or_init(|| install().map_err(|error| error.to_string())).clone().map_err(Error::Metrics)
}

/// Serves `/metrics` until it is dropped.
pub(crate) async fn serve(listener: TcpListener, recorder: PrometheusHandle) {
    let page = recorder.clone();
    let render = async move || ([(http::header::CONTENT_TYPE, "text/plain; version=0.0.4")], page.render());
    let http = axum::serve(listener, Router::new().route("/metrics", get(render)));
    let upkeep = async {
        loop {
            tokio::time::sleep(UPKEEP).await;
            recorder.run_upkeep();
        }
    };
    tokio::select! {
        _ = http.into_future() => {}
        () = upkeep => {}
    }
}

/// The metrics of every RPC.
pub(crate) struct Calls {
    known: HashMap<&'static str, Arc<Rpc>>,
    other: Arc<Rpc>,
}

/// The metrics of one RPC. Those of a call that succeeds are looked up only once.
pub(crate) struct Rpc {
    name: &'static str,
    succeeded: OnceLock<Counter>,
    seconds: OnceLock<Histogram>,
}

impl Calls {
    pub(crate) fn new() -> Self {
        describe_counter!(CALLS, "Calls answered and streams begun, by RPC and status code");
        describe_histogram!(CALL_SECONDS, "Time from the start of a call to its answer, by RPC");
        let rpc = |name| Arc::new(Rpc { name, succeeded: OnceLock::new(), seconds: OnceLock::new() });
        let known =
            guildhall_proto::PATHS.iter().map(|&path| (path, rpc(path.rsplit('/').next().unwrap_or(path))));
        Self { known: known.collect(), other: rpc("other") }
    }

    pub(crate) fn rpc(&self, path: &str) -> Arc<Rpc> {
        self.known.get(path).unwrap_or(&self.other).clone()
    }
}

impl Rpc {
    pub(crate) fn name(&self) -> &'static str {
        self.name
    }

    pub(crate) fn record(&self, code: Code, elapsed: Duration) {
        let counter = || counter!(CALLS, "rpc" => self.name, "code" => code_name(code));
        match code {
            Code::Ok => self.succeeded.get_or_init(counter).increment(1),
            _ => counter().increment(1),
        }
        self.seconds.get_or_init(|| histogram!(CALL_SECONDS, "rpc" => self.name)).record(elapsed);
    }
}

/// As gRPC's specification writes it.
fn code_name(code: Code) -> &'static str {
    match code {
        Code::Ok => "OK",
        Code::Cancelled => "CANCELLED",
        Code::Unknown => "UNKNOWN",
        Code::InvalidArgument => "INVALID_ARGUMENT",
        Code::DeadlineExceeded => "DEADLINE_EXCEEDED",
        Code::NotFound => "NOT_FOUND",
        Code::AlreadyExists => "ALREADY_EXISTS",
        Code::PermissionDenied => "PERMISSION_DENIED",
        Code::ResourceExhausted => "RESOURCE_EXHAUSTED",
        Code::FailedPrecondition => "FAILED_PRECONDITION",
        Code::Aborted => "ABORTED",
        Code::OutOfRange => "OUT_OF_RANGE",
        Code::Unimplemented => "UNIMPLEMENTED",
        Code::Internal => "INTERNAL",
        Code::Unavailable => "UNAVAILABLE",
        Code::DataLoss => "DATA_LOSS",
        Code::Unauthenticated => "UNAUTHENTICATED",
    }
}
