//! Request ids, and the client's use of them.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use guildhall_client::{Client, Code, Error};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

use crate::support::*;

/// A relay to the server that, once, hangs up instead of passing on an answer that contains `marker`.
async fn unreliable(server: SocketAddr, marker: &'static [u8]) -> (SocketAddr, Arc<AtomicBool>) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let (address, lost) = (listener.local_addr().unwrap(), Arc::new(AtomicBool::new(false)));
    let flag = lost.clone();
    tokio::spawn(async move {
        while let Ok((mut near, _)) = listener.accept().await {
            let mut far = TcpStream::connect(server).await.unwrap();
            let ((mut from_client, mut to_client), (mut from_server, mut to_server)) =
                (near.split(), far.split());
            let answers = async {
                let mut buffer = vec![0; 1 << 16];
                while let Ok(count @ 1..) = from_server.read(&mut buffer).await {
                    let marked = buffer[..count].windows(marker.len()).any(|window| window == marker);
                    if (marked && !flag.swap(true, SeqCst))
                        || to_client.write_all(&buffer[..count]).await.is_err()
                    {
                        return;
                    }
                }
            };
            tokio::select! {
                _ = tokio::io::copy(&mut from_client, &mut to_server) => {}
                () = answers => {}
            }
        }
    });
    (address, lost)
}

#[tokio::test]
async fn an_operation_whose_answer_is_lost_is_retried_and_applied_once() {
    let server = Running::keyless().await;
    let office = server.office().await;
    let (relay, lost) = unreliable(server.address, b"create-group").await;
    let client = Client::builder(&relay.to_string()).retry_for(HOUR).connect().await.unwrap();
    let created =
        soon(client.as_agent("ana").organisation("office").create_group("g", "desk")).await.unwrap();
    assert!(lost.load(SeqCst));
    assert_eq!(office.history(None, None, None).await.unwrap().transactions, [created]);
}

#[tokio::test]
async fn a_request_id_belongs_to_one_request_of_one_agent() {
    let server = Running::keyless().await;
    let office = server.office().await;
    let first = office.create_group("g", "desk").request_id("r").await.unwrap();
    assert_eq!(office.create_group("g", "desk").request_id("r").await.unwrap(), first);
    assert_eq!(failure(office.create_group("h", "desk").request_id("r")).await.0, Code::InvalidArgument);
    assert_eq!(
        failure(office.as_agent("eve").create_group("g", "desk").request_id("r")).await.0,
        Code::AlreadyExists
    );
}

#[tokio::test]
async fn a_wrong_address_fails_at_once_and_says_why() {
    // A socket that is bound but does not listen refuses connections, and keeps the port from other tests.
    let closed = tokio::net::TcpSocket::new_v4().unwrap();
    closed.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let address = closed.local_addr().unwrap().to_string();
    let error = soon(Client::connect(&address)).await.unwrap_err();
    assert!(
        matches!(&error, Error::Connection { url, cause, .. } if url.ends_with(&address) && cause.contains("refused")),
        "{error}"
    );
    for url in ["", "two words", "ftp://127.0.0.1"] {
        assert!(matches!(Client::connect(url).await, Err(Error::Configuration(_))), "{url}");
    }
}
