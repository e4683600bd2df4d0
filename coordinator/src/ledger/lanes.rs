//! Which of a job's ticks are done, leased or free.

use std::collections::BTreeSet;
use std::ops::Range;

use rangemap::RangeSet;
use slelab_shared::unit::Layout;

pub struct Lanes {
    layout: Layout,
    /// Ticks are handed out as far as this many samples need.
    goal: u64,
    done_ticks: u64,
    /// Those of them that the goal needs.
    useful_ticks: u64,
    kind: Kind,
}

enum Kind {
    Independent {
        done: RangeSet<u64>,
        /// Done or leased.
        taken: RangeSet<u64>,
    },
    Chains {
        chains: Vec<Chain>,
        /// The position and lane of each chain that is short of the goal and not leased.
        free: BTreeSet<(u64, u32)>,
        /// The number in the job of each chain's next sample.
        next_samples: BTreeSet<u64>,
    },
}

#[derive(Clone, Copy, Default)]
struct Chain {
    position: u64,
    leased: bool,
}

/// How the done ranges of a lane change with a result.
#[derive(Debug, PartialEq, Eq)]
pub struct Marked {
    /// The ticks that were not done before.
    pub fresh: Vec<Range<u64>>,
    /// The done range that they are now part of.
    pub joined: Range<u64>,
}

impl Lanes {
    pub fn new(layout: Layout) -> Self {
        let lanes = layout.lanes();
        let kind = if layout.is_chained() {
            let chains = vec![Chain::default(); lanes as usize];
            Kind::Chains {
                chains,
                free: BTreeSet::new(),
                next_samples: (0..lanes.into()).collect(),
            }
        } else {
            Kind::Independent { done: RangeSet::new(), taken: RangeSet::new() }
        };
        Self { layout, goal: 0, done_ticks: 0, useful_ticks: 0, kind }
    }

    pub fn set_goal(&mut self, samples: u64) {
        self.goal = samples;
        self.useful_ticks = self.done_ticks_for(samples);
        if let Kind::Chains { chains, free, .. } = &mut self.kind {
            let open = |(chain, lane): &(&Chain, u32)| {
                !chain.leased && chain.position < self.layout.lane_end(*lane, samples)
            };
            *free = chains
                .iter()
                .zip(0..)
                .filter(open)
                .map(|(chain, lane)| (chain.position, lane))
                .collect();
        }
    }

    /// The first free stretch, or the rest of the free chain that is furthest behind.
    pub fn free(&self) -> Option<(u32, Range<u64>)> {
        match &self.kind {
            Kind::Independent { taken, .. } => {
                taken.gaps(&(0..self.goal)).next().map(|gap| (0, gap))
            }
            Kind::Chains { free, .. } => free
                .first()
                .map(|&(position, lane)| (lane, position..self.layout.lane_end(lane, self.goal))),
        }
    }

    /// Leases a first part of what [`free`](Self::free) gave.
    pub fn take(&mut self, lane: u32, ticks: &Range<u64>) {
        match &mut self.kind {
            Kind::Independent { taken, .. } => taken.insert(ticks.clone()),
            Kind::Chains { .. } => self.change_chain(lane, |chain| chain.leased = true),
        }
    }

    /// Ends a lease. What is not done of it is free again.
    pub fn release(&mut self, lane: u32, ticks: &Range<u64>) {
        match &mut self.kind {
            Kind::Independent { done, taken } => done.gaps(ticks).for_each(|gap| taken.remove(gap)),
            Kind::Chains { .. } => self.change_chain(lane, |chain| chain.leased = false),
        }
    }

    /// Marks ticks of a lane that exists as done. None if they bring nothing new, or if they are
    /// of a chain and do not start where it stands.
    pub fn mark(&mut self, lane: u32, ticks: &Range<u64>) -> Option<Marked> {
        let marked = match &mut self.kind {
            Kind::Independent { done, taken } => {
                let fresh =
                    Some(done.gaps(ticks).collect::<Vec<_>>()).filter(|gaps| !gaps.is_empty())?;
                done.insert(ticks.clone());
                taken.insert(ticks.clone());
                Marked { fresh, joined: done.get(&ticks.start)?.clone() }
            }
            Kind::Chains { chains, .. } if chains[lane as usize].position == ticks.start => {
                self.change_chain(lane, |chain| chain.position = ticks.end);
                Marked { fresh: vec![ticks.clone()], joined: 0..ticks.end }
            }
            Kind::Chains { .. } => return None,
        };
        self.done_ticks += marked.fresh.iter().map(|fresh| fresh.end - fresh.start).sum::<u64>();
        let end = self.layout.lane_end(lane, self.goal);
        self.useful_ticks += marked
            .fresh
            .iter()
            .map(|fresh| fresh.end.min(end).saturating_sub(fresh.start))
            .sum::<u64>();
        Some(marked)
    }

    fn change_chain(&mut self, lane: u32, change: impl FnOnce(&mut Chain)) {
        let Kind::Chains { chains, free, next_samples } = &mut self.kind else { return };
        let next_sample =
            |chain: &Chain| self.layout.index(lane, self.layout.samples_by(chain.position));
        let chain = &mut chains[lane as usize];
        free.remove(&(chain.position, lane));
        next_samples.remove(&next_sample(chain));
        change(chain);
        next_samples.insert(next_sample(chain));
        if !chain.leased && chain.position < self.layout.lane_end(lane, self.goal) {
            free.insert((chain.position, lane));
        }
    }

    /// The number of the first sample that is not done.
    pub fn prefix(&self) -> u64 {
        match &self.kind {
            Kind::Independent { done, .. } => done.get(&0).map_or(0, |first| first.end),
            Kind::Chains { next_samples, .. } => next_samples.first().copied().unwrap_or(0),
        }
    }

    pub fn done_ticks(&self) -> u64 {
        self.done_ticks
    }

    /// Those of them that the first `samples` take.
    pub fn done_ticks_for(&self, samples: u64) -> u64 {
        match &self.kind {
            Kind::Independent { done, .. } => {
                done.iter().map(|done| done.end.min(samples).saturating_sub(done.start)).sum()
            }
            Kind::Chains { .. } => self.chains(samples).map(|rest| rest.start.min(rest.end)).sum(),
        }
    }

    /// All that are done, whether or not queries see them.
    pub fn stored_samples(&self) -> u64 {
        match &self.kind {
            Kind::Independent { .. } => self.done_ticks,
            Kind::Chains { chains, .. } => {
                chains.iter().map(|chain| self.layout.samples_by(chain.position)).sum()
            }
        }
    }

    /// The ticks that the first `samples` take, in all lanes.
    pub fn ticks_for(&self, samples: u64) -> u64 {
        samples.min(self.layout.lanes().into()) * self.layout.burn_in()
            + samples * self.layout.every()
    }

    /// The ticks short of the goal.
    pub fn ticks_left(&self) -> u64 {
        self.ticks_for(self.goal).saturating_sub(self.useful_ticks)
    }

    /// The position of each chain that has a share in the first `samples`, and its end.
    pub fn chains(&self, samples: u64) -> impl Iterator<Item = Range<u64>> {
        let chains = match &self.kind {
            Kind::Independent { .. } => &[][..],
            Kind::Chains { chains, .. } => chains,
        };
        let rest =
            move |(chain, lane): (&Chain, u32)| chain.position..self.layout.lane_end(lane, samples);
        chains.iter().zip(0..).map(rest).filter(|rest| rest.end > 0)
    }
}
