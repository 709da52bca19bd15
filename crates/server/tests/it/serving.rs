//! TLS, health, reflection and metrics.

use guildhall_client::{Client, Code, Error};
use guildhall_node::Node;
use guildhall_server::{Server, Tls};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tonic_health::pb::{
    HealthCheckRequest, health_check_response::ServingStatus, health_client::HealthClient,
};
use tonic_reflection::pb::v1::server_reflection_client::ServerReflectionClient;
use tonic_reflection::pb::v1::{
    ServerReflectionRequest, server_reflection_request, server_reflection_response,
};

use crate::raw::Raw;
use crate::support::*;

/// A certificate and its private key.
fn self_signed() -> (String, String) {
    let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    (made.cert.pem(), made.signing_key.serialize_pem())
}

#[tokio::test]
async fn tls_serves_only_clients_that_trust_the_certificate() {
    let (certificate, private_key) = self_signed();
    let mut config = config();
    (config.key, config.tls) = (Some(key()), Some(Tls::from_pem(&certificate, private_key)));
    let server = Running::with(config).await;

    let trusting = Client::builder(&server.url).ca_certificate(&certificate).connect().await.unwrap();
    furnish(&create(&trusting.with_token(&administrator()).unwrap(), "office").await).await;
    let doubting = Client::builder(&server.url).ca_certificate(self_signed().0).connect().await;
    assert!(
        matches!(&doubting, Err(Error::Connection { cause, .. }) if cause.contains("certificate")),
        "{doubting:?}"
    );
    let plain = async {
        Client::builder(&server.address.to_string())
            .retry_for(Default::default())
            .connect()
            .await?
            .ping()
            .await
    };
    assert!(matches!(soon(plain).await, Err(Error::Connection { .. })));
}

#[tokio::test]
async fn an_authoritys_certificate_on_the_server_is_explained() {
    let private_key = rcgen::KeyPair::generate().unwrap();
    let mut parameters = rcgen::CertificateParams::new(["127.0.0.1".to_owned()]).unwrap();
    parameters.is_ca = rcgen::IsCa::Ca(rcgen::BasicConstraints::Unconstrained);
    let certificate = parameters.self_signed(&private_key).unwrap().pem();
    let mut config = config();
    config.tls = Some(Tls::from_pem(&certificate, private_key.serialize_pem()));
    let server = Running::with(config).await;
    let error = Client::builder(&server.url).ca_certificate(certificate).connect().await.unwrap_err();
    assert!(error.to_string().contains("CA:FALSE"), "{error}");
}

#[tokio::test]
async fn a_bad_certificate_or_a_busy_port_stops_the_server_from_starting() {
    for tls in [Tls::from_pem("", ""), Tls::from_pem(self_signed().0, self_signed().1)] {
        let mut config = config();
        config.tls = Some(tls);
        assert!(matches!(Server::bind(config).await, Err(guildhall_server::Error::Tls(_))));
    }
    let (first, mut config) = (Running::keyless().await, config());
    config.listen = first.address;
    let error = Server::bind(config).await.unwrap_err().to_string();
    assert!(error.starts_with(&format!("cannot listen on {}", first.address)), "{error}");
}

#[tokio::test]
async fn health_needs_no_token_and_follows_the_drain() {
    let server = Running::keyed().await;
    let mut health = HealthClient::new(Raw::connect(&server.url).await.channel);
    let about = |service: &str| HealthCheckRequest { service: service.into() };
    let group = health.check(about("guildhall.v1.GroupService")).await.unwrap().into_inner();
    assert_eq!(group.status(), ServingStatus::Serving);
    let mut states = health.watch(about("")).await.unwrap().into_inner();
    assert_eq!(states.message().await.unwrap().unwrap().status(), ServingStatus::Serving);
    server.stop().await;
    assert_eq!(states.message().await.unwrap().unwrap().status(), ServingStatus::NotServing);
}

#[tokio::test]
async fn reflection_lists_the_services_to_those_with_a_token() {
    let server = Running::keyed().await;
    let mut reflection = ServerReflectionClient::new(Raw::connect(&server.url).await.channel);
    let request = || {
        let message_request = Some(server_reflection_request::MessageRequest::ListServices(String::new()));
        tonic::Request::new(tokio_stream::once(ServerReflectionRequest {
            host: String::new(),
            message_request,
        }))
    };
    assert_eq!(reflection.server_reflection_info(request()).await.unwrap_err().code(), Code::Unauthenticated);

    let mut signed = request();
    signed
        .metadata_mut()
        .insert("authorization", format!("Bearer {}", token("office", "ana")).parse().unwrap());
    let answer = reflection
        .server_reflection_info(signed)
        .await
        .unwrap()
        .into_inner()
        .message()
        .await
        .unwrap()
        .unwrap();
    let Some(server_reflection_response::MessageResponse::ListServicesResponse(list)) =
        answer.message_response
    else {
        panic!("{answer:?}")
    };
    assert!(list.service.iter().any(|service| service.name == "guildhall.v1.SchemeService"));
}

#[tokio::test]
async fn metrics_count_calls_and_name_nobody() {
    let mut config = config();
    config.metrics_listen = Some(config.listen);
    let server = Server::bind(config).await.unwrap();
    let address = server.metrics_address().unwrap();
    let server = Running::serve(server, Node::in_memory(Default::default()));
    let office = create(&server.client().await.as_agent("zebedee"), "zanzibar").await;
    office.create_group("zoo", "desk").await.unwrap();
    failure(office.adopt_role("zoo", "zookeeper")).await;

    let (mut connection, mut page) = (tokio::net::TcpStream::connect(address).await.unwrap(), String::new());
    connection.write_all(b"GET /metrics HTTP/1.0\r\n\r\n").await.unwrap();
    soon(connection.read_to_string(&mut page)).await.unwrap();
    for line in [
        r#"guildhall_calls_total{rpc="CreateGroup",code="OK"} "#,
        r#"guildhall_calls_total{rpc="AdoptRole",code="FAILED_PRECONDITION"} "#,
        r#"guildhall_call_seconds_bucket{rpc="AdoptRole",le="0.001"} "#,
    ] {
        assert!(page.contains(line), "no {line} in {page}");
    }
    assert!(["zebedee", "zanzibar", "zoo"].iter().all(|name| !page.contains(name)), "{page}");
}
