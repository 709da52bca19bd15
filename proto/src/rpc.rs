//! Ties each request type to its RPC.

use prost::Message;

use crate::v1;

/// The request of one RPC. No two RPCs share a request type.
pub trait Rpc: Message + Default + Clone + 'static {
    /// The HTTP/2 path, such as `/guildhall.v1.GroupService/AdoptRole`.
    const PATH: &'static str;
    /// What the RPC answers with, or streams.
    type Response: Message + Default + 'static;
}

macro_rules! rpcs {
    ($($path:literal $request:ident $response:ident;)*) => {
        /// The path of every RPC.
        pub const PATHS: &[&str] = &[$($path),*];

        $(impl Rpc for v1::$request {
            const PATH: &'static str = $path;
            type Response = v1::$response;
        })*
    };
}

include!(concat!(env!("OUT_DIR"), "/rpcs.rs"));
