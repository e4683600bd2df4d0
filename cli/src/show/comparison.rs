//! The paper's Table 1.

use slelab_report::Row;

use super::table;

pub fn comparisons(rows: &[Row]) -> String {
    let line = |row: &Row| {
        let b = if row.extrapolated { format!("{} (dx → 0)", row.b) } else { row.b.clone() };
        let gaps =
            row.comparison.gaps.each().map(|gap| format!("{:.4} ({:.4})", gap.distance, gap.noise));
        [row.a.clone(), b]
            .into_iter()
            .chain(gaps)
            .chain([row.comparison.verdict.to_string()])
            .collect()
    };
    let table = table(&["a", "b", "X", "Y", "R", "θ", "verdict"], rows.iter().map(line));
    format!(
        "Largest gap between the midpoints' CDFs (and the sampling noise: the gap that chance gives)\n{table}"
    )
}
