//! The sums that are kept of loops, and their order in a row.

/// The sums of one specimen, or of many.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Record {
    /// The number of closed lines.
    pub loops: f64,
    /// The number of other lines.
    pub open: f64,
    /// The closed ones that are left out for their [long steps](Self::LONGEST_STEP).
    pub coarse: f64,
    /// The length of the loops that are in a bin.
    pub length: f64,
    /// The sum of the squares of their steps.
    pub squares: f64,
    /// By [`radius`](Self::radius) and by [`area`](Self::area).
    pub bins: Vec<Bin>,
}

/// Sums over the loops of one size. Each counts for one over its chance of lying within the field.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bin {
    /// The area of the fields that are large enough for this bin.
    pub ground: f64,
    /// The loops whose area is in this bin. All other sums go by the radius of gyration.
    pub enclosing: f64,
    /// The loops.
    pub loops: f64,
    /// ln of the radius of gyration.
    pub log_radius: f64,
    /// ln of the perimeter.
    pub log_perimeter: f64,
    /// ln of the accessible perimeter, for each [`cell`](Record::cell) up to the radius.
    pub accessible: [f64; Record::CELLS],
    /// The loops whose direction turns once round, as a simple loop's does.
    pub simple: f64,
    /// The variance of that direction along each, about a steady turning.
    pub winding: f64,
    /// The share of each one's length at which it is off by so many [`ANGLE`](Record::ANGLE)s, either way.
    pub angles: [f64; 16],
}

impl Record {
    /// The most bins.
    pub const BINS: usize = 20;
    /// The number of sizes of cell.
    pub const CELLS: usize = 5;
    /// A loop whose mean step is longer shows nothing of the scales of the others, and its cells
    /// would cost far more than its points.
    pub const LONGEST_STEP: f64 = 64.0;
    /// The width of a bin of angles.
    pub const ANGLE: f64 = 0.75;

    /// The least radius of gyration in a bin: 2, 4, … in pixels, or in the unit of curves.
    pub fn radius(bin: usize) -> f64 {
        f64::from(2 << bin)
    }

    /// The least area in a bin: 8, 32, …
    pub fn area(bin: usize) -> f64 {
        2.0 * Self::radius(bin) * Self::radius(bin)
    }

    /// The side of a cell: 2, 4, …
    pub fn cell(level: usize) -> f64 {
        f64::from(2 << level)
    }

    /// The sums of a bin, which are begun if need be.
    pub fn bin(&mut self, bin: usize) -> &mut Bin {
        self.bins.resize(self.bins.len().max(bin + 1), Bin::default());
        &mut self.bins[bin]
    }

    /// The record that a row holds. Numbers that it lacks are 0.
    pub fn of_row(row: &[f64]) -> Self {
        let mut record = Self::default();
        let rest = row.len().saturating_sub(record.numbers().count());
        record.bins = vec![Bin::default(); rest.div_ceil(Bin::default().numbers().count())];
        record.numbers().zip(row).for_each(|(number, given)| *number = *given);
        record
    }

    /// Its row, which ends with its largest bin. Rows add up to that of all their specimens.
    pub fn into_row(mut self) -> Vec<f64> {
        self.numbers().map(|number| *number).collect()
    }

    fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        let Self { loops, open, coarse, length, squares, bins } = self;
        [loops, open, coarse, length, squares]
            .into_iter()
            .chain(bins.iter_mut().flat_map(Bin::numbers))
    }
}

impl Bin {
    fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        let Self {
            ground,
            enclosing,
            loops,
            log_radius,
            log_perimeter,
            accessible,
            simple,
            winding,
            angles,
        } = self;
        [ground, enclosing, loops, log_radius, log_perimeter, simple, winding]
            .into_iter()
            .chain(accessible)
            .chain(angles)
    }
}
