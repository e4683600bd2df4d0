//! SLE(κ; ρ): the driving function has the drift Σ ρ/(W − V), and each force point V moves as a
//! point of the boundary does.
//!
//! The drift is summed along the Brownian path itself, so that a stream gives one curve at every
//! `dx`. A step takes ∫dt/|W − V| as 2·dt over the sum of the gaps before and after it. That is
//! exact without noise, and is a quadratic equation. Near a force point the path is looked at more
//! finely than the curve needs, which adds no points to the curve.

use super::brownian::{Brownian, Stretch};
use crate::sle::Step;

/// A step is small beside a gap whose square is so many times the step's own.
const ROOM: f64 = 2.0;
/// How often a step may be halved for one force point. More would change means by less than the
/// curve's own steps do, and near ρ = −2 would take several times as long.
const HALVINGS: u32 = 2;
/// The same for two that are both near, as they are only at the start.
const HALVINGS_AT_THE_START: u32 = 40;

/// The two force points, left and right.
#[derive(Clone, Copy)]
pub struct Forces {
    weights: [f64; 2],
    /// How far each is from the driving function. One with no weight is far away.
    gaps: [f64; 2],
    /// About the square of what noise and drift do to a gap, for each unit of time.
    unrest: f64,
}

impl Forces {
    /// Both beside the start. Each weight must be above −2.
    pub fn new(kappa: f64, weights: [f64; 2]) -> Self {
        let gaps = weights.map(|weight| if weight == 0.0 { 1e100 } else { 0.0 });
        Self { weights, gaps, unrest: kappa + 2.0 + weights[0].abs().max(weights[1].abs()) }
    }

    /// The step of the driving function, whose noise is this stretch.
    #[inline(always)]
    pub fn follow(&mut self, path: &Brownian, stretch: Stretch) -> Step {
        let Step { dt, dw } = stretch.step;
        let is_near = self.is_near(stretch.step, self.gaps[0].min(self.gaps[1]));
        let drift = if is_near { self.finely(path, stretch, 0) } else { self.drift(stretch.step) };
        Step { dt, dw: dw + drift }
    }

    #[inline(always)]
    fn is_near(&self, Step { dt, dw }: Step, gap: f64) -> bool {
        gap * gap < ROOM * (self.unrest * dt + dw * dw)
    }

    fn finely(&mut self, path: &Brownian, stretch: Stretch, halvings: u32) -> f64 {
        let [left, right] = self.gaps;
        let gap = if halvings < HALVINGS { left.min(right) } else { left + right };
        if halvings == HALVINGS_AT_THE_START || !self.is_near(stretch.step, gap) {
            return self.drift(stretch.step);
        }
        let [first, second] = path.bisect(stretch);
        self.finely(path, first, halvings + 1) + self.finely(path, second, halvings + 1)
    }

    /// Moves on by a step, and gives its drift. At most one point is near, so each push is found
    /// without the other.
    #[inline(always)]
    fn drift(&mut self, Step { dt, dw }: Step) -> f64 {
        let [left, right] = self.gaps;
        let [of_left, of_right] =
            [integral(left, dw, dt, self.weights[0]), integral(right, -dw, dt, self.weights[1])];
        let drift = self.weights[0] * of_left - self.weights[1] * of_right;
        self.gaps = [left + (dw + drift) + 2.0 * of_left, right - (dw + drift) + 2.0 * of_right]
            .map(|gap| gap.max(0.0));
        drift
    }
}

/// ∫dt/gap over a step, in which the gap grows by the noise and by `weight` + 2 times that. It is at
/// least what keeps the gap from falling below 0.
#[inline(always)]
fn integral(gap: f64, noise: f64, dt: f64, weight: f64) -> f64 {
    let (middle, push) = (gap + 0.5 * noise, weight + 2.0);
    let sum = middle.abs() + (middle * middle + 2.0 * push * dt).sqrt();
    // The positive root, in whichever form does not cancel.
    let integral = if middle > 0.0 { 2.0 * dt / sum } else { sum / push };
    if push * integral < -(gap + noise) { -(gap + noise) / push } else { integral }
}
