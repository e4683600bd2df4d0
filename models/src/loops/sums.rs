//! The sums of closed loops: a row for each field or curve.

use std::collections::HashMap;

use super::{Record, Sizes};
use crate::Point;
use crate::bulk::{BLOCKS, Line, Measured, closed};
use crate::field::{Field, MARGIN, Terrain};

/// A bin's loops are seldom wider than so many of its least radius of gyration.
const WIDTH: f64 = 7.0;
/// A box of that width must have this chance of lying within a field, for the bin to be used.
const LEAST_CHANCE: f64 = 0.15;

/// The chance that a box lies within a field, if it is put down anywhere on it.
struct Chances<'a> {
    terrain: &'a Terrain,
    field: &'a Field,
    has_gaps: bool,
    known: HashMap<[u64; 2], f64>,
}

impl Chances<'_> {
    fn of(&mut self, size: Point) -> f64 {
        let whole = self.terrain.size();
        if !self.has_gaps {
            let along = |size: f64, whole: f64| (1.0 - size / whole).max(0.0);
            return if self.field.is_periodic() {
                1.0
            } else {
                along(size.x, whole.x) * along(size.y, whole.y)
            };
        }
        // Boxes that differ by less than 5% have about the same chance.
        let key = [size.x, size.y].map(|side| (20.0 * libm::log(side.max(1.0))).round());
        *self.known.entry(key.map(f64::to_bits)).or_insert_with(|| {
            let size = Point::new(libm::exp(key[0] / 20.0), libm::exp(key[1] / 20.0));
            let (probes, area) = self.terrain.probes(0.0);
            let fits = probes.filter(|&corner| self.terrain.holds(corner, corner + size));
            fits.count() as f64 * area / (whole.x * whole.y)
        })
    }
}

/// A loop that the field's edge or a gap would have cut is made up for by those that it does not.
pub fn of_field(field: &Field, level: f64, keeps_lines: bool) -> Measured {
    let terrain = Terrain::new(field);
    let aspect = field.aspect();
    let mut chances =
        Chances { terrain: &terrain, field, has_gaps: field.gaps() > 0, known: HashMap::new() };
    let whole = terrain.size();
    let has_room = |&bin: &usize| {
        let width = WIDTH * Record::radius(bin);
        width <= 0.5 * whole.x.min(whole.y) && chances.of(Point::new(width, width)) >= LEAST_CHANCE
    };
    let bins = (0..Record::BINS).take_while(has_room).count();

    let mut blocks = vec![Record::default(); BLOCKS];
    let mut lines = Vec::new();
    for sums in &mut blocks {
        (0..bins).for_each(|bin| sums.bin(bin).ground = whole.x * whole.y / BLOCKS as f64);
    }
    let mut points = Vec::new();
    let Ok(()) = field.lines(level).trace::<std::convert::Infallible>(MARGIN, |line, _| {
        if line.first() != line.last() {
            blocks[0].open += 1.0;
            return Ok(());
        }
        points.clear();
        points.extend(line.iter().map(|point| point.stretched(aspect)));
        let sizes = Sizes::of(&points);
        blocks[terrain.block_of(sizes.centre)].add(&points, sizes, bins, || {
            lines.extend(keeps_lines.then(|| line.to_vec()));
            let (low, high) = Line::corners_of(&points);
            let chance = chances.of(high - low);
            if chance > 0.01 && terrain.holds(low, high) { 1.0 / chance } else { 0.0 }
        });
        Ok(())
    });
    Measured { blocks: blocks.into_iter().map(Record::into_row).collect(), lines }
}

/// Of a curve, in units of this length.
pub fn of_curve(points: &[Point], unit: f64, keeps_lines: bool) -> Measured {
    let mut record = Record::default();
    match closed(points) {
        Some(mut points) => {
            points.iter_mut().for_each(|point| *point = *point * (1.0 / unit));
            let sizes = Sizes::of(&points);
            let is_coarse = sizes.perimeter > Record::LONGEST_STEP * (points.len() - 1) as f64;
            record.coarse = is_coarse.into();
            record.add(&points, sizes, if is_coarse { 0 } else { Record::BINS }, || 1.0);
        }
        None => record.open = 1.0,
    }
    let lines = Vec::from_iter((keeps_lines && !record.bins.is_empty()).then(|| points.to_vec()));
    Measured { blocks: vec![record.into_row()], lines }
}
