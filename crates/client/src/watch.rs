//! A stream of changes that outlives its connection.

use std::mem;

use guildhall_proto::v1::{self, watch_response};
use tonic::{Status, Streaming};

use crate::{Client, Error, Organisation, connection::Link, retry::Backoff};

/// Which changes to watch. The default is all of them.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Filter {
    artifacts: Vec<String>,
    agent: String,
}

impl Filter {
    /// Only changes to this artifact, and to any others named in the same way.
    pub fn artifact(mut self, id: &str) -> Self {
        self.artifacts.push(id.into());
        self
    }

    /// Only changes that concern this agent, among which are all its obligations.
    pub fn agent(mut self, name: &str) -> Self {
        self.agent = name.into();
        self
    }
}

/// What a [`Watch`] reports.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Notice {
    /// The state when the watch began, as the changes that would build it from nothing. It comes first,
    /// unless the watch began from a cursor.
    Snapshot(Vec<v1::Change>),
    /// A transaction, with those of its changes that pass the filter.
    Transaction(v1::Transaction),
    /// An operation was refused. Refusals that happen while the connection is down are missed.
    Refused(watch_response::Refused),
}

impl Notice {
    /// Its changes; none for a refusal.
    pub fn changes(&self) -> &[v1::Change] {
        match self {
            Self::Snapshot(changes) | Self::Transaction(v1::Transaction { changes, .. }) => changes,
            Self::Refused(_) => &[],
        }
    }
}

/// Every change, once and in order, through lost connections and restarts of the server.
#[derive(Debug)]
pub struct Watch {
    client: Client,
    /// Its cursor is kept just after the last notice returned.
    request: v1::WatchRequest,
    stream: Option<(Streaming<v1::WatchResponse>, Link)>,
    /// What has come of a snapshot or transaction that is not yet complete.
    pieces: Vec<v1::Change>,
    backoff: Backoff,
}

impl Watch {
    pub(crate) async fn start(
        organisation: &Organisation,
        filter: Filter,
        cursor: &str,
    ) -> Result<Self, Error> {
        let client = organisation.client.clone();
        let Filter { artifacts, agent } = filter;
        let request = v1::WatchRequest {
            organisation: organisation.id().into(),
            artifacts,
            agent,
            cursor: cursor.into(),
        };
        let stream = Some(client.retry(|| client.stream(request.clone())).await?);
        Ok(Self { backoff: client.backoff(), client, request, stream, pieces: Vec::new() })
    }

    /// Where [`Organisation::watch_from`] would go on from; `None` until the snapshot has been returned.
    pub fn cursor(&self) -> Option<&str> {
        Some(self.request.cursor.as_str()).filter(|cursor| !cursor.is_empty())
    }

    /// Waits for the next notice. Nothing is lost if the future is dropped, so it may be used in `select!`.
    /// After an error, calling it again tries to resume.
    pub async fn next(&mut self) -> Result<Notice, Error> {
        loop {
            match self.receive().await {
                Ok(response) => {
                    self.backoff.reset();
                    if let Some(notice) = self.assemble(response) {
                        return Ok(notice);
                    }
                }
                Err(error) => {
                    self.disconnected(&error);
                    self.backoff.after(error).await?;
                }
            }
        }
    }

    async fn receive(&mut self) -> Result<v1::WatchResponse, Error> {
        let (stream, link) = match &mut self.stream {
            Some(stream) => stream,
            closed => closed.insert(self.client.stream(self.request.clone()).await?),
        };
        let message = stream.message().await.transpose();
        let message = message.unwrap_or_else(|| Err(Status::unavailable("the watch was closed")));
        message.map_err(|status| self.client.error(*link, &status))
    }

    fn disconnected(&mut self, error: &Error) {
        // The server's cursor is past the transactions that the filter left out, so it lasts longer.
        if let Error::Failed { detail, .. } = error
            && !detail.cursor.is_empty()
            && self.cursor().is_some()
            && self.pieces.is_empty()
        {
            self.request.cursor.clone_from(&detail.cursor);
        }
        self.stream = None;
        self.pieces.clear();
    }

    fn assemble(&mut self, response: v1::WatchResponse) -> Option<Notice> {
        let complete = !response.cursor.is_empty() && !response.continued;
        let notice = match response.notice {
            Some(watch_response::Notice::Snapshot(piece)) => {
                self.pieces.extend(piece.changes);
                None
            }
            Some(watch_response::Notice::Live(_)) if self.cursor().is_none() => {
                Some(Notice::Snapshot(mem::take(&mut self.pieces)))
            }
            Some(watch_response::Notice::Transaction(mut piece)) => {
                self.pieces.append(&mut piece.changes);
                complete.then(|| {
                    Notice::Transaction(v1::Transaction { changes: mem::take(&mut self.pieces), ..piece })
                })
            }
            Some(watch_response::Notice::Refused(refused)) => Some(Notice::Refused(refused)),
            Some(watch_response::Notice::Live(_)) | None => None,
        };
        if complete {
            self.request.cursor = response.cursor;
        }
        notice
    }
}
