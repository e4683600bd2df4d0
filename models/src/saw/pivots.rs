//! Choosing the site and the symmetry of a pivot.
//!
//! The chain is reversible for any choice that ignores the walk and gives each symmetry the
//! probability of its inverse. Every choice here can give every site but the last with every
//! symmetry but the identity, so all of them reach the same walks.

use super::geometry::Symmetry;
use crate::Stream;

/// How pivots are chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pivots {
    /// All sites and symmetries equally often.
    Uniform,
    /// Mostly among the sites that are measured, and mostly quarter turns, which were found to
    /// move a midpoint's Y and R soonest.
    Start {
        /// About how many sites are measured.
        measured: u32,
    },
    /// For the burn-in. The boundary refuses more pivots the nearer they are to the start, and
    /// this choice makes up for it, so that all of the walk relaxes at about the same rate.
    BurnIn,
}

impl Pivots {
    /// A site's number and a symmetry, for a walk of this many steps.
    #[inline(always)]
    pub fn draw(self, steps: u32, stream: &mut Stream) -> (usize, Symmetry) {
        match self {
            Self::Uniform => among(steps, stream),
            Self::Start { measured: m } => {
                let bits = stream.next_u32() as usize;
                let sites = [m / 4, m / 4, m / 2, m / 2, m, m, 3 * m, steps][bits % 8];
                let (index, any) = among(sites.min(steps), stream);
                (index, [any, any, Symmetry::LEFT_TURN, Symmetry::RIGHT_TURN][bits / 8 % 4])
            }
            Self::BurnIn => {
                // N/8^k sites, with probability 3/4^(k+1).
                let k = (stream.next_u32().trailing_zeros() / 2).min(8);
                among(steps >> (3 * k), stream)
            }
        }
    }
}

/// One of the first `sites` sites, and a symmetry other than the identity, uniformly.
#[inline(always)]
fn among(sites: u32, stream: &mut Stream) -> (usize, Symmetry) {
    let drawn = stream.below(7 * sites.max(1));
    (drawn as usize / 7, Symmetry(1 + (drawn % 7) as u8))
}
