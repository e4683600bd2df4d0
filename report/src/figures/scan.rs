//! How the estimates change with a field's level.

use super::kappa::panel;
use super::{Section, Sketch};
use crate::own::{Finding, Part};
use crate::plot::Scale;

/// None unless the parts have levels.
pub(crate) fn sketch(name: &str, parts: &[Part]) -> Option<Sketch> {
    let first = &parts.first()?.finding;
    let is_kappa = matches!(first, Finding::Kappa(_));
    let of_method = |(place, method): (usize, &slelab_stats::Method)| {
        let point = |part: &Part| {
            let found = part.finding.methods().get(place)?.estimate.as_ref().ok()?;
            Some((part.level?, found.value, found.error))
        };
        let name = method.name.replace('_', " ");
        let (title, y) = if is_kappa {
            (format!("By {name}"), "κ")
        } else {
            (format!("The {name}"), "estimate")
        };
        let points: Vec<_> = parts.iter().filter_map(point).collect();
        panel(&title, (Scale::linear("level"), Scale::linear(y)), &points, None)
    };
    let caption =
        format!("The estimates for {name} at each level that has one, with their whole errors.");
    let section = if is_kappa { Section::Kappa } else { Section::Others };
    Sketch::of(
        section,
        "scan",
        name,
        caption,
        first.methods().iter().enumerate().map(of_method).collect(),
    )
}
