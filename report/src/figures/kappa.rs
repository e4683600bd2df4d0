//! The plots by which curves are judged to be SLE.

use std::f64::consts::{PI, TAU};

use plotters::style::BLACK;
use slelab_stats::{BulkFindings, KappaSummary, Method, Plotted};

use super::{Section, Sketch};
use crate::CampaignResults;
use crate::plot::{Mark, Panel, Scale, Shape};
use crate::svg::PALETTE;
use crate::text::{estimate, rounded};

const DISC: &str = "radius of the disc";

pub(super) fn sketches(campaign: &CampaignResults) -> Vec<Sketch> {
    let jobs = campaign.jobs.iter();
    jobs.filter_map(|job| Some(sketches_of(&job.name, job.kappa()?))).flatten().collect()
}

pub(crate) fn sketches_of(name: &str, summary: &KappaSummary) -> Vec<Sketch> {
    let (unit, interval) = match &summary.bulk {
        Some(bulk) => (format!("the disc's radius, {}", rounded(bulk.plotted_radius)), 16),
        None => ("the radius".to_owned(), 128),
    };
    let laws = format!(
        "{name} against the laws of SLE, with standard errors. Lengths are in units of {unit}. \
         Each line has the κ that its own method gives. Increments last 1/{interval}."
    );
    let scales = format!(
        "The κ that each method finds for {name} at each scale, with statistical errors. The lattice \
         biases the left end. The band is the estimate, within its whole error."
    );
    let checks = format!(
        "What must vanish at large scales for {name} to be SLE, with standard errors. A stretch by 1.3 \
         gives an alignment of 0.16 to 0.26 at every scale."
    );
    let sketches = [
        (
            "kappa",
            laws,
            [variance, increments, passage, winding].map(|panel| panel(summary)).into(),
        ),
        (
            "scales",
            scales,
            summary.methods.iter().map(|method| by_scale(method, summary)).collect(),
        ),
        ("checks", checks, summary.bulk.iter().flat_map(vanishing).collect()),
    ];
    let sketch = |(kind, caption, panels)| Sketch::of(Section::Kappa, kind, name, caption, panels);
    sketches.into_iter().filter_map(sketch).collect()
}

/// None without points.
pub(super) fn panel(
    title: &str,
    (x, y): (Scale, Scale),
    points: &[Plotted],
    law: Option<Mark>,
) -> Option<Panel> {
    let marks =
        law.into_iter().chain([Shape::Points(points.to_vec()).coloured(PALETTE[0])]).collect();
    (!points.is_empty()).then(|| Panel { title: title.to_owned(), x, y, marks, low: false })
}

/// The line that `points` makes of a method's κ, if it has one.
fn law(
    summary: &KappaSummary,
    method: &str,
    name: &str,
    points: impl Fn(f64) -> Vec<(f64, f64)>,
) -> Option<Mark> {
    let kappa = summary.estimate(method)?;
    let label = format!("{name}, κ = {}", estimate(kappa.value, Some(kappa.error)));
    let points = Some(points(kappa.value)).filter(|points| !points.is_empty())?;
    Some(Shape::Line(points).coloured(PALETTE[1]).labelled(label))
}

fn variance(summary: &KappaSummary) -> Option<Panel> {
    let line = law(summary, "driving", "κt", |kappa| {
        summary.variance.iter().map(|at| (at.0, kappa * at.0)).collect()
    });
    let (x, y) =
        if summary.bulk.is_some() { ("Δt", "mean of ΔW²") } else { ("t", "mean of W²") };
    let axes = (Scale::logarithmic(x), Scale::logarithmic(y));
    panel("Variance of the driving function", axes, &summary.variance, line)
}

fn increments(summary: &KappaSummary) -> Option<Panel> {
    let normal =
        (-42..=42).map(|k| f64::from(k) / 10.0).map(|x| (x, (-0.5 * x * x).exp() / TAU.sqrt()));
    let line = Shape::Dashed(normal.collect()).coloured(BLACK).labelled("normal");
    let axes =
        (Scale::linear("ΔW over its deviation"), Scale::logarithmic("density").between(3e-5, 1.0));
    panel("Its increments", axes, &summary.increments, Some(line))
}

fn passage(summary: &KappaSummary) -> Option<Panel> {
    if summary.bulk.is_some() {
        let line = law(summary, "passage", "(sin θ)^(8/κ)", |_| summary.schramm.clone());
        let axes = (Scale::linear("θ").between(0.0, PI), Scale::linear("density"));
        return panel("The angle at which the tip sees infinity", axes, &summary.passage, line);
    }
    let line = law(summary, "passage", "Schramm", |_| summary.schramm.clone());
    let axes = (
        Scale::linear("angle of the point").between(0.0, PI),
        Scale::linear("chance of passing left").between(-0.03, 1.03),
    );
    panel("Left passage, at half the radius", axes, &summary.passage, line)
}

fn winding(summary: &KappaSummary) -> Option<Panel> {
    let points = &summary.winding;
    // Through the largest scale, which the lattice affects least.
    let &(top, height, _) = points.last().filter(|_| points.len() > 2)?;
    let line = law(summary, "winding", "slope κ/4", |kappa| {
        points.iter().map(|at| (at.0, height + kappa / 4.0 * (at.0 / top).ln())).collect()
    });
    let axes = (Scale::logarithmic("radius about a point"), Scale::linear("variance of the angle"));
    panel("Winding", axes, points, line)
}

/// The estimate of a method that has one, which is called `symbol`.
pub(super) fn band(method: &Method, symbol: &str) -> Option<Mark> {
    let found = method.estimate.as_ref().ok()?;
    let label = format!("{symbol} = {}", estimate(found.value, Some(found.error)));
    Some(Shape::Level(found.value, found.error).coloured(PALETTE[1]).labelled(label))
}

fn by_scale(method: &Method, summary: &KappaSummary) -> Option<Panel> {
    let length = match method.name.as_str() {
        _ if summary.bulk.is_some() => DISC,
        "driving" => "√(time of an increment)",
        "passage" => "distance of the points",
        "winding" => "radius of the smallest circle",
        _ => "chord",
    };
    let axes = (Scale::logarithmic(length), Scale::linear("κ"));
    panel(&format!("By {}", method.name), axes, &method.by_scale, band(method, "κ"))
}

fn vanishing(bulk: &BulkFindings) -> [Option<Panel>; 2] {
    let against_zero = |title, y, points: &[Plotted]| {
        let zero = Shape::Dashed(points.iter().map(|point| (point.0, 0.0)).collect());
        panel(
            title,
            (Scale::logarithmic(DISC), Scale::linear(y)),
            points,
            Some(zero.coloured(BLACK)),
        )
    };
    let [axes, diagonals] = &bulk.alignment;
    let alignment = against_zero("Isotropy", "alignment of chords", axes).map(|mut panel| {
        let along_axes = panel.marks.pop().map(|mark| mark.labelled("x against y"));
        let along_diagonals =
            Shape::Rings(diagonals.clone()).coloured(PALETTE[2]).labelled("the diagonals");
        panel.marks.extend(along_axes.into_iter().chain([along_diagonals]));
        panel
    });
    [alignment, against_zero("Neighbouring increments", "correlation", &bulk.correlation)]
}
