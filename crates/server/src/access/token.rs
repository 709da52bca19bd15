//! Signed, expiring tokens: JWTs with HS256.

use std::time::{Duration, SystemTime, UNIX_EPOCH};
use std::{fmt, sync::Arc};

use guildhall_artifact::{AgentId, OrganisationId};
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation, errors::ErrorKind};
use ring::rand::{SystemRandom, generate};
use serde::{Deserialize, Serialize};

use crate::failure::Failure;

/// RFC 7518 asks for a key as long as the hash.
const SHORTEST_KEY: usize = 32;

/// Keeps out tokens that another service signed with the same key.
const AUDIENCE: &str = "guildhall";

/// Whom a token stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// One agent of one organisation.
    Agent {
        /// The only organisation that the token reaches.
        organisation: OrganisationId,
        /// The agent.
        agent: AgentId,
    },
    /// Someone who creates and imports organisations, and acts as the owner of every one.
    Administrator,
}

/// Why a key could not be made or used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum KeyError {
    /// The secret could be guessed.
    #[error("the key is {0} bytes long, and needs at least {SHORTEST_KEY}")]
    TooShort(usize),
    /// A token would have expired before it could be used.
    #[error("a token must last at least a second")]
    NoLifetime,
    /// The system gave no random bytes.
    #[error("the system has no source of randomness")]
    NoRandomness,
    /// The signing library failed.
    #[error("cannot sign with the key: {0}")]
    Signing(String),
}

/// The secret that signs and checks tokens. Its `Debug` form shows none of it.
#[derive(Clone)]
pub struct Key(Arc<(EncodingKey, DecodingKey, Validation)>);

#[derive(Serialize, Deserialize)]
struct Claims {
    aud: Audience,
    #[serde(deserialize_with = "whole_seconds")]
    exp: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    sub: Option<AgentId>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    org: Option<OrganisationId>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    admin: bool,
}

/// A JWT's times may have a fraction.
fn whole_seconds<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<u64, D::Error> {
    f64::deserialize(deserializer).map(|seconds| seconds as u64)
}

/// Other issuers may write either form; the library checks both.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Audience {
    One(String),
    Several(Vec<String>),
}

impl Key {
    /// A key of at least 32 bytes. White space around it is dropped, so that a file with a final line end
    /// and an environment variable without one give the same key.
    pub fn new(secret: &[u8]) -> Result<Self, KeyError> {
        let secret = secret.trim_ascii();
        if secret.len() < SHORTEST_KEY {
            return Err(KeyError::TooShort(secret.len()));
        }
        super::hmac::install();
        let mut validation = Validation::new(Algorithm::HS256);
        validation.set_required_spec_claims(&["exp", "aud"]);
        validation.set_audience(&[AUDIENCE]);
        validation.validate_nbf = true;
        validation.leeway = 0;
        let (encoding, decoding) = (
            EncodingKey::from_secret(secret).map_err(signing)?,
            DecodingKey::from_secret(secret).map_err(signing)?,
        );
        Ok(Self(Arc::new((encoding, decoding, validation))))
    }

    /// A fresh random secret, as text to keep in a file.
    pub fn generate_secret() -> Result<String, KeyError> {
        let bytes: [u8; SHORTEST_KEY] =
            generate(&SystemRandom::new()).map_err(|_| KeyError::NoRandomness)?.expose();
        Ok(bytes.iter().map(|byte| format!("{byte:02x}")).collect())
    }

    /// A token that lasts for `lifetime`, rounded up to a whole second of the clock.
    pub fn issue(&self, subject: &Subject, lifetime: Duration) -> Result<String, KeyError> {
        if lifetime < Duration::from_secs(1) {
            return Err(KeyError::NoLifetime);
        }
        let exp = since_epoch().saturating_add(lifetime).as_secs().saturating_add(1);
        let (sub, org) = match subject {
            Subject::Agent { organisation, agent } => (Some(agent.clone()), Some(organisation.clone())),
            Subject::Administrator => (None, None),
        };
        let admin = *subject == Subject::Administrator;
        let claims = Claims { aud: Audience::One(AUDIENCE.into()), exp, sub, org, admin };
        jsonwebtoken::encode(&Header::new(Algorithm::HS256), &claims, &self.0.0).map_err(signing)
    }

    /// Whom a token stands for, and until when. Errors quote nothing of the token.
    pub(super) fn verify(&self, token: &str) -> Result<(Subject, Expiry), Failure> {
        let (_, key, validation) = &*self.0;
        let claims = match jsonwebtoken::decode::<Claims>(token, key, validation) {
            Ok(token) => token.claims,
            Err(error) if *error.kind() == ErrorKind::ExpiredSignature => {
                return Err(Failure::token_expired());
            }
            Err(_) => return Err(Failure::unauthenticated("the token is not valid for this server")),
        };
        let subject = match claims {
            Claims { admin: true, org: None, .. } => Subject::Administrator,
            Claims { admin: false, org: Some(organisation), sub: Some(agent), .. } => {
                Subject::Agent { organisation, agent }
            }
            _ => return Err(Failure::unauthenticated("the token must name an agent or an administrator")),
        };
        let expiry = Expiry(Duration::from_secs(claims.exp));
        // The library accepts a token throughout the second in which it expires.
        if expiry.remaining().is_zero() { Err(Failure::token_expired()) } else { Ok((subject, expiry)) }
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Key").finish_non_exhaustive()
    }
}

/// When a token stops being valid.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Expiry(Duration);

impl Expiry {
    pub(super) fn remaining(self) -> Duration {
        self.0.saturating_sub(since_epoch())
    }
}

fn signing(error: jsonwebtoken::errors::Error) -> KeyError {
    KeyError::Signing(error.to_string())
}

fn since_epoch() -> Duration {
    SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default()
}
