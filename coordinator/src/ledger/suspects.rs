//! Telling a unit that kills its workers from workers that are killed.
//!
//! A worker that vanishes may have been killed by its unit (a segmentation fault, or the kernel's
//! out-of-memory killer) or by the scheduler. The unit's ticks become suspect, and are leased again
//! in far smaller units, which shrink with each further strike. Chance would have to hit the same
//! ever shorter stretch again and again; a bad sample is cornered.
//!
//! From the second strike the job also rests, for longer each time. Otherwise, when many workers are
//! killed together, the stretch would pass from one dying worker to the next.

use std::ops::Range;
use std::time::Duration;

use slelab_shared::unit::Span;

/// The strikes at which a job fails.
pub const LIMIT: u32 = 6;
/// Each strike makes the units this many times smaller.
const SHRINK: u64 = 16;

/// The evidence against a unit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strike {
    /// Its worker said that it crashed, or it never ended.
    Crashed,
    /// The connection of this worker process ended without a goodbye.
    Vanished(u64),
}

/// How long a job rests after so many strikes.
pub fn rest(strikes: u32) -> Duration {
    if strikes < 2 { Duration::ZERO } else { Duration::from_millis(125 << strikes.min(LIMIT)) }
}

#[derive(Default)]
pub struct Suspects(Vec<(Span, Strike)>);

impl Suspects {
    /// Notes a strike against a unit, and gives the number against its first tick.
    pub fn strike(&mut self, span: &Span, strike: Strike) -> u32 {
        self.0.push((span.clone(), strike));
        let weight =
            |(_, strike): &(Span, Strike)| if *strike == Strike::Crashed { LIMIT / 3 } else { 1 };
        self.covering(span.lane, span.ticks.start).map(weight).sum()
    }

    /// The most ticks for a unit that starts here.
    pub fn most_ticks(&self, lane: u32, start: u64) -> u64 {
        let within = self.covering(lane, start).map(|(span, _)| (span.size() / SHRINK).max(1));
        // A unit that starts before a suspect stretch ends where that begins.
        let ahead = self.0.iter().filter(|(span, _)| span.lane == lane && span.ticks.start > start);
        within.chain(ahead.map(|(span, _)| span.ticks.start - start)).min().unwrap_or(u64::MAX)
    }

    /// Forgets the strikes against ticks that are now done.
    pub fn clear(&mut self, lane: u32, done: &Range<u64>) {
        self.0.retain(|(span, _)| {
            span.lane != lane || span.ticks.start < done.start || span.ticks.end > done.end
        });
    }

    /// A worker that comes back was only cut off.
    pub fn forgive(&mut self, instance: u64) {
        self.0.retain(|(_, strike)| *strike != Strike::Vanished(instance));
    }

    fn covering(&self, lane: u32, tick: u64) -> impl Iterator<Item = &(Span, Strike)> {
        self.0.iter().filter(move |(span, _)| span.lane == lane && span.ticks.contains(&tick))
    }
}
