//! The exact largest gap between two empirical CDFs, without sorting all of the samples.
//!
//! The histograms give the gap at each cell's end, and a bound on it inside. Only cells whose bound
//! beats the largest gap so far are read again and sorted.

use crate::Error;
use crate::grid::Grid;
use crate::tally::Tally;

/// About how many values of each observable one scan collects.
const BUDGET: u64 = 1 << 20;

/// The search along one observable. Gaps are in units of 1/(n_a·n_b), so they are integers.
struct Search<'a> {
    grid: &'a Grid,
    largest: i128,
    /// Cells that may hold a larger gap, with their bounds, the most promising last.
    open: Vec<(i128, usize)>,
    /// The cells that the present scan collects, and each job's values in them.
    wanted: Vec<bool>,
    values: [Vec<f64>; 2],
}

/// The Kolmogorov-Smirnov distance of each observable between the two jobs of `grids`.
pub(crate) fn distances(jobs: [&Tally<'_>; 2], grids: &[Grid]) -> Result<Vec<f64>, Error> {
    let mut searches: Vec<_> = grids.iter().map(Search::new).collect();
    while searches.iter_mut().map(Search::choose_cells).filter(|&has_cells| has_cells).count() > 0 {
        for (job, tally) in jobs.iter().enumerate() {
            tally.scan(|_, values| {
                for (search, &value) in searches.iter_mut().zip(values) {
                    if search.wanted[search.grid.cell(value)] {
                        search.values[job].push(value);
                    }
                }
            })?;
        }
        searches.iter_mut().for_each(Search::sort_cells);
    }
    let unit = jobs[0].measured as f64 * jobs[1].measured as f64;
    Ok(searches.iter().map(|search| search.largest as f64 / unit).collect())
}

/// F_a − F_b where this many values of each job have been passed.
fn gap(grid: &Grid, a: u64, b: u64) -> i128 {
    let total = |job: usize| i128::from(grid.total(job));
    i128::from(a) * total(1) - i128::from(b) * total(0)
}

impl<'a> Search<'a> {
    fn new(grid: &'a Grid) -> Self {
        let a = &grid.below[0];
        let b = &grid.below[1];
        let largest =
            (0..grid.cells()).map(|cell| gap(grid, a[cell], b[cell]).abs()).max().unwrap_or(0);
        let bound =
            |cell: usize| gap(grid, a[cell + 1], b[cell]).max(-gap(grid, a[cell], b[cell + 1]));
        // A cell of a single value, such as an atom of a lattice law, has no inside.
        let mixed = (0..grid.cells()).filter(|&cell| grid.extremes[cell].0 < grid.extremes[cell].1);
        let mut open: Vec<_> = mixed.map(|cell| (bound(cell), cell)).collect();
        open.retain(|&(bound, _)| bound > largest);
        open.sort_unstable();
        Self { grid, largest, open, wanted: vec![false; grid.cells()], values: Default::default() }
    }

    /// Whether any cell is left to collect.
    fn choose_cells(&mut self) -> bool {
        self.wanted.fill(false);
        let mut count = 0;
        while count < BUDGET
            && let Some((_, cell)) = self.open.pop_if(|(bound, _)| *bound > self.largest)
        {
            self.wanted[cell] = true;
            count += self.grid.below.iter().map(|below| below[cell + 1] - below[cell]).sum::<u64>();
        }
        count > 0
    }

    fn sort_cells(&mut self) {
        let mut values = std::mem::take(&mut self.values);
        values.iter_mut().for_each(|values| values.sort_unstable_by(f64::total_cmp));
        let mut rest = values.each_ref().map(Vec::as_slice);
        let mut cell = usize::MAX;
        let mut passed = [0; 2];
        while let Some(value) =
            rest.iter().filter_map(|rest| rest.first().copied()).reduce(f64::min)
        {
            if self.grid.cell(value) != cell {
                cell = self.grid.cell(value);
                passed = [0, 1].map(|job| self.grid.below[job][cell]);
            }
            for (rest, passed) in rest.iter_mut().zip(&mut passed) {
                let ties = rest.iter().take_while(|&&other| other == value).count();
                *rest = &rest[ties..];
                *passed += ties as u64;
            }
            self.largest = self.largest.max(gap(self.grid, passed[0], passed[1]).abs());
        }
    }
}
