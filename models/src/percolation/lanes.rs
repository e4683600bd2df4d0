//! Several curves at once. A look-up waits on three loads in a row; other curves fill that time.

use std::ops::{ControlFlow, Range};

use fearless_simd::dispatch;

use super::STRIDE;
use super::walker::{Stride, Walker};
use super::window::{Mark, TABLE};
use crate::in_order::InOrder;
use crate::lattice::Reach;
use crate::source::{ShortcutSampler, Task};
use crate::{Key, Simd};

/// How many curves are drawn side by side.
pub const LANES: usize = 8;

pub struct Lanes {
    simd: Simd,
    walkers: Box<[Walker; LANES]>,
    marks: [Mark; LANES],
    /// The sample that each lane is on, counted from the first of the run. A lane without one walks on old colours, unmeasured.
    indices: [Option<u64>; LANES],
}

impl Lanes {
    pub fn new(reach: &Reach, task: &Task, simd: Simd) -> Self {
        let walkers: Box<[_]> = (0..LANES).map(|_| Walker::new(reach, task)).collect();
        let Ok(walkers) = walkers.try_into() else { unreachable!("one for each lane") };
        Self { simd, walkers, marks: [Mark::FIRST; _], indices: [None; _] }
    }

    /// Walks until some curves end, and tells `ended` their indices and their numbers.
    #[inline(always)]
    fn walk(&mut self, simd: impl fearless_simd::Simd, mut ended: impl FnMut(u64, Vec<f64>)) {
        let table = &*TABLE;
        let mut strides: [Stride; LANES] = [[Mark::FIRST; _]; _];
        let mut going = true;
        while going {
            let mut marks = self.marks.map(Mark::reset);
            for k in 0..STRIDE {
                for ((mark, stride), walker) in
                    marks.iter_mut().zip(&mut strides).zip(&*self.walkers)
                {
                    stride[k] = *mark;
                    *mark = table.cross(walker.grid.window(*mark), *mark);
                }
            }
            self.marks = marks;
            for (lane, stride) in strides.iter_mut().enumerate() {
                stride[STRIDE] = marks[lane];
                if let Some(index) = self.indices[lane]
                    && let Some(numbers) = self.walkers[lane].advance(simd, stride)
                {
                    ended(index, numbers);
                    (self.indices[lane], going) = (None, false);
                }
            }
        }
    }
}

impl ShortcutSampler for Lanes {
    fn run(
        &mut self,
        key: &Key,
        mut indices: Range<u64>,
        sink: &mut dyn FnMut(&[f64]) -> ControlFlow<()>,
    ) {
        let mut waiting = InOrder::new();
        self.indices = [None; _];
        loop {
            for lane in 0..LANES {
                if self.indices[lane].is_none()
                    && let Some(index) = indices.next()
                {
                    self.walkers[lane].start(key.stream(index));
                    (self.marks[lane], self.indices[lane]) = (Mark::FIRST, Some(waiting.begin()));
                }
            }
            if waiting.begun() == 0 {
                return;
            }
            let ended = |index, seen| waiting.end(index, seen);
            dispatch!(self.simd.level(), simd => self.walk(simd, ended));
            while let Some(numbers) = waiting.pop() {
                if sink(&numbers).is_break() {
                    return;
                }
            }
        }
    }
}
