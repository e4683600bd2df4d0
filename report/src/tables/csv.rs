//! Tables for programs. Floats read back exactly, and what is unknown is empty.

use slelab_stats::{Estimates, Summary};

use crate::Row;
use crate::text::printable;

pub(super) fn comparisons(rows: &[Row]) -> String {
    let mut records = Vec::new();
    for row in rows {
        for (observable, gap) in row.comparison.gaps.named() {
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
            record.push(row.comparison.verdict.to_string());
            records.push(record);
        }
    }
    let header = "a,b,extrapolated,observable,distance,noise,p_value,mean_difference,\
                  mean_difference_error,verdict";
    write(header, &records)
}

pub(super) fn summaries(jobs: &[(&str, &Summary)]) -> String {
    let mut records = Vec::new();
    for (job, summary) in jobs {
        let mut push = |observable: &str, numbers: [Option<f64>; 6]| {
            let start = [name(job), summary.samples.to_string(), observable.to_owned()];
            records.push(start.into_iter().chain(numbers.map(number)).collect());
        };
        match &summary.estimates {
            Estimates::Midpoint(of) => {
                for (i, (observable, &mean)) in of.mean.named().enumerate() {
                    let [error, variance, variance_error, size] =
                        [&of.error, &of.variance, &of.variance_error, &of.effective_size]
                            .map(|all| *all.each()[i]);
                    push(observable, [None, mean, error, variance, variance_error, size]);
                }
            }
            Estimates::Fvar(of) => {
                for row in &of.fvar {
                    let (dt, size) = (Some(row.dt), row.effective_size);
                    push(
                        "fvar",
                        [dt, row.mean, row.mean_error, row.variance, row.variance_error, size],
                    );
                }
                push("slope", [None, of.slope, of.slope_error, None, None, None]);
            }
        }
    }
    write("job,samples,observable,dt,value,error,variance,variance_error,effective_size", &records)
}

/// A name that no spreadsheet takes for a formula.
fn name(name: &str) -> String {
    let name = printable(name);
    if name.trim_start().starts_with(['=', '+', '-', '@']) { format!("'{name}") } else { name }
}

fn number(value: Option<f64>) -> String {
    value.map(|value| format!("{value:?}")).unwrap_or_default()
}

fn write(header: &str, records: &[Vec<String>]) -> String {
    // Names are always quoted, for spreadsheets that split at semicolons.
    let mut builder = csv::WriterBuilder::new();
    let mut writer = builder.quote_style(csv::QuoteStyle::NonNumeric).from_writer(Vec::new());
    for record in records {
        writer.write_record(record).expect("records are equally long, and memory takes any write");
    }
    let body = writer.into_inner().expect("memory takes any write");
    format!("{header}\n{}", String::from_utf8_lossy(&body))
}
