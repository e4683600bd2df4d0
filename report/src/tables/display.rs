//! Tables for readers, as text that is yet to be escaped for HTML or LaTeX.

use slelab_stats::{Estimates, FvarSummary, Limit, Summary};

use crate::Row;
use crate::text::{COORDINATES, count, estimate, fixed, printable, rounded};

pub(crate) struct Table {
    /// How many columns hold names. The rest hold numbers.
    pub names: usize,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    fn new(names: usize, header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> Self {
        Self {
            names,
            header: header.iter().map(|&title| title.into()).collect(),
            rows: rows.collect(),
        }
    }
}

const UNKNOWN: &str = "–";

fn cell(value: Option<f64>, error: Option<f64>) -> String {
    value.map_or(UNKNOWN.into(), |value| estimate(value, error))
}

/// Each gap, with its noise in brackets.
pub(crate) fn comparisons(rows: &[Row]) -> Table {
    let rows = rows.iter().map(|row| {
        let gaps = row.comparison.gaps.each();
        let gaps = gaps.map(|gap| format!("{} ({})", fixed(gap.distance, 4), fixed(gap.noise, 4)));
        let names = [printable(&row.a), printable(&row.b_label())];
        names.into_iter().chain(gaps).chain([row.comparison.verdict.to_string()]).collect()
    });
    let [x, y, r, theta] = COORDINATES;
    Table::new(2, &["job", "against", x, y, r, theta, "verdict"], rows)
}

pub(crate) fn midpoints(jobs: &[(&str, &Summary)]) -> Table {
    let rows = jobs.iter().filter_map(|(name, summary)| {
        let Estimates::Midpoint(of) = &summary.estimates else { return None };
        let means = [0, 1, 2, 3].map(|i| cell(*of.mean.each()[i], *of.error.each()[i]));
        Some([printable(name), count(summary.samples)].into_iter().chain(means).collect())
    });
    Table::new(1, &["job", "samples", "mean X", "mean Y", "mean R", "mean θ"], rows)
}

pub(crate) fn limits(limits: &[(String, Limit)]) -> Table {
    let rows = limits.iter().map(|(name, limit)| {
        let exponent = estimate(limit.exponent, Some(limit.exponent_error));
        let means = limit.marginals.each().map(|law| estimate(law.mean, Some(law.error)));
        [printable(name), exponent].into_iter().chain(means).collect()
    });
    Table::new(1, &["sweep", "exponent", "mean X", "mean Y", "mean R", "mean θ"], rows)
}

fn fvar_jobs<'a>(
    jobs: &'a [(&str, &Summary)],
) -> impl Iterator<Item = (String, u64, &'a FvarSummary)> {
    jobs.iter().filter_map(|(name, summary)| match &summary.estimates {
        Estimates::Fvar(of) => Some((printable(name), summary.samples, of)),
        Estimates::Midpoint(_) => None,
    })
}

pub(crate) fn slopes(jobs: &[(&str, &Summary)]) -> Table {
    let rows = fvar_jobs(jobs).map(|(name, samples, of)| {
        let range = of.fit.map_or(UNKNOWN.into(), |fit| {
            format!("{} to {}", rounded(fit.smallest_dt), rounded(fit.largest_dt))
        });
        vec![name, count(samples), cell(of.slope, of.slope_error), range, rounded(of.crossover_dt)]
    });
    Table::new(1, &["job", "samples", "slope", "dt fitted", "crossover dt"], rows)
}

pub(crate) fn fvar(jobs: &[(&str, &Summary)]) -> Table {
    let rows = fvar_jobs(jobs).flat_map(|(name, _, of)| {
        of.fvar.iter().map(move |row| {
            let (mean, variance) =
                (cell(row.mean, row.mean_error), cell(row.variance, row.variance_error));
            vec![name.clone(), rounded(row.dt), mean, variance]
        })
    });
    Table::new(1, &["job", "dt", "mean fvar", "variance"], rows)
}
