//! On which side the curve passes some points.
//!
//! The chance that the rest of an SLE passes left of z is Schramm's formula at the angle of
//! g(z) − W. That is a martingale, so a curve need not be followed until the side is certain.

use super::Record;
use crate::sle::Step;
use crate::sle::lanes::{LANES, Points};
use crate::{Point, Simd, loewner};

/// A point is left alone once the sine of its angle is below this. Soon after, a pocket may close
/// about it, and slits are too coarse a picture of the curve to say on which side.
const SETTLED: f64 = 0.1;
/// The steps between two looks at the angles.
const STRIDE: usize = 4;

/// See [`Record::passage`].
pub fn angles(steps: &[Step], simd: Simd) -> [[f64; Record::ANGLES]; Record::RINGS] {
    std::array::from_fn(|ring| {
        let (mut z, mut settled) = (Points::default(), [None; LANES]);
        for lane in 0..LANES {
            let (sine, cosine) = libm::sincos(Record::angle(lane));
            z.set(lane, Point::new(cosine, sine) * Record::ring(ring));
        }
        for stride in steps.chunks(STRIDE) {
            loewner::compose(simd, stride, &mut z);
            for (lane, settled) in settled.iter_mut().enumerate() {
                let seen = z.get(lane);
                if settled.is_none() && seen.y * seen.y < SETTLED * SETTLED * seen.norm_squared() {
                    *settled = Some(seen);
                }
            }
            if settled.iter().all(Option::is_some) {
                break;
            }
        }
        std::array::from_fn(|lane| {
            let Point { x, y } = settled[lane].unwrap_or(z.get(lane));
            libm::asinh(x / y.max(1e-100))
        })
    })
}
