//! The variance of fractal variation against dt.

use plotters::style::BLACK;

use super::{Section, Sketch};
use crate::plot::{Measured, Panel, Scale, Shape};
use crate::svg::{GREY, PALETTE};
use crate::text::estimate;
use crate::{CampaignResults, JobResults};

const VARIANCE_CAPTION: &str = "Variance of the fractal variation against dt, with standard \
    errors. The solid line is fitted to the filled points, and the dashed line has slope 1. Below \
    the crossover a chord is under 4κ of the curve's steps long, and feels them.";

pub(super) fn sketches(campaign: &CampaignResults) -> Vec<Sketch> {
    let (mut panels, mut sketches) =
        (campaign.jobs.iter().filter_map(variance).peekable(), Vec::new());
    while panels.peek().is_some() {
        sketches.push(Sketch {
            section: Section::Fvar,
            kind: "variance".into(),
            name: String::new(),
            caption: VARIANCE_CAPTION.into(),
            panels: panels.by_ref().take(4).collect(),
        });
    }
    sketches
}

fn variance(job: &JobResults) -> Option<Panel> {
    let summary = job.fvar()?;
    let points = summary.fvar.iter().filter_map(|row| {
        Some((row.dt, row.variance.filter(|&variance| variance > 0.0)?, row.variance_error?))
    });
    let smallest = points.clone().map(|point| point.0).reduce(f64::min)?;
    let in_fit = |point: &Measured| summary.fit.is_none_or(|fit| point.0 >= fit.smallest_dt);
    let (fitted, left_out): (Vec<_>, Vec<_>) = points.partition(in_fit);

    let mut marks = Vec::new();
    if let Some((fit, slope)) = summary.fit.zip(summary.slope) {
        let line = |dt: f64| fit.amplitude * dt.powf(slope);
        let centre = (fit.smallest_dt * fit.largest_dt).sqrt();
        let unit =
            [smallest / 1.3, fit.largest_dt * 1.3].map(|dt| (dt, line(centre) * dt / centre));
        let fitted = [fit.smallest_dt, fit.largest_dt].map(|dt| (dt, line(dt)));
        let label = format!("slope {}", estimate(slope, summary.slope_error));
        marks.push(Shape::Line(fitted.into()).coloured(PALETTE[1]).labelled(label));
        marks.push(Shape::Dashed(unit.into()).coloured(BLACK).labelled("slope 1"));
    }
    // A crossover far below the data would squeeze them into a corner.
    if summary.crossover_dt > smallest / 30.0 {
        marks.push(Shape::Upright(summary.crossover_dt).coloured(GREY).labelled("crossover"));
    }
    marks.push(Shape::Points(fitted).coloured(PALETTE[0]));
    marks.push(Shape::Rings(left_out).coloured(PALETTE[0]));
    Some(Panel {
        title: job.name.clone(),
        x: Scale::logarithmic("dt"),
        y: Scale::logarithmic("variance of fvar"),
        marks,
        low: false,
    })
}
