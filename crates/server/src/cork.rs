//! Sends a reply in one write.
//!
//! The HTTP/2 library flushes after every message of some length, so that such a reply takes one write and its
//! trailers another, and replies on one connection never share a write. Each costs the system a packet and the
//! caller a wake-up, which is more than a copy does.

use std::io::{self, IoSlice};
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tonic::transport::server::Connected;

/// The length from which the library writes a message by itself.
const LONG: usize = 256;
const MOST_HELD: usize = 32 << 10;
/// What an idle connection may keep of its buffer.
const KEPT: usize = 4 << 10;

/// Puts off the flush that follows a long write until the next flush or read, and wakes the task so that one comes.
pub(crate) struct Corked<S> {
    stream: S,
    held: Vec<u8>,
    put_off: bool,
}

impl<S: AsyncWrite + Unpin> Corked<S> {
    pub(crate) fn new(stream: S) -> Self {
        Self { stream, held: Vec::new(), put_off: false }
    }

    fn poll_release(&mut self, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        while !self.held.is_empty() {
            match ready!(Pin::new(&mut self.stream).poll_write(context, &self.held))? {
                0 => return Poll::Ready(Err(io::ErrorKind::WriteZero.into())),
                written => drop(self.held.drain(..written)),
            }
        }
        self.held.shrink_to(KEPT);
        Poll::Ready(Ok(()))
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for Corked<S> {
    fn poll_write(self: Pin<&mut Self>, context: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let length = slices.iter().map(|slice| slice.len()).sum::<usize>();
        let holds = (length >= LONG || !self.held.is_empty()) && self.held.len() + length <= MOST_HELD;
        self.put_off = holds && length >= LONG;
        if holds {
            slices.iter().for_each(|slice| self.held.extend_from_slice(slice));
            return Poll::Ready(Ok(length));
        }
        ready!(self.poll_release(context))?;
        Pin::new(&mut self.stream).poll_write_vectored(context, slices)
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        if std::mem::take(&mut self.put_off) {
            context.waker().wake_by_ref();
            return Poll::Ready(Ok(()));
        }
        ready!(self.poll_release(context))?;
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        ready!(self.poll_release(context))?;
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}

impl<S: AsyncRead + AsyncWrite + Unpin> AsyncRead for Corked<S> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        // A peer that takes nothing for now may still be sending.
        let _ = self.poll_release(context)?;
        Pin::new(&mut self.stream).poll_read(context, buffer)
    }
}

impl<S: Connected> Connected for Corked<S> {
    type ConnectInfo = S::ConnectInfo;

    fn connect_info(&self) -> S::ConnectInfo {
        self.stream.connect_info()
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;
    use tokio::io::{AsyncReadExt, AsyncWriteExt, duplex};

    use super::*;

    #[tokio::test]
    async fn a_long_write_waits_for_the_next_flush_or_read() {
        let (near, mut far) = duplex(MOST_HELD);
        let (mut near, mut buffer) = (Corked::new(near), [0; 4 * LONG]);
        let mut arrived = || far.read(&mut buffer).now_or_never().map(Result::unwrap);
        for (length, expected) in
            [(5, Some(5)), (LONG, None), (LONG, None), (5, Some(2 * LONG + 5)), (LONG, None)]
        {
            near.write_all(&vec![1; length]).await.unwrap();
            near.flush().await.unwrap();
            assert_eq!(arrived(), expected);
        }
        assert!(near.read_u8().now_or_never().is_none());
        assert_eq!(arrived(), Some(LONG));
    }

    #[tokio::test]
    async fn a_slow_peer_gets_every_byte_in_order() {
        let (near, mut far) = duplex(100);
        let lengths = [LONG, 1, MOST_HELD, 7, MOST_HELD + 1, MOST_HELD - 1, LONG, 3 * MOST_HELD, LONG];
        let writes = lengths.iter().zip(0..).map(|(&length, byte)| vec![byte; length]).collect::<Vec<_>>();
        let (mut near, mut received) = (Corked::new(near), Vec::new());
        let send = async {
            for bytes in &writes {
                near.write_all(bytes).await.unwrap();
                assert!(near.held.len() <= MOST_HELD);
            }
            near.shutdown().await.unwrap();
        };
        tokio::join!(send, far.read_to_end(&mut received)).1.unwrap();
        assert!(received == writes.concat());
    }
}
