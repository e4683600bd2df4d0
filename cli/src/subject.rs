//! Which curves are meant: those of a stored job, or fresh ones of a model.

use std::ops::{ControlFlow, Range};

use anyhow::{Result, bail};
use bytesize::ByteSize;
use slelab_models::{Curve, Key, Parameters, SOURCES, SourceKind, Value};
use slelab_proto::{CampaignStatus, JobStatus};
use slelab_shared::suggest::hint;
use slelab_worker::{Machine, Recipe};

use crate::args::{MachineArgs, StoreArgs};
use crate::client::{job_of, with_client};
use crate::failure::wrong;
use crate::note::note;
use crate::recompute;

#[derive(clap::Args)]
pub struct SubjectArgs {
    /// A model (percolation, lerw, saw, ising, sle, program) or, with a job, a campaign
    #[arg(value_name = "MODEL|CAMPAIGN")]
    subject: String,

    /// A job of that campaign
    job: Option<String>,

    #[command(flatten)]
    machine: MachineArgs,

    #[command(flatten)]
    model: ModelArgs,
}

#[derive(clap::Args)]
#[group(conflicts_with = "job")]
#[command(next_help_heading = "A model's parameters, as in a campaign file")]
struct ModelArgs {
    /// The seed [default: 1]
    #[arg(long)]
    seed: Option<u64>,
    /// Of sle
    #[arg(long)]
    kappa: Option<String>,
    /// Of sle
    #[arg(long)]
    dx: Option<String>,
    /// Of sle: half-plane or strip
    #[arg(long)]
    domain: Option<String>,
    /// Of percolation, lerw and program
    #[arg(long)]
    radius: Option<String>,
    /// Of percolation, lerw and saw. Without --rho, all of them are drawn
    #[arg(long)]
    steps: Option<String>,
    /// With --steps
    #[arg(long)]
    rho: Option<String>,
    /// Of ising
    #[arg(long)]
    rows: Option<String>,
    /// Of ising
    #[arg(long)]
    columns: Option<String>,
    /// Of program
    #[arg(long)]
    dimension: Option<String>,
    /// Any other key
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

/// Curves that can be drawn here.
pub struct Subject {
    pub recipe: Recipe,
    /// Says which they are.
    pub title: String,
    /// If they are a stored job's.
    pub job: Option<JobStatus>,
    machine: Machine,
}

impl SubjectArgs {
    pub async fn find(&self, store: &StoreArgs) -> Result<Subject> {
        let machine = self.machine.machine()?;
        let Some(job) = &self.job else { return self.fresh(machine) };
        let campaign =
            with_client(store, async |client| client.campaign(&self.subject).await).await?;
        Subject::of_job(&campaign, job_of(&campaign, job)?, machine)
    }

    fn fresh(&self, machine: Machine) -> Result<Subject> {
        let name = &self.subject;
        let Some(model) = SourceKind::named(name) else {
            let hint = hint(name, SOURCES.iter().map(|model| model.name));
            return Err(wrong(format!(
                "{name:?} is no model: {hint}. For a stored sample, give a campaign and a job"
            )));
        };
        let mut parameters = self.model.given()?;
        if let ([(only, _)], true) =
            (self.machine.named_programs(), model.keys.contains(&"program"))
        {
            parameters.entry("program".to_owned()).or_insert(only.as_str().into());
        }
        model.add_sizes(&mut parameters);

        let seed = self.model.seed.unwrap_or(1);
        let spell = |(key, value): (&String, &Value)| {
            format!(", {key} = {}", value.to_string().trim_matches('"'))
        };
        let title = format!(
            "{}{}, seed {seed}",
            model.name,
            parameters.iter().map(spell).collect::<String>()
        );
        let study = model.curves(parameters).map_err(wrong)?;
        recompute::check_program(model.name, &study, &machine)?;
        Ok(Subject {
            recipe: Recipe { study, key: Key::from_seed(seed) },
            title,
            job: None,
            machine,
        })
    }
}

impl ModelArgs {
    fn given(&self) -> Result<Parameters> {
        let Self { kappa, dx, domain, radius, steps, rho, rows, columns, dimension, .. } = self;
        let keys =
            ["kappa", "dx", "domain", "radius", "steps", "rho", "rows", "columns", "dimension"];
        let flags =
            keys.into_iter().zip([kappa, dx, domain, radius, steps, rho, rows, columns, dimension]);
        let mut given: Parameters = flags
            .filter_map(|(key, text)| Some((key.to_owned(), text.as_deref()?.into())))
            .collect();
        for setting in &self.set {
            let (key, text) = setting
                .split_once('=')
                .ok_or_else(|| wrong(format!("--set takes KEY=VALUE, not {setting:?}")))?;
            given.insert(key.trim().to_lowercase(), text.into());
        }
        Ok(given)
    }
}

impl Subject {
    pub fn of_job(campaign: &CampaignStatus, job: &JobStatus, machine: Machine) -> Result<Self> {
        let recipe = recompute::recipe(campaign, job, &machine)?;
        let title = format!("{}, {}", campaign.name, job.name);
        Ok(Self { recipe, title, job: Some(job.clone()), machine })
    }

    /// Visits the curves behind these samples, in order.
    pub fn curves(
        &self,
        samples: Range<u64>,
        mut visit: impl FnMut(Curve) -> Result<()>,
    ) -> Result<()> {
        let (need, have) = (self.recipe.study.curve_memory(), slelab_worker::resources::memory());
        if need > have {
            bail!(
                "a curve needs {} of memory, and there is only {}",
                ByteSize(need),
                ByteSize(have)
            );
        }
        let layout = self.recipe.layout();
        if layout.is_chained() && !samples.is_empty() {
            let (lane, number) = layout.place(samples.start);
            note(format!("running chain {lane} for {} updates", layout.tick_of(number)));
        }
        let mut outcome = Ok(());
        self.recipe.curves(&self.machine, samples, &mut |curve| {
            outcome = visit(curve);
            if outcome.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        outcome
    }
}
