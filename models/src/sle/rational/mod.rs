//! The scheme `"rational"`: the vertical scheme's maps, composed about three times as fast.
//!
//! Blocks of maps are rational functions, which need no square root, and are only as accurate as
//! `dx` calls for. As in [`tracer`](super::tracer), each pass finds the tips of the next few steps
//! together, accepts those before the first long one, and puts the others back to be bisected.

mod block;
mod brownian;
mod future;
mod history;
mod marks;
mod slit;
mod span;
mod vector;

use fearless_simd::prelude::*;
use fearless_simd::{Fallback, Simd, f64x4};

use self::brownian::Brownian;
use self::future::{Future, Pending};
use self::history::History;
use self::marks::Marks;
use self::slit::Slit;
use self::vector::{Eight, Four, LANES, WIDTH};
use super::gauge::Gauge;
use super::tracer::{FLOOR, Tracer};
use super::{Refine, Sle, Trace};
use crate::{Point, Stream};

/// The tracer of this scheme.
pub struct Rational {
    sle: Sle,
    gauge: Gauge,
    simd: crate::Simd,
    history: History,
}

impl Tracer for Rational {
    /// Only instruction sets that fuse a multiplication and an addition get code of their own.
    fn trace(&mut self, stream: Stream, trace: &mut Trace) {
        self.history.clear();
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
    pub fn new(sle: &Sle, simd: crate::Simd) -> Self {
        let gauge = Gauge::new(sle.domain, sle.dx);
        Self { sle: *sle, gauge, simd, history: History::new(sle.dimension()) }
    }

    #[inline(always)]
    fn grow<S: Simd>(&mut self, simd: S, mut future: Future, trace: &mut Trace) {
        // The marks as they stand before each step of the window, and after its last.
        let mut marks = [Marks::new(simd); LANES + 1];
        let (mut window, mut slits) = ([Pending::default(); LANES], [Slit::default(); LANES]);
        let (mut time, mut strictness) = (0.0, [1.0; LANES]);
        loop {
            let (floor, (mut last_dt, mut last_tip)) = (FLOOR * time, trace.last());
            for (next, slit) in window.iter_mut().zip(&mut slits) {
                *next = future.next(floor);
                *slit = Slit { shift: next.step().dw, four_time: 2.0 * (last_dt + next.step().dt) };
                last_dt = next.step().dt;
            }
            let mut tips = own_tips(simd, &window, &slits);
            if self.sle.refine == Refine::Pockets {
                let mut now = marks[0];
                for lane in 0..LANES {
                    strictness[lane] = now.follow(window[lane].step());
                    marks[lane + 1] = now;
                }
            }
            self.history.apply(&mut tips);

            let tip = |lane: usize| {
                let four = &tips[lane / WIDTH];
                Point::new(four.x[lane % WIDTH], four.y[lane % WIDTH])
            };
            let mut long = 1u32 << LANES;
            for (lane, next) in window.iter_mut().enumerate() {
                next.excess = self.gauge.stretch(last_tip, tip(lane)) * strictness[lane];
                long |= u32::from(next.is_to_be_bisected(floor)) << lane;
                last_tip = tip(lane);
            }
            let accepted = long.trailing_zeros() as usize;
            for (lane, next) in window[..accepted].iter().enumerate() {
                trace.push(next.step(), tip(lane), next.excess > 1.0);
                if self.gauge.ends_at(tip(lane)) {
                    return;
                }
                time += next.step().dt;
            }
            marks[0] = marks[accepted];
            future.put_back(&window[accepted..]);
            self.history.extend(simd, &slits[..accepted]);
        }
    }
}

/// The tip after each step of the window, had the curve begun with the first.
#[inline(always)]
fn own_tips<S: Simd>(simd: S, window: &[Pending; LANES], slits: &[Slit; LANES]) -> Eight<S> {
    // Each tip starts at the top of its step's second half.
    let squares = window.map(|next| 2.0 * next.step().dt);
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
