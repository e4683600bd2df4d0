//! What lines say of κ far from any boundary.
//!
//! **Method.** Centres are picked along the lines, by length. One is kept if a disc about it has
//! room, and both arms from it leave that disc. As the disc grows, each arm tends to a whole-plane
//! SLE(κ; 2), so this choice by the future has an effect that is known exactly. See
//! [`whole_plane`](crate::loewner::whole_plane).
//!
//! A [`Record`] holds sums at a ladder of discs. Which centres are picked depends on the specimen
//! alone, so its row is the same whatever else is measured.

mod contrast;
mod curve;
mod driving;
mod field;
mod line;
mod record;

pub use self::curve::{Ruling, closed};
pub use self::field::of_field;
use self::line::Exits;
pub use self::line::Line;
pub use self::record::{Disc, DrivingSums, Record};
use crate::Point;

/// The parts of a specimen whose sums are kept apart, for errors where there are few specimens.
pub const BLOCKS: usize = 24;

/// The share of the effort that a disc gets, of that of the next larger one, and of the largest.
const TAPER: f64 = 0.6;
const LEAST_SHARE: f64 = 0.12;
/// The points of an arm up to a capacity of L/4, in chords of L/4.
const ARM: f64 = 3.5;
/// So many centres can be followed for the price of unzipping one.
const CHEAPER: f64 = 6.0;

/// What is measured of one field or curve.
#[derive(Debug, Default)]
pub struct Measured {
    /// The rows of its blocks, whose sum is its own. None if it is too small for any disc.
    pub blocks: Vec<Vec<f64>>,
    /// If they are wanted: the lines from which some arm was unzipped.
    pub lines: Vec<Vec<Point>>,
}

/// What lines lie on: a field, or nothing that is known.
pub(crate) trait Ground {
    /// Whether a disc lies within it, and is free of gaps.
    fn has_room(&self, centre: Point, radius: f64) -> bool;

    /// The block of a centre, which is at this share of its line's length.
    fn block(&self, centre: Point, share: f64) -> usize;

    /// How far an arm reaches into other blocks, in their size. It has this radius, and this share
    /// of its line's length.
    fn overlap(&self, radius: f64, share: f64) -> f64;
}

/// The ground of a curve by itself. Its blocks are equal stretches, from this share of its length
/// on and round again. Curves that start alike then do not make their blocks differ.
pub(crate) struct Plane(pub f64);

impl Ground for Plane {
    fn has_room(&self, _: Point, _: f64) -> bool {
        true
    }

    fn block(&self, _: Point, share: f64) -> usize {
        ((share + 1.0 - self.0) * BLOCKS as f64) as usize % BLOCKS
    }

    fn overlap(&self, _: f64, share: f64) -> f64 {
        share * BLOCKS as f64
    }
}

/// A centre that is kept.
struct Centre<'a> {
    line: &'a Line,
    line_number: usize,
    number: isize,
    block: usize,
    /// Of the arm ahead, and of that behind.
    exits: [Exits; 2],
}

/// A number from 0 to 1 that depends on every bit of another, as SplitMix64's output does.
pub fn scatter(number: f64) -> f64 {
    let bits = number.to_bits().wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    (bits >> 11) as f64 / (1u64 << 53) as f64
}

/// The record of each block of a specimen, for the first `discs` discs. About `effort` points are
/// unzipped for the largest, at most. Also whether any of each line's are.
pub(crate) fn measure(
    lines: &[Line],
    ground: &dyn Ground,
    discs: usize,
    effort: f64,
) -> (Vec<Record>, Vec<bool>) {
    let mut used = vec![false; lines.len()];
    let mut blocks = vec![Record::default(); BLOCKS];
    for line in lines {
        let sums = &mut blocks[0];
        sums.length += line.length();
        sums.closed += if line.is_closed() { line.length() } else { 0.0 };
        for step in line.step_lengths() {
            sums.squares += step * step;
            sums.cubes += step * step * step;
        }
    }
    let mut share = 1.0;
    for disc in (0..discs.min(Record::DISCS)).rev() {
        measure_disc(lines, ground, disc, share * effort, &mut blocks, &mut used);
        share = f64::max(share * TAPER, LEAST_SHARE);
    }
    (blocks, used)
}

