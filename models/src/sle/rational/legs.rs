//! The maps of a whole curve. A radial one has several *legs*, each with its own point at infinity.

use fearless_simd::Simd;

use super::aim::Turn;
use super::history::{History, Passage};
use super::vector::LANES;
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

    /// Starts a passage through all of the maps.
    #[inline(always)]
    pub fn set_out<S: Simd>(&self, passage: &mut Passage<S>) {
        passage.leg = self.present;
        self.all[self.present].history.set_out(passage, 0);
    }

    /// Takes it a little further, and says whether it is still to go on.
    #[inline(always)]
    pub fn go_back<S: Simd>(&mut self, passage: &mut Passage<S>) -> bool {
        let leg = &mut self.all[passage.leg];
        if leg.history.go_back(passage) {
            return true;
        }
        if passage.leg == 0 {
            return false;
        }
        let z = passage.points();
        for lane in 0..LANES {
            let image = leg.back.apply(Point::new(z.x[lane], z.y[lane]));
            (z.x[lane], z.y[lane]) = (image.x, image.y);
        }
        passage.leg -= 1;
        self.all[passage.leg].history.set_out(passage, passage.now);
        true
    }
}
