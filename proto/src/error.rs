//! How an error travels: as a `google.rpc.Status` with one [`ErrorDetail`].

use prost::{Message, Name};
use prost_types::Any;
use tonic::{Code, Status};
use tonic_types::pb;

use crate::v1::ErrorDetail;

/// A status message is sent twice, once percent-encoded, so it is only the start of a long one.
const STATUS_MESSAGE_BYTES: usize = 400;

impl ErrorDetail {
    /// The status that carries this detail.
    pub fn into_status(self, code: Code) -> Status {
        let message = match self.message.floor_char_boundary(STATUS_MESSAGE_BYTES) {
            end if end < self.message.len() => format!("{}…", &self.message[..end]),
            _ => self.message.clone(),
        };
        let detail = Any {
            type_url: format!("type.googleapis.com/{}", Self::full_name()),
            value: self.encode_to_vec(),
        };
        let status = pb::Status { code: code.into(), message, details: vec![detail] };
        let details = status.encode_to_vec();
        Status::with_details(code, status.message, details.into())
    }

    /// The detail that a status carries. One made by a proxy or by gRPC itself has none.
    pub fn from_status(status: &Status) -> Option<Self> {
        let name = Self::full_name();
        let details = pb::Status::decode(status.details()).ok()?.details;
        let detail =
            details.iter().find(|detail| detail.type_url.rsplit('/').next() == Some(name.as_str()))?;
        Self::decode(detail.value.as_slice()).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_message_is_whole_in_the_detail_and_cut_in_the_status() {
        let detail = ErrorDetail { name: "late".into(), message: "€".repeat(500), ..Default::default() };
        let status = detail.clone().into_status(Code::FailedPrecondition);
        assert_eq!(status.message(), format!("{}…", "€".repeat(133)));
        assert_eq!(ErrorDetail::from_status(&status), Some(detail));
        assert_eq!(ErrorDetail::from_status(&Status::unavailable("down")), None);
    }
}
