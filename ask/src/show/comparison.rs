//! The paper's Table 1.

use slelab_report::{PairResults, label};
use slelab_stats::Limit;

use super::{measured, table};

fn name_of_b(pair: &PairResults) -> String {
    if pair.extrapolated { format!("{} (dx → 0)", pair.b) } else { pair.b.clone() }
}

pub fn notes(pairs: &[PairResults]) -> String {
    let line = |(pair, note): (&PairResults, _)| {
        format!("note: {} and {}: {note}\n", pair.a, name_of_b(pair))
    };
    PairResults::notes(pairs).map(line).collect()
}

pub fn comparisons(pairs: &[PairResults]) -> String {
    let line = |pair: &PairResults| {
        let gaps = pair
            .gaps
            .observables
            .iter()
            .map(|(_, gap)| format!("{:.4} ({:.4})", gap.distance, gap.noise));
        [pair.a.clone(), name_of_b(pair)]
            .into_iter()
            .chain(gaps)
            .chain([pair.gaps.verdict.to_string()])
            .collect()
    };
    let section = |pairs: &[PairResults]| {
        let labels: Vec<_> = pairs[0].names().map(label).collect();
        let headings: Vec<_> = ["a", "b"]
            .into_iter()
            .chain(labels.iter().map(String::as_str))
            .chain(["verdict"])
            .collect();
        let whose = if pairs[0].gaps.gap("theta").is_some() { "midpoints' " } else { "" };
        format!(
            "Largest gap between the {whose}CDFs (and the sampling noise: the gap that chance gives)\n{}",
            table(&headings, pairs.iter().map(line))
        )
    };
    let limits = pairs.iter().filter_map(|pair| {
        Some(format!("{}: {}\n", name_of_b(pair), means(pair.gaps.limit.as_ref()?)))
    });
    PairResults::tables(pairs).map(section).collect::<Vec<_>>().join("\n")
        + &limits.collect::<String>()
        + &notes(pairs)
}

/// The means that the bias moves, and how it was fitted.
fn means(limit: &Limit) -> String {
    let [y, r] = [&limit.marginals.y, &limit.marginals.r]
        .map(|law| measured(Some(law.mean), Some(law.error)));
    let exponent = measured(Some((1e3 * limit.exponent).round() / 1e3), Some(limit.exponent_error));
    format!("mean Y is {y} and mean R is {r}, with a bias in dx to the power {exponent}")
}
