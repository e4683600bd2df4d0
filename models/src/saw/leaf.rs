//! The tree's leaves: 32 consecutive sites in one cache line.

use fearless_simd::{i16x32, i32x16, mask16x32, prelude::*};

use super::geometry::{Bounds, Frame, Site};

/// The sites in a leaf.
pub const LEAF: usize = 32;

/// Sites relative to the first of them, each packed as x + 256·y. The packing is linear, and
/// one-to-one on sites less than 256 apart. The walk's last leaf repeats its last site.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct Leaf([i16; LEAF]);

#[inline(always)]
fn pack(site: Site) -> i16 {
    site.x.wrapping_add(site.y << 8) as i16
}

impl Leaf {
    /// The leaf of these consecutive sites. Past the walk's end, its last site is repeated.
    pub fn new(sites: &[Site; LEAF]) -> Self {
        Self(sites.map(|site| pack(site - sites[0])))
    }

    #[inline(always)]
    pub fn site(&self, lane: usize) -> Site {
        let packed = self.0[lane];
        Site::new((packed as i8).into(), (i32::from(packed) + 128) >> 8)
    }

    #[inline(always)]
    pub fn reach<S: Simd>(&self, simd: S) -> Bounds {
        let (x, y) = self.coordinates(simd);
        [x.reduce_max(), y.reduce_max(), -x.reduce_min(), -y.reduce_min()].map(i32::from)
    }

    /// Moves the sites whose bits are set in `lanes`.
    #[inline(always)]
    pub fn pivot<S: Simd>(&mut self, simd: S, lanes: u32, motion: Frame) {
        let moved = mask16x32::from_bitmask(simd, lanes.into());
        moved.select(self.placed(simd, motion), self.packed(simd)).store_array(&mut self.0);
    }

    /// Whether any of the `lanes` is at y ≤ 0 when the leaf lies at `frame`.
    #[inline(always)]
    pub fn outside<S: Simd>(&self, simd: S, lanes: u32, frame: Frame) -> bool {
        let height = frame.origin.y.clamp(-(LEAF as i32), LEAF as i32);
        let placed = self.placed(simd, Frame { origin: Site::new(0, height), ..frame });
        placed.simd_lt(128).to_bitmask() as u32 & lanes != 0
    }

    /// Whether the first `count` sites all differ.
    #[inline(always)]
    pub fn distinct<S: Simd>(&self, simd: S, count: usize) -> bool {
        let mut repeats = 0;
        for (lane, &site) in self.0[..count].iter().enumerate() {
            repeats |= self.packed(simd).simd_eq(site).to_bitmask() & !(!0 << lane);
        }
        repeats == 0
    }

    /// Whether the `lanes` of this leaf, at `frame`, share a site with those of another.
    /// The leaves' boxes must overlap: distant sites can have the same packing.
    #[inline(always)]
    pub fn meets<S: Simd>(
        &self,
        simd: S,
        (lanes, frame): (u32, Frame),
        other: &Self,
        (other_lanes, other_frame): (u32, Frame),
    ) -> bool {
        let shift = other_frame.origin - frame.origin;
        let ours = self.placed(simd, Frame { origin: Site::ORIGIN, ..frame });
        let theirs = other.placed(simd, Frame { origin: shift, ..other_frame });
        // Lanes that take no part get two values that are no site within reach.
        let ours =
            mask16x32::from_bitmask(simd, lanes.into()).select(ours, i16x32::splat(simd, i16::MAX));
        let theirs = mask16x32::from_bitmask(simd, other_lanes.into())
            .select(theirs, i16x32::splat(simd, i16::MIN));
        // A walk alternates between the two sublattices, so a site can only equal those in every
        // second lane. Once the parities match, each comparison serves two of their sites.
        let pairs: i32x16<S> = theirs.bitcast();
        let exchanged = pairs << 16 | (pairs >> 16 & 0xffff);
        let pairs = if (shift.x ^ shift.y) & 1 == 0 { pairs } else { exchanged };
        let mut equal = mask16x32::splat(simd, false);
        for pair in pairs.to_array() {
            equal |= ours.simd_eq(i32x16::splat(simd, pair).bitcast::<i16x32<S>>());
        }
        equal.any_true()
    }

    #[inline(always)]
    fn packed<S: Simd>(&self, simd: S) -> i16x32<S> {
        i16x32::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    fn coordinates<S: Simd>(&self, simd: S) -> (i16x32<S>, i16x32<S>) {
        let packed = self.packed(simd);
        (packed << 8 >> 8, (packed + 128) >> 8)
    }

    #[inline(always)]
    fn placed<S: Simd>(&self, simd: S, frame: Frame) -> i16x32<S> {
        let (x, y) = self.coordinates(simd);
        let along_x = pack(frame.symmetry.apply(Site::new(1, 0)));
        let along_y = pack(frame.symmetry.apply(Site::new(0, 1)));
        x * along_x + y * along_y + pack(frame.origin)
    }
}
