//! Tables for programs. Floats read back exactly, and what is unknown is empty.

use slelab_stats::LoopsSummary;
use slelab_stats::{Analysis, Findings};

use crate::text::printable;
use crate::{FitResults, PairResults};

pub(super) fn comparisons(rows: &[PairResults]) -> String {
    let mut records = Vec::new();
    for row in rows {
        for (observable, gap) in &row.gaps.observables {
            let mut record =
                vec![name(&row.a), name(&row.b), row.extrapolated.to_string(), observable.into()];
            let numbers = [
                gap.distance,
                gap.noise,
                gap.p_value,
                gap.mean_difference,
                gap.mean_difference_error,
            ];
            record.extend(numbers.map(Some).map(number));
            record.push(row.gaps.verdict.to_string());
            records.push(record);
        }
    }
    let header = "a,b,extrapolated,observable,distance,noise,p_value,mean_difference,\
                  mean_difference_error,verdict";
    write(header, &records)
}

pub(super) fn summaries(jobs: &[(&str, &Analysis)]) -> String {
    let mut records = Vec::new();
    for (job, analysis) in jobs {
        let mut push = |observable: &str, numbers: [Option<f64>; 6]| {
            let start = [name(job), analysis.samples.to_string(), observable.to_owned()];
            records.push(start.into_iter().chain(numbers.map(number)).collect());
        };
        for each in &analysis.observables {
            // Values of dt have a column of their own.
            let dt = each.scale.as_ref().filter(|(key, _)| key == "dt").map(|&(_, dt)| dt);
            let observable = if dt.is_some() { &analysis.measure } else { &each.name };
            push(
                observable,
                [
                    dt,
                    each.mean,
                    each.mean_error,
                    each.variance,
                    each.variance_error,
                    each.effective_size,
                ],
            );
        }
        if let Findings::Fvar(of) = &analysis.findings {
            push("slope", [None, of.slope, of.slope_error, None, None, None]);
        }
        let prefix = if analysis.findings.kappa().is_some() { "kappa_" } else { "" };
        for method in analysis.findings.methods() {
            let found = method.estimate.as_ref().ok();
            let numbers =
                [None, found.map(|of| of.value), found.map(|of| of.error), None, None, None];
            push(&format!("{prefix}{}", method.name), numbers);
        }
    }
    write("job,samples,observable,dt,value,error,variance,variance_error,effective_size", &records)
}

/// A fit's first line has no least size: it is the exponent, with its whole error.
pub(super) fn fits(fits: &[FitResults]) -> String {
    let mut records = Vec::new();
    for FitResults { sweep, key, observable, law } in fits {
        let mut push = |numbers: [Option<f64>; 6]| {
            records.push(
                [sweep, key, observable]
                    .map(|text| name(text))
                    .into_iter()
                    .chain(numbers.map(number))
                    .collect(),
            );
        };
        push([
            None,
            law.exponent.map(|of| of.value),
            law.exponent.map(|of| of.error),
            None,
            None,
            None,
        ]);
        for fit in &law.fits {
            push(
                [
                    fit.least,
                    fit.exponent,
                    fit.error,
                    fit.chi_squared,
                    fit.degrees_of_freedom.into(),
                    fit.p_value,
                ]
                .map(Some),
            );
        }
    }
    write(
        "sweep,key,observable,least,exponent,error,chi_squared,degrees_of_freedom,p_value",
        &records,
    )
}

pub(super) fn loops(parts: &[(&str, &LoopsSummary)]) -> String {
    let mut records = Vec::new();
    for (part, summary) in parts {
        for method in &summary.methods {
            let found = method.estimate.as_ref().ok();
            let numbers = [found.map(|of| of.value), found.map(|of| of.error)].map(number);
            let start = [name(part), summary.loops.to_string(), method.name.clone()];
            records.push(start.into_iter().chain(numbers).collect());
        }
    }
    write("name,loops,observable,value,error", &records)
}

/// A name that no spreadsheet takes for a formula.
pub(crate) fn name(name: &str) -> String {
    let name = printable(name);
    if name.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{name}") } else { name }
}

pub(crate) fn number(value: Option<f64>) -> String {
    value.map(|value| format!("{value:?}")).unwrap_or_default()
}

pub(crate) fn write(header: &str, records: &[Vec<String>]) -> String {
    // Names are always quoted, for spreadsheets that split at semicolons.
    let mut builder = csv::WriterBuilder::new();
    let mut writer = builder.quote_style(csv::QuoteStyle::NonNumeric).from_writer(Vec::new());
    for record in records {
        writer.write_record(record).expect("records are equally long, and memory takes any write");
    }
    let body = writer.into_inner().expect("memory takes any write");
    format!("{header}\n{}", String::from_utf8_lossy(&body))
}
