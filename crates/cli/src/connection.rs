//! Reaching a server, and being somebody on it.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, bail};
use guildhall_artifact::Command;
use guildhall_client::{Call, Client, Operation, Organisation, v1};
use guildhall_scenario::OWNER;
use guildhall_server::{DEFAULT_ADDRESS, Key, Subject, wire};
use guildhall_translator::Sources;

use crate::{files::read_credential, secrets};

/// Tokens made from a key must outlast the command, which may be a long watch.
const TOKEN_LIFETIME: Duration = Duration::from_secs(24 * 60 * 60);

/// The flags of a command that works on one organisation of a running server.
#[derive(clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Server")]
pub(crate) struct ServerArgs {
    /// The server's address; for a cluster, several with commas between
    #[arg(long, value_name = "URL", env = "GUILDHALL_SERVER", default_value = format!("http://{DEFAULT_ADDRESS}"))]
    #[arg(global = true)]
    server: String,
    /// The organisation; optional when there is only one
    #[arg(long, value_name = "ID", env = "GUILDHALL_ORG", global = true)]
    pub(crate) org: Option<String>,
    #[command(flatten)]
    credentials: Credentials,
}

impl ServerArgs {
    pub(crate) async fn connect(&self) -> anyhow::Result<Connection> {
        self.credentials.connect(&self.server).await
    }

    /// Connects, and finds the organisation that is meant.
    pub(crate) async fn open(&self) -> anyhow::Result<(Connection, v1::Organisation)> {
        const LISTED: usize = 10;

        let connection = self.connect().await?;
        let client = connection.administrator()?;
        if let Some(id) = &self.org {
            return Ok((connection, client.organisation(id).describe().await?));
        }
        let page = Some(v1::PageRequest { size: LISTED as u32, ..Default::default() });
        let page = client.send(v1::ListOrganisationsRequest { page }).await?;
        match &page.organisations[..] {
            [] => bail!("the server has no organisation; `guildhall call load SPEC` creates one"),
            [only] => Ok((connection, only.clone())),
            several => {
                let ids: Vec<_> = several.iter().map(|organisation| organisation.id.as_str()).collect();
                let more = if page.next_page_token.is_empty() { "" } else { ", …" };
                bail!(
                    "the server has several organisations ({}{more}); choose one with --org",
                    ids.join(", ")
                )
            }
        }
    }

    /// Connects as a command that plays many agents. The organisation is created if the one that is named is
    /// missing, or as `default` if the server has none.
    pub(crate) async fn open_or_create(
        &self,
        default: &str,
    ) -> anyhow::Result<(Connection, v1::Organisation)> {
        let connection = self.credentials.connect_as_many(&self.server).await?;
        anyhow::ensure!(
            connection.can_be_anyone(),
            "each agent needs a token of its own: pass the server's key with --key-file, instead of a token"
        );
        let client = connection.administrator()?;
        let page = Some(v1::PageRequest { size: 2, ..Default::default() });
        let id =
            match (&self.org, &client.send(v1::ListOrganisationsRequest { page }).await?.organisations[..]) {
                (Some(id), _) | (None, [v1::Organisation { id, .. }]) => id.clone(),
                (None, []) => default.to_owned(),
                (None, _) => bail!("the server has several organisations; choose one with --org"),
            };
        let organisation = client.organisation(&id);
        if organisation.describe().await.is_err_and(|error| error.code() == guildhall_client::Code::NotFound)
        {
            connection.create(&id, None, v1::Clock::Real).await?;
        }
        Ok((connection, organisation.describe().await?))
    }

    /// The variables that lead another process to the same server.
    pub(crate) fn variables(&self) -> impl Iterator<Item = (&'static str, std::ffi::OsString)> {
        let certificate = self.credentials.ca_cert.clone().map(|path| ("GUILDHALL_CA_CERT", path.into()));
        [("GUILDHALL_SERVER", self.server.clone().into())].into_iter().chain(certificate)
    }

    /// The organisation that is meant, as its owner or the token's holder sees it.
    pub(crate) async fn organisation(&self) -> anyhow::Result<(Organisation, v1::Organisation)> {
        let (connection, description) = self.open().await?;
        Ok((connection.agent(&description.id, &description.owner)?, description))
    }
}

/// The flags that say whom to trust and whom to be.
#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct Credentials {
    /// A file with a token from `guildhall token`; GUILDHALL_TOKEN may hold the token itself
    #[arg(long, value_name = "FILE", env = "GUILDHALL_TOKEN_FILE", global = true)]
    token_file: Option<PathBuf>,
    /// A file with the server's key, to act as any agent; GUILDHALL_KEY may hold the key itself
    #[arg(long, value_name = "FILE", env = "GUILDHALL_KEY_FILE", global = true)]
    key_file: Option<PathBuf>,
    /// A PEM certificate to trust for https, instead of the system's authorities
    #[arg(long, value_name = "FILE", env = "GUILDHALL_CA_CERT", global = true)]
    ca_cert: Option<PathBuf>,
}

