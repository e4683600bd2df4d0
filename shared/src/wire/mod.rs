//! Between slelab's own types and protobuf messages.
//!
//! The bulk of a lease or a result travels ahead of it in [`Part`]s, each far below gRPC's limit on
//! a message. A [`Bulk`] gathers them at the other end, up to the limits of a unit.

pub mod values;

use std::collections::BTreeMap;

use slelab_models::{Key, MEASUREMENTS, Rows, SOURCES};
use slelab_proto::{self as proto, Part, RowBlock};

#[allow(deprecated)]
pub use crate::released::wire::{CHUNK_SAMPLES, kernel_versions, send_result};
use crate::unit::{LONGEST_CHECKPOINT, Lease, MOST_SAMPLES, Span, UnitRows, WIDEST_ROW};

/// The bytes of a checkpoint or a backup in one message.
pub const CHUNK_BYTES: usize = 512 << 10;

/// A message that breaks the protocol.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Malformed(pub String);

/// The kernel version of each model in this release.
pub fn source_versions() -> BTreeMap<String, u32> {
    SOURCES.iter().map(|model| (model.name.to_owned(), model.kernel_version)).collect()
}

/// The name of each measurement in this release.
pub fn measurement_names() -> Vec<String> {
    MEASUREMENTS.iter().map(|kind| kind.name.to_owned()).collect()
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
    (checkpoint_parts(&lease.checkpoint), message)
}

/// The messages that carry a result.
pub fn send_unit(
    result: &UnitRows,
) -> (impl Iterator<Item = RowBlock>, impl Iterator<Item = Part>, proto::Finish) {
    let &UnitRows { lease, wall_seconds, cpu_seconds, setup_seconds, .. } = result;
    let span = Some(send_span(&result.span));
    let finish = proto::Finish { lease, span, wall_seconds, cpu_seconds, setup_seconds };
    (values::send_rows(&result.rows), checkpoint_parts(&result.checkpoint), finish)
}

pub(crate) fn checkpoint_parts(checkpoint: &[u8]) -> impl Iterator<Item = Part> {
    let part = |chunk: &[u8]| Part { samples: Vec::new(), checkpoint: chunk.to_vec() };
    checkpoint.chunks(CHUNK_BYTES).map(part)
}

/// The parts that have come since the last lease or result. After one that is malformed or too
/// much, it keeps only the reason.
#[derive(Debug, Default)]
pub struct Bulk {
    rows: Option<Rows>,
    /// From a worker of release 0.1.0.
    #[allow(deprecated)]
    pub(crate) samples: Vec<slelab_models::Sample>,
    pub(crate) checkpoint: Vec<u8>,
    pub(crate) fault: Option<Malformed>,
}

impl Bulk {
    /// Keeps a part.
    pub fn add(&mut self, part: Part) {
        self.attempt(|bulk| {
            check_count(bulk.samples.len() + part.samples.len())?;
            if bulk.checkpoint.len() + part.checkpoint.len() > LONGEST_CHECKPOINT {
                return Err(Malformed(format!(
                    "its checkpoint has more than {LONGEST_CHECKPOINT} bytes"
                )));
            }
            bulk.checkpoint.extend(part.checkpoint);
            #[allow(deprecated)]
            for sample in part.samples {
                bulk.samples.push(values::receive_sample(sample)?);
            }
            Ok(())
        });
    }

    /// Keeps rows.
    pub fn add_rows(&mut self, block: RowBlock) {
        self.attempt(|bulk| {
            let new = values::receive_rows(block)?;
            let rows = bulk.rows.get_or_insert_with(|| Rows::new(new.width()));
            if rows.width() != new.width() {
                return Err(Malformed("its rows differ in width".into()));
            }
            check_count(rows.len() + new.len())?;
            if (rows.len() + new.len()) * new.width() > MOST_SAMPLES as usize * WIDEST_ROW {
                return Err(Malformed("it has too many numbers".into()));
            }
            rows.push(new.values(0..new.len()));
            Ok(())
        });
    }

    fn attempt(&mut self, change: impl FnOnce(&mut Self) -> Result<(), Malformed>) {
        if self.fault.is_none()
            && let Err(fault) = change(self)
        {
            *self = Self { fault: Some(fault), ..Self::default() };
        }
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
    pub fn unit(&mut self, message: proto::Finish) -> Result<UnitRows, Malformed> {
        let Self { rows, checkpoint, .. } = self.take()?;
        let proto::Finish { lease, span, wall_seconds, cpu_seconds, setup_seconds } = message;
        let span = receive_span(span)?;
        let rows = rows.unwrap_or_else(|| Rows::new(1));
        Ok(UnitRows { lease, span, rows, checkpoint, wall_seconds, cpu_seconds, setup_seconds })
    }

    pub(crate) fn take(&mut self) -> Result<Self, Malformed> {
        let mut bulk = std::mem::take(self);
        bulk.fault.take().map_or(Ok(bulk), Err)
    }
}

fn check_count(samples: usize) -> Result<(), Malformed> {
    if samples as u64 > MOST_SAMPLES {
        return Err(Malformed(format!("it has more than {MOST_SAMPLES} samples")));
    }
    Ok(())
}

pub(crate) fn send_span(span: &Span) -> proto::Span {
    proto::Span { job: span.job, lane: span.lane, start: span.ticks.start, end: span.ticks.end }
}

pub(crate) fn receive_span(span: Option<proto::Span>) -> Result<Span, Malformed> {
    let span = span.ok_or_else(|| Malformed("it names no unit".into()))?;
    Ok(Span { job: span.job, lane: span.lane, ticks: span.start..span.end })
}
