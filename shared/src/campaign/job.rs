//! Reading one `[[job]]` table.

use slelab_models::{
    Form, Invalid, MEASUREMENTS, Parameters, Program, SOURCES, Settings, SourceKind, Study, Value,
};

use super::table::Table;
use super::{Filter, JobSpec, MOST_SAMPLES, Mistake, Sweep, sweep};
use crate::suggest::hint;
use crate::unit::Layout;

/// The keys that every job takes.
const COMMON: [&str; 7] =
    ["name", "model", "measure", "samples", "precision", "description", "priority"];

/// The jobs that one table expands into.
pub struct Group {
    pub name: String,
    pub jobs: Vec<JobSpec>,
}

impl Group {
    /// Every name by which some of its jobs can be called.
    pub fn names(&self) -> Vec<&str> {
        let mut names = vec![self.name.as_str()];
        for job in &self.jobs {
            names.push(&job.name);
            names.extend(job.sweep.as_ref().map(|sweep| sweep.family.as_str()));
        }
        names.sort_unstable();
        names.dedup();
        names
    }

    pub fn job_names(&self) -> Vec<&str> {
        self.jobs.iter().map(|job| job.name.as_str()).collect()
    }

    /// Whether it has more values for the sweep of an earlier table.
    pub fn continues(&self, earlier: &Self) -> bool {
        let all = || earlier.jobs.iter().chain(&self.jobs);
        let Some(Sweep { key, .. }) =
            self.jobs[0].sweep.as_ref().filter(|_| self.name == earlier.name)
        else {
            return false;
        };
        all().all(|job| {
            job.sweep.as_ref().is_some_and(|own| own.family == self.name && own.key == *key)
        }) && Sweep::unlike(all().map(|job| &job.study.parameters), key).is_none()
    }
}

/// Reads a table that may expand into at most `room` jobs. If its name `is_shared` with another, even
/// a list of one value is a sweep.
pub fn read(
    table: &Table<'_>,
    is_shared: bool,
    room: usize,
    admits: Filter<'_>,
) -> Result<Group, Mistake> {
    check_keys(table)?;
    let name = table.name("name")?;
    let invalid = |error: Invalid| {
        let key = error.key.split('.').next().unwrap_or_default();
        table.mistake(key, format!("job {name:?}: {error}"))
    };

    let model = named_model(table)?;
    let mut budget = Parameters::new();
    let mut parameters = Parameters::new();
    for key in table.keys().filter(|key| !["name", "description", "priority"].contains(key)) {
        let part =
            if matches!(key, "samples" | "precision") { &mut budget } else { &mut parameters };
        let mut declared = model.into_iter().flat_map(SourceKind::all_keys);
        let value =
            match declared.find(|declared| declared.name == key).map(|declared| declared.form) {
                Some(Form::Words | Form::Arguments) => table.words(key)?,
                Some(Form::Variables) => {
                    let named = |(name, value)| (format!("{}{name}", Program::VARIABLE), value);
                    part.extend(table.values(key)?.into_iter().map(named));
                    continue;
                }
                _ => table.value(key)?,
            };
        part.extend(value.map(|value| (key.to_owned(), value)));
    }
    let about = table.about()?;
    let mut jobs = Vec::new();
    for mut point in sweep::expand(&name, model, parameters, is_shared, room).map_err(invalid)? {
        let given = point.parameters.clone();
        Program::fill_arguments(&mut point.parameters).map_err(invalid)?;
        let study = Study::new(&point.parameters).map_err(invalid)?;
        admits(&study).map_err(invalid)?;
        let most = MOST_SAMPLES.min(Layout::new(study.description.schedule).most_samples());
        let (samples, precision) = read_budget(&budget, most, &study).map_err(invalid)?;
        jobs.push(JobSpec {
            name: point.name,
            group: name.clone(),
            study,
            samples,
            precision,
            sweep: point.sweep,
            about: about.clone(),
            given,
        });
    }
    Ok(Group { name, jobs })
}

fn read_budget(
    given: &Parameters,
    most: u64,
    study: &Study,
) -> Result<(u64, Option<f64>), Invalid> {
    let mut settings = Settings::new(given);
    let samples = settings.whole("samples", 1..=most, None)?;
    let precise = settings.has("precision");
    let range = if study.description.abilities.is_users { 1e-60..=1e60 } else { 1e-9..=1.0 };
    let precision = precise.then(|| settings.number("precision", range, None)).transpose()?;
    Ok((samples, precision))
}

/// Catches misspellings, before they are reported as a key that is missing.
fn check_keys(table: &Table<'_>) -> Result<(), Mistake> {
    let models = match named_model(table)? {
        Some(model) => vec![model],
        None => SOURCES.to_vec(),
    };
    let mut known = COMMON.to_vec();
    let of_measurements = MEASUREMENTS.iter().flat_map(|kind| kind.keys);
    for &key in models.iter().flat_map(|model| model.keys).chain(of_measurements) {
        if !known.contains(&key) {
            known.push(key);
        }
    }
    let elsewhere = |key: &&str| SOURCES.iter().any(|model| model.keys.contains(key));
    if let Some(key) = table.keys().filter(elsewhere).find(|key| !known.contains(key)) {
        let model = models[0].name;
        let known = known.join(", ");
        let message = format!("`{key}` does not apply to the model {model}, which takes {known}");
        return Err(table.mistake(key, message));
    }
    if table.keys().any(|key| key == "seed") {
        return Err(
            table.mistake("seed", "`seed` is the campaign's: put it above the first [[job]]")
        );
    }
    table.allow(&known, "of this job")
}

fn named_model(table: &Table<'_>) -> Result<Option<&'static SourceKind>, Mistake> {
    let Some(Value::Text(word)) = table.value("model")? else { return Ok(None) };
    SourceKind::named(&word).map(Some).ok_or_else(|| {
        let hint = hint(&word, SOURCES.iter().map(|model| model.name));
        table.mistake("model", format!("`model` {word:?} is unknown: {hint}"))
    })
}
