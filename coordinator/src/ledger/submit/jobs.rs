//! A job as a campaign file gives it: anew, or with the changes that keep its samples.

use slelab_models::{Parameters, Value};
use slelab_shared::campaign::{About, CampaignSpec, JobSpec};
use slelab_shared::unit::{JobId, Layout};

use crate::ledger::job::Job;
use crate::ledger::suspects::Suspects;
use crate::ledger::sweeps::stem;
use crate::record::notes::{self, Notes};
use crate::record::{JobRecord, Precision, column_names};

pub fn record(id: JobId, job: &JobSpec, date: f64) -> JobRecord {
    let layout = Layout::new(job.study.description.schedule);
    let mut record = JobRecord {
        id,
        name: job.name.clone(),
        parameters: job.study.parameters.clone(),
        kernel_version: job.study.model.kernel_version,
        columns: column_names(&job.study.description),
        samples: job.samples,
        precision: job.precision.map(|target| Precision::new(target, layout)),
        sweep: None,
        failure: None,
        notes: Parameters::from([(notes::STARTED.to_owned(), date.into())]),
    };
    let version = Some(job.study.measure_version()).filter(|&version| version != 1);
    record.notes.set(notes::MEASURE_VERSION, version.map(|version| f64::from(version).into()));
    describe(&mut record, job);
    record
}

/// Takes up what changes no number, and names what of it is news.
fn describe(record: &mut JobRecord, given: &JobSpec) -> Vec<&'static str> {
    record.sweep = given.sweep.clone().map(|sweep| (sweep.family, sweep.key, sweep.value));
    record.set_given(&given.given);
    note(&mut record.notes, &given.about)
}

/// The same for a description and a priority.
pub fn note(notes: &mut Parameters, about: &About) -> Vec<&'static str> {
    let priority = Some(about.priority).filter(|&priority| priority != 0);
    let all = [
        (notes::DESCRIPTION, about.description.clone().map(Value::Text)),
        (notes::PRIORITY, priority.map(|priority| f64::from(priority).into())),
    ];
    all.into_iter().filter_map(|(name, value)| notes.set(name, value).then_some(name)).collect()
}

impl Job {
    /// Follows the file, which may lack it, and gives the rest of a sentence for each change.
    pub(super) fn follow(&mut self, file: &CampaignSpec) -> Vec<String> {
        let mut news = Vec::new();
        let given = file.jobs.iter().find(|given| given.name == self.record.name);
        self.record.notes.mark(notes::LEFT_OUT, given.is_none());
        if file.jobs.iter().any(|other| stem(&other.name) == stem(&self.record.name)) {
            self.record.notes.mark(notes::SUPERSEDED, given.is_none());
        }
        if let Some(given) = given {
            news.extend(self.set_samples(given.samples));
            news.extend(self.set_precision(given.precision));
            news.extend(
                self.record.notes.mark(notes::CANCELLED, false).then(|| "resumed".to_owned()),
            );
            let changed = describe(&mut self.record, given);
            news.extend(changed.iter().map(|key| format!("has a new {key}")));
        }
        if !self.record.is_cancelled() && self.record.failure.take().is_some() {
            self.suspects = Suspects::default();
            self.resting_until = None;
            news.extend(news.is_empty().then(|| "is tried again".to_owned()));
        }
        news
    }

    fn set_samples(&mut self, samples: u64) -> Option<String> {
        let most = self.record.most_samples();
        let before = std::mem::replace(&mut self.record.samples, samples);
        self.record
            .notes
            .set(notes::MOST_SAMPLES, (most > samples).then_some((most as f64).into()));
        // A fresh run would not have come to that look. All before it have found too large an error.
        if let Some(precision) = self.record.precision.as_mut().filter(|found| found.look > samples)
        {
            precision.reached = false;
        }
        if samples >= before {
            return (samples > before)
                .then(|| format!("raised from {before} to {samples} samples"));
        }
        let stored = self.lanes.stored_samples();
        let kept =
            if stored > samples { format!(", and keeps all {stored}") } else { String::new() };
        Some(format!("lowered from {before} to {samples} samples{kept}"))
    }

    /// The looks start again from the first, at the samples that are stored.
    fn set_precision(&mut self, target: Option<f64>) -> Option<String> {
        if self.record.precision.map(|precision| precision.target) == target {
            return None;
        }
        self.record.precision = target.map(|target| Precision::new(target, self.layout()));
        self.forget_looks();
        Some(target.map_or("has no precision any more".to_owned(), |target| {
            format!("now stops at a precision of {}", Value::Number(target))
        }))
    }
}
