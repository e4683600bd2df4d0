//! Where in its lanes each of a job's samples falls.

use std::ops::Range;

use slelab_models::Schedule;

/// Sample i of a job with c lanes is sample i / c of lane i mod c, so that raising the job's
/// `samples` only lengthens its lanes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    schedule: Schedule,
    chained: bool,
}

impl Layout {
    /// The layout of chains on this schedule, or without one of independent samples.
    pub fn new(schedule: Option<Schedule>) -> Self {
        let single = Schedule { chains: 1, burn_in: 0, every: 1 };
        Self { schedule: schedule.unwrap_or(single), chained: schedule.is_some() }
    }

    /// Whether a unit needs the checkpoint of the one before it.
    pub fn is_chained(&self) -> bool {
        self.chained
    }

    /// The number of lanes.
    pub fn lanes(&self) -> u32 {
        self.schedule.chains
    }

    /// The ticks at the start of each lane that give no samples.
    pub fn burn_in(&self) -> u64 {
        self.schedule.burn_in
    }

    /// The ticks between two samples of a lane.
    pub fn every(&self) -> u64 {
        self.schedule.every
    }

    /// The most samples for which all lanes' ticks together can be counted in 62 bits.
    pub fn most_samples(&self) -> u64 {
        let lanes = u64::from(self.lanes());
        ((1 << 62) / lanes).saturating_sub(self.burn_in()) / self.every() * lanes
    }

    /// How many of the job's first `samples` fall in a lane.
    pub fn lane_samples(&self, lane: u32, samples: u64) -> u64 {
        samples.saturating_sub(lane.into()).div_ceil(self.lanes().into())
    }

    /// The tick at which a lane has given its share of the job's first `samples`.
    pub fn lane_end(&self, lane: u32, samples: u64) -> u64 {
        match self.lane_samples(lane, samples) {
            0 => 0,
            share => self.tick_of(share - 1),
        }
    }

    /// How many ticks a lane has made when it gives its sample number `sample`.
    pub fn tick_of(&self, sample: u64) -> u64 {
        self.burn_in().saturating_add(sample.saturating_add(1).saturating_mul(self.every()))
    }

    /// How many samples a lane has given after so many ticks.
    pub fn samples_by(&self, tick: u64) -> u64 {
        tick.saturating_sub(self.burn_in()) / self.every()
    }

    /// The lane's samples that a unit gives.
    pub fn samples_in(&self, ticks: &Range<u64>) -> Range<u64> {
        self.samples_by(ticks.start)..self.samples_by(ticks.end)
    }

    /// The number in the job of a lane's sample.
    pub fn index(&self, lane: u32, sample: u64) -> u64 {
        sample.saturating_mul(self.lanes().into()).saturating_add(lane.into())
    }

    /// The lane of the job's sample `index`, and its number there.
    pub fn place(&self, index: u64) -> (u32, u64) {
        let lanes = u64::from(self.lanes());
        ((index % lanes) as u32, index / lanes)
    }
}
