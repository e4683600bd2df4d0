//! One curve on its way, with the *window* of the next steps whose tips are being found.

use std::hint::select_unpredictable as select;

use fearless_simd::prelude::*;
use fearless_simd::{Simd, f64x4, f64x8};

use super::aim::Turn;
use super::brownian::Brownian;
use super::future::{Future, Pending};
use super::history::Passage;
use super::legs::Legs;
use super::marks::Marks;
use super::slit::Slit;
use super::steering::{Steering, Steps};
use super::vector::{Eight, HALF, LANES, extend_by_first};
use crate::Stream;
use crate::geometry::Variant;
use crate::sle::lanes::Points;
use crate::sle::yardstick::Yardstick;
use crate::sle::{Refine, Sle, Trace};

/// What all curves of a tracer have in common.
pub struct Rules {
    pub sle: Sle,
    pub variant: Variant,
    pub yardstick: Yardstick,
}

pub struct Growing<S: Simd> {
    /// Its place among the curves that were asked for.
    pub number: u64,
    pub legs: Legs,
    pub trace: Trace,
    /// Those of the window.
    pub tips: Passage<S>,
    /// If the steps that were last accepted end a leg.
    pub turn: Option<Turn>,
    pub has_ended: bool,
    future: Future,
    steering: Steering,
    /// The marks as they stand before each step of the window, and after its last.
    marks: [Marks<S>; LANES + 1],
    window: [Pending; LANES],
    steps: Steps,
    /// The last is for the half of a step that ends a leg.
    slits: [Slit; LANES + 1],
    strictness: [f64; LANES],
    /// Of the chordal equation, and of the curve's own.
    time: f64,
    own_time: f64,
    last_dt: f64,
    floor: f64,
}

impl<S: Simd> Growing<S> {
    /// At the origin. `legs` and `trace` give only their memory.
    pub fn new(
        simd: S,
        rules: &Rules,
        number: u64,
        stream: Stream,
        mut legs: Legs,
        mut trace: Trace,
    ) -> Self {
        legs.clear();
        trace.restart();
        Self {
            number,
            legs,
            trace,
            tips: Passage::new(simd),
            turn: None,
            has_ended: false,
            future: Future::new(Brownian::new(rules.sle.kappa, stream)),
            steering: Steering::new(rules.sle.kappa, rules.variant),
            marks: [Marks::new(simd); _],
            window: [Pending::default(); _],
            steps: Steps::default(),
            slits: [Slit::default(); _],
            strictness: [1.0; _],
            time: 0.0,
            own_time: 0.0,
            last_dt: 0.0,
            floor: 0.0,
        }
    }

    /// Fills the window, and puts each tip at the top of its step's second half.
    #[inline(always)]
    pub fn look_ahead(&mut self, simd: S, rules: &Rules) {
        self.floor = self.steering.floor(self.time);
        for next in &mut self.window {
            *next = self.future.next(self.floor);
        }
        self.steering.steer(&self.future.path, &self.window, &mut self.steps);
        let mut before = self.last_dt;
        for (step, slit) in self.steps.chordal.iter().zip(&mut self.slits) {
            *slit = Slit { shift: step.dw, four_time: 2.0 * (before + step.dt) };
            before = step.dt;
        }
        let squares = self.steps.chordal.map(|step| 2.0 * step.dt);
        *self.tips.points() =
            Eight { y: f64x8::simd_from(simd, squares).sqrt(), ..Eight::origin(simd) };
        self.legs.set_out(&mut self.tips);
        if rules.sle.refine == Refine::Pockets {
            let mut now = self.marks[0];
            for lane in 0..LANES {
                self.strictness[lane] = now.follow(self.steps.own[lane]);
                self.marks[lane + 1] = now;
            }
        }
    }

    /// Notes the excess of each step that counts. Gives a bit for each step that is too long, and
    /// for each that may be bisected.
    #[inline(always)]
    fn judge(&mut self, yardstick: &Yardstick) -> (u64, u64) {
        let Eight { x, y } = *self.tips.points();
        let last_tip = self.trace.last().1;
        let from = Eight {
            x: x.shift_elements_right::<1>(last_tip.x),
            y: y.shift_elements_right::<1>(last_tip.y),
        };
        let stretches =
            f64x8::simd_from(x.simd, yardstick.stretches(&from.into(), &Eight { x, y }.into()));
        let excess = stretches * f64x8::simd_from(x.simd, self.strictness);
        let least = f64x8::simd_from(x.simd, self.steps.excess);
        let excess = excess.simd_lt(least).select(least, excess);
        for (lane, next) in self.window.iter_mut().enumerate() {
            next.excess = if lane < self.steps.count { excess[lane] } else { next.excess };
        }
        let times = f64x8::from_fn(x.simd, |lane| self.window[lane].step().dt);
        (excess.simd_gt(1.0).to_bitmask(), times.simd_gt(self.floor).to_bitmask())
    }

