//! Exponents, and the fits behind them.

use slelab_models::Value;
use slelab_report::{FitResults, two_figures};
use slelab_stats::PowerFit;

use super::{measured, table};

pub fn fits(all: &[FitResults]) -> String {
    all.iter().map(fit).collect::<Vec<_>>().join("\n")
}

pub fn warnings(FitResults { sweep, law, .. }: &FitResults) -> String {
    law.warnings.iter().map(|warning| format!("warning: {sweep}: {warning}\n")).collect()
}

fn fit(fit: &FitResults) -> String {
    let FitResults { sweep, key, observable, law, .. } = fit;
    let line = |each: &PowerFit| {
        vec![
            Value::Number(each.least).to_string(),
            measured(Some(each.exponent), Some(each.error)),
            format!("{:.1}", each.chi_squared),
            each.degrees_of_freedom.to_string(),
            two_figures(each.p_value),
            if law.least == Some(each.least) { "chosen" } else { "" }.to_owned(),
        ]
    };
    let from = format!(">from {key}");
    let table =
        table(&[&from, ">exponent", ">χ²", ">freedom", ">p-value", ""], law.fits.iter().map(line));
    let exponent = law.exponent.map_or("cannot tell".to_owned(), |found| {
        let statistical = two_figures(found.statistical_error);
        format!(
            "{} ({statistical} of that is statistical)",
            measured(Some(found.value), Some(found.error))
        )
    });
    let warnings = warnings(fit);
    format!(
        "Mean {observable} of {sweep} as {}\n{table}Exponent: {exponent}\n{warnings}",
        fit.formula()
    )
}
