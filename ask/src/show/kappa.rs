//! Whether curves are SLE.

use slelab_curves::rough;
use slelab_stats::{Analysis, KappaSummary, Method, Test};

use super::{measured, table};

pub fn methods([name, value]: [&str; 2], methods: &[Method]) -> String {
    let method = |Method { name, estimate, .. }: &Method| match estimate {
        Ok(found) => vec![
            name.clone(),
            measured(Some(found.value), Some(found.error)),
            format!(
                "({} of that is statistical)",
                slelab_report::two_figures(found.statistical_error)
            ),
        ],
        Err(reason) => vec![name.clone(), "-".to_owned(), format!("({reason})")],
    };
    table(&[name, value, ""], methods.iter().map(method))
}

/// The number of samples and all that is found, with what the bulk finds of lines from a boundary.
pub fn with_bulk(analysis: &Analysis, bulk: Option<&Analysis>) -> String {
    let Some(found) = analysis.findings.kappa() else { return String::new() };
    let discs = found.bulk.iter().filter(|bulk| bulk.radius > 0.0);
    let discs: String =
        discs.map(|bulk| format!(", in discs up to a radius of {}", rough(bulk.radius))).collect();
    let rest = summary(found, bulk.and_then(|bulk| bulk.findings.kappa()));
    format!("{}{discs}\n{rest}", super::summary::counts(analysis))
}

pub fn summary(summary: &KappaSummary, bulk: Option<&KappaSummary>) -> String {
    let mut text = methods(["method", ">kappa"], &summary.methods);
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
    for (names, reason) in summary.untested_by_reason() {
        text += &format!("Not tested: {names}: {reason}.\n");
    }
    if let Some(bulk) = bulk {
        let estimates = methods(["in the bulk", ">kappa"], &bulk.methods);
        text +=
            &format!("\n{estimates}The bulk alone says \"{}\": {}.\n", bulk.verdict, bulk.reason);
    }
    format!("{text}\nVerdict: {}: {}.\n", summary.verdict, summary.reason)
}
