//! The inspector's files. They are the same on every server and hold none of its data, so they need no token.

use guildhall_proto::FILE_DESCRIPTOR_SET;
use http::{HeaderValue, Method, Request, Response, StatusCode, header};
use tonic::body::Body;

/// Each file's name, media type and content.
const FILES: &[(&str, &str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/page.rs"));

/// Nothing inline, nothing from elsewhere, no framing, and no way for a script to turn text into markup.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; \
    require-trusted-types-for 'script'; trusted-types 'none'";

pub(super) fn file<B>(request: &Request<B>) -> Response<Body> {
    let wanted = match request.uri().path().trim_start_matches('/') {
        "" => "index.html",
        name => name,
    };
    let descriptors = ("descriptors.bin", "application/octet-stream", FILE_DESCRIPTOR_SET);
    match FILES.iter().chain([&descriptors]).find(|(name, ..)| *name == wanted) {
        Some((_, kind, _)) if request.method() == Method::HEAD => respond(kind, Body::empty()),
        Some((_, kind, content)) => respond(kind, Body::new(axum::body::Body::from(*content))),
        None => refusal(StatusCode::NOT_FOUND, "there is no such page; the inspector is at /"),
    }
}

pub(super) fn refusal(status: StatusCode, reason: &'static str) -> Response<Body> {
    let mut response = respond("text/plain; charset=utf-8", Body::new(format!("{reason}\n")));
    *response.status_mut() = status;
    response
}

fn respond(kind: &'static str, body: Body) -> Response<Body> {
    let mut response = Response::new(body);
    for (name, value) in [
        (header::CONTENT_TYPE, kind),
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-cache"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}
