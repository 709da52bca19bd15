//! A connection with an identity, and the calls that need no organisation.

use std::sync::Arc;

use guildhall_proto::{Rpc, metadata, v1};
use tonic::codegen::http::uri::PathAndQuery;
use tonic::metadata::AsciiMetadataValue;
use tonic::{Request, Status, Streaming, client::Grpc, transport::Channel};
use tonic_prost::ProstCodec;

use crate::connection::{Connection, Link};
use crate::{Builder, Error, Organisation, hosts::Place, retry::Backoff};

const IMPORT_PIECE_BYTES: usize = 256 << 10;

/// A connection to a server, and whom to be on it. Clones share the connection.
#[derive(Clone, Debug)]
pub struct Client {
    connection: Arc<Connection>,
    agent: Option<AsciiMetadataValue>,
    authorization: Option<AsciiMetadataValue>,
}

impl Client {
    pub(crate) fn new(connection: Arc<Connection>) -> Self {
        Self { connection, agent: None, authorization: None }
    }

    /// Connects to `http://HOST:PORT`, `https://HOST:PORT` or `HOST:PORT`, as nobody.
    ///
    /// For a cluster, give several addresses with commas between. The first that answers is used until it
    /// fails, and then the next. Operations go straight to their artifact's host, once a reply has named it.
    pub async fn connect(url: &str) -> Result<Self, Error> {
        Self::builder(url).connect().await
    }

    /// Prepares a connection with other than the usual settings.
    pub fn builder(url: &str) -> Builder {
        Builder::new(url)
    }

    /// The same connection under this name, which only a server with no key heeds.
    #[must_use]
    pub fn as_agent(&self, name: &str) -> Self {
        // The encoded name is visible ASCII, which is always valid metadata.
        Self { agent: metadata::encode_agent(name).parse().ok(), ..self.clone() }
    }

    /// The same connection with this token, for a server that has a key.
    pub fn with_token(&self, token: &str) -> Result<Self, Error> {
        let mut value: AsciiMetadataValue = format!("Bearer {}", token.trim())
            .parse()
            .map_err(|_| Error::Configuration("the token has a character that no token has".into()))?;
        value.set_sensitive(true);
        Ok(Self { authorization: Some(value), ..self.clone() })
    }

    /// A handle on an organisation. An empty id means the one that the token names.
    pub fn organisation(&self, id: &str) -> Organisation {
        Organisation::new(self.clone(), id)
    }

    /// Checks that the server answers, and accepts the credentials.
    pub async fn ping(&self) -> Result<(), Error> {
        self.read(v1::PingRequest {}).await.map(drop)
    }

    /// Creates an organisation.
    pub async fn create_organisation(
        &self,
        mut request: v1::CreateOrganisationRequest,
    ) -> Result<v1::CreateOrganisationResponse, Error> {
        self.make_repeatable(request.options.get_or_insert_default());
        self.read(request).await
    }

    /// All the organisations that the caller can see, by id.
    pub async fn organisations(&self) -> Result<Vec<v1::Organisation>, Error> {
        let request = |page| v1::ListOrganisationsRequest { page };
        self.list(request, |page| (page.organisations, page.next_page_token)).await
    }

    /// Creates an organisation from an [export](Organisation::export), under another id if one is given.
    pub async fn import_organisation(
        &self,
        export: Vec<u8>,
        id: Option<&str>,
    ) -> Result<v1::Organisation, Error> {
        let mut first = v1::ImportOrganisationRequest {
            organisation: id.unwrap_or_default().into(),
            ..Default::default()
        };
        self.make_repeatable(first.options.get_or_insert_default());
        let export = Arc::new(export);
        let attempt = || async {
            let export = export.clone();
            let rest = (0..export.len()).step_by(IMPORT_PIECE_BYTES).map(move |start| {
                let data = export[start..export.len().min(start + IMPORT_PIECE_BYTES)].to_vec();
                v1::ImportOrganisationRequest { data, ..Default::default() }
            });
            let pieces = self.sign(tokio_stream::iter(std::iter::once(first.clone()).chain(rest)));
            let path = PathAndQuery::from_static(v1::ImportOrganisationRequest::PATH);
            let codec = ProstCodec::<_, v1::ImportOrganisationResponse>::default();
            let (mut grpc, link) = self.ready(None).await?;
            grpc.client_streaming(pieces, path, codec).await.map_err(|status| self.error(link, &status))
        };
        Ok(self.retry(attempt).await?.into_inner().organisation.unwrap_or_default())
    }

    /// Makes any unary call exactly as given, once: for one page of a listing, say.
    pub async fn send<R: Rpc>(&self, request: R) -> Result<R::Response, Error> {
        self.unary(R::PATH, request, ProstCodec::default(), None).await
    }

