//! The plots of closed loops.

use std::f64::consts::TAU;

use plotters::style::BLACK;
use slelab_stats::LoopsSummary;
use slelab_stats::{Method, Plotted};

use super::kappa::{band, panel};
use super::{Section, Sketch};
use crate::CampaignResults;
use crate::plot::{Mark, Scale, Shape};
use crate::svg::PALETTE;
use crate::text::{estimate, rounded};

const RADIUS: &str = "radius of gyration";

pub(super) fn of_jobs(campaign: &CampaignResults) -> Vec<Sketch> {
    campaign.loops().into_iter().flat_map(|(name, summary)| sketches(name, summary)).collect()
}

pub(crate) fn sketches(name: &str, summary: &LoopsSummary) -> Vec<Sketch> {
    let [dimension, accessible, area, winding] = &summary.methods[..] else { return Vec::new() };
    let power = |title, points: &[Plotted], method| {
        let line = through(points, method, "d", |y, ratio, d| y * ratio.powf(d));
        panel(
            title,
            (Scale::logarithmic(RADIUS), Scale::logarithmic("geometric mean")),
            points,
            line,
        )
    };
    let by_scale = |title, x, y, method: &Method| {
        panel(title, (Scale::logarithmic(x), Scale::linear(y)), &method.by_scale, band(method, y))
    };
    let variance = through(&summary.winding, winding, "slope κ/4, κ", |y, ratio, kappa| {
        y + kappa / 4.0 * ratio.ln()
    });
    let normal =
        (0..=42).map(|k| f64::from(k) / 10.0).map(|x| (x, 2.0 * (-0.5 * x * x).exp() / TAU.sqrt()));
    let normal = Shape::Dashed(normal.collect()).coloured(BLACK).labelled("normal");
    let angle_axes = (
        Scale::linear("|angle| over its deviation"),
        Scale::logarithmic("density").between(6e-5, 1.5),
    );
    let laws = vec![
        power("Perimeter", &summary.perimeter, dimension),
        power("Accessible perimeter", &summary.accessible, accessible),
        panel(
            "Winding",
            (Scale::logarithmic(RADIUS), Scale::linear("variance of the angle")),
            &summary.winding,
            variance,
        ),
        panel("The winding angle of large loops", angle_axes, &summary.angles, Some(normal)),
    ];
    let scales = vec![
        by_scale("Dimension", RADIUS, "d", dimension),
        by_scale("Accessible dimension", RADIUS, "d", accessible),
        by_scale("The area law", "area", "C", area),
        by_scale("κ by winding", RADIUS, "κ", winding),
    ];
    let of_laws = format!(
        "The loops of {name} in bins of size, with standard errors. Each line has the fitted slope, and goes \
         through the largest bin. The accessible perimeter leaves out fjords with necks below about {}.",
        rounded(summary.neck)
    );
    let of_scales = format!(
        "What the loops of {name} give at each size, with statistical errors. The lattice biases the left \
         end. The band is the estimate, within its whole error."
    );
    let sketches = [("loops", of_laws, laws), ("scales", of_scales, scales)];
    sketches
        .into_iter()
        .filter_map(|(kind, caption, panels)| {
            Sketch::of(Section::Loops, kind, name, caption, panels)
        })
        .collect()
}

/// A law through the last point. `law` takes that point's y, x over its x, and the estimate.
fn through(
    points: &[Plotted],
    method: &Method,
    name: &str,
    law: impl Fn(f64, f64, f64) -> f64,
) -> Option<Mark> {
    let (found, &(x, y, _)) = (method.estimate.as_ref().ok()?, points.last()?);
    let line = points.iter().map(|point| (point.0, law(y, point.0 / x, found.value))).collect();
    let label = format!("{name} = {}", estimate(found.value, Some(found.error)));
    Some(Shape::Line(line).coloured(PALETTE[1]).labelled(label))
}
