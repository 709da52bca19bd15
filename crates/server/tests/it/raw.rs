//! Calls any RPC from JSON, as a client generated in another language would: with gRPC's default limits,
//! and with no metadata but what the test gives.

use std::sync::LazyLock;

use futures_util::{Stream, StreamExt, stream};
use guildhall_proto::v1::ErrorDetail;
use prost::Message;
use prost_reflect::{DescriptorPool, DynamicMessage, MessageDescriptor, MethodDescriptor};
use serde_json::Value;
use tonic::codec::{Codec, DecodeBuf, Decoder, EncodeBuf, Encoder};
use tonic::transport::{Channel, Endpoint};
use tonic::{Code, Request, Status, Streaming, client::Grpc};

static POOL: LazyLock<DescriptorPool> =
    LazyLock::new(|| DescriptorPool::decode(guildhall_proto::FILE_DESCRIPTOR_SET).unwrap());

pub(crate) fn methods() -> Vec<MethodDescriptor> {
    POOL.services().flat_map(|service| service.methods().collect::<Vec<_>>()).collect()
}

pub(crate) fn method(name: &str) -> MethodDescriptor {
    methods().into_iter().find(|method| method.name() == name).unwrap_or_else(|| panic!("no RPC {name}"))
}

/// The code of a status, and the name in its detail.
pub(crate) fn cause(status: &Status) -> (Code, String) {
    (status.code(), ErrorDetail::from_status(status).unwrap_or_else(|| panic!("no detail: {status:?}")).name)
}

#[derive(Clone)]
pub(crate) struct Raw {
    pub(crate) channel: Channel,
    metadata: Vec<(&'static str, String)>,
}

impl Raw {
    pub(crate) async fn connect(url: &str) -> Self {
        let endpoint = Endpoint::from_shared(url.to_owned()).unwrap().http2_max_header_list_size(8192);
        let endpoint = endpoint.initial_stream_window_size(64 << 10);
        Self { channel: endpoint.connect().await.unwrap(), metadata: Vec::new() }
    }

    pub(crate) fn with(&self, key: &'static str, value: &str) -> Self {
        let mut raw = self.clone();
        raw.metadata.push((key, value.to_owned()));
        raw
    }

    pub(crate) fn named(&self, agent: &str) -> Self {
        self.with("guildhall-agent", agent)
    }

    pub(crate) fn bearing(&self, token: &str) -> Self {
        self.with("authorization", &format!("Bearer {token}"))
    }

    pub(crate) async fn send(
        &self,
        name: &str,
        requests: impl Stream<Item = Value> + Send + 'static,
    ) -> Result<Streaming<Value>, Status> {
        let method = method(name);
        let input = method.input();
        let mut request =
            Request::new(requests.map(move |json| DynamicMessage::deserialize(input.clone(), json).unwrap()));
        for (key, value) in &self.metadata {
            request.metadata_mut().append(*key, value.parse().unwrap());
        }
        let path = format!("/{}/{name}", method.parent_service().full_name()).parse().unwrap();
        let mut grpc = Grpc::new(self.channel.clone());
        grpc.ready().await.unwrap();
        Ok(grpc.streaming(request, path, Json(method.output())).await?.into_inner())
    }

    pub(crate) async fn open(&self, name: &str, request: Value) -> Result<Streaming<Value>, Status> {
        self.send(name, stream::iter([request])).await
    }

    /// The first message of the answer.
    pub(crate) async fn call(&self, name: &str, request: Value) -> Result<Value, Status> {
        Ok(self.open(name, request).await?.message().await?.unwrap_or_default())
    }
}

#[derive(Clone)]
struct Json(MessageDescriptor);

impl Codec for Json {
    type Encode = DynamicMessage;
    type Decode = Value;
    type Encoder = Self;
    type Decoder = Self;

    fn encoder(&mut self) -> Self {
        self.clone()
    }

    fn decoder(&mut self) -> Self {
        self.clone()
    }
}

impl Encoder for Json {
    type Item = DynamicMessage;
    type Error = Status;

    fn encode(&mut self, message: DynamicMessage, buffer: &mut EncodeBuf<'_>) -> Result<(), Status> {
        message.encode(buffer).map_err(|error| Status::internal(error.to_string()))
    }
}

impl Decoder for Json {
    type Item = Value;
    type Error = Status;

    fn decode(&mut self, buffer: &mut DecodeBuf<'_>) -> Result<Option<Value>, Status> {
        Ok(Some(serde_json::to_value(DynamicMessage::decode(self.0.clone(), buffer).unwrap()).unwrap()))
    }
}
