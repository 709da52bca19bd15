//! In a cluster, passes a call on to the node that hosts its artifact.
//!
//! The call goes on as it came, with the caller's own credentials, so the host checks it like any other and
//! a node can do nothing in an agent's name. The host's secret, which only those who can read etcd know, is
//! added to say that the call is not to be passed on again.

use std::future::poll_fn;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use dashmap::DashMap;
use guildhall_artifact::OrganisationId;
use guildhall_node::{self as node, Node, Peer};
use guildhall_proto::{Route, metadata};
use http::{HeaderValue, Request, Response, header, request::Parts};
use http_body::{Body as _, Frame};
use metrics::{Counter, counter, describe_counter};
use prost::bytes::Bytes;
use ring::digest::{SHA256, digest};
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint};
use tonic::{Code, ConnectError, Status, body::Body};
use tower::Service;

use crate::access::Caller;
use crate::failure::Failure;

/// A host that takes longer than this to connect to is done without.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(1);
/// Finds a host that is cut off from this node but not from etcd, and so keeps its lease.
const PING: Duration = Duration::from_secs(2);
/// The pause after a host is out of reach or unavailable, during which its calls are served here.
const SHUN: Duration = Duration::from_secs(2);
/// A gRPC message follows a flag and its length.
const FRAME_HEADER: usize = 5;
const FORWARDED: &str = "guildhall_cluster_forwarded_total";

pub(crate) struct Relay {
    node: Node,
    authority: Option<Certificate>,
    /// By URL.
    links: DashMap<String, Link>,
    forwarded: Counter,
}

#[derive(Clone)]
struct Link {
    /// Absent if the URL cannot be used.
    channel: Option<Channel>,
    failed_at: Option<std::time::Instant>,
}

pub(super) enum Routed {
    Here(Request<Body>),
    /// Here, by a node that has not caught up, and so must [confirm](Relay::confirm) the answer.
    Unconfirmed(Request<Body>, OrganisationId),
    Answered(Response<Body>),
}

impl Relay {
    pub(crate) fn new(node: Node, authority: Option<Vec<u8>>) -> Self {
        describe_counter!(FORWARDED, "Calls passed on to the node that hosts their artifact");
        let authority = authority.map(Certificate::from_pem);
        Self { node, authority, links: DashMap::new(), forwarded: counter!(FORWARDED) }
    }

    pub(super) async fn route(&self, request: Request<Body>, caller: &Caller) -> Result<Routed, Status> {
        let from_node = self.is_from_node(&request)?;
        let Some(route) = self.node.secret().and_then(|_| Route::of(request.uri().path())) else {
            return Ok(Routed::Here(request));
        };
        let (parts, body) = request.into_parts();
        let bytes = read(body).await?;
        // Whatever is wrong with a request is left for its service to say.
        let target = bytes.get(FRAME_HEADER..).and_then(|message| route.target(message)).unwrap_or_default();
        let mut unconfirmed = None;
        if let Ok(organisation) = caller.reach(target.organisation) {
            let artifact = target.artifact.parse().ok();
            // Calls on an artifact find out by themselves whether this node is behind, once it knows the organisation.
            if artifact.is_none() || self.node.organisation(&organisation).is_err() {
                self.node.catch_up().await.map_err(Failure::from)?;
            } else {
                unconfirmed = Some(organisation.clone());
            }
            if let Some(host) =
                artifact.filter(|_| !from_node).and_then(|id| self.node.host(&organisation, &id))
                && let Some(response) = self.forward(&host, &parts, &bytes, target.repeatable).await?
            {
                return Ok(Routed::Answered(response));
            }
        }
        let request = Request::from_parts(parts, Body::new(Whole(Some(bytes))));
        Ok(match unconfirmed {
            Some(organisation) => Routed::Unconfirmed(request, organisation),
            None => Routed::Here(request),
        })
    }

    /// The organisation that the call found deleted may have been created again before the call began.
    pub(super) async fn confirm(&self, id: &OrganisationId, response: Response<Body>) -> Response<Body> {
        if !Failure::is_no_organisation(response.headers(), id) {
            return response;
        }
        let error = match self.node.catch_up().await {
            Ok(()) if self.node.organisation(id).is_err() => return response,
            Ok(()) => node::Error::Unavailable(format!("organisation {id} has been created anew; try again")),
            Err(error) => error,
        };
        Status::from(Failure::from(error)).into_http()
    }

    fn is_from_node(&self, request: &Request<Body>) -> Result<bool, Failure> {
        let Some(shown) = request.headers().get(metadata::NODE) else { return Ok(false) };
        // Comparing digests takes a time that tells nothing of the secret.
        let matches = |secret: &str| {
            digest(&SHA256, secret.as_bytes()).as_ref() == digest(&SHA256, shown.as_bytes()).as_ref()
        };
        match self.node.secret() {
            Some(secret) if matches(secret) => Ok(true),
            _ => Err(Failure::not_a_node()),
        }
    }

