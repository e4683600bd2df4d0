//! The curve of a driving function.

use super::{Driving, round_size};
use crate::sle::Step;
use crate::sle::hull::Hull;
use crate::sle::lanes::LANES;
use crate::sle::slit::{Slit, Vertical};
use crate::{Failure, Point, Simd};

/// A step is given at least this time, where the whole curve's size is 1. That moves its tip off
/// the real line, where no series would serve it, by less than the rounding of t could.
const LEAST_DT: f64 = 1e-24;

/// The tip at each time, with the first at the origin. This undoes [`unzip`](super::unzip), but
/// for the points that were left out or hidden.
pub fn trace(driving: &Driving, simd: Simd) -> Result<Vec<Point>, Failure> {
    let Driving { t, w } = driving;
    check(t, w).map_err(Failure::new)?;
    let sizes = t.iter().zip(w).map(|(time, value)| (time - t[0]).sqrt().max((value - w[0]).abs()));
    let size = round_size(sizes.fold(0.0, f64::max));
    let step = |k: usize| match t.get(k) {
        Some(time) => Step {
            dt: ((time - t[k - 1]) / size / size).max(LEAST_DT),
            dw: (w[k] - w[k - 1]) / size,
        },
        None => Step { dt: 1.0, dw: 0.0 },
    };
    let (mut hull, mut tips, mut last_dt) = (Hull::<Vertical>::new(simd), vec![Point::ORIGIN], 0.0);
    while tips.len() < t.len() {
        // The sampler's steps are halved by their jump. Here the jump comes first, so a map is the
        // whole slit of the step before and this step's jump, and a tip starts at twice the time.
        let steps: [Step; LANES] = std::array::from_fn(|lane| step(tips.len() + lane));
        let maps = steps.map(|Step { dt, dw }| {
            Vertical::new(2.0 * std::mem::replace(&mut last_dt, dt), Step { dt: 0.0, dw })
        });
        let mut z =
            Vertical::tips(simd, &maps, &steps.map(|step| Step { dt: 2.0 * step.dt, ..step }));
        hull.apply(&mut z);
        tips.extend((0..LANES).map(|lane| z.get(lane) * size));
        maps.into_iter().for_each(|map| hull.push(map));
    }
    tips.truncate(t.len());
    Ok(tips)
}

pub(super) fn check(t: &[f64], w: &[f64]) -> Result<(), String> {
    if t.len() != w.len() {
        return Err(format!("there are {} times and {} values of w", t.len(), w.len()));
    }
    let is_fit = |k: &usize| t[*k].abs() <= 1e60 && w[*k].abs() <= 1e30;
    if let Some(k) = (0..t.len()).find(|k| !is_fit(k)) {
        return Err(format!("t[{k}] or w[{k}] is not a finite number, up to 1e60 and 1e30"));
    }
    let falling = (1..t.len()).find(|&k| t[k] < t[k - 1]);
    falling.map_or(Ok(()), |k| Err(format!("t[{k}] is less than the time before it")))
}
