//! Fitting the blocks that new steps complete, for several curves at once.
//!
//! The moments that a block is made of depend only on the same moments of its halves, and their
//! blocks have those exactly. So errors do not build up from level to level.

use fearless_simd::Simd;

use super::block::Block;
use super::growing::Growing;
use super::history::{History, LEAF};
use super::quadrature::Quotients;
use super::span::{Circle, Interval, MOMENTS, Span, UNIT_CIRCLE};
use super::vector::{Eight, HALF};
use crate::sle::hull::LEVELS;

/// The blocks of one level that are being fitted.
pub struct Fitting<S: Simd> {
    circle: &'static Circle,
    tasks: Vec<Task<S>>,
}

struct Task<S: Simd> {
    curve: usize,
    number: usize,
    interval: Interval,
    /// Its nodes, on their way through its maps.
    z: Eight<S>,
}

impl<S: Simd> Fitting<S> {
    pub fn new() -> Self {
        Self { circle: &UNIT_CIRCLE, tasks: Vec::new() }
    }

    /// Adds the blocks that the curves' present legs lack.
    #[inline(always)]
    pub fn complete(&mut self, simd: S, curves: &mut [Growing<S>]) {
        for level in 0..LEVELS {
            self.tasks.clear();
            for (curve, growing) in curves.iter_mut().enumerate() {
                let history = growing.legs.present();
                for number in history.lacking(level) {
                    let interval = span(history, level, number).interval();
                    self.tasks.push(Task {
                        curve,
                        number,
                        interval,
                        z: interval.nodes(simd, self.circle),
                    });
                }
            }
            if self.tasks.is_empty() {
                return;
            }
            self.map_nodes(level, curves);
            for tasks in self.tasks.chunks(HALF) {
                // Lanes without a task of their own get zeros, and what they make of them is dropped.
                let mut moments = [[0.0; MOMENTS]; HALF];
                for (moments, task) in moments.iter_mut().zip(tasks) {
                    *moments = task.interval.moments(simd, self.circle, task.z);
                }
                let quotients = Quotients::of(simd, &moments);
                for (lane, task) in tasks.iter().enumerate() {
                    let block = Block::new(task.interval, &quotients, lane);
                    curves[task.curve].legs.present().add(level, block);
                }
            }
        }
    }

    #[inline(always)]
    fn map_nodes(&mut self, level: usize, curves: &mut [Growing<S>]) {
        if level == 0 {
            for place in (0..LEAF).rev() {
                for Task { curve, number, z, .. } in &mut self.tasks {
                    let slit = curves[*curve].legs.present().leaf(*number)[place];
                    *z = slit.image(*z);
                }
            }
            return;
        }
        for half in (0..2).rev() {
            for Task { curve, number, z, .. } in &mut self.tasks {
                let block = curves[*curve].legs.present().block(level - 1, 2 * *number + half);
                *z = block.image(*z, 0.0).0;
            }
        }
    }
}

#[inline(always)]
fn span(history: &History, level: usize, number: usize) -> Span {
    if level == 0 {
        let [first, others @ ..] = *history.leaf(number);
        others.into_iter().fold(Span::of(first), |all, one| all.then(Span::of(one)))
    } else {
        let half = |which: usize| history.block(level - 1, 2 * number + which).span;
        half(0).then(half(1))
    }
}
