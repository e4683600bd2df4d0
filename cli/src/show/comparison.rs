//! The paper's Table 1.

use slelab_report::{PairResults, label};

use super::table;

pub fn comparisons(pairs: &[PairResults]) -> String {
    let name_of_b = |pair: &PairResults| {
        if pair.extrapolated { format!("{} (dx → 0)", pair.b) } else { pair.b.clone() }
    };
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
    let notes = PairResults::notes(pairs)
        .map(|(pair, note)| format!("note: {} and {}: {note}\n", pair.a, name_of_b(pair)));
    PairResults::tables(pairs).map(section).collect::<Vec<_>>().join("\n")
        + &notes.collect::<String>()
}
