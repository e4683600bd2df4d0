//! The driving function between stopping times.

use super::{Increments, Moment, Record};
use crate::sle::Step;

/// The interval of the increments that are kept one by one.
const KEPT_INTERVAL: f64 = 1.0 / 128.0;

/// Runs of steps that last at least `interval`, and then what is left.
pub fn joined(steps: &[Step], interval: f64) -> impl Iterator<Item = Step> {
    let mut steps = steps.iter();
    std::iter::from_fn(move || {
        let mut sum = *steps.next()?;
        while sum.dt < interval
            && let Some(step) = steps.next()
        {
            sum = Step { dt: sum.dt + step.dt, dw: sum.dw + step.dw };
        }
        Some(sum)
    })
}

impl Increments {
    pub(crate) fn of(increments: impl Iterator<Item = Step>) -> Self {
        let mut sums = Self::default();
        let mut before = 0.0;
        for Step { dt, dw } in increments {
            let square = dw * dw;
            sums.count += 1.0;
            sums.w2 += square;
            sums.w4 += square * square;
            sums.w2_t += square * dt;
            sums.t2 += dt * dt;
            sums.w_w += before * dw;
            sums.w2_w2 += before * before * square;
            sums.w2_next_t += before * before * dt;
            before = dw;
        }
        sums
    }

    /// In the order of a row.
    pub(crate) fn numbers(&mut self) -> [&mut f64; 8] {
        let Self { count, w2, w4, w2_t, t2, w_w, w2_w2, w2_next_t } = self;
        [count, w2, w4, w2_t, t2, w_w, w2_w2, w2_next_t]
    }
}

pub fn moments(steps: &[Step]) -> [Moment; Record::TIMES] {
    std::array::from_fn(|level| {
        let Step { dt, dw } = joined(steps, Record::time(level)).next().unwrap_or_default();
        Moment { t: dt, w2: dw * dw }
    })
}

pub fn first<const N: usize>(steps: &[Step]) -> [f64; N] {
    let mut whole = joined(steps, KEPT_INTERVAL).filter(|step| step.dt >= KEPT_INTERVAL);
    std::array::from_fn(|_| whole.next().map_or(0.0, |step| step.dw / step.dt.sqrt()))
}
