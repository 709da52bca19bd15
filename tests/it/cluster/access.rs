//! A cluster with every door locked.

use std::process::Command;

use guildhall::client::Code;
use guildhall_etcd::{self as etcd, Keys};
use guildhall_proto::{metadata, v1};
use rcgen::{BasicConstraints, CertificateParams, DnType, IsCa, Issuer, KeyPair};

use super::network::Network;
use super::rig::Rig;
use crate::support::guildhall;

#[tokio::test]
async fn a_cluster_works_with_tls_and_a_user_confined_to_its_prefix_and_with_tokens() {
    let mut rig = Rig::new(Network::loopback(), 1, &[]).await;
    let mut authority = CertificateParams::default();
    authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    authority.distinguished_name.push(DnType::CommonName, "authority");
    let (authority_key, own_key) = (KeyPair::generate().unwrap(), KeyPair::generate().unwrap());
    let ca = rig.folder.write("ca.pem", authority.self_signed(&authority_key).unwrap().pem());
    let own = CertificateParams::new((0..4).map(|machine| rig.network.address(machine)).collect::<Vec<_>>())
        .unwrap();
    let cert = own.signed_by(&own_key, &Issuer::new(authority, authority_key)).unwrap().pem();
    let (cert, private) =
        (rig.folder.write("cert.pem", cert), rig.folder.write("private.pem", own_key.serialize_pem()));

    let words = |text: String| text.split_whitespace().map(str::to_owned).collect::<Vec<_>>();
    rig.etcd_scheme = "https";
    // Tokens that expire at once make the nodes log in again.
    rig.etcd_flags = words(format!(
        "--cert-file {cert} --key-file {private} --trusted-ca-file {ca} --client-cert-auth --bcrypt-cost 4 --auth-token-ttl 1"
    ));
    rig.start_member(0);
    rig.leader();
    let endpoint = rig.endpoints().remove(0);
    for order in [
        "user add root:unused",
        "user grant-role root root",
        "user add hall:open-sesame",
        "role add hall",
        "role grant-permission hall --prefix readwrite /hall/",
        "user grant-role hall hall",
        "auth enable",
    ] {
        let arguments =
            words(format!("--endpoints {endpoint} --cacert {ca} --cert {cert} --key {private} {order}"));
        let output = Command::new("etcdctl").env("ETCDCTL_API", "3").args(arguments).output().unwrap();
        assert!(output.status.success(), "{order}: {output:?}");
    }

    let key = rig.folder.write("key", "a secret that is quite long enough to sign with");
    let flags = |password: &str, prefix: &str| {
        words(format!(
            "--etcd-ca-cert {ca} --etcd-cert {cert} --etcd-key {private} --etcd-user hall --etcd-password-file {} \
             --etcd-prefix {prefix} --key-file {key} --tls-cert {cert} --tls-key {private} --node-ca-cert {ca}",
            rig.folder.write(password, format!("{password}\n"))
        ))
    };
    for flags in [flags("wrong", "/hall"), flags("open-sesame", "/other")] {
        let arguments = ["serve", "--listen", "127.0.0.1:0", "--etcd", &endpoint].into_iter();
        guildhall(&arguments.chain(flags.iter().map(String::as_str)).collect::<Vec<_>>())
            .fails(1, "etcd denies access");
    }
    rig.node_flags = flags("open-sesame", "/hall");
    (0..3).for_each(|node| rig.start_node(node));
    let url = format!("https://{}", rig.address(1));
    guildhall(&["test", "specs/paper", "--server", &url, "--key-file", &key, "--ca-cert", &ca]).ok();
    for log in (0..3).map(|node| rig.log(node)) {
        assert!(!log.contains("cannot pass a call on") && !log.contains("open-sesame"), "{log}");
    }
}

#[tokio::test]
async fn calls_reach_the_host_and_only_a_node_can_pass_one_on() {
    let mut rig = Rig::start(1, &["--log", "info,guildhall_server::gate=debug"]).await;
    let paper = rig.create("paper", v1::Clock::Manual).await;
    paper.create_group("team", "authors").await.unwrap();
    paper.pin("team", "node2").await.unwrap();
    let paper = rig.client(0).await.organisation("paper");
    paper.as_agent("zoe").adopt_role("team", "editor").await.unwrap();
    let heard: Vec<_> = (0..3).map(|node| rig.log(node).contains("zoe")).collect();
    assert_eq!(heard, [true, false, true]);
    // The reply named the host, so the next operation goes straight there.
    paper.as_agent("yan").adopt_role("team", "writer").await.unwrap();
    let heard: Vec<_> = (0..3).map(|node| rig.log(node).contains("yan")).collect();
    assert_eq!(heard, [false, false, true]);

    let mut request = tonic::Request::new(v1::PingRequest {});
    request.metadata_mut().insert(metadata::NODE, "a guess".parse().unwrap());
    let mut raw =
        v1::server_service_client::ServerServiceClient::connect(format!("http://{}", rig.address(2)))
            .await
            .unwrap();
    assert_eq!(raw.ping(request).await.unwrap_err().code(), Code::PermissionDenied);

    rig.kill_node(2);
    paper.as_agent("yan").leave_role("team", "writer").await.unwrap();
}

#[tokio::test]
async fn clusters_with_different_prefixes_share_an_etcd_and_nothing_else() {
    let mut rig = Rig::new(Network::loopback(), 1, &["--etcd-prefix", "/a"]).await;
    rig.start_member(0);
    rig.start_node(0);
    rig.node_flags[1] = "/a/live".into();
    rig.start_node(1);
    rig.create("paper", v1::Clock::Manual).await;
    let other = rig.direct(1).await;
    assert_eq!((other.nodes().await.unwrap().len(), other.organisations().await.unwrap().len()), (1, 0));
    let etcd = etcd::Client::new(&etcd::Config::new(rig.endpoints())).unwrap();
    let keys = etcd.list(Keys::between("\0", "\0"), None).await.unwrap().entries;
    assert!(!keys.is_empty() && keys.iter().all(|entry| entry.key.starts_with("/a/")));
}
