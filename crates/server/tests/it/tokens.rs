//! Which tokens count, and for how long.

use std::time::Duration;

use futures_util::{StreamExt, stream};
use guildhall_client::{Code, Error, Filter};
use guildhall_server::{Key, KeyError, Subject, Tls};
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use serde_json::{Value, json};

use crate::raw::{Raw, cause};
use crate::support::*;

/// The year 2200.
const FAR_OFF: u64 = 7_258_118_400;

/// Any claims, signed with the server's key.
pub(crate) fn signed(claims: &Value) -> String {
    // Making a key installs the signing provider.
    key();
    jsonwebtoken::encode(
        &Header::new(Algorithm::HS256),
        claims,
        &EncodingKey::from_secret(SECRET.as_bytes()).unwrap(),
    )
    .unwrap()
}

#[tokio::test]
async fn only_well_formed_tokens_of_the_right_algorithm_count() {
    let server = Running::keyed().await;
    let raw = Raw::connect(&server.url).await;
    let good = signed(
        &json!({"aud": ["guildhall"], "exp": FAR_OFF, "org": "office", "sub": "ana", "iss": "elsewhere"}),
    );
    raw.bearing(&good).call("Ping", json!({})).await.unwrap();
    raw.with("authorization", &format!("bearer {good}")).call("Ping", json!({})).await.unwrap();

    let fractional = signed(&json!({"aud": "guildhall", "admin": true, "exp": FAR_OFF as f64 + 0.5}));
    raw.bearing(&fractional).call("Ping", json!({})).await.unwrap();

    let root = administrator();
    let part = |token: &str, index| token.split('.').nth(index).unwrap().to_owned();
    let with_header = |header: &str| {
        let message = format!("{header}.{}", part(&root, 1));
        let key = EncodingKey::from_secret(SECRET.as_bytes()).unwrap();
        format!(
            "{message}.{}",
            jsonwebtoken::crypto::sign(message.as_bytes(), &key, Algorithm::HS256).unwrap()
        )
    };
    raw.bearing(&with_header("eyJhbGciOiJIUzI1NiJ9")).call("Ping", json!({})).await.unwrap();
    let bad = [
        ("no expiry", signed(&json!({"aud": "guildhall", "admin": true}))),
        ("an expiry in words", signed(&json!({"aud": "guildhall", "admin": true, "exp": "never"}))),
        (
            "not valid yet",
            signed(&json!({"aud": "guildhall", "admin": true, "exp": FAR_OFF, "nbf": FAR_OFF - 1})),
        ),
        ("no audience", signed(&json!({"admin": true, "exp": FAR_OFF}))),
        ("another audience", signed(&json!({"aud": "billing", "admin": true, "exp": FAR_OFF}))),
        ("no subject", signed(&json!({"aud": "guildhall", "org": "office", "exp": FAR_OFF}))),
        ("no organisation", signed(&json!({"aud": "guildhall", "sub": "admin", "exp": FAR_OFF}))),
        (
            "an empty organisation",
            signed(&json!({"aud": "guildhall", "org": "", "sub": "a", "exp": FAR_OFF})),
        ),
        (
            "both kinds",
            signed(&json!({"aud": "guildhall", "admin": true, "org": "o", "sub": "a", "exp": FAR_OFF})),
        ),
        ("another's claims", format!("{}.{}.{}", part(&good, 0), part(&root, 1), part(&good, 2))),
        ("no signature", format!("{}.{}.", part(&root, 0), part(&root, 1))),
        ("algorithm none", format!("eyJhbGciOiJub25lIn0.{}.", part(&root, 1))),
        ("algorithm HS512", with_header("eyJhbGciOiJIUzUxMiJ9")),
        ("algorithm RS256", with_header("eyJhbGciOiJSUzI1NiJ9")),
        ("no token at all", "x".into()),
    ];
    for (fault, token) in bad {
        let status = raw.bearing(&token).call("Ping", json!({})).await.unwrap_err();
        assert_eq!(cause(&status), (Code::Unauthenticated, "unauthenticated".into()), "{fault}");
    }
}

#[test]
fn a_key_must_be_long_and_a_token_must_last() {
    assert_eq!(Key::new(format!("{}\n", "k".repeat(31)).as_bytes()).unwrap_err(), KeyError::TooShort(31));
    assert_eq!(key().issue(&Subject::Administrator, Duration::ZERO), Err(KeyError::NoLifetime));
    let secret = Key::generate_secret().unwrap();
    assert_ne!(secret, Key::generate_secret().unwrap());
    Key::new(secret.as_bytes()).unwrap().issue(&Subject::Administrator, Duration::MAX).unwrap();
}

#[tokio::test]
async fn a_stream_ends_when_its_token_expires() {
    let server = Running::keyed().await;
    let client = server.client().await;
    let root = create(&client.with_token(&administrator()).unwrap(), "office").await;
    let raw = Raw::connect(&server.url).await;
    let brief = |subject| key().issue(&subject, Duration::from_secs(3)).unwrap();

    let ana = client.with_token(&brief(subject("office", "ana"))).unwrap().organisation("office");
    let mut watch = ana.watch(Filter::default()).await.unwrap();
    watch.next().await.unwrap();
    let importer = raw.bearing(&brief(Subject::Administrator));
    let endless = importer.send("ImportOrganisation", stream::iter([json!({})]).chain(stream::pending()));
    assert_eq!(cause(&soon(endless).await.unwrap_err()), (Code::Unauthenticated, "token_expired".into()));

    root.create_group("g", "department").await.unwrap();
    let Error::Failed { code, detail } = soon(watch.next()).await.unwrap_err() else { panic!("no answer") };
    assert_eq!((code, detail.name.as_str()), (Code::Unauthenticated, "token_expired"));
    let renewed = client.with_token(&token("office", "ana")).unwrap().organisation("office");
    let mut watch = renewed.watch_from(Filter::default(), &detail.cursor).await.unwrap();
    assert_eq!(next_transaction(&mut watch).await.operation, "create-group g department");
}

#[tokio::test]
async fn secrets_are_in_no_log_error_or_debug_output() {
    let log = tempfile::NamedTempFile::new().unwrap();
    let subscriber =
        tracing_subscriber::fmt().with_max_level(tracing::Level::TRACE).with_writer(log.reopen().unwrap());
    // This test's runtime has one thread, so the server logs here too.
    let _logging = tracing::subscriber::set_default(subscriber.finish());

    let server = Running::keyed().await;
    let (token, forged) = (administrator(), format!("{}AAAA", token("office", "ana")));
    let client = server.client().await.with_token(&token).unwrap();
    create(&client, "office").await;
    let error = client.with_token(&forged).unwrap().ping().await.unwrap_err();
    let mut config = config();
    (config.key, config.tls) = (Some(key()), Some(Tls::from_pem("certificate", "private part")));

    let said = format!("{client:?} {error:?} {config:?} {}", std::fs::read_to_string(log.path()).unwrap());
    assert!(said.contains("organisation created") && said.contains("Unauthenticated"));
    let signature = |token: &str| token.rsplit('.').next().unwrap().to_owned();
    for secret in [SECRET.to_owned(), "private part".to_owned(), signature(&token), signature(&forged)] {
        let bytes = format!("{:?}", secret.as_bytes());
        assert!(!said.contains(&secret) && !said.contains(bytes.trim_matches(['[', ']'])), "{secret}");
    }
}