    /// Once the tips are found: accepts the steps before the first long one, and puts back the rest.
    #[inline(always)]
    pub fn accept(&mut self, rules: &Rules) {
        let (is_long, is_divisible) = self.judge(&rules.yardstick);
        let to = Points::from(*self.tips.points());
        let Self { steps, window, trace, .. } = self;
        // Before each step, and after the last.
        let mut times = [self.time; LANES + 1];
        let mut own_times = [self.own_time; LANES + 1];
        for lane in 0..LANES {
            times[lane + 1] = times[lane] + steps.chordal[lane].dt;
            own_times[lane + 1] = own_times[lane] + steps.own[lane].dt;
        }
        let accepted =
            ((is_long & is_divisible | 1 << steps.count).trailing_zeros() as usize).min(LANES);
        let last = rules.yardstick.ends(&to, &own_times).trailing_zeros() as usize;
        self.has_ended = last < accepted;
        let kept = accepted.min(last + 1);
        extend_by_first(&mut trace.steps, &steps.own, kept);
        extend_by_first(
            &mut trace.tips,
            &std::array::from_fn::<_, LANES, _>(|lane| to.get(lane)),
            kept,
        );
        trace.floored = trace.floored.saturating_add((is_long & ((1 << kept) - 1)).count_ones());

        self.time = times[accepted];
        self.own_time = own_times[accepted];
        self.last_dt =
            select(accepted > 0, steps.chordal[accepted.wrapping_sub(1) % LANES].dt, self.last_dt);
        if rules.sle.refine == Refine::Pockets {
            self.marks[0] = self.marks[accepted];
        }
        self.future.put_back(window, accepted);
        self.turn = self.steering.accept(accepted);
        if self.turn.is_some() {
            let four_time = 2.0 * std::mem::take(&mut self.last_dt);
            self.slits[accepted] = Slit { shift: 0.0, four_time };
        }
        self.legs.present().extend(&self.slits, accepted + usize::from(self.turn.is_some()));
    }
}

/// Takes each tip to where it would be, had its curve begun with the window's first step.
#[inline(always)]
pub fn own_tips<S: Simd>(simd: S, curves: &mut [Growing<S>]) {
    // First each half of a window goes through its own steps. A tip does not see the later ones.
    const BEGUN: [[f64; HALF]; HALF] =
        [[1.0; HALF], [0.0, 1.0, 1.0, 1.0], [0.0, 0.0, 1.0, 1.0], [0.0, 0.0, 0.0, 1.0]];
    for (row, begun) in BEGUN.iter().enumerate().rev() {
        let begun = f64x4::from_slice(simd, begun);
        for Growing { tips, slits, .. } in &mut *curves {
            let z = tips.points();
            *z = Slit::images([slits[row], slits[HALF + row]], *z, begun.combine(begun));
        }
    }
    // Then the second halves of two windows go through the first halves' steps together.
    for row in (0..HALF).rev() {
        for pair in curves.chunks_mut(2) {
            let other = pair.len() - 1;
            let (early, late) =
                Eight::swap_halves(*pair[0].tips.points(), *pair[other].tips.points());
            let slits = [pair[0].slits[row], pair[other].slits[row]];
            let late = Slit::images(slits, late, f64x8::splat(simd, 1.0));
            let (first, second) = Eight::swap_halves(early, late);
            *pair[other].tips.points() = second;
            *pair[0].tips.points() = first;
        }
    }
}

/// Then takes the tips back through all accepted steps. The curves take turns, a block at a time.
#[inline(always)]
pub fn map_tips<S: Simd>(curves: &mut [Growing<S>]) {
    let mut going = (1u32 << curves.len()) - 1;
    let mut this_round = going;
    while this_round != 0 {
        let place = this_round.trailing_zeros();
        let curve = &mut curves[place as usize];
        if !curve.legs.go_back(&mut curve.tips) {
            going ^= 1 << place;
        }
        this_round &= this_round - 1;
        this_round = select(this_round == 0, going, this_round);
    }
}
