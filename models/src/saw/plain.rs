//! The pivot algorithm on a list of sites with a hash set: the tree's plain twin.

use std::collections::HashSet;

use fearless_simd::dispatch;

use super::geometry::{DIRECTIONS, Site, Symmetry, UP};
use super::pivots::Pivots;
use super::tree::Tree;
use super::{collision, measure};
use crate::{Key, Simd};

/// Pivots the walk if that leaves it self-avoiding and in the half plane, and says whether it did.
fn pivot(walk: &mut [Site], index: usize, Symmetry(bits): Symmetry) -> bool {
    let centre = walk[index];
    let sign = |bit: u8| if bits & bit == 0 { 1 } else { -1 };
    let moved = |site: Site| {
        let Site { x, y } = site - centre;
        let (x, y) = if bits & 1 == 0 { (x, y) } else { (y, x) };
        centre + Site::new(sign(2) * x, sign(4) * y)
    };
    let (head, tail) = walk.split_at_mut(index + 1);
    // Outwards from the pivot on both sides, so that a collision is found early.
    let mut seen = HashSet::new();
    let allowed = (0..head.len().max(tail.len())).all(|distance| {
        let before = index.checked_sub(distance).map(|earlier| head[earlier]);
        let after = tail.get(distance).map(|&site| moved(site));
        before.is_none_or(|site| seen.insert(site))
            && after.is_none_or(|site| site.y > 0 && seen.insert(site))
    });
    if allowed {
        tail.iter_mut().for_each(|site| *site = moved(*site));
    }
    allowed
}

fn sites(tree: &Tree) -> Vec<Site> {
    let mut sites = Vec::new();
    measure::sites(tree, tree.steps(), |site| sites.push(site));
    sites
}

/// Attempts a pivot on the tree, and says whether it was made.
fn attempt(simd: Simd, tree: &mut Tree, index: usize, symmetry: Symmetry) -> bool {
    let path = tree.path(index);
    let allowed = dispatch!(simd.level(), simd => collision::allows(simd, tree, &path, symmetry));
    if allowed {
        dispatch!(simd.level(), simd => tree.pivot(simd, &path, symmetry));
    }
    allowed
}

#[test]
fn the_tree_agrees_move_for_move() {
    // Sizes on both sides of a full leaf, a full node and a full node of nodes.
    let small = [1, 2, 5, 30, 31, 32, 33, 64, 200, 511, 512, 513].map(|steps| (steps, 6000));
    for (steps, attempts) in small.into_iter().chain([(2500, 10_000), (8191, 3000), (9000, 3000)]) {
        let mut stream = Key::from_seed(1).stream(steps.into());
        let mut tree = Tree::new(steps as usize, |_| UP);
        if steps > 1000 {
            for _ in 0..20 * steps {
                let (index, symmetry) = Pivots::Uniform.draw(steps, &mut stream);
                attempt(Simd::best(), &mut tree, index, symmetry);
            }
        }
        let mut walk = sites(&tree);
        let mut trees: Vec<_> = Simd::available().into_iter().map(|s| (s, tree.clone())).collect();
        for _ in 0..attempts {
            let (index, symmetry) = Pivots::Uniform.draw(steps, &mut stream);
            let allowed = pivot(&mut walk, index, symmetry);
            for (simd, tree) in &mut trees {
                assert_eq!(attempt(*simd, tree, index, symmetry), allowed, "{steps} {simd:?}");
                assert_eq!(tree.path(index + 1).site, walk[index + 1]);
                assert_eq!(tree.end(), walk[steps as usize]);
            }
        }
        assert!(trees.iter().all(|(_, tree)| sites(tree) == walk));
    }
}

#[test]
fn the_tree_finds_a_repeated_site_wherever_it_is() {
    let mut stream = Key::from_seed(2).stream(0);
    for steps in [20, 100, 1500, 9000] {
        let mut tree = Tree::new(steps as usize, |_| UP);
        let mut verdicts = [0, 0];
        for _ in 0..300 {
            for _ in 0..steps / 10 {
                let (index, symmetry) = Pivots::Uniform.draw(steps, &mut stream);
                attempt(Simd::best(), &mut tree, index, symmetry);
            }
            let (index, symmetry) = Pivots::Uniform.draw(steps, &mut stream);
            let mut forced = tree.clone();
            dispatch!(Simd::best().level(), simd => forced.pivot(simd, &tree.path(index), symmetry));
            let walk = sites(&forced);
            forced.lay(|i| DIRECTIONS.iter().position(|&d| walk[i] + d == walk[i + 1]).unwrap());
            let avoids = walk.iter().collect::<HashSet<_>>().len() == walk.len();
            for simd in Simd::available() {
                let found = dispatch!(simd.level(), s => collision::avoids_itself(s, &forced));
                assert_eq!(found, avoids);
            }
            verdicts[usize::from(avoids)] += 1;
        }
        assert!(verdicts.iter().all(|&count| count > 20), "{verdicts:?}");
    }
}