    /// Gives nothing if the call should be served here after all, which is slower but just as right.
    async fn forward(
        &self,
        host: &Arc<Peer>,
        parts: &Parts,
        bytes: &Bytes,
        repeatable: bool,
    ) -> Result<Option<Response<Body>>, Failure> {
        let (Some(mut channel), Ok(mut secret)) = (self.channel(host), HeaderValue::try_from(host.secret()))
        else {
            return Ok(None);
        };
        let mut request = Request::new(Body::new(Whole(Some(bytes.clone()))));
        (*request.method_mut(), *request.uri_mut(), *request.version_mut()) =
            (parts.method.clone(), parts.uri.clone(), http::Version::HTTP_2);
        request.headers_mut().clone_from(&parts.headers);
        request.headers_mut().remove(header::HOST);
        secret.set_sensitive(true);
        request.headers_mut().insert(metadata::NODE, secret);
        let send = async {
            poll_fn(|context| channel.poll_ready(context)).await?;
            channel.call(request).await
        };
        let (error, unsent) = tokio::select! {
            biased;
            answer = send => match answer {
                // The secret was that of an earlier run of the host.
                Ok(response) if Failure::is_not_a_node(response.headers()) => return Ok(None),
                Ok(mut response) => {
                    self.forwarded.increment(1);
                    let status = Status::from_header_map(response.headers());
                    if status.is_none_or(|status| status.code() != Code::Unavailable) {
                        if let Ok(url) = HeaderValue::try_from(host.url()) {
                            response.headers_mut().insert(metadata::HOST, url);
                        }
                        return Ok(Some(response));
                    }
                    self.shun(host);
                    return Ok(Some(response).filter(|_| !repeatable));
                }
                Err(error) => {
                    let causes = || std::iter::successors(Some(&error as &dyn std::error::Error), |error| error.source());
                    let cause = causes().last().map(ToString::to_string);
                    tracing::warn!(node = host.name(), cause, "cannot pass a call on");
                    self.shun(host);
                    let unsent = causes().any(|cause| cause.is::<ConnectError>());
                    (node::Error::Unavailable(format!("the node {} did not answer", host.name())), unsent)
                }
            },
            error = self.node.lost(host) => (error, false),
        };
        if unsent || repeatable { Ok(None) } else { Err(error.into()) }
    }

    fn shun(&self, host: &Peer) {
        self.links.alter(host.url(), |_, link| Link { failed_at: Some(std::time::Instant::now()), ..link });
    }

    fn channel(&self, host: &Peer) -> Option<Channel> {
        let known = self.links.get(host.url()).map(|link| link.clone());
        let link = known.unwrap_or_else(|| {
            let channel = self.connect(host.url());
            let channel = channel
                .inspect_err(|error| tracing::error!(node = host.name(), ?error, "cannot use its address"));
            self.links
                .entry(host.url().into())
                .or_insert(Link { channel: channel.ok(), failed_at: None })
                .clone()
        });
        link.channel.filter(|_| link.failed_at.is_none_or(|at| at.elapsed() > SHUN))
    }

    fn connect(&self, url: &str) -> Result<Channel, tonic::transport::Error> {
        let mut endpoint = Endpoint::from_shared(url.to_owned())?
            .connect_timeout(CONNECT_TIMEOUT)
            .http2_keep_alive_interval(PING)
            .keep_alive_timeout(PING * 2)
            .http2_max_header_list_size(metadata::WHOLE_TRAILER_BYTES);
        if endpoint.uri().scheme_str() == Some("https") {
            let host = endpoint.uri().host().unwrap_or_default().trim_matches(['[', ']']);
            let tls = ClientTlsConfig::new().domain_name(host).timeout(CONNECT_TIMEOUT * 2);
            endpoint = endpoint.tls_config(match &self.authority {
                Some(certificate) => tls.ca_certificate(certificate.clone()),
                None => tls.with_native_roots(),
            })?;
        }
        Ok(endpoint.connect_lazy())
    }
}

/// The body is metered, which bounds it.
async fn read(mut body: Body) -> Result<Bytes, Status> {
    let mut bytes = Vec::new();
    while let Some(frame) = poll_fn(|context| Pin::new(&mut body).poll_frame(context)).await {
        bytes.extend_from_slice(frame?.data_ref().map_or(&[], |data| data));
    }
    Ok(bytes.into())
}

struct Whole(Option<Bytes>);

impl http_body::Body for Whole {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        _: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Status>>> {
        Poll::Ready(self.0.take().map(|bytes| Ok(Frame::data(bytes))))
    }

    fn is_end_stream(&self) -> bool {
        self.0.is_none()
    }
}
