//! Midpoints and fractal variation, from searches that skip every piece whose box cannot matter.

use std::ops::ControlFlow;

use super::LIMITS;
use super::geometry::Site;
use super::leaf::LEAF;
use super::node::FAN;
use super::tree::{Piece, Tree, span};
use crate::Point;
use crate::fvar::{self, Chords};
use crate::measure::midpoint_numbers;

/// What looks at the walk's sites in order.
trait Reader {
    /// Whether the box between these two corners may hold a site of interest.
    fn wants(&self, low: Point, high: Point) -> bool;

    /// Looks at site `index`, and says whether to go on.
    fn read(&mut self, index: usize, site: Site) -> ControlFlow<()>;
}

/// Shows `reader` the walk, except for pieces that it does not want.
fn scan(tree: &Tree, reader: &mut impl Reader) {
    let _ = scan_piece(tree, tree.height(), Piece::default(), 0, reader);
}

fn scan_piece(
    tree: &Tree,
    level: usize,
    piece: Piece,
    first: usize,
    reader: &mut impl Reader,
) -> ControlFlow<()> {
    if level == 0 {
        let leaf = tree.leaf(piece.id);
        return (0..LEAF.min(tree.steps() + 1 - first))
            .try_for_each(|lane| reader.read(first + lane, piece.frame.apply(leaf.site(lane))));
    }
    let node = tree.node(piece.id);
    for (lane, first) in (0..FAN).zip((first..=tree.steps()).step_by(span(level - 1))) {
        let [right, top, left, bottom] = piece.frame.apply_to_box(node.child_reach(lane));
        if reader.wants(Site::new(-left, -bottom).point(), Site::new(right, top).point()) {
            scan_piece(tree, level - 1, tree.child(piece, lane), first, reader)?;
        }
    }
    ControlFlow::Continue(())
}

/// The corner of a box that is farthest from `centre`. Rounding is monotone, so no site in the
/// box has a larger computed distance.
fn farthest(low: Point, high: Point, centre: Point) -> Point {
    let farther =
        |low: f64, high: f64, from: f64| if from - low > high - from { low } else { high };
    Point::new(farther(low.x, high.x, centre.x), farther(low.y, high.y, centre.y))
}

fn point(tree: &Tree, index: usize) -> Point {
    tree.path(index).site.point()
}

/// Tells `visit` the sites up to number `last`.
pub fn sites(tree: &Tree, last: usize, visit: impl FnMut(Site)) {
    struct All<F>(usize, F);
    impl<F: FnMut(Site)> Reader for All<F> {
        fn wants(&self, _: Point, _: Point) -> bool {
            true
        }

        fn read(&mut self, index: usize, site: Site) -> ControlFlow<()> {
            self.1(site);
            if index < self.0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        }
    }
    scan(tree, &mut All(last, visit));
}

/// The number of the first site on or beyond the semicircle.
pub fn first_exit(tree: &Tree, radius: f64) -> Option<usize> {
    struct Exit {
        radius_squared: f64,
        found: Option<usize>,
    }
    impl Reader for Exit {
        fn wants(&self, low: Point, high: Point) -> bool {
            farthest(low, high, Point::ORIGIN).norm_squared() >= self.radius_squared
        }

        fn read(&mut self, index: usize, site: Site) -> ControlFlow<()> {
            if site.point().norm_squared() < self.radius_squared {
                return ControlFlow::Continue(());
            }
            self.found = Some(index);
            ControlFlow::Break(())
        }
    }
    let mut exit = Exit { radius_squared: radius * radius, found: None };
    scan(tree, &mut exit);
    exit.found
}

/// Lays chords up to site `last`, and tells `ending` each step on which one ends.
fn lay_chords(tree: &Tree, last: usize, length: f64, ending: impl FnMut(Point, Point)) -> u64 {
    struct Laying<'a, F> {
        tree: &'a Tree,
        last: usize,
        chords: Chords,
        /// The latest site read, and its number.
        latest: (usize, Point),
        ending: F,
    }
    impl<F: FnMut(Point, Point)> Reader for Laying<'_, F> {
        fn wants(&self, low: Point, high: Point) -> bool {
            self.chords.reaches(farthest(low, high, self.chords.centre()))
        }

        fn read(&mut self, index: usize, site: Site) -> ControlFlow<()> {
            if index > self.last {
                return ControlFlow::Break(());
            }
            let to = site.point();
            if self.chords.reaches(to) {
                let (latest, at) = self.latest;
                let from = if latest + 1 == index { at } else { point(self.tree, index - 1) };
                self.chords.follow(from, to, |_| ());
                (self.ending)(from, to);
            }
            self.latest = (index, to);
            ControlFlow::Continue(())
        }
    }
    let chords = Chords::new(Point::ORIGIN, length);
    let mut laying = Laying { tree, last, chords, latest: (0, Point::ORIGIN), ending };
    scan(tree, &mut laying);
    laying.chords.count()
}

/// The number of whole chords of each length.
pub fn variation(tree: &Tree, chords: &[f64]) -> Vec<f64> {
    let count = |&length: &f64| lay_chords(tree, tree.steps(), length, |_, _| ());
    chords.iter().map(count).map(|count| count.min(u32::MAX.into()) as f64).collect()
}

/// The numbers of a midpoint by steps, or by chords of this length. They are empty if the walk is short.
pub fn midpoint(tree: &Tree, radius: f64, chord: Option<f64>) -> Vec<f64> {
    let Some(last) = first_exit(tree, radius) else { return Vec::new() };
    let inside = point(tree, last - 1);
    let exit = inside.exit(point(tree, last), Point::ORIGIN, radius);
    let middle = match chord {
        None => point(tree, last / 2).towards(point(tree, last.div_ceil(2)), 0.5),
        Some(chord) => {
            // A polyline through the steps on which chords end has the same chords as the walk.
            let mut outline = vec![Point::ORIGIN];
            lay_chords(tree, last - 1, chord, |from, to| outline.extend([from, to]));
            outline.extend([inside, exit]);
            fvar::Clock::new(&outline, chord, LIMITS.dimension).midpoint()
        }
    };
    midpoint_numbers(middle, Some(exit), last as f64, radius)
}
