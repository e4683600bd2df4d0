//! The geometry of closed loops: those that are given, or those of fields.

use anyhow::Result;
use slelab_curves::{Curves, bulk};
use slelab_models::loops;
use slelab_report::own::Finding;
use slelab_stats::specimens::{Gathered, Specimens};

use crate::answer::{Answer, Found};
use crate::failure::wrong;
use crate::fields::{AtLevel, Fields, SavedLines};

fn finding(specimens: &Specimens, unit: f64, name: &str) -> Finding {
    let (summary, basis) = slelab_stats::loops::analyse(specimens, unit);
    let warnings = [summary.coarse_warning(unit), basis.warning(specimens.count(), name)];
    Finding::Loops(Box::new(summary), warnings.into_iter().flatten().collect())
}

pub fn of_curves(curves: &Curves, mut saved: Option<SavedLines>, threads: usize) -> Result<Found> {
    let unit = curves.shape().step();
    let are_saved = saved.is_some();
    let mut specimens = Specimens::default();
    bulk::each_curve(
        curves,
        threads,
        |points| loops::of_curve(points, unit, are_saved),
        |measured| {
            specimens.push(&measured.blocks);
            saved.as_mut().map_or(Ok(()), |saved| {
                saved.add_curve(measured.lines.first().map_or(&[], |line| line))
            })
        },
    )?;
    let finding = finding(&specimens, unit, "curves");
    if matches!(&finding, Finding::Loops(summary, _) if summary.loops == 0) {
        return Err(wrong(
            "no curve is closed: a loop must end at its first point, or a step away from it",
        ));
    }
    SavedLines::finish(saved)?;
    Ok(Found::new(format!("{} points", curves.shape().points), finding))
}

pub fn of_fields(name: String, fields: Fields) -> Result<Answer> {
    let at_level = |AtLevel { gathered: Gathered { remarks, specimens, .. }, .. }| {
        let mut found = Found::new(
            format!("the level lines of {}", remarks.subject()),
            finding(&specimens, 1.0, "fields"),
        );
        found.details = remarks.details();
        found.warn(remarks.warnings());
        found
    };
    let (gathered, picture) = fields.finish()?;
    Ok(Answer { name, founds: gathered.into_iter().map(at_level).collect(), picture })
}
