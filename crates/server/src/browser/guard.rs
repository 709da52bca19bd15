//! Keeps other sites from using a visitor's browser to drive a server that has no key.

use std::net::IpAddr;

use http::{Request, header, uri::Authority};

use crate::{Config, config::is_loopback};

/// What a request that may be a browser's must show.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Guard {
    /// Nothing: each call needs a token, which another site does not have.
    Keyed,
    /// That it comes from this server's own page. The server may be known by any name.
    SameOrigin,
    /// That too, and a loopback name, because a site can point a name of its own at loopback.
    Loopback,
}

impl Guard {
    pub(crate) fn of(config: &Config) -> Self {
        match (&config.key, is_loopback(config.listen)) {
            (Some(_), _) => Self::Keyed,
            (None, false) => Self::SameOrigin,
            (None, true) => Self::Loopback,
        }
    }

    pub(super) fn check<B>(self, request: &Request<B>) -> Result<(), &'static str> {
        if matches!(self, Self::Keyed) {
            return Ok(());
        }
        let host = host(request).ok_or("the request must name one host")?;
        if matches!(self, Self::Loopback) && !names_loopback(host.host()) {
            return Err("this server has no key, so open it as localhost or by its loopback address");
        }
        let own = |origin: &str| {
            let name = origin.strip_prefix("http://").or_else(|| origin.strip_prefix("https://"));
            name.is_some_and(|name| name.eq_ignore_ascii_case(host.as_str()))
        };
        if request.headers().get_all(header::ORIGIN).iter().all(|origin| origin.to_str().is_ok_and(own)) {
            Ok(())
        } else {
            Err("this server has no key, so only its own page may call it")
        }
    }
}

/// HTTP/2 has the host in the URI, and HTTP/1 in a header. If there are several, they must agree.
fn host<B>(request: &Request<B>) -> Option<Authority> {
    let headers = request.headers().get_all(header::HOST).iter().map(|host| host.to_str().ok()?.parse().ok());
    let mut hosts = request.uri().authority().cloned().map(Some).into_iter().chain(headers);
    let first: Authority = hosts.next()??;
    (hosts.all(|other| other.as_ref() == Some(&first)) && !first.as_str().contains('@')).then_some(first)
}

fn names_loopback(host: &str) -> bool {
    let address = host.trim_start_matches('[').trim_end_matches(']').parse::<IpAddr>();
    host.eq_ignore_ascii_case("localhost")
        || address.is_ok_and(|address| address.to_canonical().is_loopback())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn allows(guard: Guard, host: &str, origin: Option<&str>) -> bool {
        let mut request = Request::builder().header(header::HOST, host);
        if let Some(origin) = origin {
            request = request.header(header::ORIGIN, origin);
        }
        guard.check(&request.body(()).unwrap()).is_ok()
    }

    #[test]
    fn a_keyless_loopback_server_answers_only_to_loopback_names() {
        for host in ["localhost:1", "LOCALHOST", "127.0.0.1:1", "127.9.9.9", "[::1]:1"] {
            assert!(allows(Guard::Loopback, host, None), "{host}");
            assert!(allows(Guard::Loopback, host, Some(&format!("http://{host}"))), "{host}");
        }
        for host in
            ["other.test", "localhost.other.test", "127.0.0.1.other.test", "0.0.0.0", "a@localhost", ""]
        {
            assert!(!allows(Guard::Loopback, host, None), "{host}");
        }
        assert!(Guard::Loopback.check(&Request::new(())).is_err());
        let two = Request::builder().uri("http://localhost/").header(header::HOST, "other.test");
        assert!(Guard::Loopback.check(&two.body(()).unwrap()).is_err());
    }

    #[test]
    fn a_keyless_server_answers_no_other_origin() {
        for origin in
            ["http://other.test", "http://localhost:2", "http://localhost:11", "null", "localhost:1"]
        {
            assert!(!allows(Guard::Loopback, "localhost:1", Some(origin)), "{origin}");
            assert!(!allows(Guard::SameOrigin, "localhost:1", Some(origin)), "{origin}");
            assert!(allows(Guard::Keyed, "localhost:1", Some(origin)), "{origin}");
        }
        assert!(allows(Guard::SameOrigin, "class.test:1", Some("https://class.test:1")));
    }
}