fn measure_disc(
    lines: &[Line],
    ground: &dyn Ground,
    disc: usize,
    effort: f64,
    blocks: &mut [Record],
    used: &mut [bool],
) {
    let radius = Record::radius(disc);
    let long = || lines.iter().filter(|line| line.extent() >= radius);
    let length: f64 = long().map(|line| line.length()).sum();
    if length == 0.0 {
        return;
    }
    let steps: f64 = long().map(|line| line.steps() as f64).sum();
    let chords: f64 = long().map(|line| line.chords(radius / 4.0)).sum();
    let affordable = effort / (2.0 * ARM * steps / chords);
    // Arms from centres that are closer than this say the same.
    let spacing = length / (2.0 * chords).min(CHEAPER * affordable);
    let centres = centres(lines, ground, radius, spacing);

    let lag = 0.5 * length / chords;
    for centre in &centres {
        let sums = blocks[centre.block].disc(disc);
        let arm = 0.5 * (centre.exits[0].lengths[3] + centre.exits[1].lengths[3]);
        sums.overlap += spacing * ground.overlap(radius / 2.0, arm / centre.line.length());
        sums.add(centre, centre.chord(lag) * (1.0 / radius), spacing);
    }

    let every = (centres.len() as f64 / affordable).max(2.0);
    let picks = (0..).map(|pick| ((scatter(spacing) + f64::from(pick)) * every) as usize);
    for centre in picks.map_while(|pick| centres.get(pick)) {
        for (way, exits) in [1, -1].into_iter().zip(centre.exits) {
            let point = |step: isize| centre.line.at(centre.number + way * step).0;
            let arm: Vec<_> = (0..=exits.steps).map(point).collect();
            blocks[centre.block].disc(disc).driving.add(&arm, radius, spacing * every);
        }
        used[centre.line_number] = true;
    }
}

/// Those that are kept, of points that are evenly spaced along the lines.
fn centres<'a>(
    lines: &'a [Line],
    ground: &dyn Ground,
    radius: f64,
    spacing: f64,
) -> Vec<Centre<'a>> {
    let mut centres = Vec::new();
    let mut along = scatter(spacing + radius) * spacing;
    for (line_number, line) in lines.iter().enumerate().filter(|(_, line)| line.extent() >= radius)
    {
        while along < line.length() {
            let number = line.nearest(along);
            let point = line.at(number).0;
            if ground.has_room(point, radius)
                && let Some(ahead) = line.exits(number, 1, radius)
                && let Some(behind) = line.exits(number, -1, radius)
            {
                let block = ground.block(point, along / line.length());
                centres.push(Centre { line, line_number, number, block, exits: [ahead, behind] });
            }
            along += spacing;
        }
        along -= line.length();
    }
    centres
}

impl Centre<'_> {
    /// From so far behind it to so far ahead, by length, or to the disc's edge if that is sooner.
    fn chord(&self, lag: f64) -> Point {
        let start = self.line.at(self.number).1;
        let end = |way: isize, exits: &Exits| {
            let at = |step: isize| self.line.at(self.number + way * step);
            let mut near = 0;
            let mut far = exits.steps;
            while far - near > 1 {
                let middle = (near + far) / 2;
                if (at(middle).1 - start).abs() < lag { near = middle } else { far = middle }
            }
            let near = at(near);
            let far = at(far);
            let share = (lag - (near.1 - start).abs()) / (far.1 - near.1).abs();
            near.0.towards(far.0, share.clamp(0.0, 1.0))
        };
        end(1, &self.exits[0]) - end(-1, &self.exits[1])
    }
}

impl Disc {
    fn add(&mut self, centre: &Centre<'_>, chord: Point, weight: f64) {
        let [ahead, behind] = &centre.exits;
        self.length += weight;
        for (circle, sum) in self.arms.iter_mut().enumerate() {
            *sum += weight * 0.5 * (ahead.lengths[circle] + behind.lengths[circle]);
        }
        let angle = |circle: usize| 0.5 * (ahead.angles[circle] + behind.angles[circle]);
        for (circle, sum) in (1..).zip(&mut self.windings) {
            *sum += weight * (angle(circle) - angle(0)) * (angle(circle) - angle(0));
        }
        let mut power = chord;
        for sums in [&mut self.twofold, &mut self.fourfold] {
            sums[0] += weight * power.norm_squared();
            power = Point::new(power.x * power.x - power.y * power.y, 2.0 * power.x * power.y);
            sums[1] += weight * power.x;
            sums[2] += weight * power.y;
        }
    }
}
