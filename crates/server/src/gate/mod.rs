//! What every call passes through, whichever RPC it is for.

mod load;
mod relay;

use std::task::{Context, Poll};
use std::time::{Duration, Instant};
use std::{convert::Infallible, sync::Arc};

use futures_util::future::{BoxFuture, FutureExt};
use guildhall_proto::v1::{self, ErrorDetail};
use guildhall_proto::{Rpc, metadata};
use http::{Request, Response};
use prost::Message;
use tonic::{Code, Status, body::Body, service::Routes};
use tower::Service;

use self::load::Load;
pub(crate) use self::relay::Relay;
use self::relay::Routed;
use crate::failure::{Failure, shorten};
use crate::{Key, Limits, access::Caller, metrics::Calls};

/// Probes have no token, and must be answered however busy the server is.
const HEALTH: &str = "/grpc.health.v1.Health/";

/// The RPCs whose requests have files, and so may be large. Only some callers may make the first two.
const FOUNDING: [&str; 2] = [v1::CreateOrganisationRequest::PATH, v1::ImportOrganisationRequest::PATH];
const PROGRAMMING: [&str; 2] = [v1::CreateNormsRequest::PATH, v1::LoadNormsRequest::PATH];

/// With the status message and base64, this fills the 8 KiB of trailers that gRPC libraries accept.
const USUAL_DETAIL_BYTES: usize = 4000;
const WHOLE_DETAIL_BYTES: usize = metadata::WHOLE_TRAILER_BYTES as usize / 2;

/// What the gate has learnt about a call. Services find it among the request's extensions.
#[derive(Clone, Debug)]
pub(crate) struct Admitted {
    pub(crate) caller: Caller,
    /// The caller accepts replies of any size.
    pub(crate) whole: bool,
}

/// Identifies the caller, sheds load and records the outcome, around all the routes.
#[derive(Clone)]
pub(crate) struct Gate {
    routes: Routes,
    shared: Arc<Shared>,
}

struct Shared {
    key: Option<Key>,
    limits: Limits,
    load: Arc<Load>,
    calls: Calls,
    relay: Relay,
}

impl Gate {
    pub(crate) fn new(routes: Routes, key: Option<Key>, limits: Limits, relay: Relay) -> Self {
        let shared = Shared { key, limits, load: Arc::new(Load::new(&limits)), calls: Calls::new(), relay };
        Self { routes: routes.prepare(), shared: Arc::new(shared) }
    }

    async fn pass(mut self, request: Request<Body>) -> Result<Response<Body>, Infallible> {
        let started = Instant::now();
        let rpc = self.shared.calls.rpc(request.uri().path());
        let whole = request.headers().get(metadata::REPLIES).is_some_and(|value| value == metadata::WHOLE);
        let caller = Caller::identify(self.shared.key.as_ref(), request.headers());
        let agent = caller.as_ref().ok().and_then(Caller::name).cloned();
        let answer = match caller {
            Ok(caller) => self.shared.answer(&mut self.routes, request, Admitted { caller, whole }).await,
            Err(failure) => Err(failure),
        };
        let response = answer.unwrap_or_else(|failure| Status::from(failure).into_http());

        // A call that fails has its status in the headers, and one that succeeds in the trailers.
        let (code, response) = match Status::from_header_map(response.headers()) {
            Some(status) => {
                let status = self.shared.fit(status, whole);
                (status.code(), status.into_http())
            }
            None => (Code::Ok, response),
        };
        let elapsed = started.elapsed();
        rpc.record(code, elapsed);
        tracing::debug!(
            rpc = rpc.name(),
            agent = agent.as_ref().map(|agent| agent.as_str()),
            ?code,
            ?elapsed,
            "call"
        );
        Ok(response)
    }
}

impl Shared {
    async fn answer(
        &self,
        routes: &mut Routes,
        mut request: Request<Body>,
        admitted: Admitted,
    ) -> Result<Response<Body>, Failure> {
        let path = request.uri().path();
        let founding = FOUNDING.contains(&path);
        if founding {
            admitted.caller.founder()?;
        }
        let place = self.load.admit(founding || PROGRAMMING.contains(&path))?;
        let caller = admitted.caller.clone();
        request.extensions_mut().insert(admitted);
        let call = async {
            match self.relay.route(request.map(|body| place.meter(body)), &caller).await {
                Ok(Routed::Here(request)) => routes.call(request).await,
                Ok(Routed::Unconfirmed(request, organisation)) => {
                    let Ok(response) = routes.call(request).await;
                    Ok(self.relay.confirm(&organisation, response).await)
                }
                Ok(Routed::Answered(response)) => Ok(response),
                Err(status) => Ok(status.into_http()),
            }
        };
        let seconds = self.limits.call_seconds;
        let Ok(response) = tokio::time::timeout(Duration::from_secs(seconds), call)
            .await
            .map_err(|_| Failure::timed_out(seconds))?;
        Ok(response)
    }

    /// Gives tonic's own errors a detail, and makes any detail fit the caller's trailers.
    fn fit(&self, status: Status, whole: bool) -> Status {
        let room = if whole { WHOLE_DETAIL_BYTES } else { USUAL_DETAIL_BYTES };
        match (ErrorDetail::from_status(&status), status.code()) {
            (Some(mut detail), code) if detail.encoded_len() > room => {
                shorten(&mut detail, room);
                detail.into_status(code)
            }
            (None, Code::OutOfRange) => {
                let most = self.limits.message_bytes;
                Failure::limit("message_bytes", format!("the request is longer than the most, {most} bytes"))
                    .into()
            }
            _ => status,
        }
    }
}

impl Service<Request<Body>> for Gate {
    type Response = Response<Body>;
    type Error = Infallible;
    type Future = BoxFuture<'static, Result<Response<Body>, Infallible>>;

    /// Routes are always ready, and excess load is refused rather than queued.
    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request<Body>) -> Self::Future {
        if request.uri().path().starts_with(HEALTH) {
            return self.routes.call(request).boxed();
        }
        self.clone().pass(request).boxed()
    }
}
