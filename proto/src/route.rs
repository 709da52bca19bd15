//! Finds the artifact that a request is for, without knowing its type.

use std::collections::HashMap;
use std::sync::LazyLock;

use prost::Message;
use prost::encoding::{DecodeContext, WireType, decode_key, decode_length_delimiter, skip_field};
use prost_reflect::{DescriptorPool, Kind, MethodDescriptor};
use prost_types::method_options::IdempotencyLevel;

use crate::{FILE_DESCRIPTOR_SET, v1};

/// The first field with one of these names is the artifact that a request is for.
const ARTIFACT_FIELDS: [&str; 5] = ["artifact", "group", "scheme", "institution", "scene"];
/// Their requests name an artifact only as a filter, or to say where it should be.
const SPANNING_SERVICES: [&str; 2] = ["OrganisationService", "ClusterService"];

/// Where the requests of one RPC say what they are for. It follows from the names of their fields.
#[derive(Clone, Copy, Debug)]
pub struct Route {
    organisation: u32,
    artifact: Option<u32>,
    options: Option<u32>,
    reads: bool,
}

/// What a request is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Target<'a> {
    /// The organisation, as given.
    pub organisation: &'a str,
    /// The artifact, or nothing.
    pub artifact: &'a str,
    /// Making the request twice does what making it once does.
    pub repeatable: bool,
}

impl Route {
    /// The route of an RPC that takes one request, which names an organisation.
    pub fn of(path: &str) -> Option<Self> {
        static ROUTES: LazyLock<HashMap<String, Route>> = LazyLock::new(|| {
            let pool = DescriptorPool::decode(FILE_DESCRIPTOR_SET).unwrap_or_default();
            let methods = pool.services().flat_map(|service| service.methods().collect::<Vec<_>>());
            let path = |method: &MethodDescriptor| {
                format!("/{}/{}", method.parent_service().full_name(), method.name())
            };
            methods.filter_map(|method| Some((path(&method), Route::new(&method)?))).collect()
        });
        ROUTES.get(path).copied()
    }

    fn new(method: &MethodDescriptor) -> Option<Self> {
        let input = method.input();
        let number = |name| input.get_field_by_name(name).map(|field| field.number());
        let artifact = (input.fields())
            .filter(|field| {
                ARTIFACT_FIELDS.contains(&field.name()) && field.kind() == Kind::String && !field.is_list()
            })
            .map(|field| field.number())
            .min()
            .filter(|_| !SPANNING_SERVICES.contains(&method.parent_service().name()));
        let options = method.method_descriptor_proto().options.as_ref();
        let reads =
            options.is_some_and(|options| options.idempotency_level() == IdempotencyLevel::NoSideEffects);
        let organisation = number("organisation").filter(|_| !method.is_client_streaming())?;
        Some(Self { organisation, artifact, options: number("options"), reads })
    }

    /// Reads an encoded request, unless it is malformed.
    pub fn target<'a>(&self, mut message: &'a [u8]) -> Option<Target<'a>> {
        let (mut target, mut options) = (Target::default(), v1::RequestOptions::default());
        while !message.is_empty() {
            let (number, wire_type) = decode_key(&mut message).ok()?;
            if wire_type != WireType::LengthDelimited {
                skip_field(wire_type, number, &mut message, DecodeContext::default()).ok()?;
                continue;
            }
            let (length, field) = (decode_length_delimiter(&mut message).ok()?, Some(number));
            let value = message.split_off(..length)?;
            if number == self.organisation {
                target.organisation = str::from_utf8(value).ok()?;
            } else if field == self.artifact {
                target.artifact = str::from_utf8(value).ok()?;
            } else if field == self.options {
                options.merge(value).ok()?;
            }
        }
        target.repeatable = self.reads || options.dry_run || !options.request_id.is_empty();
        Some(target)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{PATHS, Rpc};

    #[test]
    fn a_request_is_for_the_first_artifact_that_it_names() {
        let (organisation, group, scheme) = ("o".into(), "g".into(), "s".into());
        let mut request = v1::AddSchemeRequest { organisation, options: None, group, scheme };
        let route = Route::of(v1::AddSchemeRequest::PATH).unwrap();
        let bytes = request.encode_to_vec();
        assert_eq!(
            route.target(&bytes),
            Some(Target { organisation: "o", artifact: "g", repeatable: false })
        );
        assert_eq!(route.target(&bytes[..bytes.len() - 1]), None);
        request.options.get_or_insert_default().request_id = "1".into();
        assert!(route.target(&request.encode_to_vec()).unwrap().repeatable);
    }

    #[test]
    fn every_operation_on_an_artifact_has_a_route_to_it() {
        let spans = |path: &str| SPANNING_SERVICES.iter().any(|service| path.contains(service));
        for path in PATHS.iter().filter(|path| !spans(path)) {
            assert!(Route::of(path).is_none_or(|route| route.reads || route.artifact.is_some()), "{path}");
        }
    }
}
