//! Counting chords on curves whose steps may be any number of chords long.

use crate::Point;
use crate::fvar::Chords;

/// More chords than this on one step are counted by division.
const MANY: f64 = 8.0;

/// [`Chords`] from the origin, in a time that does not depend on their number.
#[derive(Clone, Debug)]
pub struct Ruler {
    chords: Chords,
    /// Those that were laid before `chords` began.
    earlier: u64,
}

impl Ruler {
    /// No chords yet. They must be long enough to show in the digits of the curve's coordinates.
    pub fn new(length: f64) -> Self {
        Self { chords: Chords::new(Point::ORIGIN, length), earlier: 0 }
    }

    /// Follows the next step.
    #[inline]
    pub fn follow(&mut self, from: Point, to: Point) {
        if self.chords.reaches(to) {
            self.lay(from, to);
        }
    }

    fn lay(&mut self, mut from: Point, to: Point) {
        let (centre, length) = (self.chords.centre(), self.chords.length());
        if (to - centre).norm() > MANY * length {
            // After the first, they lie end to end along the step. The last is left to `Chords`,
            // which decides ties.
            let first = from.exit(to, centre, length);
            let rest = (to - first).norm() / length;
            let skipped = rest.floor() - 1.0;
            from = first.towards(to, skipped / rest);
            self.earlier = self.count().saturating_add(1 + skipped as u64);
            self.chords = Chords::new(from, length);
        }
        self.chords.follow(from, to, |_| ());
    }

    /// The number of whole chords.
    pub fn count(&self) -> u64 {
        self.earlier.saturating_add(self.chords.count())
    }
}
