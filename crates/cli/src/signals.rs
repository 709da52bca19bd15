//! Being asked to stop.

use std::io;

/// The exit status of a command that was interrupted, as shells report it.
pub(crate) const INTERRUPTED: u8 = 130;

/// Catches SIGINT and SIGTERM from now on, and resolves at the next.
#[cfg(unix)]
pub(crate) fn stop_request() -> io::Result<impl Future<Output = ()> + Send + 'static> {
    use tokio::signal::unix::{SignalKind, signal};

    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

/// Catches Ctrl-C from now on, and resolves at the next.
#[cfg(windows)]
pub(crate) fn stop_request() -> io::Result<impl Future<Output = ()> + Send + 'static> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move {
        interrupt.recv().await;
    })
}

/// Makes a write past the file size limit fail, which the store survives, instead of killing the process.
pub(crate) fn survive_file_size_limit() -> io::Result<()> {
    // The handler stays in place after the listener is dropped.
    #[cfg(unix)]
    drop(tokio::signal::unix::signal(libc::SIGXFSZ.into())?);
    Ok(())
}
