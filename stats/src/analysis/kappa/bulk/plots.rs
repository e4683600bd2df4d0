//! The laws that the report plots, at one disc.

use std::f64::consts::PI;

use slelab_models::bulk::{DrivingSums, Record};

use super::estimates::by_increments;
use super::scales::{Scales, sums};
use crate::analysis::kappa::KappaSummary;

/// The disc is the largest but one, which has far more arms, unless that is smaller than so many steps.
const SMALLEST: f64 = 64.0;

/// Gives the radius of that disc.
pub fn fill(summary: &mut KappaSummary, scales: &Scales) -> f64 {
    let Some(top) = scales.discs.checked_sub(1) else { return 0.0 };
    let disc = if top > 0 && scales.steps(top - 1) >= SMALLEST { top - 1 } else { top };
    let all = sums(&scales.groups.all, disc);
    let groups = &scales.groups;

    let variance = |level: usize| {
        let mean = scales.of(disc, |sums| {
            sums.driving.increments[level].w2 / sums.driving.increments[level].count
        });
        groups.plotted(all.driving.t / all.driving.increments[level].count, &mean)
    };
    summary.variance = (0..DrivingSums::INTERVALS).rev().map(variance).collect();

    let width = DrivingSums::BIN / by_increments(&all, 1).sqrt();
    let increments = |bin: usize| {
        let density = scales.of(disc, |sums| {
            sums.driving.histogram[bin] / sums.driving.histogram.iter().sum::<f64>() / width
        });
        groups.plotted((bin as f64 - (DrivingSums::BINS / 2) as f64) * width, &density)
    };
    let inner = (1..DrivingSums::BINS - 1).map(increments);
    summary.increments = inner.filter(|point| point.1 > 0.0 && point.0.abs() <= 4.2).collect();

    let width = PI / all.driving.angles.len() as f64;
    let angles = |bin: usize| {
        let density = scales.of(disc, |sums| {
            sums.driving.angles[bin] / sums.driving.angles.iter().sum::<f64>() / width
        });
        groups.plotted((bin as f64 + 0.5) * width, &density)
    };
    summary.passage = (0..all.driving.angles.len()).map(angles).collect();
    if let Some(kappa) = summary.estimate("passage").filter(|kappa| kappa.value > 0.1) {
        let half = 4.0 / kappa.value;
        let whole = PI.sqrt() * libm::exp(libm::lgamma(half + 0.5) - libm::lgamma(half + 1.0));
        let angles = (1..100).map(|k| PI * f64::from(k) / 100.0);
        summary.schramm =
            angles.map(|theta| (theta, libm::pow(libm::sin(theta), 2.0 * half) / whole)).collect();
    }

    let winding = |circle: usize| {
        let variance = scales.of(disc, |sums| sums.windings[circle] / sums.length);
        groups.plotted(f64::from(1 << circle) / 8.0, &variance)
    };
    summary.winding = (0..all.windings.len()).map(winding).collect();
    Record::radius(disc)
}
