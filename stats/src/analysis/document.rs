//! Results in the form of `--json`.

use serde_json::{Value, json};

use super::{Analysis, Findings, KappaSummary, Moments};
use crate::coordinates::NAMES;
use crate::{Coordinates, Gaps};

/// The other keys of a comparison. If an observable has one of these names, all stand under `columns` too.
const TAKEN: [&str; 7] = ["a", "b", "columns", "extrapolated", "limit", "notes", "verdict"];

impl Analysis {
    /// What `slelab results --json` prints of a job's samples.
    pub fn document(&self) -> Value {
        let mut document = match &self.findings {
            Findings::Fvar(summary) => json!(summary),
            Findings::Loops(summary) => summary.document(&self.warnings),
            _ if self.abilities().is_place => self.by_coordinate(),
            _ => json!({}),
        };
        document["measure"] = json!(self.measure);
        document["samples"] = json!(self.samples);
        document["effective_samples"] = json!(self.effective_samples);
        document["short_curves"] = json!(self.short_curves);
        document["floored_steps"] = json!(self.floored_steps);
        document["warnings"] = json!(self.warnings);
        if document.get(&self.measure).is_none() && self.main().any(|each| each.scale.is_some()) {
            document[&self.measure] = self.series();
        }
        if let Findings::Kappa(summary) = &self.findings {
            summary.add_to(&mut document);
        }
        let named = |each: &Moments| (each.name.clone(), each.document());
        document["columns"] = Value::Object(self.observables.iter().map(named).collect());
        document
    }

    /// Each of a midpoint's moments, with its value for each coordinate.
    fn by_coordinate(&self) -> Value {
        let of = |pick: fn(&Moments) -> Option<f64>| {
            Coordinates::from_fn(|i| self.observable(NAMES[i]).and_then(pick))
        };
        json!({
            "mean": of(|each| each.mean),
            "error": of(|each| each.mean_error),
            "variance": of(|each| each.variance),
            "variance_error": of(|each| each.variance_error),
            "autocorrelation_time": of(|each| each.autocorrelation_time),
            "effective_size": of(|each| each.effective_size),
        })
    }

    /// The moments at each scale, each with its key and value.
    pub fn series(&self) -> Value {
        self.main().map(Moments::document).collect()
    }
}

impl KappaSummary {
    fn add_to(&self, document: &mut Value) {
        (document["kappa"], document["absent"], document["tests"]) =
            (json!({}), json!({}), json!({}));
        for method in &self.methods {
            match &method.estimate {
                Ok(estimate) => document["kappa"][&method.name] = json!(estimate),
                Err(reason) => document["absent"][&method.name] = json!(reason),
            }
        }
        self.tests.iter().for_each(|test| document["tests"][&test.name] = json!(test));
        document["untested"] = self.untested.iter().cloned().collect();
        document["largest_stretch"] = json!(self.largest_stretch);
        document["causes"] = json!(self.causes);
        (document["verdict"], document["reason"]) = (json!(self.verdict), json!(self.reason));
        if let Some(bulk) = &self.bulk {
            document["radius"] = json!(bulk.radius);
            document["step"] = json!(bulk.step);
        }
    }
}

impl Moments {
    fn document(&self) -> Value {
        let mut document = json!({
            "mean": self.mean,
            "mean_error": self.mean_error,
            "variance": self.variance,
            "variance_error": self.variance_error,
            "autocorrelation_time": self.autocorrelation_time,
            "effective_size": self.effective_size,
        });
        if let Some((key, value)) = &self.scale {
            document[key] = json!(value);
        }
        document
    }
}

impl Gaps {
    /// What `slelab compare --json` prints, and with `figures` the CDFs as well.
    pub fn document(&self, figures: bool) -> Value {
        let mut document = json!({});
        for (name, gap) in &self.observables {
            document[name] = json!(gap);
            if let Some(gap) = document[name].as_object_mut().filter(|_| !figures) {
                gap.remove("cdfs");
            }
        }
        if TAKEN.iter().any(|name| self.gap(name).is_some()) {
            document["columns"] = document.clone();
        }
        document["verdict"] = json!(self.verdict);
        if !self.notes.is_empty() {
            document["notes"] = json!(self.notes);
        }
        if let Some(limit) = &self.limit {
            document["limit"] = json!(limit);
            if !figures {
                for name in NAMES {
                    if let Some(law) = document["limit"][name].as_object_mut() {
                        law.retain(|_, value| !value.is_array());
                    }
                }
            }
        }
        document
    }
}
