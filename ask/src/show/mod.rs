//! Text for people: tables, figures with their errors, and progress.

pub mod comparison;
pub mod fits;
pub mod kappa;
pub mod loops;
pub mod status;
pub mod summary;

use comfy_table::{CellAlignment, Table, presets};
use slelab_models::Value;
use slelab_report::own::Finding;

/// Columns with two spaces between them, and no lines. Those whose heading starts with `>` are
/// aligned to the right.
pub fn table(headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut table = Table::new();
    table
        .load_style(presets::NOTHING)
        .set_header(headings.iter().map(|heading| heading.trim_start_matches('>')));
    table.add_rows(rows);
    for (column, heading) in table.column_iter_mut().zip(headings) {
        column.set_padding((0, 2));
        if heading.starts_with('>') {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    table.trim_fmt() + "\n"
}

/// A value and its error, to the error's second digit.
pub fn measured(value: Option<f64>, error: Option<f64>) -> String {
    match (value, error.filter(|error| *error > 0.0)) {
        (None, _) => "-".to_owned(),
        (Some(value), None) => format!("{}", value as f32),
        (Some(value), Some(error)) if error < 1e-7 && value.abs() < 1e-3 => {
            let power = value.abs().max(error).log10().floor() as i32;
            format!(
                "({})e{power}",
                measured(Some(value / 10f64.powi(power)), Some(error / 10f64.powi(power)))
            )
        }
        (Some(value), Some(error)) => {
            let decimals = (1.0 - error.log10().floor()).clamp(0.0, 17.0) as usize;
            format!("{value:.decimals$} ± {error:.decimals$}")
        }
    }
}

/// The estimates at each level of a scan.
pub fn scan(levels: &[(f64, &Finding)]) -> String {
    let methods = levels.first().map_or(&[][..], |(_, finding)| finding.methods());
    let names: Vec<_> = methods.iter().map(|method| format!(">{}", method.name)).collect();
    let row = |&(level, finding): &(f64, &Finding)| {
        let estimates = finding.methods().iter().map(|method| method.estimate.as_ref().ok());
        let cells =
            estimates.map(|found| measured(found.map(|of| of.value), found.map(|of| of.error)));
        let verdict = match finding {
            Finding::Kappa(analysis) => {
                analysis.findings.kappa().map(|summary| summary.verdict.to_string())
            }
            Finding::Loops(..) => None,
        };
        [Value::Number(level).to_string()].into_iter().chain(cells).chain(verdict).collect()
    };
    let headings: Vec<_> =
        [">level"].into_iter().chain(names.iter().map(String::as_str)).chain([""]).collect();
    table(&headings, levels.iter().map(row))
}

/// A time, to about two figures.
pub fn duration(seconds: f64) -> String {
    match seconds {
        ..0.95 => format!("{:.0} ms", seconds * 1e3),
        ..100.0 => format!("{seconds:.0} s"),
        ..6000.0 => format!("{:.0} min", seconds / 60.0),
        ..172_800.0 => format!("{:.1} h", seconds / 3600.0),
        _ => format!("{:.1} days", seconds / 86_400.0),
    }
}

/// A share, rounded down: 100% means done.
pub fn percent(share: f64) -> String {
    format!("{}%", (100.0 * share).floor())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_rounded_at_the_second_digit_of_its_error() {
        assert_eq!(measured(Some(0.123_456), Some(0.002_34)), "0.1235 ± 0.0023");
        assert_eq!(measured(Some(12_345.6), Some(234.0)), "12346 ± 234");
        assert_eq!(measured(Some(3.456e-8), Some(1.2e-9)), "(3.46 ± 0.12)e-8");
        assert_eq!(measured(Some(0.5), Some(0.0)), "0.5");
        assert_eq!(measured(None, None), "-");
    }
}
