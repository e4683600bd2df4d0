//! Union-find on the *runs* of a lattice whose rows are bits: their unbroken stretches.

#[inline(always)]
pub fn add_with_carry(a: u64, b: u64, carry: &mut bool) -> u64 {
    let sum = u128::from(a) + u128::from(b) + u128::from(*carry);
    *carry = sum >> 64 == 1;
    sum as u64
}

/// For each set bit, lowest first, the mask of it and all below it.
#[inline(always)]
pub fn prefixes(mut bits: u64) -> impl Iterator<Item = u64> {
    std::iter::from_fn(move || {
        let below = bits.checked_sub(1)?;
        let upto = bits ^ below;
        bits &= below;
        Some(upto)
    })
}

/// Makes one tree of two. A parent is never later than its child, so the root is the earliest.
#[inline(always)]
pub fn join(parent: &mut [u32], a: u32, b: u32) {
    let (root_a, root_b) = (root(parent, a), root(parent, b));
    let root = root_a.min(root_b);
    for run in [root_a, root_b, a, b] {
        parent[run as usize] = root;
    }
}

#[inline(always)]
pub fn root(parent: &mut [u32], run: u32) -> u32 {
    let mut run = parent[parent[run as usize] as usize];
    while parent[run as usize] != run {
        let next = parent[parent[run as usize] as usize];
        parent[run as usize] = next;
        run = next;
    }
    run
}
