//! Tables for readers, as text that is yet to be escaped for HTML or LaTeX.

use slelab_models::Value;
use slelab_stats::LoopsSummary;
use slelab_stats::{Analysis, Findings, Limit, Method};

use crate::text::{count, estimate, exponent, fixed, label, printable, rounded, two_figures};
use crate::{FitResults, PairResults};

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

/// Each gap, with its noise in brackets. There is always a table, even without a row.
pub(crate) fn comparisons(pairs: &[PairResults]) -> Vec<Table> {
    let row = |pair: &PairResults| {
        let gaps = pair.gaps.observables.iter();
        let gaps =
            gaps.map(|(_, gap)| format!("{} ({})", fixed(gap.distance, 4), fixed(gap.noise, 4)));
        let names = [printable(&pair.a), printable(&pair.b_label())];
        names.into_iter().chain(gaps).chain([pair.gaps.verdict.to_string()]).collect()
    };
    let table = |names: Vec<&str>, pairs: &[PairResults]| {
        let labels = names.into_iter().map(label);
        let header = ["job", "against"]
            .map(String::from)
            .into_iter()
            .chain(labels)
            .chain(["verdict".into()]);
        Table { names: 2, header: header.collect(), rows: pairs.iter().map(row).collect() }
    };
    if pairs.is_empty() {
        return vec![table(vec!["x", "y", "r", "theta"], pairs)];
    }
    PairResults::tables(pairs).map(|pairs| table(pairs[0].names().collect(), pairs)).collect()
}

/// The main observables of the jobs whose measurement has no table of its own.
pub(crate) fn others(jobs: &[(&str, &Analysis)]) -> Table {
    let is_other = |of: &Analysis| !of.abilities().is_place && of.findings == Findings::None;
    let rows = jobs.iter().filter(|(_, of)| is_other(of)).flat_map(|&(name, of)| {
        of.main().map(move |each| {
            let mean = cell(each.mean, each.mean_error);
            let variance = cell(each.variance, each.variance_error);
            vec![printable(name), label(&each.name), count(of.samples), mean, variance]
        })
    });
    Table::new(2, &["job", "observable", "samples", "mean", "variance"], rows)
}

pub(crate) fn midpoints(jobs: &[(&str, &Analysis)]) -> Table {
    let rows = jobs.iter().filter(|(_, of)| of.abilities().is_place).map(|(name, of)| {
        let means = of.main().map(|each| cell(each.mean, each.mean_error));
        [printable(name), count(of.samples)].into_iter().chain(means).collect()
    });
    Table::new(1, &["job", "samples", "mean X", "mean Y", "mean R", "mean θ"], rows)
}

pub(crate) fn limits(limits: &[(String, Limit)]) -> Table {
    let rows = limits.iter().map(|(name, limit)| {
        let means = limit.marginals.each().map(|law| estimate(law.mean, Some(law.error)));
        [printable(name), exponent(limit)].into_iter().chain(means).collect()
    });
    Table::new(1, &["sweep", "exponent", "mean X", "mean Y", "mean R", "mean θ"], rows)
}

pub(crate) fn exponents(fits: &[FitResults]) -> Table {
    let row = |fit: &FitResults| {
        let exponent = fit
            .law
            .exponent
            .map_or("cannot tell".into(), |found| estimate(found.value, Some(found.error)));
        let corrections: Vec<_> = fit.law.corrections.iter().copied().map(rounded).collect();
        let corrections =
            if corrections.is_empty() { "none".into() } else { corrections.join(", ") };
        vec![printable(&fit.sweep), label(&fit.observable), fit.key.clone(), corrections, exponent]
    };
    Table::new(
        3,
        &["sweep", "observable", "against", "corrections", "exponent"],
        fits.iter().map(row),
    )
}

pub(crate) fn fits(fits: &[FitResults]) -> Table {
    let rows = fits.iter().flat_map(|fit| {
        fit.law.fits.iter().map(|each| {
            vec![
                printable(&fit.sweep),
                label(&fit.observable),
                Value::Number(each.least).to_string(),
                estimate(each.exponent, Some(each.error)),
                fixed(each.chi_squared, 1),
                each.degrees_of_freedom.to_string(),
                two_figures(each.p_value),
            ]
        })
    });
    Table::new(
        2,
        &["sweep", "observable", "from", "exponent", "chi-squared", "freedom", "p-value"],
        rows,
    )
}

/// The name, samples and summary of each job whose findings `pick` takes.
fn jobs_with<'a, Summary: 'a>(
    jobs: &'a [(&str, &Analysis)],
    pick: fn(&Findings) -> Option<&Summary>,
) -> impl Iterator<Item = (String, u64, &'a Summary)> {
    jobs.iter().filter_map(move |(name, analysis)| {
        pick(&analysis.findings).map(|of| (printable(name), analysis.samples, of))
    })
}

pub(crate) fn slopes(jobs: &[(&str, &Analysis)]) -> Table {
    let rows = jobs_with(jobs, Findings::fvar).map(|(name, samples, of)| {
        let range = of.fit.map_or(UNKNOWN.into(), |fit| {
            format!("{} to {}", rounded(fit.smallest_dt), rounded(fit.largest_dt))
        });
        vec![name, count(samples), cell(of.slope, of.slope_error), range, rounded(of.crossover_dt)]
    });
    Table::new(1, &["job", "samples", "slope", "dt fitted", "crossover dt"], rows)
}

pub(crate) fn fvar(jobs: &[(&str, &Analysis)]) -> Table {
    let rows = jobs_with(jobs, Findings::fvar).flat_map(|(name, _, of)| {
        of.fvar.iter().map(move |row| {
            let mean = cell(row.mean, row.mean_error);
            let variance = cell(row.variance, row.variance_error);
            vec![name.clone(), rounded(row.dt), mean, variance]
        })
    });
    Table::new(1, &["job", "dt", "mean fvar", "variance"], rows)
}

pub(crate) fn kappas(jobs: &[(&str, &Analysis)]) -> Table {
    let rows = jobs_with(jobs, Findings::kappa).map(|(name, samples, of)| {
        let cells = of.methods.iter().map(found);
        [name, of.verdict.to_string(), count(samples)].into_iter().chain(cells).collect()
    });
    Table::new(
        2,
        &["job", "verdict", "samples", "driving", "passage", "winding", "dimension"],
        rows,
    )
}

fn found(method: &Method) -> String {
    method.estimate.as_ref().map_or(UNKNOWN.into(), |of| estimate(of.value, Some(of.error)))
}

pub(crate) fn loops(parts: &[(&str, &LoopsSummary)]) -> Table {
    let rows = parts.iter().map(|(name, of)| {
        [printable(name), count(of.loops)].into_iter().chain(of.methods.iter().map(found)).collect()
    });
    Table::new(
        1,
        &["name", "loops", "dimension", "accessible", "area coefficient", "κ by winding"],
        rows,
    )
}

pub(crate) fn kappa_tests(jobs: &[(&str, &Analysis)]) -> Table {
    let rows = jobs_with(jobs, Findings::kappa).flat_map(|(name, _, of)| {
        of.tests.iter().map(move |test| {
            let [allowance, p_value] = [test.allowance, test.p_value].map(two_figures);
            let value = estimate(test.value, Some(test.error));
            vec![name.clone(), test.name.clone(), test.statistic.clone(), value, allowance, p_value]
        })
    });
    Table::new(3, &["job", "test", "statistic", "value", "lattice may give", "p-value"], rows)
}
