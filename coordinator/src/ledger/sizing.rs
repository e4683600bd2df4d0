//! How large a unit should be. Results do not depend on it.

use slelab_shared::unit::{Layout, MOST_SAMPLES, UnitRows};

use crate::record::Effort;

/// What is left of the past after each unit.
const FADE: f64 = 0.75;
/// A unit is at most this many times the recent ones, as a short one says little about speed.
const GROWTH: f64 = 50.0;
/// Units lengthen when more threads than this would swamp the store with them.
const THREADS_AT_FULL_RATE: f64 = 1000.0;
/// Checkpoints make the units of a chain dearer, so they are this many times as long.
const CHAIN_FACTOR: f64 = 3.0;
/// The checkpoint bytes that each second of a chain's work may write.
const CHECKPOINT_RATE: f64 = 100e3;
/// A unit is at least this many times as long as its set-up.
const SETUP_FACTOR: f64 = 100.0;
/// The last units of a job may be this many times shorter.
const TAIL_FACTOR: f64 = 10.0;
/// A worker hands in a unit that has taken this many times its aim.
const LIMIT_FACTOR: f64 = 3.0;
/// A unit's time counts as no more than this many times its CPU time.
const MOST_CROWDING: f64 = 20.0;

/// How units are sized.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum UnitSize {
    /// To take about so many seconds, by the job's measured speed.
    Seconds(f64),
    /// To so many samples, or as many updates as they take.
    Samples(u64),
}

/// The work that is left, and the workers and time that there are for it.
pub struct Demand {
    /// Of all workers together.
    pub threads: u64,
    /// The job's ticks that are neither done nor leased.
    pub open_ticks: u64,
    /// Until the worker must leave.
    pub seconds_left: f64,
}

pub struct Size {
    pub ticks: u64,
    pub limit_seconds: f64,
}

impl Effort {
    pub fn add(&mut self, result: &UnitRows, is_program: bool) {
        // A worker that was suspended for hours says nothing about the job's speed.
        let awake = (MOST_CROWDING * result.cpu_seconds / result.wall_seconds).min(1.0);
        // A program may wait for something else, such as a GPU.
        let awake = if is_program { 1.0 } else { awake };
        let wall = awake * result.wall_seconds;
        let setup = awake * result.setup_seconds;
        self.cpu_seconds += result.cpu_seconds;
        self.recent_ticks = FADE * self.recent_ticks + result.span.size() as f64;
        self.recent_seconds = FADE * self.recent_seconds + (wall - setup).max(1e-9);
        self.setup_seconds = FADE * self.setup_seconds + (1.0 - FADE) * setup;
        self.checkpoint_bytes = result.checkpoint.len() as u64;
    }

    /// How long so many ticks take, once that is known.
    pub fn seconds_for(&self, ticks: u64) -> Option<f64> {
        (self.recent_ticks > 0.0).then(|| ticks as f64 * self.recent_seconds / self.recent_ticks)
    }

    /// Whether a worker with so long left would get anything done.
    pub fn fits(&self, seconds_left: f64) -> bool {
        self.setup_seconds + self.seconds_for(1).unwrap_or(0.0) < seconds_left
    }
}

impl UnitSize {
    pub(super) fn size(self, layout: Layout, effort: &Effort, demand: &Demand) -> Size {
        let of_samples =
            |samples: u64| layout.every().saturating_mul(samples.clamp(1, MOST_SAMPLES));
        let usual = match self {
            Self::Samples(samples) => {
                return Size { ticks: of_samples(samples), limit_seconds: 3600.0 };
            }
            Self::Seconds(seconds) => seconds,
        };
        let Some(per_tick) = effort.seconds_for(1) else {
            return Size { ticks: of_samples(8), limit_seconds: usual };
        };
        let crowd = (demand.threads as f64 / THREADS_AT_FULL_RATE).max(1.0);
        let kind = if layout.is_chained() { CHAIN_FACTOR } else { 1.0 };
        let writing = crowd * effort.checkpoint_bytes as f64 / CHECKPOINT_RATE;
        let aim = (usual * crowd * kind).max(writing).max(SETUP_FACTOR * effort.setup_seconds);
        // Towards the end units shrink, so that all threads finish together.
        let share = per_tick * demand.open_ticks as f64 / (2 * demand.threads.max(1)) as f64;
        let seconds = share.clamp(aim / TAIL_FACTOR, aim).min(demand.seconds_left);
        let ticks = (seconds / per_tick).min(GROWTH * effort.recent_ticks) as u64;
        Size {
            ticks: ticks.clamp(1, of_samples(MOST_SAMPLES)),
            limit_seconds: LIMIT_FACTOR * seconds,
        }
    }
}
