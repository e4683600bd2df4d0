//! The adaptive loop: bisect the steps that are too long, and accept the others in order.
//!
//! Each pass finds the tips of the next [`LANES`] steps together. It accepts those before the first
//! long one, and bisects the long ones. A step is only ever accepted on the final maps of all steps
//! before it, so that no segment of the curve is longer than `dx`.

use std::iter;
use std::ops::ControlFlow;

use super::driving::{Driver, Step};
use super::hull::Hull;
use super::lanes::{LANES, Points};
use super::pockets::Marks;
use super::slit::Slit;
use super::yardstick::Yardstick;
use super::{Refine, Sle, Trace};
use crate::geometry::Variant;
use crate::{Simd, Stream};

/// A step shorter than this share of the time so far is not bisected. Its slit is 10⁻¹⁵ of the
/// hull's size, and rounding would decide where a smaller one goes.
pub const FLOOR: f64 = 1e-30;

/// Above this (length / limit)², a step is bisected twice at once: its halves would be long too.
const QUARTER_ABOVE: f64 = 6.0;

/// How many steps ahead of the tip are refined.
const HORIZON: usize = LANES + LANES / 2;

/// The random numbers of some curves.
pub type Streams<'a> = dyn Iterator<Item = Stream> + 'a;

/// Takes a finished curve, which it may keep, and says whether to go on.
pub type TraceSink<'a> = dyn FnMut(&mut Trace) -> ControlFlow<()> + 'a;

/// Draws curves, and keeps its memory from one to the next.
pub trait Tracer: Send {
    /// Hands `sink` the curves that the streams drive, in order, until it breaks.
    fn trace(&mut self, streams: &mut Streams<'_>, sink: &mut TraceSink<'_>);

    fn trace_one(&mut self, stream: Stream) -> Trace {
        let mut found = Trace::default();
        self.trace(&mut iter::once(stream), &mut |trace| {
            found = std::mem::take(trace);
            ControlFlow::Continue(())
        });
        found
    }
}

/// The tracer for one kind of slit.
pub struct Adaptive<M> {
    kappa: f64,
    yardstick: Yardstick,
    simd: Simd,
    hull: Hull<M>,
    /// With [`Refine::Pockets`].
    marks: Option<Marks>,
    /// The steps still to come, the next one last.
    pending: Vec<Step>,
}

/// What one pass found out about the next steps.
struct Window<M> {
    steps: [Step; LANES],
    maps: [M; LANES],
    tips: Points,
    /// (length / limit)².
    stretch: [f64; LANES],
}

impl<M: Slit> Tracer for Adaptive<M> {
    fn trace(&mut self, streams: &mut Streams<'_>, sink: &mut TraceSink<'_>) {
        let mut trace = Trace::default();
        for stream in streams {
            self.hull.clear();
            self.marks = self.marks.map(|_| Marks::new());
            self.pending.clear();
            trace.restart();
            self.grow(&mut Driver::new(self.kappa, stream), &mut trace);
            if sink(&mut trace).is_break() {
                return;
            }
        }
    }
}

impl<M: Slit> Adaptive<M> {
    pub fn new(sle: &Sle, simd: Simd) -> Self {
        let yardstick = Yardstick::new(sle, Variant::Chordal);
        let marks = (sle.refine == Refine::Pockets).then(Marks::new);
        Self {
            kappa: sle.kappa,
            yardstick,
            simd,
            hull: Hull::new(simd),
            marks,
            pending: Vec::new(),
        }
    }

    fn grow(&mut self, driving: &mut Driver, trace: &mut Trace) {
        let mut time = 0.0;
        loop {
            while self.pending.len() < LANES {
                self.pending.insert(0, driving.extend());
            }
            let window = self.look_ahead(trace);
            let mut accepted = 0;
            while accepted < LANES {
                let (step, long) = (window.steps[accepted], window.stretch[accepted] > 1.0);
                if long && step.dt > FLOOR * time {
                    break;
                }
                let tip = window.tips.get(accepted);
                trace.push(step, tip, long);
                if self.yardstick.ends_at(tip, time) {
                    return;
                }
                self.hull.push(window.maps[accepted]);
                if let Some(marks) = &mut self.marks {
                    marks.follow(self.simd, step);
                }
                time += step.dt;
                accepted += 1;
            }
            self.refine(&window, accepted, FLOOR * time, driving);
        }
    }

    /// Takes the next steps off the stack, and finds their tips.
    fn look_ahead(&mut self, trace: &Trace) -> Window<M> {
        let rest = self.pending.len() - LANES;
        let mut steps = [Step::default(); LANES];
        steps.copy_from_slice(&self.pending[rest..]);
        steps.reverse();
        self.pending.truncate(rest);

        let (last_dt, last_tip) = trace.last();
        let mut maps = [M::new(last_dt, steps[0]); LANES];
        for lane in 1..LANES {
            maps[lane] = M::new(steps[lane - 1].dt, steps[lane]);
        }
        let mut tips = M::tips(self.simd, &maps, &steps);
        self.hull.apply(&mut tips);
        let (mut stretch, mut start) = ([0.0; LANES], last_tip);
        for (lane, stretch) in stretch.iter_mut().enumerate() {
            *stretch = self.yardstick.stretch(start, tips.get(lane));
            start = tips.get(lane);
        }
        if let Some(marks) = &self.marks {
            let mut marks = *marks;
            for (stretch, step) in iter::zip(&mut stretch, steps) {
                *stretch *= marks.follow(self.simd, step);
            }
        }
        Window { steps, maps, tips, stretch }
    }

    /// Puts back the steps from `first` on. The long ones are bisected, as far as the next passes
    /// will look: beyond that, their lengths rest on maps that are still too coarse.
    fn refine(&mut self, window: &Window<M>, first: usize, floor: f64, driving: &mut Driver) {
        let rest = self.pending.len();
        for (&step, &stretch) in window.steps.iter().zip(&window.stretch).skip(first) {
            if stretch > 1.0 && step.dt > floor && self.pending.len() - rest < HORIZON {
                for half in driving.bisect(step) {
                    if stretch > QUARTER_ABOVE {
                        self.pending.extend(driving.bisect(half));
                    } else {
                        self.pending.push(half);
                    }
                }
            } else {
                self.pending.push(step);
            }
        }
        self.pending[rest..].reverse();
    }
}
