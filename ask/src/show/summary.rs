//! The results of jobs.

use slelab_models::Value;
use slelab_proto::JobStatus;
use slelab_shared::wire::values::receive_parameters;
use slelab_stats::{Analysis, Findings, FvarSummary, Moments};

use super::{measured, table};
use crate::analysis::Results;

/// All that is known of one job.
pub fn job(job: &JobStatus, analysis: &Analysis) -> String {
    let parameters = receive_parameters(job.parameters.clone()).unwrap_or_default();
    let parameters: Vec<_> =
        parameters.iter().map(|(key, value)| format!("{key} = {value}")).collect();
    let heading = format!(
        "{} ({}): {}\nkernel version {}",
        job.name,
        job.state,
        parameters.join(", "),
        job.kernel_version
    );
    format!("{heading}; {}{}", estimates(analysis), warnings(job, analysis))
}

/// The number of samples, and the table of an analysis.
pub fn estimates(analysis: &Analysis) -> String {
    let table = match &analysis.findings {
        Findings::Fvar(fvar) => fvar_table(fvar),
        Findings::Kappa(kappa) => super::kappa::summary(kappa, None),
        Findings::Loops(loops) => super::loops::summary(loops),
        _ => moments_table(analysis),
    };
    format!("{}\n{table}", counts(analysis))
}

/// A line for each midpoint job, a table for each other job, and every warning.
pub fn jobs(jobs: &[JobStatus], analyses: &[Analysis]) -> String {
    let mut lines = Vec::new();
    let mut sections = Vec::new();
    for (job, analysis) in jobs.iter().zip(analyses) {
        if analysis.abilities().is_place {
            let sizes = [
                job.name.clone(),
                analysis.samples.to_string(),
                format!("{:.0}", analysis.effective_samples),
            ];
            let means = analysis.main().map(|each| measured(each.mean, each.mean_error));
            lines.push(sizes.into_iter().chain(means).collect());
        } else {
            sections.push(format!("{} of {}: {}", title(analysis), job.name, estimates(analysis)));
        }
    }
    if !lines.is_empty() {
        let table = table(&["job", ">samples", ">effective", ">X", ">Y", ">R", ">θ"], lines);
        sections.insert(0, format!("Mean midpoints\n{table}"));
    }
    sections
        .push(jobs.iter().zip(analyses).map(|(job, analysis)| warnings(job, analysis)).collect());
    sections.join("\n").trim_end().to_owned() + "\n"
}

/// The same, after the comparisons and before the fits.
pub fn campaign(statuses: &[JobStatus], Results { analyses, pairs, fits }: &Results) -> String {
    let comparisons = (!pairs.is_empty()).then(|| super::comparison::comparisons(pairs));
    let fits = (!fits.is_empty()).then(|| super::fits::fits(fits));
    Vec::from_iter(comparisons.into_iter().chain([jobs(statuses, analyses)]).chain(fits)).join("\n")
}

pub(super) fn counts(analysis: &Analysis) -> String {
    let mut text =
        format!("{} sample{}", analysis.samples, if analysis.samples == 1 { "" } else { "s" });
    if analysis.short_curves > 0 {
        text += &format!(", {} of them too short to measure", analysis.short_curves);
    }
    if analysis.effective_samples.round() < (analysis.samples - analysis.short_curves) as f64 {
        text += &format!(", worth {:.0} independent ones", analysis.effective_samples);
    }
    text
}

pub fn warnings(job: &JobStatus, analysis: &Analysis) -> String {
    analysis.warnings.iter().map(|warning| format!("warning: {}: {warning}\n", job.name)).collect()
}

/// What an analysis is of, at the start of a sentence.
pub fn title(analysis: &Analysis) -> String {
    let name = analysis.abilities().subject.trim_start_matches("the ");
    name.chars().take(1).flat_map(char::to_uppercase).chain(name.chars().skip(1)).collect()
}

fn moments_table(analysis: &Analysis) -> String {
    let line = |each: &Moments| {
        vec![
            each.scale
                .as_ref()
                .map_or(each.name.clone(), |&(_, value)| Value::Number(value).to_string()),
            measured(each.mean, each.mean_error),
            measured(each.variance, each.variance_error),
            each.autocorrelation_time.map_or("-".to_owned(), |time| format!("{time:.1}")),
        ]
    };
    let key = analysis.main().find_map(|each| each.scale.as_ref()).map_or("", |(key, _)| key);
    table(
        &[key, ">mean", ">variance", ">autocorrelation time"],
        analysis.observables.iter().map(line),
    )
}

fn fvar_table(summary: &FvarSummary) -> String {
    let dt = |dt: f64| Value::Number(dt).to_string();
    let lines = summary.fvar.iter().map(|row| {
        vec![
            dt(row.dt),
            measured(row.mean, row.mean_error),
            measured(row.variance, row.variance_error),
        ]
    });
    let slope = match &summary.fit {
        Some(fit) => {
            let slope = measured(summary.slope, summary.slope_error);
            format!(
                "slope of log variance against log dt: {slope}, for dt from {} to {}",
                dt(fit.smallest_dt),
                dt(fit.largest_dt)
            )
        }
        None => "no slope: that takes two values of dt at which fvar varies from curve to curve"
            .to_owned(),
    };
    format!("{}{slope}\n", table(&["dt", ">mean", ">variance"], lines))
}
