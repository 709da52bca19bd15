//! The error that ends a command: its message, a hint, and the exit status.

use std::io;
use std::process::ExitCode;

use guildhall_client::{Code, Error};
use guildhall_translator::Problems;

use crate::output::note;

const NO_ANSWER: u8 = 3;

/// Reports the error that ended a command, and chooses its exit status.
pub(crate) fn report(error: &anyhow::Error) -> ExitCode {
    let closed = |error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe;
    if error.chain().filter_map(|cause| cause.downcast_ref()).any(closed) {
        // The reader has seen all that it wants, as in `guildhall watch | head`.
        return ExitCode::SUCCESS;
    }
    // Problems say for themselves where they are and how grave.
    if error.is::<Problems>() || matches!(error.downcast_ref(), Some(guildhall_scenario::Error::Input(_))) {
        note(error);
    } else {
        let mut message = String::from("error");
        for cause in error.chain().map(ToString::to_string) {
            if !message.contains(&cause) {
                message = format!("{message}: {cause}");
            }
        }
        note(message);
    }
    match error.chain().find_map(|cause| cause.downcast_ref()) {
        Some(Error::Connection { .. }) => {
            note(match format!("{error:#}").contains("certificate") {
                true => "hint: name the authority that signed the server's certificate with --ca-cert",
                false => {
                    "hint: start a server with `guildhall serve`, or name another with --server (https:// if it uses TLS)"
                }
            });
            ExitCode::from(NO_ANSWER)
        }
        Some(error) if error.code() == Code::Unauthenticated => {
            note("hint: pass a token from `guildhall token` with --token-file or GUILDHALL_TOKEN");
            ExitCode::FAILURE
        }
        _ => ExitCode::FAILURE,
    }
}
