use std::time::Duration;

use prost::Message;
use tokio::sync::{Mutex, watch};
use tokio_stream::{Stream, StreamExt};
use tonic::codegen::http::uri::PathAndQuery;
use tonic::metadata::AsciiMetadataValue;
use tonic::{Request, Streaming, client::Grpc, transport::Channel};
use tonic_prost::ProstCodec;

use crate::error::root_cause;
use crate::messages::{
    Authenticate, AuthenticateResponse, LeaseResponse, Number, RangeResponse, TxnResponse, WatchCreate,
    WatchRequest,
};
use crate::{Config, Error, KeyValue, Keys, Transaction, Watch};

/// How long an endpoint has to answer.
const TIMEOUT: Duration = Duration::from_secs(5);
/// A page of a listing is meant to take about this much.
const PAGE_BYTES: usize = 8 << 20;
const FIRST_PAGE: i64 = 8;
const LONGEST_PAGE: i64 = 256;

/// A connection to an etcd cluster.
pub struct Client {
    endpoints: Vec<(String, Channel)>,
    /// Counts the endpoints given up on, and so tells which is in use.
    attempt: watch::Sender<usize>,
    user: Option<Authenticate>,
    token: Mutex<Option<AsciiMetadataValue>>,
}

/// Keys as they were at one revision.
#[derive(Debug)]
#[non_exhaustive]
pub struct Listing {
    /// The revision.
    pub revision: i64,
    /// The keys, in order.
    pub entries: Vec<KeyValue>,
}

impl Client {
    /// Checks the configuration. Connections are made when they are needed.
    pub fn new(config: &Config) -> Result<Self, Error> {
        if config.endpoints.is_empty() {
            return Err(Error::Configuration("no address of etcd is given".into()));
        }
        let endpoints = config.endpoints.iter().map(|url| Ok((url.clone(), config.channel(url)?)));
        Ok(Self {
            endpoints: endpoints.collect::<Result<_, Error>>()?,
            attempt: watch::Sender::new(0),
            user: config.user.clone().map(|(name, password)| Authenticate { name, password }),
            token: Mutex::default(),
        })
    }

    /// Reads keys at a revision, or else with every write that has finished anywhere.
    pub async fn list(&self, keys: Keys, revision: Option<i64>) -> Result<Listing, Error> {
        let (mut range, mut entries) = (keys.0, Vec::new());
        (range.limit, range.revision) = (FIRST_PAGE, revision.unwrap_or(0));
        loop {
            let page: RangeResponse = self.call("/etcdserverpb.KV/Range", &range, TIMEOUT).await?;
            if range.revision == 0 {
                range.revision = page.header.revision;
            }
            let largest = page.kvs.iter().map(|entry| entry.value.len()).max().unwrap_or(0);
            range.limit = ((PAGE_BYTES / (largest + 1)) as i64).clamp(1, LONGEST_PAGE);
            entries.extend(page.kvs);
            match entries.last() {
                Some(last) if page.more => range.key = [last.key.as_bytes(), &[0]].concat(),
                _ => return Ok(Listing { revision: range.revision, entries }),
            }
        }
    }

    /// Reads one key, with every write that has finished anywhere.
    pub async fn get(&self, key: &str) -> Result<Option<KeyValue>, Error> {
        Ok(self.list(Keys::only(key), None).await?.entries.pop())
    }

    /// Gives the transaction's revision, or nothing if a guard did not hold.
    pub async fn commit(&self, transaction: &Transaction) -> Result<Option<i64>, Error> {
        let response: TxnResponse = self.call("/etcdserverpb.KV/Txn", &transaction.0, TIMEOUT).await?;
        Ok(response.succeeded.then_some(response.header.revision))
    }

    /// Lets etcd forget what came before a revision, for all its keys.
    pub async fn compact(&self, revision: i64) -> Result<(), Error> {
        match self.call("/etcdserverpb.KV/Compact", &Number { value: revision }, TIMEOUT).await {
            Err(Error::Compacted) => Ok(()),
            outcome => outcome,
        }
    }

    /// Takes a lease, and gives its id.
    pub async fn grant(&self, seconds: u32) -> Result<i64, Error> {
        let request = Number { value: seconds.into() };
        let lease: LeaseResponse = self.call("/etcdserverpb.Lease/LeaseGrant", &request, TIMEOUT).await?;
        Ok(lease.id)
    }

    /// Starts a lease's time again. An endpoint that takes longer than `patience` is given up on.
    pub async fn renew(&self, lease: i64, patience: Duration) -> Result<(), Error> {
        let request = Number { value: lease };
        match self.call("/etcdserverpb.Lease/LeaseKeepAlive", &request, patience).await? {
            LeaseResponse { ttl: 1.., .. } => Ok(()),
            _ => Err(Error::LeaseGone),
        }
    }

    /// Ends a lease, if it has not ended, and deletes its keys.
    pub async fn revoke(&self, lease: i64) -> Result<(), Error> {
        match self.call("/etcdserverpb.Lease/LeaseRevoke", &Number { value: lease }, TIMEOUT).await {
            Err(Error::LeaseGone) => Ok(()),
            outcome => outcome,
        }
    }

