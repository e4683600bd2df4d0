//! Tables for programs. Floats read back exactly, and what is unknown is empty.

use slelab_stats::loops::LoopsSummary;
use slelab_stats::{Analysis, Findings};

use crate::PairResults;
use crate::text::printable;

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
        for each in analysis.main() {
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
        if let Findings::Kappa(of) = &analysis.findings {
            for method in &of.methods {
                let kappa = method.estimate.as_ref().ok();
                let (value, error) = (kappa.map(|of| of.value), kappa.map(|of| of.error));
                push(&format!("kappa_{}", method.name), [None, value, error, None, None, None]);
            }
        }
    }
    write("job,samples,observable,dt,value,error,variance,variance_error,effective_size", &records)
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
