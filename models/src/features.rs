//! What a job needs of a worker, and what this release has.
//!
//! A *feature* is a model, a measurement, a key or one of a key's words, by name, with a version. A
//! worker can run a job if it has each of the job's features, at the same version.

use std::collections::BTreeMap;

use crate::{Form, KeySpec, MEASUREMENTS, MeasurementKind, SOURCES, Study, Value};

/// Versions by name.
pub type Features = BTreeMap<String, u32>;

/// What stands for the model in the name of a measurement's key.
pub const ANY_MODEL: &str = "any";

/// The name of a measurement's feature. That of a model is the model's own.
pub fn of_measure(measure: &str) -> String {
    format!("measure {measure}")
}

/// The name of a key's feature, or of that of one of its words, given as `key=word`.
pub fn of_key(model: &str, key: &str) -> String {
    format!("{model} {key}")
}

/// Those of this release.
pub fn all() -> Features {
    let models = SOURCES.iter().map(|model| (model.name.to_owned(), model.kernel_version));
    let mut features: Features = models.chain(MEASUREMENTS.iter().map(|kind| own(kind))).collect();
    let of_models = SOURCES.iter().map(|model| (model.name, model.declared));
    for (model, keys) in of_models.chain(MEASUREMENTS.iter().map(|kind| (ANY_MODEL, kind.declared)))
    {
        for key in keys {
            features.insert(of_key(model, key.name), 1);
            let Form::Word(words) = key.form else { continue };
            features.extend(words.iter().map(|word| of_word(model, key, word)));
        }
    }
    features
}

/// Those that it takes to run a study.
pub fn of_study(study: &Study) -> Features {
    let mut features = Features::from([(study.model.name.to_owned(), study.model.kernel_version)]);
    features.extend(MeasurementKind::named(study.description.measure).map(own));
    for key in study.model.all_keys() {
        let is_its = |name: &str| name.split('.').next() == Some(key.name);
        let Some((_, value)) = study.parameters.iter().find(|(name, _)| is_its(name)) else {
            continue;
        };
        let model = if study.model.keys.contains(&key.name) { study.model.name } else { ANY_MODEL };
        features.insert(of_key(model, key.name), 1);
        features.extend(match (key.form, value) {
            (Form::Word(_), Value::Text(word)) => Some(of_word(model, key, word)),
            (Form::Measure, Value::Text(word)) => MeasurementKind::named(word).map(own),
            _ => None,
        });
    }
    features
}

fn own(kind: &MeasurementKind) -> (String, u32) {
    (of_measure(kind.name), kind.version)
}

fn of_word(model: &str, key: &KeySpec, word: &str) -> (String, u32) {
    (of_key(model, &format!("{}={word}", key.name)), 1)
}
