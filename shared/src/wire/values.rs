//! Parameters and samples as protobuf messages.

use std::collections::BTreeMap;

use slelab_models::{Midpoint, Observation, Parameters, Point, Sample, Settings, Value};
use slelab_proto::sample::Observation as Seen;
use slelab_proto::value::Kind;
use slelab_proto::{self as proto};

use super::Malformed;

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

/// A sample, to be sent.
pub fn send_sample(sample: &Sample) -> proto::Sample {
    let seen = match &sample.observation {
        &Observation::Midpoint(Midpoint { point, exit_theta, length }) => {
            Seen::Midpoint(proto::Midpoint {
                x: Some(point.x),
                y: Some(point.y),
                exit_theta,
                length,
            })
        }
        Observation::Chords(counts) => Seen::Chords(proto::Chords { counts: counts.clone() }),
        Observation::Short => Seen::Short(proto::Short {}),
    };
    proto::Sample { observation: Some(seen), floored: sample.floored }
}

/// A sample that was received.
pub fn receive_sample(sent: proto::Sample) -> Result<Sample, Malformed> {
    let observation = match sent.observation {
        Some(Seen::Midpoint(proto::Midpoint { x: Some(x), y: Some(y), exit_theta, length })) => {
            Observation::Midpoint(Midpoint { point: Point::new(x, y), exit_theta, length })
        }
        Some(Seen::Chords(chords)) if chords.counts.len() <= Settings::LONGEST_LIST => {
            Observation::Chords(chords.counts)
        }
        Some(Seen::Short(_)) => Observation::Short,
        _ => return Err(Malformed("it has a sample that is empty or too long".into())),
    };
    Ok(Sample { observation, floored: sent.floored })
}