    /// Follows the changes to keys that come after a revision.
    pub async fn watch(&self, keys: Keys, after: i64) -> Result<Watch<'_>, Error> {
        let create = WatchCreate { key: keys.0.key, range_end: keys.0.range_end, start_revision: after + 1 };
        let requests = tokio_stream::once(WatchRequest { create }).chain(tokio_stream::pending());
        let attempt = *self.attempt.borrow();
        let open = async {
            let token = self.token(attempt).await?;
            self.open(attempt, "/etcdserverpb.Watch/Watch", requests, token).await
        };
        Ok(Watch { client: self, attempt, stream: self.supervise(attempt, TIMEOUT, open).await? })
    }

    async fn call<Q, A>(&self, path: &'static str, request: &Q, patience: Duration) -> Result<A, Error>
    where
        Q: Message + Clone + 'static,
        A: Message + Default + 'static,
    {
        let once = || async {
            let attempt = *self.attempt.borrow();
            let token = self.supervise(attempt, TIMEOUT, self.token(attempt)).await?;
            self.supervise(attempt, patience, self.exchange(attempt, path, request.clone(), token)).await
        };
        match once().await {
            // The token may have expired. What was denied was not applied.
            Err(Error::Denied(_)) if self.user.is_some() => once().await,
            outcome => outcome,
        }
    }

    /// Ends the work when its endpoint is given up on, and gives that up if the work gets no answer.
    pub(crate) async fn supervise<T>(
        &self,
        attempt: usize,
        patience: Duration,
        work: impl Future<Output = Result<T, Error>>,
    ) -> Result<T, Error> {
        let (endpoint, mut current) = (self.endpoint(attempt), self.attempt.subscribe());
        let outcome = tokio::select! {
            biased;
            outcome = work => outcome,
            _ = current.wait_for(|&current| current != attempt) => Err(Error::unreachable(endpoint, "another call failed there")),
            () = tokio::time::sleep(patience) => Err(Error::unreachable(endpoint, "it took too long")),
        };
        match &outcome {
            Err(Error::Unreachable { .. }) => {
                self.attempt.send_if_modified(|current| {
                    let first = *current == attempt;
                    *current += usize::from(first);
                    first
                });
            }
            Err(Error::Denied(_)) => *self.token.lock().await = None,
            _ => {}
        }
        outcome
    }

    pub(crate) fn endpoint(&self, attempt: usize) -> &str {
        &self.endpoints[attempt % self.endpoints.len()].0
    }

    async fn token(&self, attempt: usize) -> Result<Option<AsciiMetadataValue>, Error> {
        let Some(user) = &self.user else { return Ok(None) };
        let mut token = self.token.lock().await;
        if token.is_none() {
            let AuthenticateResponse { token: text } =
                self.exchange(attempt, "/etcdserverpb.Auth/Authenticate", user.clone(), None).await?;
            *token = text.parse().ok();
        }
        Ok(token.clone())
    }

    async fn exchange<Q: Message + 'static, A: Message + Default + 'static>(
        &self,
        attempt: usize,
        path: &'static str,
        request: Q,
        token: Option<AsciiMetadataValue>,
    ) -> Result<A, Error> {
        let endpoint = self.endpoint(attempt);
        let failed = |status| Error::from_status(&status, endpoint);
        let mut answers = self.open(attempt, path, tokio_stream::once(request), token).await?;
        let answer = answers.message().await.map_err(failed)?;
        // Leaving before the end would reset the stream.
        answers.trailers().await.map_err(failed)?;
        answer.ok_or_else(|| Error::unreachable(endpoint, "the answer is empty"))
    }

    async fn open<Q: Message + 'static, A: Message + Default + 'static>(
        &self,
        attempt: usize,
        path: &'static str,
        requests: impl Stream<Item = Q> + Send + 'static,
        token: Option<AsciiMetadataValue>,
    ) -> Result<Streaming<A>, Error> {
        let (endpoint, channel) = &self.endpoints[attempt % self.endpoints.len()];
        let mut request = Request::new(requests);
        // A member that has lost its leader then says so, instead of falling silent.
        request.metadata_mut().insert("hasleader", AsciiMetadataValue::from_static("true"));
        if let Some(mut token) = token {
            token.set_sensitive(true);
            request.metadata_mut().insert("token", token);
        }
        let mut grpc = Grpc::new(channel.clone()).max_decoding_message_size(usize::MAX);
        grpc.ready().await.map_err(|error| Error::unreachable(endpoint, root_cause(&error)))?;
        let response = grpc.streaming(request, PathAndQuery::from_static(path), ProstCodec::default()).await;
        Ok(response.map_err(|status| Error::from_status(&status, endpoint))?.into_inner())
    }
}

impl std::fmt::Debug for Client {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Client")
            .field("endpoint", &self.endpoint(*self.attempt.borrow()))
            .finish_non_exhaustive()
    }
}
