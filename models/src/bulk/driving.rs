//! The sums of one arm's driving function.

use std::f64::consts::PI;

use super::DrivingSums;
use crate::kappa::{Increments, joined};
use crate::loewner::whole_plane;
use crate::sle::Step;
use crate::{Point, Simd};

/// The most that ΔW/√Δt counts for, which is 5.7 deviations at κ = 8. Where a line all but touches
/// itself, the zipper may put a point on the wrong side, and W jumps there and back.
const LARGEST: f64 = 16.0;

impl DrivingSums {
    /// Adds an arm that leaves a disc of this radius.
    pub(super) fn add(&mut self, arm: &[Point], disc: f64, weight: f64) {
        let tips = whole_plane::unzip(arm, disc / 4.0, Simd::best());
        let mut steps = Vec::new();
        for pair in tips.windows(2).skip_while(|pair| pair[0].capacity < disc / 16.0) {
            let (before, after) = (pair[0], pair[1]);
            let ds = 0.25 * libm::log(after.capacity / before.capacity);
            let time = 16.0 * (before.capacity / disc) * (before.capacity / disc);
            let dw = (8.0 * time).sqrt() * (after.martingale - before.martingale);
            steps.push(Step { dt: 8.0 * time * ds, dw });
            if before.capacity >= disc / 8.0 {
                let bin = (before.angle / PI * self.angles.len() as f64) as usize;
                self.angles[bin.min(self.angles.len() - 1)] += weight * ds;
                self.cosine += weight * ds * libm::cos(2.0 * before.angle);
            }
        }
        self.arms += weight;
        self.t += weight * steps.iter().map(|step| step.dt).sum::<f64>();
        self.w += weight * steps.iter().map(|step| step.dw).sum::<f64>();
        for (level, sums) in self.increments.iter_mut().enumerate() {
            let interval = Self::interval(level);
            let clipped = joined(&steps, interval).map(|Step { dt, dw }| {
                let most = LARGEST * dt.max(interval).sqrt();
                Step { dt, dw: dw.clamp(-most, most) }
            });
            for (sum, own) in sums.numbers().into_iter().zip(Increments::of(clipped).numbers()) {
                *sum += weight * *own;
            }
        }
        for step in joined(&steps, Self::interval(1)).filter(|step| step.dt >= Self::interval(1)) {
            let place = step.dw / step.dt.sqrt() / Self::BIN + Self::BINS as f64 / 2.0;
            self.histogram[(place as usize).min(Self::BINS - 1)] += weight;
        }
    }
}
