//! The results of jobs.

use slelab_models::Value;
use slelab_proto::JobStatus;
use slelab_shared::wire::values::receive_parameters;
use slelab_stats::{Estimates, FvarSummary, MidpointSummary, Summary};

use super::{measured, table};

/// All that is known of one job.
pub fn job(job: &JobStatus, summary: &Summary) -> String {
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
    format!("{heading}; {}{}", estimates(summary), warnings(job, summary))
}

/// The number of samples, and the table of a summary.
pub fn estimates(summary: &Summary) -> String {
    let table = match &summary.estimates {
        Estimates::Midpoint(midpoint) => midpoint_table(midpoint),
        Estimates::Fvar(fvar) => fvar_table(fvar),
    };
    format!("{}\n{table}", counts(summary))
}

/// A line for each midpoint job, a table for each fvar job, and every warning.
pub fn jobs(jobs: &[JobStatus], summaries: &[Summary]) -> String {
    let (mut lines, mut sections) = (Vec::new(), Vec::new());
    for (job, summary) in jobs.iter().zip(summaries) {
        match &summary.estimates {
            Estimates::Midpoint(midpoint) => {
                let sizes = [
                    job.name.clone(),
                    summary.samples.to_string(),
                    format!("{:.0}", summary.effective_samples),
                ];
                let means = midpoint.mean.each().into_iter().zip(midpoint.error.each());
                lines.push(
                    sizes
                        .into_iter()
                        .chain(means.map(|(mean, error)| measured(*mean, *error)))
                        .collect(),
                );
            }
            Estimates::Fvar(_) => {
                sections.push(format!("Fractal variation of {}: {}", job.name, estimates(summary)))
            }
        }
    }
    if !lines.is_empty() {
        let table = table(&["job", ">samples", ">effective", ">X", ">Y", ">R", ">θ"], lines);
        sections.insert(0, format!("Mean midpoints\n{table}"));
    }
    sections
        .push(jobs.iter().zip(summaries).map(|(job, summary)| warnings(job, summary)).collect());
    sections.join("\n").trim_end().to_owned() + "\n"
}

fn counts(summary: &Summary) -> String {
    let mut text =
        format!("{} sample{}", summary.samples, if summary.samples == 1 { "" } else { "s" });
    if summary.short_curves > 0 {
        text += &format!(", {} of them too short to measure", summary.short_curves);
    }
    if summary.effective_samples.round() < (summary.samples - summary.short_curves) as f64 {
        text += &format!(", worth {:.0} independent ones", summary.effective_samples);
    }
    text
}

fn warnings(job: &JobStatus, summary: &Summary) -> String {
    summary.warnings.iter().map(|warning| format!("warning: {}: {warning}\n", job.name)).collect()
}

fn midpoint_table(midpoint: &MidpointSummary) -> String {
    let line = |(i, (name, mean)): (usize, (&str, &Option<f64>))| {
        vec![
            name.to_owned(),
            measured(*mean, *midpoint.error.each()[i]),
            measured(*midpoint.variance.each()[i], *midpoint.variance_error.each()[i]),
            midpoint.autocorrelation_time.each()[i]
                .map_or("-".to_owned(), |time| format!("{time:.1}")),
        ]
    };
    table(
        &["", ">mean", ">variance", ">autocorrelation time"],
        midpoint.mean.named().enumerate().map(line),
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
