//! Which curves or fields are meant: those of a stored job, or fresh ones of a model.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, ensure};
use bytesize::ByteSize;
use slelab_models::field::Field;
use slelab_models::specimen::Output;
use slelab_models::{Curve, Failure, Key, Parameters, SOURCES, SourceKind, Value};
use slelab_proto::{CampaignStatus, JobStatus};
use slelab_shared::suggest::hint;
use slelab_worker::{Machine, Recipe, resources};

use crate::Place;
use crate::client::{job_of, with_client};
use crate::failure::{LackOfMemory, wrong};
use crate::note::note;
use crate::recompute;

/// Any machine has the memory for a curve of this many bytes.
const SURELY_FITS: u64 = 16 << 20;

/// Curves or fields that can be drawn here.
pub struct Subject {
    pub recipe: Recipe,
    /// Says which they are.
    pub title: String,
    /// If they are a stored job's.
    pub job: Option<JobStatus>,
    /// Once it is set, no more curves are drawn.
    pub stop: Arc<AtomicBool>,
    machine: Machine,
}

impl Subject {
    /// Those of a model. Sizes that are not given are those of a good picture.
    pub fn fresh(
        name: &str,
        mut parameters: Parameters,
        seed: u64,
        machine: Machine,
    ) -> Result<Self> {
        let Some(model) = SourceKind::named(name) else {
            let hint = hint(name, SOURCES.iter().map(|model| model.name));
            return Err(wrong(format!(
                "{name:?} is no model: {hint}. For a stored sample, give a campaign and a job"
            )));
        };
        let programs = machine.programs.hashes();
        if let Some(only) = programs.keys().next().filter(|_| programs.len() == 1)
            && model.keys.contains(&"program")
        {
            parameters.entry("program".to_owned()).or_insert(only.as_str().into());
        }
        model.add_sizes(&mut parameters);

        let spell = |(key, value): (&String, &Value)| {
            format!(", {key} = {}", value.to_string().trim_matches('"'))
        };
        let keys: String = parameters.iter().map(spell).collect();
        let study = model.curves(parameters).map_err(wrong)?;
        recompute::check_program(model.name, &study, &machine)?;
        let recipe = Recipe { study, key: Key::from_seed(seed) };
        Self::new(recipe, format!("{}{keys}, seed {seed}", model.name), None, machine)
    }

    /// Those of a campaign's job, by their names.
    pub async fn stored(
        store: &Place,
        [campaign, job]: [&str; 2],
        machine: Machine,
    ) -> Result<Self> {
        let campaign = with_client(store, async |client| client.campaign(campaign).await).await?;
        Self::of_job(&campaign, job_of(&campaign, job)?, machine)
    }

    pub fn of_job(campaign: &CampaignStatus, job: &JobStatus, machine: Machine) -> Result<Self> {
        let recipe = recompute::recipe_of_curves(campaign, job, &machine)?;
        Self::new(recipe, format!("{}, {}", campaign.name, job.name), Some(job.clone()), machine)
    }

    fn new(
        recipe: Recipe,
        title: String,
        job: Option<JobStatus>,
        machine: Machine,
    ) -> Result<Self> {
        let need = ByteSize(recipe.study.curve_memory());
        if need.0 > SURELY_FITS {
            let have = ByteSize(resources::memory());
            let lack = format!("a curve needs {need} of memory, and there is only {have}");
            ensure!(need <= have, LackOfMemory(lack));
        }
        Ok(Self { recipe, title, job, stop: Arc::default(), machine })
    }

    /// The numbers of `count` samples from `first` on. By default they are all that a job has, or
    /// one of a model.
    pub fn samples(&self, first: u64, count: Option<u64>) -> Result<Range<u64>> {
        match (&self.job, count) {
            (None, count) => Ok(first..first + count.unwrap_or(1)),
            (Some(job), None) if first < job.samples => Ok(first..job.samples),
            (Some(job), Some(count)) if first + count <= job.wanted => Ok(first..first + count),
            (Some(JobStatus { name, samples, wanted, .. }), _) => Err(wrong(format!(
                "job {name:?} has {samples} of its {wanted} samples: give a --first and a --count within those"
            ))),
        }
    }

    /// Says what a long wait for the first of these samples would be for.
    pub fn announce(&self, samples: &Range<u64>) {
        let layout = self.recipe.layout();
        if layout.is_chained() && !samples.is_empty() {
            let (lane, number) = layout.place(samples.start);
            note(format!("running chain {lane} for {} updates", layout.tick_of(number)));
        }
    }

    /// Visits the curves behind these samples, in order.
    pub fn curves(
        &self,
        samples: Range<u64>,
        visit: impl FnMut(Curve) -> Result<()>,
    ) -> Result<()> {
        self.check_has(Output::Curves)?;
        self.visit(visit, |sink| self.recipe.curves(&self.machine, samples, &self.stop, sink))
    }

    /// The same for fields.
    pub fn fields(
        &self,
        samples: Range<u64>,
        visit: impl FnMut(Field) -> Result<()>,
    ) -> Result<()> {
        self.check_has(Output::Fields)?;
        self.visit(visit, |sink| self.recipe.fields(&self.machine, samples, &self.stop, sink))
    }

    pub fn check_has(&self, output: Output) -> Result<()> {
        self.recipe.study.description.geometry.check_has(output).map_err(wrong)
    }

    fn visit<T>(
        &self,
        mut visit: impl FnMut(T) -> Result<()>,
        draw: impl FnOnce(&mut dyn FnMut(T) -> ControlFlow<()>) -> Result<(), Failure>,
    ) -> Result<()> {
        let mut outcome = Ok(());
        draw(&mut |specimen| {
            outcome = visit(specimen);
            let goes_on = outcome.is_ok() && !self.stop.load(Ordering::Relaxed);
            if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        ensure!(!self.stop.load(Ordering::Relaxed), "interrupted");
        outcome
    }
}
