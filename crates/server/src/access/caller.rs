//! The caller of one RPC.

use std::time::Duration;

use guildhall_artifact::{AgentId, OrganisationId};
use guildhall_proto::metadata;
use http::{HeaderMap, HeaderValue};

use super::token::{Expiry, Key, Subject};
use crate::failure::Failure;

/// The owner of what an administrator creates without naming one. The name itself confers nothing.
const DEFAULT_OWNER: &str = "admin";

/// Whom the server takes a caller to be.
#[derive(Clone, Debug)]
pub(crate) enum Caller {
    /// On a server with no key, whoever the caller says, if it says.
    Claimed(Option<AgentId>),
    /// The subject of a valid token.
    Proven(Subject, Expiry),
}

impl Caller {
    /// With a key only the token counts, and without one only the name.
    pub(crate) fn identify(key: Option<&Key>, headers: &HeaderMap) -> Result<Self, Failure> {
        let Some(key) = key else {
            return Ok(Self::Claimed(single(headers, metadata::AGENT)?.map(name).transpose()?));
        };
        let token = single(headers, metadata::AUTHORIZATION)?
            .and_then(|value| value.to_str().ok()?.split_once(' '))
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
            .ok_or_else(|| {
                Failure::unauthenticated("this server needs a token: `authorization: Bearer TOKEN`")
            })?;
        let (subject, expiry) = key.verify(token.1.trim())?;
        Ok(Self::Proven(subject, expiry))
    }

    /// The only organisation that the caller can see, if it is confined to one.
    pub(crate) fn confinement(&self) -> Option<&OrganisationId> {
        match self {
            Self::Proven(Subject::Agent { organisation, .. }, _) => Some(organisation),
            Self::Proven(Subject::Administrator, _) | Self::Claimed(_) => None,
        }
    }

    /// The organisation that a request names. Another's is denied without being looked up, so that the
    /// answer does not tell whether it exists.
    pub(crate) fn reach(&self, organisation: &str) -> Result<OrganisationId, Failure> {
        match self.confinement() {
            Some(own) if organisation.is_empty() || organisation == own.as_str() => Ok(own.clone()),
            Some(own) => Err(Failure::denied(format!("the token is for the organisation {own} only"))),
            None => Ok(organisation.parse()?),
        }
    }

    /// The caller's own name, if it has one.
    pub(crate) fn name(&self) -> Option<&AgentId> {
        match self {
            Self::Claimed(agent) => agent.as_ref(),
            Self::Proven(Subject::Agent { agent, .. }, _) => Some(agent),
            Self::Proven(Subject::Administrator, _) => None,
        }
    }

    /// The name of a caller who asks for a change, which all but an administrator must have.
    pub(crate) fn asker(&self) -> Result<Option<&AgentId>, Failure> {
        match self {
            Self::Claimed(None) => Err(Failure::unauthenticated(format!(
                "say who is asking, in the metadata `{}`",
                metadata::AGENT
            ))),
            _ => Ok(self.name()),
        }
    }

    /// The agent as whom the caller acts in an organisation that has this owner.
    pub(crate) fn agent(&self, owner: &AgentId) -> Result<AgentId, Failure> {
        Ok(self.asker()?.unwrap_or(owner).clone())
    }

    /// The agent as whom the caller creates or imports an organisation, if it may.
    pub(crate) fn founder(&self) -> Result<AgentId, Failure> {
        if self.confinement().is_some() {
            return Err(Failure::denied("only an administrator may create or import an organisation"));
        }
        self.agent(&DEFAULT_OWNER.parse()?)
    }

    /// How much longer the caller's token lasts.
    pub(crate) fn remaining(&self) -> Duration {
        match self {
            Self::Claimed(_) => Duration::MAX,
            Self::Proven(_, expiry) => expiry.remaining(),
        }
    }
}

/// A proxy that vouches for one of two values might not pick the one that the server does.
fn single<'a>(headers: &'a HeaderMap, key: &'static str) -> Result<Option<&'a HeaderValue>, Failure> {
    let mut values = headers.get_all(key).into_iter();
    match (values.next(), values.next()) {
        (value, None) => Ok(value),
        _ => Err(Failure::unauthenticated(format!("the metadata `{key}` is given twice"))),
    }
}

fn name(value: &HeaderValue) -> Result<AgentId, Failure> {
    let name = metadata::decode_agent(value.as_bytes()).ok_or_else(|| {
        Failure::invalid(format!("the metadata `{}` is not percent-encoded UTF-8", metadata::AGENT))
    })?;
    Ok(name.parse()?)
}
