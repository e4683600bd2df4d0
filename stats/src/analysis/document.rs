//! Results in the form of `--json`.

use serde_json::{Value, json};

use super::{Analysis, Findings, KappaSummary, Moments};
use crate::Gaps;
use crate::coordinates::NAMES;

impl Analysis {
    /// What `slelab results --json` prints of a job's samples.
    pub fn document(&self) -> Value {
        let mut document = match self.summary() {
            Some(summary) => json!(summary),
            None => json!({
                "measure": self.measure,
                "samples": self.samples,
                "effective_samples": self.effective_samples,
                "short_curves": self.short_curves,
                "floored_steps": self.floored_steps,
                "warnings": self.warnings,
            }),
        };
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
        let mut document = json!({ "verdict": self.verdict });
        for (name, gap) in &self.observables {
            document[name] = json!(gap);
            if let Some(gap) = document[name].as_object_mut().filter(|_| !figures) {
                gap.remove("cdfs");
            }
        }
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
