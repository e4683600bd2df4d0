//! Cutting an array into frames, in a time that is linear in its size however it is stored.
//!
//! Chunks, or runs of neighbouring numbers, may reach through many frames. So those frames are read
//! together, a box at a time. If they are too large for memory, they go by way of a temporary file.

use crate::Result;
use crate::archive::Volume;
use crate::tape::Tape;

/// The numbers that a box has if it can, and those below which frames are read together anyway.
const BOX: u64 = 1 << 20;
const FEW: u64 = 1 << 14;
/// The most frames that are read together, and the most numbers in them.
const DEEPEST: u64 = 1 << 12;
const MOST_TOGETHER: u64 = 1 << 27;

/// Which stored axes are which.
#[derive(Clone)]
pub struct Cut {
    pub shape: Vec<u64>,
    pub rows: usize,
    pub columns: usize,
    pub stack: Option<usize>,
    /// Where it starts in the array. `shape` counts from there.
    pub corner: Vec<u64>,
}

/// A box of an array.
struct Block {
    corner: Vec<u64>,
    sides: Vec<u64>,
}

impl Cut {
    pub fn width(&self) -> u64 {
        self.shape[self.columns]
    }

    pub fn height(&self) -> u64 {
        self.shape[self.rows]
    }

    /// Visits the values of each frame, row after row.
    pub fn each(
        &self,
        volume: &dyn Volume,
        visit: &mut dyn FnMut(Vec<f64>) -> Result<()>,
    ) -> Result<()> {
        let grain = volume.grain();
        let pixels = self.width() * self.height();
        let count = self.stack.map_or(1, |stack| self.shape[stack]);
        let reach = self.stack.map_or(1, |stack| grain[stack]);
        let depth =
            (reach * (FEW / (reach * pixels)).max(1)).min(DEEPEST).min(MOST_TOGETHER / pixels);
        for first in (0..count).step_by(depth as usize) {
            let depth = depth.min(count - first);
            let blocks = self.blocks(&grain, first, depth);
            if depth == 1 || depth * pixels <= BOX {
                let mut frames = vec![vec![0.0; pixels as usize]; depth as usize];
                for block in &blocks {
                    let values = volume.read(&block.corner, &block.sides)?;
                    for (index, frame) in frames.iter_mut().enumerate() {
                        self.place(block, frame, self.pick(block, index).map(|at| Ok(values[at])))?;
                    }
                }
                frames.into_iter().try_for_each(&mut *visit)?;
            } else {
                self.by_tape(volume, &blocks, depth, visit)?;
            }
        }
        Ok(())
    }

    fn by_tape(
        &self,
        volume: &dyn Volume,
        blocks: &[Block],
        depth: u64,
        visit: &mut dyn FnMut(Vec<f64>) -> Result<()>,
    ) -> Result<()> {
        let mut tape = Tape::default();
        for block in blocks {
            let values = volume.read(&block.corner, &block.sides)?;
            let mut places = (0..depth as usize).flat_map(|index| self.pick(block, index));
            places.try_for_each(|at| tape.push(values[at]))?;
        }
        let mut reader = tape.reader();
        for index in 0..depth {
            let mut frame = vec![0.0; (self.width() * self.height()) as usize];
            let mut start = 0;
            for block in blocks {
                let area = block.sides[self.rows] * block.sides[self.columns];
                self.place(block, &mut frame, (start + index * area..).map(|at| reader.get(at)))?;
                start += depth * area;
            }
            visit(frame)?;
        }
        Ok(())
    }

    /// The frame's two axes, the slower first.
    fn stored_axes(&self) -> [usize; 2] {
        [self.rows.min(self.columns), self.rows.max(self.columns)]
    }

    /// Boxes of whole grains, which cover these frames.
    fn blocks(&self, grain: &[u64], first: u64, depth: u64) -> Vec<Block> {
        let [outer, inner] = self.stored_axes();
        let side =
            |axis: usize, across: u64| (BOX / (depth * across * grain[axis])).max(1) * grain[axis];
        let inner_side = side(inner, grain[outer]).min(self.shape[inner]);
        let outer_side = side(outer, inner_side);
        let mut blocks = Vec::new();
        for i in (0..self.shape[outer]).step_by(outer_side as usize) {
            for j in (0..self.shape[inner]).step_by(inner_side as usize) {
                let mut block =
                    Block { corner: self.corner.clone(), sides: vec![1; self.shape.len()] };
                let stack = self.stack.map(|stack| (stack, first, depth));
                for (axis, start, side) in
                    [(outer, i, outer_side), (inner, j, inner_side)].into_iter().chain(stack)
                {
                    block.corner[axis] += start;
                    block.sides[axis] = side.min(self.shape[axis] - start);
                }
                blocks.push(block);
            }
        }
        blocks
    }

    /// Where one frame's numbers are among those of a box.
    fn pick(&self, block: &Block, index: usize) -> impl Iterator<Item = usize> + use<> {
        let stride = |axis: usize| block.sides[axis + 1..].iter().product::<u64>() as usize;
        let start = index * self.stack.map_or(0, stride);
        let [(lines, across), (length, along)] =
            self.stored_axes().map(|axis| (block.sides[axis] as usize, stride(axis)));
        (0..lines).flat_map(move |i| (0..length).map(move |j| start + i * across + j * along))
    }

    /// Puts those numbers in their frame.
    fn place(
        &self,
        block: &Block,
        frame: &mut [f64],
        mut values: impl Iterator<Item = Result<f64>>,
    ) -> Result<()> {
        let [outer, inner] = self.stored_axes();
        let stride = |axis: usize| if axis == self.rows { self.width() } else { 1 };
        let first = |axis: usize| block.corner[axis] - self.corner[axis];
        for i in first(outer)..first(outer) + block.sides[outer] {
            let start = i * stride(outer) + first(inner) * stride(inner);
            let line = frame[start as usize..].iter_mut().step_by(stride(inner) as usize);
            for (pixel, value) in line.take(block.sides[inner] as usize).zip(&mut values) {
                *pixel = value?;
            }
        }
        Ok(())
    }
}
