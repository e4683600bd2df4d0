//! Tables of results: as CSV with every digit, or as LaTeX rounded for a reader.

mod csv;
pub(crate) mod display;
mod latex;

use slelab_stats::Summary;

use crate::Row;

/// How a table is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// One observable a line. A name that a spreadsheet would run gets a leading apostrophe.
    Csv,
    /// `tabular` environments that need no package.
    Latex,
}

/// The paper's Table 1, with each gap's noise and each row's verdict.
pub fn comparisons(rows: &[Row], format: Format) -> String {
    match format {
        Format::Csv => csv::comparisons(rows),
        Format::Latex => latex::tabular(&display::comparisons(rows)),
    }
}

/// The means, variances and slopes of these jobs, given by name.
pub fn summaries(jobs: &[(&str, &Summary)], format: Format) -> String {
    match format {
        Format::Csv => csv::summaries(jobs),
        Format::Latex => {
            let tables = [display::midpoints(jobs), display::slopes(jobs), display::fvar(jobs)];
            let filled = tables.iter().filter(|table| !table.rows.is_empty());
            filled.map(latex::tabular).collect::<Vec<_>>().join("\n")
        }
    }
}
