//! The plain twin: the definition, with the same weights.

use super::invasion::{Landscape, weight};
use crate::runs::{join, root};
use crate::{Point, Simd};

/// For each site, row after row, whether it drains to the left.
fn basins(rows: usize, columns: usize, seed: u64) -> Vec<bool> {
    let sites = (rows + 1) * columns;
    let sink = |site: usize| if site % columns < columns / 2 { 0 } else { columns - 1 };
    let is_on_rim = |site: usize| {
        [0, rows].contains(&(site / columns)) || [0, columns - 1].contains(&(site % columns))
    };
    let mut parent: Vec<_> =
        (0..sites).map(|site| if is_on_rim(site) { sink(site) } else { site } as u32).collect();
    // A face's left and lower edges both end at its lower left corner.
    let faces = (columns..sites).filter(|face| face % columns > 0);
    let mut edges: Vec<_> = faces.flat_map(|face| [2 * face, 2 * face + 1]).collect();
    edges.sort_by_key(|&edge| std::cmp::Reverse((weight(seed, edge), edge)));
    for edge in edges {
        let corner = edge / 2 - columns - 1;
        let other = corner + if edge % 2 == 0 { columns } else { 1 };
        let [a, b] = [corner, other].map(|site| root(&mut parent, site as u32));
        let sinks = [0, columns as u32 - 1].map(|site| root(&mut parent, site));
        if sinks != [a, b] && sinks != [b, a] {
            join(&mut parent, a, b);
        }
    }
    (0..sites as u32).map(|site| root(&mut parent, site) == 0).collect()
}

#[test]
fn the_line_is_all_that_parts_the_basins() {
    for (rows, columns) in [(2, 4), (3, 6), (40, 4), (2, 50), (17, 30), (150, 200)] {
        let (mut landscape, mut points) = (Landscape::new(rows, columns), Vec::new());
        for seed in 0..30 {
            let is_left = basins(rows, columns, seed);
            landscape.trace(seed, Simd::best(), &mut points);
            let side = |site: Point| {
                is_left[site.y as usize * columns + (site.x + 0.5 * (columns - 1) as f64) as usize]
            };
            for step in points[1..points.len() - 1].windows(2) {
                let (middle, way) = (step[0].towards(step[1], 0.5), step[1] - step[0]);
                let to_left = Point::new(-way.y, way.x) * 0.5;
                assert!(way.norm() == 1.0 && side(middle + to_left) && !side(middle - to_left));
            }
            let across =
                (1..is_left.len()).filter(|&at| at % columns > 0 && is_left[at - 1] != is_left[at]);
            let along = (columns..is_left.len()).filter(|&at| is_left[at - columns] != is_left[at]);
            assert_eq!(across.count() + along.count(), points.len() - 1, "{rows} by {columns}");
        }
    }
}
