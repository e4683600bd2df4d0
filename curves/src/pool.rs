//! Working on many curves at once, with the results in order.

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// The points that each thread is given before any result is taken.
const POINTS_AT_ONCE: usize = 1 << 18;
/// However short a curve is, it counts for this many.
const OVERHEAD: usize = 256;

/// Does `work` on items in batches, and hands each result to `take`. The results of one batch are
/// taken while the threads work on the next.
pub struct Pool<'a, I, T, E> {
    /// None if threads cannot be had, or are not wanted.
    threads: Option<ThreadPool>,
    work: &'a (dyn Fn(I) -> T + Sync),
    take: &'a mut dyn FnMut(T) -> Result<(), E>,
    batch: Vec<I>,
    points: usize,
    /// Those of the last batch, which are still to be taken.
    results: Vec<T>,
}

impl<'a, I: Send, T: Send, E> Pool<'a, I, T, E> {
    /// With up to this many threads.
    pub fn new(
        threads: usize,
        work: &'a (dyn Fn(I) -> T + Sync),
        take: &'a mut dyn FnMut(T) -> Result<(), E>,
    ) -> Self {
        let threads =
            (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build().ok());
        Self {
            threads: threads.flatten(),
            work,
            take,
            batch: Vec::new(),
            points: 0,
            results: Vec::new(),
        }
    }

    /// Adds an item that is about as much work as so many points.
    pub fn push(&mut self, item: I, points: usize) -> Result<(), E> {
        self.batch.push(item);
        self.points += points + OVERHEAD;
        let threads = self.threads.as_ref().map_or(0, ThreadPool::current_num_threads);
        let is_full = self.points >= threads * POINTS_AT_ONCE && self.batch.len() >= threads;
        if is_full { self.work_on_batch() } else { Ok(()) }
    }

    /// Deals with all the items so far.
    pub fn finish(&mut self) -> Result<(), E> {
        self.work_on_batch()?;
        self.results.drain(..).try_for_each(&mut *self.take)
    }

    fn work_on_batch(&mut self) -> Result<(), E> {
        let Self { threads, work, take, batch, points, results } = self;
        *points = 0;
        let Some(threads) = threads else { return batch.drain(..).map(work).try_for_each(take) };
        let earlier = std::mem::take(results);
        threads.in_place_scope(|scope| {
            scope.spawn(|_| results.par_extend(batch.par_drain(..).with_max_len(1).map(*work)));
            earlier.into_iter().try_for_each(take)
        })
    }
}
