//! The scheme `"rational"`: the vertical scheme's maps, composed about three times as fast.
//!
//! Blocks of maps are rational functions, which need no square root, and are only as accurate as
//! `dx` calls for. As in [`tracer`](super::tracer), each pass finds the tips of the next few steps
//! together, accepts those before the first long one, and puts the others back to be bisected.

pub(crate) mod aim;
mod block;
mod brownian;
mod forces;
mod future;
mod history;
mod legs;
mod marks;
mod slit;
mod span;
mod steering;
mod vector;

use fearless_simd::prelude::*;
use fearless_simd::{Fallback, Simd, f64x4};

use self::brownian::Brownian;
use self::future::{Future, Pending};
use self::legs::Legs;
use self::marks::Marks;
use self::slit::Slit;
use self::steering::{Steering, Steps};
use self::vector::{Eight, Four, LANES, WIDTH};
use super::gauge::Gauge;
use super::tracer::Tracer;
use super::{Refine, Sle, Step, Trace};
use crate::geometry::Variant;
use crate::{Point, Stream};

/// The tracer of this scheme.
pub struct Rational {
    sle: Sle,
    variant: Variant,
    gauge: Gauge,
    simd: crate::Simd,
    legs: Legs,
}

impl Tracer for Rational {
    /// Only instruction sets that fuse a multiplication and an addition get code of their own.
    fn trace(&mut self, stream: Stream, trace: &mut Trace) {
        self.legs.clear();
        trace.restart();
        let future = Future::new(Brownian::new(self.sle.kappa, stream));
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let Some(simd) = self.simd.level().as_avx2() {
            return simd.vectorize(
                #[inline(always)]
                || self.grow(simd, future, trace),
            );
        }
        #[cfg(target_arch = "aarch64")]
        if let Some(simd) = self.simd.level().as_neon() {
            return simd.vectorize(
                #[inline(always)]
                || self.grow(simd, future, trace),
            );
        }
        self.grow(Fallback::new(), future, trace);
    }
}

impl Rational {
    pub fn new(sle: &Sle, variant: Variant, simd: crate::Simd) -> Self {
        let gauge = Gauge::new(sle, variant);
        Self { sle: *sle, variant, gauge, simd, legs: Legs::new(sle.dimension()) }
    }

    #[inline(always)]
    fn grow<S: Simd>(&mut self, simd: S, mut future: Future, trace: &mut Trace) {
        let mut steering = Steering::new(self.sle.kappa, self.variant);
        // The marks as they stand before each step of the window, and after its last.
        let mut marks = [Marks::new(simd); LANES + 1];
        let mut window = [Pending::default(); LANES];
        let mut steps = Steps::default();
        // The last is for the half of a step that ends a leg.
        let mut slits = [Slit::default(); LANES + 1];
        let mut strictness = [1.0; LANES];
        let (mut time, mut own_time, mut last_dt) = (0.0, 0.0, 0.0);
        loop {
            let floor = steering.floor(time);
            for next in &mut window {
                *next = future.next(floor);
            }
            steering.steer(&future.path, &window, &mut steps);
            let mut before = last_dt;
            for (step, slit) in steps.chordal.iter().zip(&mut slits) {
                *slit = Slit { shift: step.dw, four_time: 2.0 * (before + step.dt) };
                before = step.dt;
            }
            let mut tips = own_tips(simd, &steps.chordal, &slits[..LANES]);
            if self.sle.refine == Refine::Pockets {
                let mut now = marks[0];
                for lane in 0..LANES {
                    strictness[lane] = now.follow(steps.own[lane]);
                    marks[lane + 1] = now;
                }
            }
            self.legs.apply(&mut tips);

            let tip = |lane: usize| {
                let four = &tips[lane / WIDTH];
                Point::new(four.x[lane % WIDTH], four.y[lane % WIDTH])
            };
            let mut last_tip = trace.last().1;
            let mut long = 1u32 << steps.count;
            for (lane, next) in window.iter_mut().enumerate().take(steps.count) {
                let excess = self.gauge.stretch(last_tip, tip(lane)) * strictness[lane];
                next.excess = if excess < steps.excess[lane] { steps.excess[lane] } else { excess };
                long |= u32::from(next.is_to_be_bisected(floor)) << lane;
                last_tip = tip(lane);
            }
            let accepted = long.trailing_zeros() as usize;
            for (lane, next) in window[..accepted].iter().enumerate() {
                trace.push(steps.own[lane], tip(lane), next.excess > 1.0);
                if self.gauge.ends_at(tip(lane), own_time) {
                    return;
                }
                last_dt = steps.chordal[lane].dt;
                time += last_dt;
                own_time += steps.own[lane].dt;
            }
            marks[0] = marks[accepted];
            future.put_back(&window[accepted..]);

            let turn = steering.accept(accepted);
            if turn.is_some() {
                slits[accepted] =
                    Slit { shift: 0.0, four_time: 2.0 * std::mem::take(&mut last_dt) };
            }
            self.legs.present().extend(simd, &slits[..accepted + usize::from(turn.is_some())]);
            if let Some(turn) = turn {
                self.legs.begin(turn);
            }
        }
    }
}

/// The tip after each step of the window, had the curve begun with the first.
#[inline(always)]
fn own_tips<S: Simd>(simd: S, steps: &[Step; LANES], slits: &[Slit]) -> Eight<S> {
    // Each tip starts at the top of its step's second half.
    let squares = steps.map(|step| 2.0 * step.dt);
    let x = f64x4::splat(simd, 0.0);
    let mut early = Four { x, y: f64x4::from_slice(simd, &squares[..WIDTH]).sqrt() };
    let mut late = Four { x, y: f64x4::from_slice(simd, &squares[WIDTH..]).sqrt() };
    // 1 where a lane's step is the row's or a later one. The others go through a slit of no height.
    const BEGUN: [[f64; WIDTH]; WIDTH] =
        [[1.0; WIDTH], [0.0, 1.0, 1.0, 1.0], [0.0, 0.0, 1.0, 1.0], [0.0, 0.0, 0.0, 1.0]];
    for (slit, begun) in slits[WIDTH..].iter().zip(&BEGUN).rev() {
        late = slit.weighted_image(late, f64x4::from_slice(simd, begun));
    }
    for (slit, begun) in slits[..WIDTH].iter().zip(&BEGUN).rev() {
        (early, late) =
            (slit.weighted_image(early, f64x4::from_slice(simd, begun)), slit.image(late));
    }
    [early, late]
}
