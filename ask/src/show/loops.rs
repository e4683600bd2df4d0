//! The geometry of closed loops.

use slelab_stats::LoopsSummary;

pub fn summary(summary: &LoopsSummary) -> String {
    let open = if summary.open > 0 {
        format!(", and {} open lines that are left out", summary.open)
    } else {
        String::new()
    };
    format!(
        "{} loops{open}\n{}",
        summary.loops,
        super::kappa::methods(["", ">estimate"], &summary.methods)
    )
}
