//! The scheme `"rational"`: the vertical scheme's maps, composed about three times as fast.
//!
//! Blocks of maps are rational functions, which need no square root, and are only as accurate as
//! `dx` calls for. As in [`tracer`](super::tracer), each pass finds the tips of the next few steps
//! together, accepts those before the first long one, and puts the others back to be bisected.
//!
//! Within one curve, nearly every operation waits for the one before. So several curves are drawn
//! side by side, and take turns at each stage of a pass. That changes none of their bits.

pub(crate) mod aim;
mod block;
mod brownian;
mod fitting;
mod forces;
mod future;
mod growing;
mod history;
mod legs;
mod marks;
mod quadrature;
mod slit;
mod span;
mod steering;
mod vector;

use fearless_simd::{Fallback, Simd};

use self::fitting::Fitting;
use self::growing::{Growing, Rules};
use self::legs::Legs;
use super::tracer::{Streams, TraceSink, Tracer};
use super::yardstick::Yardstick;
use super::{Sle, Trace};
use crate::geometry::Variant;
use crate::in_order::InOrder;

/// The most curves that are drawn side by side.
pub const ABREAST: usize = 4;
/// For each of those, so many may be begun and not yet handed on, as they wait for a long one.
const BACKLOG: usize = 3;

/// The tracer of this scheme.
pub struct Rational {
    rules: Rules,
    simd: crate::Simd,
    abreast: usize,
    /// The memory of curves that have ended.
    spare_legs: Vec<Legs>,
    spare_traces: Vec<Trace>,
}

impl Tracer for Rational {
    /// Only instruction sets that fuse a multiplication and an addition get code of their own.
    fn trace(&mut self, streams: &mut Streams<'_>, sink: &mut TraceSink<'_>) {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let Some(simd) = self.simd.level().as_avx512() {
            return self.draw(simd, streams, sink);
        } else if let Some(simd) = self.simd.level().as_avx2() {
            return self.draw(simd, streams, sink);
        }
        #[cfg(target_arch = "aarch64")]
        if let Some(simd) = self.simd.level().as_neon() {
            return self.draw(simd, streams, sink);
        }
        self.draw(Fallback::new(), streams, sink);
    }
}

impl Rational {
    /// It draws up to `abreast` curves at a time.
    pub fn new(sle: &Sle, variant: Variant, simd: crate::Simd, abreast: usize) -> Self {
        let rules = Rules { sle: *sle, variant, yardstick: Yardstick::new(sle, variant) };
        Self { rules, simd, abreast, spare_legs: Vec::new(), spare_traces: Vec::new() }
    }

    fn draw<S: Simd>(&mut self, simd: S, streams: &mut Streams<'_>, sink: &mut TraceSink<'_>) {
        let mut curves = Vec::with_capacity(self.abreast);
        let mut fitting = Fitting::new();
        let mut waiting = InOrder::new();
        loop {
            while curves.len() < self.abreast
                && waiting.begun() < BACKLOG * self.abreast
                && let Some(stream) = streams.next()
            {
                let legs = self.spare_legs.pop();
                let legs = legs.unwrap_or_else(|| Legs::new(self.rules.sle.dimension()));
                let trace = self.spare_traces.pop().unwrap_or_default();
                let number = waiting.begin();
                curves.push(Growing::new(simd, &self.rules, number, stream, legs, trace));
            }
            if curves.is_empty() {
                return;
            }
            simd.vectorize(
                #[inline(always)]
                || while !pass(simd, &self.rules, &mut curves, &mut fitting) {},
            );
            for curve in curves.extract_if(.., |curve| curve.has_ended) {
                waiting.end(curve.number, curve.trace);
                self.spare_legs.push(curve.legs);
            }
            while let Some(mut trace) = waiting.pop() {
                if sink(&mut trace).is_break() {
                    return;
                }
                self.spare_traces.push(trace);
            }
        }
    }
}

/// Takes each curve a few steps further, and says whether one has ended.
#[inline(always)]
fn pass<S: Simd>(
    simd: S,
    rules: &Rules,
    curves: &mut [Growing<S>],
    fitting: &mut Fitting<S>,
) -> bool {
    for curve in &mut *curves {
        curve.look_ahead(simd, rules);
    }
    growing::own_tips(simd, curves);
    growing::map_tips(curves);
    for curve in &mut *curves {
        curve.accept(rules);
    }
    fitting.complete(simd, curves);
    let mut has_ended = false;
    for curve in curves {
        if let Some(turn) = curve.turn {
            curve.legs.begin(turn);
        }
        has_ended |= curve.has_ended;
    }
    has_ended
}
