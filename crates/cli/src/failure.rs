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
    let Some(cause) = error.chain().find_map(|cause| cause.downcast_ref()) else { return ExitCode::FAILURE };
    hint(cause).into_iter().for_each(|hint| note(format_args!("hint: {hint}")));
    status(cause.code())
}

fn hint(error: &Error) -> Option<&'static str> {
    match error {
        Error::Connection { cause, .. } if cause.contains("certificate") => {
            Some("name the authority that signed the server's certificate with --ca-cert")
        }
        Error::Connection { .. } => Some(
            "start a server with `guildhall serve`, or name another with --server (https:// if it uses TLS)",
        ),
        _ if error.code() == Code::Unauthenticated => {
            Some("pass a token from `guildhall token` with --token-file or GUILDHALL_TOKEN")
        }
        _ => None,
    }
}

fn status(code: Code) -> ExitCode {
    match code {
        // Unlike a refusal, these leave it open whether an operation was applied.
        Code::Unavailable | Code::DeadlineExceeded => ExitCode::from(NO_ANSWER),
        _ => ExitCode::FAILURE,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outcome_that_is_unknown_has_its_own_status() {
        assert_eq!([Code::Unavailable, Code::DeadlineExceeded].map(status), [ExitCode::from(NO_ANSWER); 2]);
        assert_eq!(status(Code::NotFound), ExitCode::FAILURE);
    }
}
