//! Sums over specimens, which are fields or curves, and the groups that their errors go by.
//!
//! Neighbouring specimens are put in one group until the groups no longer look correlated. With
//! too few for that, errors go by *blocks*: parts of a specimen, each summed over all specimens.

mod fields;
mod groups;
mod limit;
mod remarks;

pub use self::fields::Gathered;
pub(crate) use self::groups::Groups;
pub use self::remarks::Remarks;
use crate::law::add_scaled;
use crate::noisy::Noisy;

/// The most sums that are kept. Beyond that, neighbours are added up in pairs.
const MOST_BATCHES: usize = 512;
/// The most groups, and the fewest whose scatter says enough of an error.
const MOST_GROUPS: usize = 64;
const FEWEST_GROUPS: usize = 8;
/// Frames that look alike are never split into more groups than this.
const MOST_IF_ALIKE: usize = 16;
/// A correlation of neighbouring groups below this is allowed for, and not blocked.
const SLIGHT: f64 = 0.1;
/// Blocks whose variance is this many times what the specimens predict share a pattern.
const SHARED: f64 = 3.0;

/// The rows of any number of specimens, in memory that does not grow with them.
#[derive(Clone, Debug, Default)]
pub struct Specimens {
    count: u64,
    /// Each is the sum of 2^`doublings` rows, but for the last.
    batches: Vec<Vec<f64>>,
    doublings: u32,
    blocks: Vec<Vec<f64>>,
    /// The blocks of one specimen alone: the first of those with the longest row.
    first: Vec<Vec<f64>>,
    /// Those whose blocks are not known, and so are in none of these.
    unblocked: u64,
    /// Whether neighbours are known to look alike.
    pub are_alike: bool,
}

/// What errors go by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Basis {
    /// The specimens, which are independent.
    Specimens,
    /// So many runs of specimens, which are correlated.
    Runs(usize),
    /// Blocks, as there are too few specimens.
    Blocks,
    /// The blocks of one specimen, as all are too much alike.
    One,
}

fn add(sum: &mut Vec<f64>, row: &[f64]) {
    sum.resize(sum.len().max(row.len()), 0.0);
    add_scaled(sum, 1.0, row);
}

fn total(rows: &[Vec<f64>]) -> Vec<f64> {
    let mut sum = Vec::new();
    rows.iter().for_each(|row| add(&mut sum, row));
    sum
}

impl Specimens {
    /// Adds the next, by the rows of its blocks. Its own row is their sum.
    pub fn push(&mut self, blocks: &[Vec<f64>]) {
        let row = self.add_blocks(blocks);
        self.push_row(&row);
    }

    /// The same for specimens that come out of their order: this one has that place among `all`.
    /// It is not to be mixed with `push`, and is followed by [`close_up`](Self::close_up).
    pub fn put(&mut self, blocks: &[Vec<f64>], place: u64, all: u64) {
        let row = self.add_blocks(blocks);
        let batches = all.min(MOST_BATCHES as u64);
        self.batches.resize(batches as usize, Vec::new());
        add(&mut self.batches[(place * batches / all) as usize], &row);
        self.count += 1;
    }

    /// Forgets the places at which nothing was put.
    pub fn close_up(&mut self) {
        self.batches.retain(|batch| !batch.is_empty());
    }

    /// Gives their sum.
    fn add_blocks(&mut self, blocks: &[Vec<f64>]) -> Vec<f64> {
        let row = total(blocks);
        if self.first.iter().all(|block| block.len() < row.len()) {
            self.first = blocks.to_vec();
        }
        self.blocks.resize(self.blocks.len().max(blocks.len()), Vec::new());
        self.blocks.iter_mut().zip(blocks).for_each(|(sum, row)| add(sum, row));
        row
    }

    /// Adds the next by its row alone. The blocks of the others then stand for its own.
    pub(crate) fn push_whole(&mut self, row: &[f64]) {
        self.unblocked += 1;
        self.push_row(row);
    }

    fn push_row(&mut self, row: &[f64]) {
        if (self.count >> self.doublings) as usize == MOST_BATCHES {
            self.batches = self.batches.chunks(2).map(total).collect();
            self.doublings += 1;
        }
        let batch = (self.count >> self.doublings) as usize;
        self.batches.resize(batch + 1, Vec::new());
        add(&mut self.batches[batch], row);
        self.count += 1;
    }

    /// Their number.
    pub fn count(&self) -> u64 {
        self.count
    }

    fn runs(&self, count: usize) -> Vec<Vec<f64>> {
        let start = |run: usize| run * self.batches.len() / count;
        (0..count).map(|run| total(&self.batches[start(run)..start(run + 1)])).collect()
    }

