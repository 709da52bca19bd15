//! The requests of all operations as one type.

use prost::Message;

use crate::{Rpc, v1};

macro_rules! operations {
    ($($name:ident $request:ident;)*) => {
        /// The request of any RPC that runs a transaction and answers with it.
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub enum Operation {
            $(#[doc = concat!("The `", stringify!($name), "` RPC.")] $name(v1::$request),)*
        }

        impl Operation {
            /// The path of its RPC.
            pub fn path(&self) -> &'static str {
                match self {
                    $(Self::$name(_) => v1::$request::PATH,)*
                }
            }

            /// The request's `organisation`.
            pub fn organisation_mut(&mut self) -> &mut String {
                match self {
                    $(Self::$name(request) => &mut request.organisation,)*
                }
            }

            /// The request's `options`, which it is given if it has none.
            pub fn options_mut(&mut self) -> &mut v1::RequestOptions {
                match self {
                    $(Self::$name(request) => request.options.get_or_insert_default(),)*
                }
            }

            /// The request as it travels.
            pub fn encode_to_vec(&self) -> Vec<u8> {
                match self {
                    $(Self::$name(request) => request.encode_to_vec(),)*
                }
            }
        }

        $(impl From<v1::$request> for Operation {
            fn from(request: v1::$request) -> Self {
                Self::$name(request)
            }
        })*
    };
}

include!(concat!(env!("OUT_DIR"), "/operations.rs"));
