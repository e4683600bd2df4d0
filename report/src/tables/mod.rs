//! Tables of results: as CSV with every digit, or as LaTeX rounded for a reader.

pub(crate) mod csv;
pub(crate) mod display;
mod latex;

use slelab_stats::Analysis;
use slelab_stats::LoopsSummary;

#[allow(deprecated)]
pub use crate::released::{comparisons, summaries};
use crate::{FitResults, PairResults};

/// How a table is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// One observable a line. A name that a spreadsheet would run gets a leading apostrophe.
    Csv,
    /// `tabular` environments that need no package.
    Latex,
}

/// The paper's Table 1, with each gap's noise and each row's verdict.
pub fn gaps(pairs: &[PairResults], format: Format) -> String {
    match format {
        Format::Csv => csv::comparisons(pairs),
        Format::Latex => tabulars(&display::comparisons(pairs)),
    }
}

/// The means, variances and slopes of these jobs, given by name.
pub fn analyses(jobs: &[(&str, &Analysis)], format: Format) -> String {
    match format {
        Format::Csv => csv::summaries(jobs),
        Format::Latex => {
            let tables = [
                display::midpoints(jobs),
                display::slopes(jobs),
                display::fvar(jobs),
                display::kappas(jobs),
                display::loops(&Vec::from_iter(
                    jobs.iter().filter_map(|(name, of)| Some((*name, of.findings.loops()?))),
                )),
                display::others(jobs),
            ];
            tabulars(&tables.into_iter().filter(|table| !table.rows.is_empty()).collect::<Vec<_>>())
        }
    }
}

/// Exponents. The CSV has a line for each least size as well.
pub fn fits(fits: &[FitResults], format: Format) -> String {
    match format {
        Format::Csv => csv::fits(fits),
        Format::Latex => tabulars(&[display::exponents(fits), display::fits(fits)]),
    }
}

pub(crate) fn loops(parts: &[(&str, &LoopsSummary)], format: Format) -> String {
    match format {
        Format::Csv => csv::loops(parts),
        Format::Latex => tabulars(&[display::loops(parts)]),
    }
}

fn tabulars(tables: &[display::Table]) -> String {
    tables.iter().map(latex::tabular).collect::<Vec<_>>().join("\n")
}
