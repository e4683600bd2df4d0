//! The gRPC interface of slelab, generated from the .proto files in `slelab/v1`, which document it.

use serde::{Serialize, Serializer};

#[allow(missing_docs)]
mod generated {
    tonic::include_proto!("slelab.v1");
}

pub use generated::*;

/// Raised when a worker and a coordinator of different releases can no longer work together.
pub const PROTOCOL_VERSION: u32 = 1;

/// The encoded `FileDescriptorSet`, for reflection.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

/// As it would be written in a campaign file.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.kind {
            Some(value::Kind::Number(x)) if (*x as i64) as f64 == *x => {
                serializer.serialize_i64(*x as i64)
            }
            Some(value::Kind::Number(x)) => serializer.serialize_f64(*x),
            Some(value::Kind::Text(text)) => serializer.serialize_str(text),
            Some(value::Kind::List(list)) => list.values.serialize(serializer),
            None => serializer.serialize_none(),
        }
    }
}

/// The `state` of a campaign or a job, which travels as its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// It has work to do.
    Running,
    /// It has all of its samples.
    Finished,
    /// It was stopped by `cancel`.
    Cancelled,
    /// It cannot go on.
    Failed,
}

impl State {
    /// Its name in messages.
    pub fn name(self) -> &'static str {
        match self {
            Self::Running => "running",
            Self::Finished => "finished",
            Self::Cancelled => "cancelled",
            Self::Failed => "failed",
        }
    }
}
