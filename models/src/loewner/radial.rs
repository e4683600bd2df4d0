//! The driving function of a curve from the edge of a disc to its centre.
//!
//! The disc is opened into the half plane, with its centre at i, and the zipper carries that point
//! along. The time is how much the logarithm of its conformal radius has fallen. With θ the angle at
//! which the tip sees it, the driving function moves by 2Δθ in a jump, and by 3Δθ while a slit grows.
//!
//! A curve that winds about the centre would hide it from ∞. So the half plane is turned whenever
//! the tip gets near to that, and a new zipper goes on from there.

use std::f64::consts::TAU;

use super::zipper::{Patience, Zipper};
use crate::sle::Step;
use crate::sle::lanes::{LANES, Points, radicand_modulus, root};
use crate::sle::rational::aim::{Centre, Turn};
use crate::{Point, Simd};

/// The radial step of a chordal one, which moves the centre on. None if it gets there.
pub fn own_step(Centre(centre): &mut Centre, Step { dt, dw }: Step) -> Option<Step> {
    let jumped = *centre - Point::new(dw, 0.0);
    let modulus = radicand_modulus(jumped, -4.0 * dt);
    let after = root(jumped, -4.0 * dt, modulus);
    // The derivative of the slit map is `jumped` over its image.
    let gain = jumped.y / after.y * (jumped.norm_squared() / modulus).sqrt();
    let angle = 2.0 * jumped.over(*centre).theta() + 3.0 * after.over(jumped).theta();
    *centre = after;
    // A long jump may have gone round the other way, through ∞.
    let step = Step { dt: libm::log(gain.max(1.0)), dw: libm::remainder(angle, TAU) };
    (after.y > 1e-100 && (step.dt + step.dw).is_finite()).then_some(step)
}

/// The step to each point after the first, of a curve from 0 towards i in the half plane. They stop
/// if it gets there. None if patience runs out.
pub fn steps(curve: &[Point], simd: Simd, patience: Patience) -> Option<Vec<Step>> {
    let mut own = Vec::with_capacity(curve.len());
    let mut legs: Vec<(Zipper, Turn)> = Vec::new();
    let mut zipper = Zipper::new(simd, 0);
    let mut centre = Centre::START;
    while own.len() + 1 < curve.len() {
        let rest = &curve[own.len() + 1..];
        let mut z = Points::default();
        (0..LANES).for_each(|lane| z.set(lane, rest[lane.min(rest.len() - 1)]));
        let mut work = zipper.work;
        for (leg, turn) in &mut legs {
            leg.apply(&mut z);
            work += leg.work;
            (0..LANES).for_each(|lane| z.set(lane, turn.apply(z.get(lane))));
        }
        if patience.is_spent(work, own.len()) {
            return None;
        }
        let window: [_; LANES] = std::array::from_fn(|lane| z.get(lane));
        let steps = zipper.extend(&window[..rest.len().min(LANES)], |point| point);
        let mut unused = steps.len();
        for &step in steps {
            let Some(step) = own_step(&mut centre, step) else { return Some(own) };
            own.push(step);
            unused -= 1;
            if centre.is_askew() {
                break;
            }
        }
        if centre.is_askew() {
            zipper.take_back(unused);
            legs.push((std::mem::replace(&mut zipper, Zipper::new(simd, 0)), centre.turn()));
            centre = Centre::START;
        }
    }
    Some(own)
}
