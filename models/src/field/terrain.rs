//! Where a field has room, and its blocks. Lengths are in pixels' widths.

use crate::Point;
use crate::bulk::{BLOCKS, Ground, scatter};
use crate::field::Field;

/// The points at which an area is sampled.
const PROBES: usize = 4096;

pub struct Terrain {
    /// The columns and the rows.
    pixels: [usize; 2],
    aspect: f64,
    is_periodic: bool,
    /// If there are gaps: those in the rectangle up to each corner, with one more row and column.
    gaps: Option<Vec<u32>>,
    /// The blocks along x and along y.
    grid: [usize; 2],
}

impl Terrain {
    pub fn new(field: &Field) -> Self {
        let (width, height) = (field.width(), field.height());
        let gaps = (field.gaps() > 0).then(|| {
            let mut sums = vec![0; (width + 1) * (height + 1)];
            for (y, row) in field.values().chunks(width).enumerate() {
                let mut in_row = 0;
                for (x, value) in row.iter().enumerate() {
                    in_row += u32::from(value.is_nan());
                    sums[(y + 1) * (width + 1) + x + 1] = sums[y * (width + 1) + x + 1] + in_row;
                }
            }
            sums
        });
        let side = |across: usize| {
            (width as f64 / across as f64)
                .min(height as f64 * field.aspect() / (BLOCKS / across) as f64)
        };
        let across = [1, 2, 3, 4, 6, 8, 12, 24]
            .into_iter()
            .max_by(|a, b| side(*a).total_cmp(&side(*b)))
            .unwrap_or(1);
        let aspect = field.aspect();
        let is_periodic = field.is_periodic();
        Self { pixels: [width, height], aspect, is_periodic, gaps, grid: [across, BLOCKS / across] }
    }

    /// Its width and its height.
    pub fn size(&self) -> Point {
        let [width, height] =
            self.pixels.map(|pixels| (pixels - usize::from(!self.is_periodic)) as f64);
        Point::new(width, height * self.aspect)
    }

    /// Whether a box lies within it, and is free of gaps.
    pub fn holds(&self, low: Point, high: Point) -> bool {
        let size = self.size();
        if !self.is_periodic && (low.x < 0.0 || low.y < 0.0 || high.x > size.x || high.y > size.y) {
            return false;
        }
        let Some(gaps) = &self.gaps else { return true };
        let [width, height] = self.pixels.map(|pixels| pixels as i64);
        // The gaps up to any corner, of a field that repeats.
        let up_to = |x: f64, y: f64| {
            let (x, y) = (x as i64, y as i64);
            let at = |x: i64, y: i64| i64::from(gaps[(y * (width + 1) + x) as usize]);
            let across = x.div_euclid(width);
            let up = y.div_euclid(height);
            let (x, y) = (x.rem_euclid(width), y.rem_euclid(height));
            at(x, y) + across * at(width, y) + up * at(x, height) + across * up * at(width, height)
        };
        let (left, right) = (low.x.floor(), high.x.ceil() + 1.0);
        let bottom = (low.y / self.aspect).floor();
        let top = (high.y / self.aspect).ceil() + 1.0;
        // Rounding must not take a box at the last row round to the first.
        let top = if self.is_periodic { top } else { top.min(height as f64) };
        up_to(right, top) - up_to(left, top) - up_to(right, bottom) + up_to(left, bottom) == 0
    }

    /// Evenly spread points, and the area that each stands for. `seed` shifts them.
    pub fn probes(&self, seed: f64) -> (impl Iterator<Item = Point>, f64) {
        let size = self.size();
        let shift = Point::new(scatter(seed), scatter(seed + 0.5));
        // Steps by the inverse powers of the plastic number leave no two points close.
        let point = move |k: usize| {
            let at =
                shift + Point::new(0.754_877_666_246_692_7, 0.569_840_290_998_053_2) * k as f64;
            Point::new(at.x.fract() * size.x, at.y.fract() * size.y)
        };
        ((0..PROBES).map(point), size.x * size.y / PROBES as f64)
    }

    /// The shorter side of a block.
    pub(crate) fn block_side(&self) -> f64 {
        (self.size().x / self.grid[0] as f64).min(self.size().y / self.grid[1] as f64)
    }

    pub(crate) fn block_of(&self, point: Point) -> usize {
        let along = |share: f64, blocks: usize| {
            (((share - share.floor()) * blocks as f64) as usize).min(blocks - 1)
        };
        along(point.y / self.size().y, self.grid[1]) * self.grid[0]
            + along(point.x / self.size().x, self.grid[0])
    }
}

impl Ground for Terrain {
    /// The square about the disc must be free.
    fn has_room(&self, centre: Point, radius: f64) -> bool {
        let corner = Point::new(radius, radius);
        self.holds(centre - corner, centre + corner)
    }

    fn block(&self, centre: Point, _: f64) -> usize {
        self.block_of(centre)
    }

    fn overlap(&self, radius: f64, _: f64) -> f64 {
        radius / self.block_side()
    }
}
