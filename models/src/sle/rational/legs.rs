//! The maps of a whole curve. A radial one has several *legs*, each with its own point at infinity.

use fearless_simd::Simd;

use super::aim::Turn;
use super::history::History;
use super::vector::{Eight, WIDTH};
use crate::Point;

struct Leg {
    history: History,
    /// From its half plane to what the leg before it leaves.
    back: Turn,
}

/// The composition of all legs.
pub struct Legs {
    /// Those after the present one are only kept for their memory.
    all: Vec<Leg>,
    present: usize,
    dimension: f64,
}

impl Legs {
    /// The identity, for curves of this dimension.
    pub fn new(dimension: f64) -> Self {
        let first = Leg { history: History::new(dimension), back: Turn::default() };
        Self { all: vec![first], present: 0, dimension }
    }

    /// Goes back to the identity.
    pub fn clear(&mut self) {
        self.all[..=self.present].iter_mut().for_each(|leg| leg.history.clear());
        self.present = 0;
    }

    #[inline(always)]
    pub fn present(&mut self) -> &mut History {
        &mut self.all[self.present].history
    }

    /// Begins a leg, in the half plane that this turn gives.
    #[cold]
    pub fn begin(&mut self, turn: Turn) {
        self.present += 1;
        if self.present == self.all.len() {
            self.all.push(Leg { history: History::new(self.dimension), back: Turn::default() });
        }
        self.all[self.present].back = turn.undone();
    }

    /// Maps the points.
    #[inline(always)]
    pub fn apply<S: Simd>(&mut self, z: &mut Eight<S>) {
        let mut later = 0;
        for (number, leg) in self.all[..=self.present].iter_mut().enumerate().rev() {
            leg.history.apply(z, later);
            if number == 0 {
                break;
            }
            later += leg.history.steps();
            for four in z.iter_mut() {
                for lane in 0..WIDTH {
                    let image = leg.back.apply(Point::new(four.x[lane], four.y[lane]));
                    (four.x[lane], four.y[lane]) = (image.x, image.y);
                }
            }
        }
    }
}
