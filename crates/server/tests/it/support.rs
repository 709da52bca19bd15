//! A server to test, and an organisation to test it with.

use std::time::Duration;

use guildhall_client::{Client, Code, Error, Notice, Organisation, Watch, v1};
use guildhall_node::Node;
use guildhall_server::{Config, Key, Limits, Server, Subject};
use tokio::{sync::oneshot, task::JoinHandle};

pub(crate) const OFFICE: &str = include_str!("office.xml");
pub(crate) const LIBRARY: &str = include_str!("library.npl");
pub(crate) const SECRET: &str = "a secret that only these tests know";
pub(crate) const HOUR: Duration = Duration::from_secs(3600);

/// A server on a free port. Dropping it stops it.
pub(crate) struct Running {
    pub(crate) url: String,
    pub(crate) address: std::net::SocketAddr,
    stop: oneshot::Sender<()>,
    task: JoinHandle<Result<(), guildhall_server::Error>>,
}

pub(crate) fn config() -> Config {
    let mut config = Config::default();
    config.listen.set_port(0);
    config
}

pub(crate) fn key() -> Key {
    Key::new(SECRET.as_bytes()).unwrap()
}

pub(crate) fn subject(organisation: &str, agent: &str) -> Subject {
    Subject::Agent { organisation: organisation.parse().unwrap(), agent: agent.parse().unwrap() }
}

pub(crate) fn token(organisation: &str, agent: &str) -> String {
    key().issue(&subject(organisation, agent), HOUR).unwrap()
}

pub(crate) fn administrator() -> String {
    key().issue(&Subject::Administrator, HOUR).unwrap()
}

impl Running {
    pub(crate) fn serve(server: Server, node: Node) -> Self {
        let (stop, stopped) = oneshot::channel();
        let (url, address) = (server.url(), server.local_address());
        Self { url, address, stop, task: tokio::spawn(server.serve(node, async { drop(stopped.await) })) }
    }

    pub(crate) async fn with(config: Config) -> Self {
        let limits = config.limits.node;
        Self::serve(Server::bind(config).await.unwrap(), Node::in_memory(limits))
    }

    pub(crate) async fn keyless() -> Self {
        Self::with(config()).await
    }

    pub(crate) async fn keyed() -> Self {
        let mut config = config();
        config.key = Some(key());
        Self::with(config).await
    }

    /// Sets limits by name, as flags do.
    pub(crate) async fn limited(values: &[(&str, u64)]) -> Self {
        let mut config = config();
        for (name, value) in values {
            let limit = Limits::ALL.iter().find(|limit| limit.name == *name).unwrap();
            (limit.set)(&mut config.limits, *value);
        }
        Self::with(config).await
    }

    /// A client that does not retry, so that tests see each answer.
    pub(crate) async fn client(&self) -> Client {
        Client::builder(&self.url).retry_for(Duration::ZERO).connect().await.unwrap()
    }

    /// The organisation `office`, with no artifacts, as its owner `admin`.
    pub(crate) async fn office(&self) -> Organisation {
        create(&self.client().await.as_agent("admin"), "office").await
    }

    pub(crate) async fn stop(self) {
        drop(self.stop);
        soon(self.task).await.unwrap().unwrap();
    }
}

pub(crate) fn file(name: &str, content: &str) -> v1::File {
    v1::File { name: name.into(), content: content.into() }
}

pub(crate) fn creation(id: &str, xml: &str) -> v1::CreateOrganisationRequest {
    v1::CreateOrganisationRequest {
        organisation: id.into(),
        specification: Some(file("office.xml", xml)),
        clock: v1::Clock::Manual.into(),
        ..Default::default()
    }
}

pub(crate) async fn create(client: &Client, id: &str) -> Organisation {
    client.create_organisation(creation(id, OFFICE)).await.unwrap();
    client.organisation(id)
}

/// Makes the group `g` responsible for the scheme `s`, which `ana` handles, and adds the norms artifact `n`.
pub(crate) async fn furnish(owner: &Organisation) {
    owner.create_group("g", "department").await.unwrap();
    owner.create_scheme("s", "case").await.unwrap();
    owner.create_norms("n", "library.npl", LIBRARY).await.unwrap();
    owner.adopt_role("g", "clerk").acting_for("ana").await.unwrap();
    owner.add_scheme("g", "s").await.unwrap();
    owner.commit_mission("s", "handle").acting_for("ana").await.unwrap();
}

/// Turns a hang into a failure. It measures nothing.
pub(crate) async fn soon<F: IntoFuture>(future: F) -> F::Output {
    tokio::time::timeout(Duration::from_secs(120), future).await.expect("it hangs")
}

/// The status code and reason term of a call that must fail.
pub(crate) async fn failure<T: std::fmt::Debug>(
    call: impl IntoFuture<Output = Result<T, Error>>,
) -> (Code, String) {
    let error = soon(call).await.unwrap_err();
    (error.code(), error.reason().unwrap_or_else(|| panic!("no answer: {error}")).to_owned())
}

pub(crate) async fn facts(organisation: &Organisation, artifact: &str) -> Vec<String> {
    organisation.facts(artifact).await.unwrap().into_iter().map(|fact| fact.term).collect()
}

pub(crate) async fn next_transaction(watch: &mut Watch) -> v1::Transaction {
    match soon(watch.next()).await.unwrap() {
        Notice::Transaction(transaction) => transaction,
        other => panic!("wanted a transaction: {other:?}"),
    }
}
