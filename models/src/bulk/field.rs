//! The bulk's sums of a field's own level lines.

use super::{BLOCKS, Ground, Line, Measured, Record, contrast};
use crate::field::{Field, MARGIN, Terrain};

/// The largest disc's radius is at most this share of the field's shorter side.
const LARGEST: f64 = 0.4;
/// The points that are unzipped for the largest disc, for each pixel, and in any case.
const EFFORT: f64 = 0.1;
const LEAST_EFFORT: f64 = 2e4;

/// With discs up to `radius`, in pixels' widths, if that is given. Lines come back in pixels.
pub fn of_field(field: &Field, level: f64, radius: Option<f64>, keeps_lines: bool) -> Measured {
    let terrain = Terrain::new(field);
    let aspect = field.aspect();
    let largest =
        (LARGEST * terrain.size().x.min(terrain.size().y)).min(radius.unwrap_or(f64::INFINITY));
    let mut lines = Vec::new();
    let Ok(()) =
        field.lines(level).trace::<std::convert::Infallible>(MARGIN, |points, is_closed| {
            if Line::size_of(points).stretched(aspect).norm() >= Record::radius(0) {
                let points = points.iter().map(|point| point.stretched(aspect));
                lines.extend(Line::new(points.collect(), is_closed));
            }
            Ok(())
        });

    let seed: f64 = lines.iter().map(Line::length).sum();
    let areas = (0..Record::DISCS).map(Record::radius).take_while(|&radius| radius <= largest).map(
        |radius| {
            let (probes, area) = terrain.probes(seed);
            let mut areas = [0.0; BLOCKS];
            probes
                .filter(|&probe| terrain.has_room(probe, radius))
                .for_each(|probe| areas[terrain.block_of(probe)] += area);
            areas
        },
    );
    let areas: Vec<_> = areas.take_while(|areas| areas.iter().any(|&area| area > 0.0)).collect();

    let effort = (EFFORT * field.values().len() as f64).max(LEAST_EFFORT);
    let (mut blocks, used) = super::measure(&lines, &terrain, areas.len(), effort);
    for (disc, areas) in areas.iter().enumerate() {
        blocks.iter_mut().zip(areas).for_each(|(block, &area)| block.disc(disc).area = area);
    }
    blocks[0].fields = 1.0;
    let level = field.plateau(level).map_or(level, |plateau| plateau.outline);
    contrast::add(field, level, &terrain, areas.len(), &mut blocks);

    let in_pixels =
        |line: &Line| line.points().iter().map(|point| point.stretched(1.0 / aspect)).collect();
    let kept = lines.iter().zip(used).filter(|(_, is_used)| keeps_lines && *is_used);
    Measured {
        blocks: blocks.into_iter().map(Record::into_row).collect(),
        lines: kept.map(|(line, _)| in_pixels(line)).collect(),
    }
}
