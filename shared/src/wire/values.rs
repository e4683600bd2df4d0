//! Parameters, rows and samples as protobuf messages.

use std::collections::BTreeMap;

use slelab_models::{Description, Parameters, Rows, Value};
use slelab_proto::value::Kind;
use slelab_proto::{self as proto};

use super::Malformed;
#[allow(deprecated)]
pub use crate::released::wire::{receive_sample, send_sample};

/// The numbers in one message: 512 KiB.
const CHUNK_VALUES: usize = 1 << 16;

/// Parameters, to be sent.
pub fn send_parameters(parameters: &Parameters) -> BTreeMap<String, proto::Value> {
    let send = |value: &Value| match value.clone() {
        Value::Number(number) => Kind::Number(number),
        Value::Text(text) => Kind::Text(text),
        Value::List(values) => Kind::List(proto::Numbers { values }),
    };
    parameters
        .iter()
        .map(|(key, value)| (key.clone(), proto::Value { kind: Some(send(value)) }))
        .collect()
}

/// Parameters that were received.
pub fn receive_parameters(sent: BTreeMap<String, proto::Value>) -> Result<Parameters, Malformed> {
    let receive = |(key, value): (String, proto::Value)| match value.kind {
        Some(Kind::Number(number)) => Ok((key, Value::Number(number))),
        Some(Kind::Text(text)) => Ok((key, Value::Text(text))),
        Some(Kind::List(list)) => Ok((key, Value::List(list.values))),
        None => Err(Malformed(format!("its parameter {key:?} has no value"))),
    };
    sent.into_iter().map(receive).collect()
}

/// Rows, to be sent in as many messages as they take.
pub fn send_rows(rows: &Rows) -> impl Iterator<Item = proto::RowBlock> {
    let block =
        |values: &[f64]| proto::RowBlock { width: rows.width() as u32, values: values.to_vec() };
    rows.values(0..rows.len())
        .chunks((CHUNK_VALUES / rows.width()).max(1) * rows.width())
        .map(block)
}

/// Rows that were received.
pub fn receive_rows(mut sent: proto::RowBlock) -> Result<Rows, Malformed> {
    // Which NaN a CPU makes must not show in a store.
    sent.values.iter_mut().filter(|value| value.is_nan()).for_each(|value| *value = Rows::ABSENT);
    let rows = Rows::from_values(sent.width as usize, sent.values);
    rows.filter(|rows| rows.width() <= Description::WIDEST_RAGGED)
        .ok_or_else(|| Malformed("its rows are not whole, or are too wide".into()))
}
