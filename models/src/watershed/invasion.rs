//! Two invasions of the faces, from the bottom and from the top, until one enters the other.

use super::queue::Queue;
use crate::normal::split_mix;
use crate::{Point, Simd};

/// What a face holds. An invaded one has its invasion's bit, and in its two low bits the way by
/// which it was entered.
const FREE: u8 = 0;
const INVADED: [u8; 2] = [4, 8];
const WALL: u8 = 12;

/// An edge's weight. Face f has the edge 2f on its left, and 2f + 1 below it. Ties go by that number.
#[inline(always)]
pub fn weight(seed: u64, edge: usize) -> u32 {
    (split_mix(seed, edge as u64) >> 32) as u32
}

pub struct Landscape {
    rows: usize,
    columns: usize,
    /// Row after row, within walls. Face (x, y) has the site (x, y) as its upper right corner.
    faces: Vec<u8>,
    /// The steps to the left, to the right, down and up.
    ways: [usize; 4],
    queues: [Queue; 2],
}

impl Landscape {
    /// A bound on the bytes held. An edge waits at most once, and fewer than 3 in 4 do, in lists
    /// that double.
    pub fn memory(rows: usize, columns: usize) -> usize {
        25 * (rows + 2) * columns + (1 << 20)
    }

    pub fn new(rows: usize, columns: usize) -> Self {
        let faces = vec![WALL; (rows + 2) * columns];
        let ways = [usize::MAX, 1, columns.wrapping_neg(), columns];
        Self { rows, columns, faces, ways, queues: [Queue::new(), Queue::new()] }
    }

    /// Replaces `points` by the watershed of a seed's landscape.
    pub fn trace(&mut self, seed: u64, simd: Simd, points: &mut Vec<Point>) {
        let rows = self.faces.chunks_exact_mut(self.columns).skip(1).take(self.rows);
        rows.for_each(|row| row[1..].fill(FREE));
        let starts = [1, self.rows].map(|y| y * self.columns + self.columns / 2);
        for (side, way) in [(0, 3), (1, 2)] {
            self.queues[side].clear();
            self.enter(seed, side, starts[side], way);
        }
        let ends = fearless_simd::dispatch!(simd.level(), _ => self.meet(seed));

        points.clear();
        self.walk_back(ends[0], points);
        points.push(Point::ORIGIN);
        points.reverse();
        self.walk_back(ends[1], points);
        points.push(Point::new(0.0, self.rows as f64));
    }

    /// The two faces between which the invasions meet. They take turns, so that the processor can
    /// work on both at once.
    #[inline(always)]
    fn meet(&mut self, seed: u64) -> [usize; 2] {
        loop {
            if let Some(ends) = self.invade(seed, 0) {
                return ends;
            }
            if let Some([own, other]) = self.invade(seed, 1) {
                return [other, own];
            }
        }
    }

    /// An edge waits as twice its number, and one more if it is crossed forwards.
    #[inline(always)]
    fn enter(&mut self, seed: u64, side: usize, face: usize, way: usize) {
        self.faces[face] = INVADED[side] | way as u8;
        let onwards = |way: usize| {
            let next = face.wrapping_add(self.ways[way]);
            let edge = 2 * face.max(next) + way / 2;
            let is_open = self.faces[next] & INVADED[side] == 0;
            ((2 * edge + way % 2) as u32, weight(seed, edge), is_open)
        };
        let edges = [onwards(way), onwards(way ^ 2), onwards(way ^ 3)];
        self.queues[side].extend(edges);
    }

    /// Takes an edge. If that leads to the other invasion, it gives its own face and the other's.
    #[inline(always)]
    fn invade(&mut self, seed: u64, side: usize) -> Option<[usize; 2]> {
        // The faces are connected, so no queue runs dry before the two meet.
        let number = self.queues[side].pop(|number| weight(seed, number as usize / 2))? as usize;
        let (owner, way) = (number / 4, number % 4);
        let face = owner.min(owner.wrapping_add(self.ways[way]));
        let held = self.faces[face];
        if held == FREE {
            self.enter(seed, side, face, way);
        }
        (held & WALL == INVADED[1 - side]).then(|| [face.wrapping_sub(self.ways[way]), face])
    }

    /// Adds the centres of the faces from this one back to its invasion's start.
    fn walk_back(&self, mut face: usize, points: &mut Vec<Point>) {
        while self.faces[face] != WALL {
            let (x, y) = (face % self.columns, face / self.columns);
            points.push(Point::new(x as f64 - (self.columns / 2) as f64, y as f64 - 0.5));
            face = face.wrapping_sub(self.ways[usize::from(self.faces[face] % 4)]);
        }
    }
}
