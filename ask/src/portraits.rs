//! The curves with which a report opens: one of each model.

use std::collections::BTreeSet;

use anyhow::Result;
use slelab_models::{Form, KeyKind, KeySpec, Parameters, Schedule, SourceKind, Value};
use slelab_proto::{CampaignStatus, JobStatus};
use slelab_report::draw::Portrait;
use slelab_worker::Machine;

use crate::recompute;
use crate::subject::Subject;

const MOST: usize = 12;
/// A program's chain is run again for a picture if its burn-in takes no more seconds than this.
const LONGEST_BURN_IN: f64 = 5.0;
/// A small picture needs so many times less detail than one of `slelab draw`.
const COARSER: f64 = 2.5;

/// A job whose curve cannot be drawn here, as for want of its program, has no picture.
pub fn of(campaign: &CampaignStatus, machine: &Machine) -> Vec<Portrait> {
    let mut seen = BTreeSet::new();
    let portrait = |job: &JobStatus| {
        let study = recompute::study(job).ok()?;
        let program = study.program();
        let geometry = &study.description.geometry;
        let name = program.map_or(study.model.name, |program| &program.name);
        let kind = format!("{name} {:?} {}", geometry.region(), (study.model.title)(geometry));
        let burnt = |schedule: Schedule| {
            let burn_in = schedule.burn_in as f64;
            let all =
                burn_in * f64::from(schedule.chains) + job.samples as f64 * schedule.every as f64;
            job.cpu_seconds * burn_in / all
        };
        let is_dear =
            study.description.schedule.is_some_and(|schedule| burnt(schedule) > LONGEST_BURN_IN);
        if (program.is_some() && (job.samples == 0 || is_dear)) || !seen.insert(kind) {
            return None;
        }
        let subject = match program {
            Some(_) => Subject::of_job(campaign, job, machine.clone()),
            None => {
                let parameters = small(study.model, &study.parameters);
                Subject::fresh(name, parameters, campaign.seed, machine.clone())
            }
        };
        subject.and_then(|subject| first_curve(name, &subject)).ok().flatten()
    };
    campaign.jobs.iter().filter_map(portrait).take(MOST).collect()
}

/// A job's own curve could take hours, if it is a chain's.
fn small(model: &SourceKind, of_job: &Parameters) -> Parameters {
    // These say which curve a job draws, and not how large it is.
    let is_kept = |key: &&KeySpec| {
        matches!((key.kind, key.form), (KeyKind::Physics, _) | (KeyKind::Resolution, Form::Word(_)))
    };
    let given = |key: &KeySpec| Some((key.name.to_owned(), of_job.get(key.name)?.clone()));
    let mut parameters: Parameters =
        model.declared.iter().filter(is_kept).filter_map(given).collect();
    model.add_sizes(&mut parameters);
    for key in model.declared {
        match (key.kind, parameters.get_mut(key.name)) {
            (KeyKind::Size, Some(Value::Number(size))) => *size /= COARSER,
            (KeyKind::Resolution, Some(Value::Number(step))) => {
                let own = of_job.get(key.name).and_then(Value::number);
                *step = (*step * COARSER).max(own.unwrap_or(0.0));
            }
            _ => {}
        }
    }
    parameters
}

fn first_curve(name: &str, subject: &Subject) -> Result<Option<Portrait>> {
    let mut portrait = None;
    subject.curves(0..1, |curve| {
        portrait = Some(Portrait::new(name, &curve, &subject.recipe.study.description.geometry)?);
        Ok(())
    })?;
    Ok(portrait)
}