    pub(crate) fn by_blocks<R>(&self, of_row: fn(&[f64]) -> R) -> Groups<R> {
        let blocks = Groups::new(Basis::Blocks, &self.blocks, of_row);
        if self.unblocked == 0 {
            return blocks;
        }
        let share = 1.0 - self.unblocked as f64 / self.count as f64;
        blocks.standing_for(of_row(&total(&self.batches))).for_share(share)
    }

    /// The ways of grouping that are right for them, the best first. `probes` gives numbers that
    /// are about independent of each other, by which correlations are looked for.
    pub(crate) fn groupings<R>(
        &self,
        of_row: fn(&[f64]) -> R,
        probes: impl Fn(&Groups<R>) -> Vec<Noisy>,
    ) -> Vec<Groups<R>> {
        let blocks = self.by_blocks(of_row);
        let as_one = || {
            let first = Groups::new(Basis::One, &self.first, of_row);
            vec![first.standing_for(self.by_blocks(of_row).all)]
        };
        let mut count = self.batches.len().min(MOST_GROUPS);
        if count < FEWEST_GROUPS {
            return if self.are_alike { as_one() } else { vec![blocks] };
        }
        let whole = Groups::new(Basis::Specimens, &self.runs(count), of_row);
        let own = probes(&whole);
        let (correlation, noise) = neighbours(&own);
        if !self.are_alike && correlation < SLIGHT.max(3.0 * noise) {
            return if excess(&probes(&blocks), &own) > SHARED {
                as_one()
            } else if self.unblocked > 0 {
                vec![whole]
            } else {
                vec![whole, blocks]
            };
        }
        while count > FEWEST_GROUPS {
            count = (count / 2)
                .clamp(FEWEST_GROUPS, if self.are_alike { MOST_IF_ALIKE } else { count });
            let mut runs = Groups::new(Basis::Runs(count), &self.runs(count), of_row);
            let own = probes(&runs);
            let (correlation, noise) = neighbours(&own);
            let shared = excess(&probes(&blocks), &own);
            if correlation < SLIGHT.max(1.5 * noise) && shared < SHARED {
                runs.widen((1.0 + 2.0 * correlation.max(0.0)).max(shared));
                return vec![runs];
            }
        }
        as_one()
    }
}

/// The mean correlation of neighbouring groups, and its noise if there is none.
fn neighbours(probes: &[Noisy]) -> (f64, f64) {
    let mut sum = 0.0;
    let mut pairs = 0.0;
    for residuals in probes.iter().map(groups::residuals) {
        let lagged: f64 = residuals.windows(2).map(|pair| pair[0] * pair[1]).sum();
        let squares: f64 = residuals.iter().map(|residual| residual * residual).sum();
        if (lagged / squares).is_finite() {
            // Subtracting the mean lowers a correlation by one over the number of groups.
            sum += lagged / squares * residuals.len() as f64 + 1.0;
            pairs += residuals.len() as f64;
        }
    }
    (sum / f64::max(pairs, 1.0), (1.5 / pairs).sqrt())
}

/// The median ratio of the probes' variances by two groupings.
fn excess(these: &[Noisy], those: &[Noisy]) -> f64 {
    let ratios = these.iter().zip(those).map(|(a, b)| groups::variance(a) / groups::variance(b));
    let mut ratios: Vec<_> = ratios.filter(|ratio| !ratio.is_nan()).collect();
    ratios.sort_by(f64::total_cmp);
    ratios.get(ratios.len() / 2).copied().unwrap_or(0.0)
}

impl Basis {
    /// What is to be said of specimens that are correlated, and are called `name`.
    pub fn warning(self, count: u64, name: &str) -> Option<String> {
        match self {
            Self::Specimens | Self::Blocks => None,
            Self::Runs(runs) => Some(format!(
                "neighbouring {name} are correlated, so errors go by {runs} blocks of about {:.0} {name}",
                count as f64 / runs as f64
            )),
            Self::One => Some(format!(
                "the {count} {name} are correlated, or share a pattern, and may be worth fewer than \
                 {FEWEST_GROUPS}. So errors are those of one. If they are independent but sorted, shuffle them"
            )),
        }
    }

    /// How many independent specimens so many are worth, at least.
    pub(crate) fn worth(self, count: u64) -> f64 {
        match self {
            Self::Specimens | Self::Blocks => count as f64,
            Self::Runs(runs) => runs as f64,
            Self::One => 1.0,
        }
    }

    /// Whether errors go by the parts of a specimen.
    pub(crate) fn is_by_blocks(self) -> bool {
        matches!(self, Self::Blocks | Self::One)
    }
}
