//! Keys and tokens. They come from files or the environment, never from arguments, which other users can list.

use std::env;
use std::path::Path;

use anyhow::Context;
use guildhall_server::Key;

use crate::files::read_credential;

/// The key in a file, or else in `GUILDHALL_KEY`.
pub(crate) fn key(file: Option<&Path>) -> anyhow::Result<Option<Key>> {
    let Some((secret, origin)) = secret(file, "key", "GUILDHALL_KEY")? else { return Ok(None) };
    Key::new(&secret).map(Some).with_context(|| format!("cannot use the key in {origin}"))
}

/// The token in a file, or else in `GUILDHALL_TOKEN`.
pub(crate) fn token(file: Option<&Path>) -> anyhow::Result<Option<String>> {
    let Some((secret, origin)) = secret(file, "token", "GUILDHALL_TOKEN")? else { return Ok(None) };
    let token = String::from_utf8_lossy(&secret).trim_start_matches('\u{feff}').trim().to_owned();
    anyhow::ensure!(!token.is_empty(), "the token in {origin} is empty");
    Ok(Some(token))
}

/// The password in a file, without its line end, or else in `GUILDHALL_ETCD_PASSWORD`.
pub(crate) fn etcd_password(file: Option<&Path>) -> anyhow::Result<Option<String>> {
    let secret = secret(file, "password", "GUILDHALL_ETCD_PASSWORD")?;
    Ok(secret.map(|(secret, _)| String::from_utf8_lossy(&secret).trim_end_matches(['\r', '\n']).to_owned()))
}

/// A variable that is set but empty counts, so that a failed substitution does not start an open server.
fn secret(file: Option<&Path>, what: &str, variable: &str) -> anyhow::Result<Option<(Vec<u8>, String)>> {
    Ok(match file {
        Some(path) => Some((read_credential(path, what)?, path.display().to_string())),
        None => env::var_os(variable).map(|value| (value.into_encoded_bytes(), variable.to_owned())),
    })
}
