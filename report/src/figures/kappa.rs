//! The plots by which curves are judged to be SLE.

use std::f64::consts::{PI, TAU};

use plotters::style::BLACK;
use slelab_stats::{KappaSummary, Method};

use super::{Section, Sketch};
use crate::plot::{Mark, Panel, Scale, Shape};
use crate::svg::PALETTE;
use crate::text::estimate;
use crate::{CampaignResults, JobResults};

pub(super) fn sketches(campaign: &CampaignResults) -> Vec<Sketch> {
    campaign
        .jobs
        .iter()
        .filter_map(sketches_of)
        .flatten()
        .filter(|sketch| !sketch.panels.is_empty())
        .collect()
}

fn sketches_of(job: &JobResults) -> Option<[Sketch; 2]> {
    let (summary, name) = (job.kappa()?, &job.name);
    let sketch = |kind: &str, caption, panels: Vec<Option<Panel>>| Sketch {
        section: Section::Kappa,
        kind: kind.to_owned(),
        name: name.clone(),
        caption,
        panels: panels.into_iter().flatten().collect(),
    };
    let laws = format!(
        "{name} against the laws of SLE, with standard errors. Lengths are in units of the radius. \
         Each line has the κ that its own method gives. Increments last 1/128."
    );
    let scales = format!(
        "The κ that each method finds for {name} at each scale, with statistical errors. The lattice \
         biases the left end. The band is the estimate, within its whole error."
    );
    Some([
        sketch(
            "kappa",
            laws,
            [variance, increments, passage, winding].map(|panel| panel(summary)).into(),
        ),
        sketch("scales", scales, summary.methods.iter().map(by_scale).collect()),
    ])
}

/// None without points.
fn panel(
    title: &str,
    (x, y): (Scale, Scale),
    points: &[slelab_stats::Plotted],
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
    let axes = (Scale::logarithmic("t"), Scale::logarithmic("mean of W²"));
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

fn by_scale(method: &Method) -> Option<Panel> {
    let band = method.estimate.as_ref().ok().map(|kappa| {
        let label = format!("κ = {}", estimate(kappa.value, Some(kappa.error)));
        Shape::Level(kappa.value, kappa.error).coloured(PALETTE[1]).labelled(label)
    });
    let length = match method.name.as_str() {
        "driving" => "√(time of an increment)",
        "passage" => "distance of the points",
        "winding" => "radius of the smallest circle",
        _ => "chord",
    };
    panel(
        &format!("By {}", method.name),
        (Scale::logarithmic(length), Scale::linear("κ")),
        &method.by_scale,
        band,
    )
}