    /// Where to remember the host of the artifact that an encoded request is for.
    pub(crate) fn place(&self, path: &str, request: &[u8]) -> Option<Place<'_>> {
        self.connection.hosts.as_ref()?.place(path, request)
    }

    pub(crate) async fn unary<C>(
        &self,
        path: &'static str,
        request: C::Encode,
        codec: C,
        place: Option<Place<'_>>,
    ) -> Result<C::Decode, Error>
    where
        C: tonic::codec::Codec<Encode: Sync, Decode: Sync>,
    {
        let (mut grpc, link) = self.ready(place.and_then(Place::server)).await?;
        let reply = grpc.unary(self.sign(request), PathAndQuery::from_static(path), codec).await;
        let reply = reply.map_err(|status| self.error(link, &status))?;
        if let Some(place) = place {
            // A reply that names no host is the host's own.
            let host = reply.metadata().get(metadata::HOST);
            place.set(host.map_or(Some(link.server), |url| self.connection.find(url.to_str().ok()?)));
        }
        Ok(reply.into_inner())
    }

    /// Makes a call that is safe to repeat.
    pub(crate) async fn read<R: Rpc>(&self, request: R) -> Result<R::Response, Error> {
        self.retry(|| self.send(request.clone())).await
    }

    /// Reads every page of a listing.
    pub(crate) async fn list<R: Rpc, T>(
        &self,
        request: impl Fn(Option<v1::PageRequest>) -> R,
        open: impl Fn(R::Response) -> (Vec<T>, String),
    ) -> Result<Vec<T>, Error> {
        let (mut all, mut token) = (Vec::new(), String::new());
        loop {
            let (items, next) =
                open(self.read(request(Some(v1::PageRequest { size: u32::MAX, token }))).await?);
            all.extend(items);
            if next.is_empty() {
                return Ok(all);
            }
            token = next;
        }
    }

    pub(crate) async fn stream<R: Rpc>(&self, request: R) -> Result<(Streaming<R::Response>, Link), Error> {
        let path = PathAndQuery::from_static(R::PATH);
        let (mut grpc, link) = self.ready(None).await?;
        let reply = grpc.server_streaming(self.sign(request), path, ProstCodec::default()).await;
        reply.map(|reply| (reply.into_inner(), link)).map_err(|status| self.error(link, &status))
    }

    /// Reads a stream to its end, starting again if it breaks.
    pub(crate) async fn collect<R: Rpc, T: Default>(
        &self,
        request: R,
        add: impl Fn(&mut T, R::Response),
    ) -> Result<T, Error> {
        self.retry(|| async {
            let (mut whole, (mut stream, link)) = (T::default(), self.stream(request.clone()).await?);
            while let Some(piece) = stream.message().await.map_err(|status| self.error(link, &status))? {
                add(&mut whole, piece);
            }
            Ok(whole)
        })
        .await
    }

    pub(crate) async fn retry<T, F>(&self, attempt: impl Fn() -> F) -> Result<T, Error>
    where
        F: Future<Output = Result<T, Error>>,
    {
        let mut backoff = self.backoff();
        loop {
            match attempt().await {
                Ok(reply) => return Ok(reply),
                Err(error) => backoff.after(error).await?,
            }
        }
    }

    pub(crate) fn backoff(&self) -> Backoff {
        Backoff::new(self.connection.patience)
    }

    /// Gives a request that may be retried an id, unless it has one.
    pub(crate) fn make_repeatable(&self, options: &mut v1::RequestOptions) {
        if options.request_id.is_empty() && !options.dry_run && !self.connection.patience.is_zero() {
            options.request_id = uuid::Uuid::new_v4().simple().to_string();
        }
    }

    pub(crate) fn error(&self, link: Link, status: &Status) -> Error {
        self.connection.failed(link, |url| Error::from_status(status, url))
    }

    async fn ready(&self, host: Option<usize>) -> Result<(Grpc<Channel>, Link), Error> {
        let (channel, link) = self.connection.link(host);
        let mut grpc = Grpc::new(channel).max_decoding_message_size(usize::MAX);
        grpc.ready()
            .await
            .map_err(|error| self.connection.failed(link, |url| Error::connection(url, &error)))?;
        Ok((grpc, link))
    }

    fn sign<T>(&self, message: T) -> Request<T> {
        let mut request = Request::new(message);
        let headers = request.metadata_mut();
        headers.insert(metadata::REPLIES, AsciiMetadataValue::from_static(metadata::WHOLE));
        for (key, value) in [(metadata::AGENT, &self.agent), (metadata::AUTHORIZATION, &self.authorization)] {
            if let Some(value) = value {
                headers.insert(key, value.clone());
            }
        }
        request
    }
}