impl Credentials {
    /// Connects for a command that is one agent's. A token outranks a key, as the lesser power.
    async fn connect(&self, url: &str) -> anyhow::Result<Connection> {
        self.dial(url, self.token().transpose().or_else(|| self.key().transpose()).transpose()?).await
    }

    /// Connects for a command that plays many agents, which only a key can truly do.
    pub(crate) async fn connect_as_many(&self, url: &str) -> anyhow::Result<Connection> {
        self.dial(url, self.key().transpose().or_else(|| self.token().transpose()).transpose()?).await
    }

    fn token(&self) -> anyhow::Result<Option<Identity>> {
        Ok(secrets::token(self.token_file.as_deref())?.map(Identity::Token))
    }

    fn key(&self) -> anyhow::Result<Option<Identity>> {
        Ok(secrets::key(self.key_file.as_deref())?.map(Identity::Key))
    }

    async fn dial(&self, url: &str, identity: Option<Identity>) -> anyhow::Result<Connection> {
        let mut builder = Client::builder(url);
        if let Some(path) = &self.ca_cert {
            builder = builder.ca_certificate(read_credential(path, "certificate")?);
        }
        Ok(Connection { client: builder.connect().await?, identity: identity.unwrap_or(Identity::Name) })
    }
}

enum Identity {
    /// Agents name themselves, as on a server with no key.
    Name,
    /// Every call is made by this token's holder.
    Token(String),
    /// A token is made for each agent.
    Key(Key),
}

/// A connection, with the means to act on it as the agents of a command.
pub(crate) struct Connection {
    client: Client,
    identity: Identity,
}

impl Connection {
    /// Connects to a server that has no key, whatever the environment holds.
    pub(crate) async fn keyless(url: &str) -> anyhow::Result<Self> {
        Ok(Self { client: Client::connect(url).await?, identity: Identity::Name })
    }

    /// Whether each call has the rights of the agent that it names, and not those of a token's holder.
    pub(crate) fn can_be_anyone(&self) -> bool {
        !matches!(self.identity, Identity::Token(_))
    }

    /// The client to create, list and import organisations with.
    pub(crate) fn administrator(&self) -> anyhow::Result<Client> {
        self.client(OWNER, || Ok(Subject::Administrator))
    }

    pub(crate) fn agent(&self, organisation: &str, agent: &str) -> anyhow::Result<Organisation> {
        let subject = || Ok(Subject::Agent { organisation: organisation.parse()?, agent: agent.parse()? });
        Ok(self.client(agent, subject)?.organisation(organisation))
    }

    /// A token for an agent, if there is a key to sign one with.
    pub(crate) fn token_for(&self, organisation: &str, agent: &str) -> anyhow::Result<Option<String>> {
        let Identity::Key(key) = &self.identity else { return Ok(None) };
        let subject = Subject::Agent { organisation: organisation.parse()?, agent: agent.parse()? };
        Ok(Some(key.issue(&subject, TOKEN_LIFETIME)?))
    }

    /// The call that performs a command as its agent.
    pub(crate) fn call(&self, organisation: &str, command: &Command) -> anyhow::Result<Call> {
        Ok(self.agent(organisation, command.agent.as_str())?.execute(self.request(command)?))
    }

    pub(crate) fn request(&self, command: &Command) -> anyhow::Result<Operation> {
        let mut request = wire::request(command)?;
        // The server takes the caller from the token. Naming the agent makes it refuse a step that is
        // somebody else's, instead of doing it in the holder's name.
        if let Identity::Token(_) = self.identity {
            request.options_mut().acting_for = command.subject().to_string();
        }
        Ok(request)
    }

    /// Creates an organisation with no artifacts, owned by [`OWNER`].
    pub(crate) async fn create(
        &self,
        id: &str,
        sources: Option<&Sources>,
        clock: v1::Clock,
    ) -> anyhow::Result<()> {
        let request = v1::CreateOrganisationRequest {
            organisation: id.to_owned(),
            owner: OWNER.to_owned(),
            clock: clock.into(),
            ..wire::create_request(sources)
        };
        self.administrator()?.create_organisation(request).await.context("cannot create the organisation")?;
        Ok(())
    }

    /// Deletes an organisation that [`Connection::create`] made.
    pub(crate) async fn delete(&self, id: &str) -> anyhow::Result<()> {
        let organisation = self.administrator()?.organisation(id);
        organisation.delete().await.with_context(|| format!("cannot delete the organisation {id}"))
    }

    fn client(
        &self,
        name: &str,
        subject: impl FnOnce() -> anyhow::Result<Subject>,
    ) -> anyhow::Result<Client> {
        // The name goes along with a token too, in case the server has no key.
        let client = self.client.as_agent(name);
        Ok(match &self.identity {
            Identity::Name => client,
            Identity::Token(token) => client.with_token(token)?,
            Identity::Key(key) => client.with_token(&key.issue(&subject()?, TOKEN_LIFETIME)?)?,
        })
    }
}

/// An organisation id that nobody else is using.
pub(crate) fn scratch_id(purpose: &str) -> String {
    format!("{purpose}-{}", uuid::Uuid::new_v4().simple())
}
