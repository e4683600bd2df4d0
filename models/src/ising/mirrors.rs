//! The box's two mirrors, as moves of the chain.
//!
//! The slowest changes of an interface are its sway to one side, and that of its bulk to one end.
//! Each is odd under a mirror, so a random choice of mirrors takes away its autocorrelation. The
//! updates have the same symmetry. It is therefore enough to reflect the interface, not the spins.

use crate::{BadCheckpoint, Point, Stream};

/// A bit for each mirror in which the interface is seen.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mirrors(u8);

const LEFT_TO_RIGHT: u8 = 1;
const END_TO_END: u8 = 2;
const BOTH: u8 = LEFT_TO_RIGHT | END_TO_END;

impl Mirrors {
    pub fn draw(stream: &mut Stream) -> Self {
        Self(stream.next_u64() as u8 & BOTH)
    }

    /// The image of a whole interface. It too starts at the origin, even if it winds around the box.
    pub fn reflect(self, points: &mut [Point]) {
        if self.0 & END_TO_END != 0 {
            points.reverse();
            let start = points[0];
            points.iter_mut().for_each(|p| *p = Point::new(p.x - start.x, start.y - p.y));
        }
        if self.0 & LEFT_TO_RIGHT != 0 {
            // Unlike a change of sign, this makes no −0.
            points.iter_mut().for_each(|p| p.x = 0.0 - p.x);
        }
    }

    /// The last byte of a checkpoint.
    pub fn save(self) -> u8 {
        self.0
    }

    /// Those of a checkpoint, and the rest of it.
    pub fn restore(saved: &[u8]) -> Result<(Self, &[u8]), BadCheckpoint> {
        match saved.split_last() {
            Some((&bits, rest)) if bits <= BOTH => Ok((Self(bits), rest)),
            _ => Err(BadCheckpoint("it does not end with a choice of mirrors".to_owned())),
        }
    }
}
