//! Between slelab's own types and protobuf messages.
//!
//! The bulk of a lease or a result travels ahead of it in [`Part`]s, each far below gRPC's limit on
//! a message. A [`Bulk`] gathers them at the other end, up to the limits of a unit.

pub mod values;

use std::collections::BTreeMap;

use slelab_models::{Key, MODELS, Sample};
use slelab_proto::{self as proto, Part};

use crate::unit::{LONGEST_CHECKPOINT, Lease, MOST_SAMPLES, Span, UnitResult};

/// The samples in one message. With the longest list of `dt` they make 670 KiB.
pub const CHUNK_SAMPLES: usize = 2048;
/// The bytes of a checkpoint or a backup in one message.
pub const CHUNK_BYTES: usize = 512 << 10;

/// A message that breaks the protocol.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Malformed(pub String);

/// The kernel version of each model in this release.
pub fn kernel_versions() -> BTreeMap<String, u32> {
    MODELS.iter().map(|model| (model.name.to_owned(), model.kernel_version)).collect()
}

/// The messages that carry a lease.
pub fn send_lease(lease: &Lease) -> (impl Iterator<Item = Part>, proto::Lease) {
    let message = proto::Lease {
        id: lease.id,
        span: Some(send_span(&lease.span)),
        key: lease.key.0.to_vec(),
        parameters: values::send_parameters(&lease.parameters),
        limit_seconds: lease.limit_seconds,
        expected_seconds: lease.expected_seconds,
    };
    (parts(&[], &lease.checkpoint), message)
}

/// The messages that carry a result.
pub fn send_result(result: &UnitResult) -> (impl Iterator<Item = Part>, proto::Finish) {
    let message = proto::Finish {
        lease: result.lease,
        span: Some(send_span(&result.span)),
        wall_seconds: result.wall_seconds,
        cpu_seconds: result.cpu_seconds,
        setup_seconds: result.setup_seconds,
    };
    (parts(&result.samples, &result.checkpoint), message)
}

fn parts<'a>(samples: &'a [Sample], checkpoint: &'a [u8]) -> impl Iterator<Item = Part> + 'a {
    let samples = samples.chunks(CHUNK_SAMPLES).map(|chunk| Part {
        samples: chunk.iter().map(values::send_sample).collect(),
        checkpoint: Vec::new(),
    });
    let bytes = |chunk: &[u8]| Part { samples: Vec::new(), checkpoint: chunk.to_vec() };
    samples.chain(checkpoint.chunks(CHUNK_BYTES).map(bytes))
}

/// The parts that have come since the last lease or result.
#[derive(Debug, Default)]
pub struct Bulk {
    samples: Vec<Sample>,
    checkpoint: Vec<u8>,
    fault: Option<Malformed>,
}

impl Bulk {
    /// Keeps a part. After one that is malformed or too much, it keeps only the reason.
    pub fn add(&mut self, part: Part) {
        if self.fault.is_none()
            && let Err(fault) = self.try_add(part)
        {
            *self = Self { fault: Some(fault), ..Self::default() };
        }
    }

    fn try_add(&mut self, part: Part) -> Result<(), Malformed> {
        if (self.samples.len() + part.samples.len()) as u64 > MOST_SAMPLES {
            return Err(Malformed(format!("it has more than {MOST_SAMPLES} samples")));
        }
        if self.checkpoint.len() + part.checkpoint.len() > LONGEST_CHECKPOINT {
            return Err(Malformed(format!(
                "its checkpoint has more than {LONGEST_CHECKPOINT} bytes"
            )));
        }
        self.checkpoint.extend(part.checkpoint);
        for sample in part.samples {
            self.samples.push(values::receive_sample(sample)?);
        }
        Ok(())
    }

    /// The lease that this message closes. Starts afresh.
    pub fn lease(&mut self, message: proto::Lease) -> Result<Lease, Malformed> {
        let checkpoint = self.take()?.checkpoint;
        let key =
            message.key.try_into().map_err(|_| Malformed("its key is not 32 bytes".into()))?;
        Ok(Lease {
            id: message.id,
            span: receive_span(message.span)?,
            key: Key(key),
            parameters: values::receive_parameters(message.parameters)?,
            checkpoint,
            limit_seconds: message.limit_seconds,
            expected_seconds: message.expected_seconds,
        })
    }

    /// The result that this message closes. Starts afresh.
    pub fn result(&mut self, message: proto::Finish) -> Result<UnitResult, Malformed> {
        let Self { samples, checkpoint, .. } = self.take()?;
        let proto::Finish { lease, span, wall_seconds, cpu_seconds, setup_seconds } = message;
        Ok(UnitResult {
            lease,
            span: receive_span(span)?,
            samples,
            checkpoint,
            wall_seconds,
            cpu_seconds,
            setup_seconds,
        })
    }

    fn take(&mut self) -> Result<Self, Malformed> {
        let mut bulk = std::mem::take(self);
        bulk.fault.take().map_or(Ok(bulk), Err)
    }
}

fn send_span(span: &Span) -> proto::Span {
    proto::Span { job: span.job, lane: span.lane, start: span.ticks.start, end: span.ticks.end }
}

fn receive_span(span: Option<proto::Span>) -> Result<Span, Malformed> {
    let span = span.ok_or_else(|| Malformed("it names no unit".into()))?;
    Ok(Span { job: span.job, lane: span.lane, ticks: span.start..span.end })
}
