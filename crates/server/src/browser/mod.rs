//! The way in for browsers: the inspector's files, and gRPC-web. Its calls go on to the same gate as any other.

mod guard;
mod page;

use std::convert::Infallible;
use std::task::{Context, Poll};

use futures_util::future::{BoxFuture, FutureExt, ready};
use http::{Method, Request, Response, StatusCode, Version, header};
use tonic::body::Body;
use tonic_web::{GrpcWebLayer, GrpcWebService};
use tower::{Layer, Service};

pub(crate) use self::guard::Guard;
use crate::gate::Gate;

type Answer = BoxFuture<'static, Result<Response<Body>, Infallible>>;

/// Sorts each request: plain gRPC goes straight to the gate, and all else must satisfy the guard first.
#[derive(Clone)]
pub(crate) struct Porch {
    gate: Gate,
    web: GrpcWebService<Translated>,
    guard: Guard,
}

impl Porch {
    pub(crate) fn new(gate: Gate, guard: Guard) -> Self {
        Self { web: GrpcWebLayer::new().layer(Translated(gate.clone())), gate, guard }
    }
}

impl Service<Request<Body>> for Porch {
    type Response = Response<Body>;
    type Error = Infallible;
    type Future = Answer;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request<Body>) -> Answer {
        let kind = request.headers().get(header::CONTENT_TYPE).map_or(&[][..], |kind| kind.as_bytes());
        let web = kind.starts_with(b"application/grpc-web");
        let post = request.method() == Method::POST;
        // A browser names the origin of every POST, so this one is not a browser's.
        if post
            && !web
            && request.version() == Version::HTTP_2
            && !request.headers().contains_key(header::ORIGIN)
        {
            return self.gate.call(request);
        }
        let response = match self.guard.check(&request) {
            Err(reason) => page::refusal(StatusCode::FORBIDDEN, reason),
            Ok(()) if post && web => return self.web.call(request).boxed(),
            Ok(()) if matches!(*request.method(), Method::GET | Method::HEAD) => page::file(&request),
            Ok(()) => page::refusal(StatusCode::BAD_REQUEST, "expected gRPC over HTTP/2, gRPC-web, or a GET"),
        };
        ready(Ok(response)).boxed()
    }
}

/// The gate, for calls that were gRPC-web. They lose the marks of a browser, since they may be forwarded.
#[derive(Clone)]
struct Translated(Gate);

impl Service<Request<Body>> for Translated {
    type Response = Response<Body>;
    type Error = Infallible;
    type Future = Answer;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), Infallible>> {
        self.0.poll_ready(context)
    }

    fn call(&mut self, mut request: Request<Body>) -> Answer {
        *request.version_mut() = Version::HTTP_2;
        for name in [header::HOST, header::ORIGIN, header::CONNECTION, header::COOKIE] {
            request.headers_mut().remove(name);
        }
        self.0.call(request)
    }
}
