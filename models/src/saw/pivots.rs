//! Choosing the site and the symmetry of a pivot.
//!
//! The chain is reversible for any choice that ignores the walk and gives each symmetry the
//! probability of its inverse. Every choice here can give every site but the last, and takes the
//! seven symmetries other than the identity equally often.

use super::geometry::Symmetry;
use crate::Stream;

/// How the pivot's site is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pivots {
    /// All equally often.
    Uniform,
    /// Mostly among the sites that are measured.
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
        // The site is uniform among the first `sites`.
        let sites = match self {
            Self::Uniform => steps,
            Self::Start { measured: m } => {
                [m / 4, m / 4, m / 2, m / 2, m, m, 3 * m, steps][stream.next_u32() as usize % 8]
            }
            // N/8^k sites, with probability 3/4^(k+1).
            Self::BurnIn => steps >> (3 * (stream.next_u32().trailing_zeros() / 2).min(8)),
        };
        let drawn = stream.below(7 * sites.max(1).min(steps));
        (drawn as usize / 7, Symmetry(1 + (drawn % 7) as u8))
    }
}
