//! Whether curves are SLE.

use slelab_stats::{KappaSummary, Method, Test};

use super::{measured, table};

pub fn summary(summary: &KappaSummary) -> String {
    let method = |Method { name, estimate, .. }: &Method| match estimate {
        Ok(kappa) => vec![
            name.clone(),
            measured(Some(kappa.value), Some(kappa.error)),
            format!(
                "({} of that is statistical)",
                slelab_report::two_figures(kappa.statistical_error)
            ),
        ],
        Err(reason) => vec![name.clone(), "-".to_owned(), format!("({reason})")],
    };
    let mut text = table(&["method", ">kappa", ""], summary.methods.iter().map(method));
    if !summary.tests.is_empty() {
        let test = |test: &Test| {
            vec![
                test.name.clone(),
                slelab_report::two_figures(test.p_value),
                measured(Some(test.value), Some(test.error)),
                slelab_report::two_figures(test.allowance),
                test.statistic.clone(),
            ]
        };
        let headings = ["test", ">p-value", ">statistic", ">lattice may give", "the statistic is"];
        text += &format!("\n{}", table(&headings, summary.tests.iter().map(test)));
    }
    format!("{text}\nVerdict: {}: {}.\n", summary.verdict, summary.reason)
}
