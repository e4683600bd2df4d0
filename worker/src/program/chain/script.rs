//! The commands that a chain's program is given.
//!
//! A lane is cut into *strides*, each one call of `advance`. They depend on the job alone, and
//! stride n has the seed n + 1 of the lane's stream. A unit makes those that end within its ticks.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;

use slelab_models::Stream;
use slelab_shared::unit::Layout;

/// The burn-in goes in strides of `every` updates, unless that makes more than so many.
const MOST_IN_BURN_IN: u64 = 1 << 16;

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    Start(u64),
    Advance { updates: u64, seed: u64 },
    Emit,
    Save(PathBuf),
    Load(PathBuf),
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Start(seed) => write!(f, "start {seed}"),
            Self::Advance { updates, seed } => write!(f, "advance {updates} {seed}"),
            Self::Emit => f.write_str("emit"),
            Self::Save(path) => write!(f, "save {}", path.display()),
            Self::Load(path) => write!(f, "load {}", path.display()),
        }
    }
}

/// Those of one lane.
pub struct Strides {
    layout: Layout,
    stream: Stream,
    /// The length of a stride of the burn-in, and their number.
    early: u64,
    in_burn_in: u64,
}

impl Strides {
    pub fn new(layout: Layout, stream: Stream) -> Self {
        let early = layout.every().max(layout.burn_in().div_ceil(MOST_IN_BURN_IN));
        Self { layout, stream, early, in_burn_in: layout.burn_in().div_ceil(early) }
    }

    /// The numbers of those that end within these ticks.
    pub fn within(&self, ticks: &Range<u64>) -> Range<u64> {
        let ended = |tick: u64| match tick < self.layout.burn_in() {
            true => tick / self.early,
            false => self.in_burn_in + self.layout.samples_by(tick),
        };
        ended(ticks.start)..ended(ticks.end)
    }

    /// The tick at which one starts.
    pub fn start_of(&self, stride: u64) -> u64 {
        match stride.checked_sub(self.in_burn_in) {
            Some(samples) => self.layout.burn_in() + samples * self.layout.every(),
            None => stride * self.early,
        }
    }

    pub fn gives_a_sample(&self, stride: u64) -> bool {
        stride >= self.in_burn_in
    }

    pub fn start(&mut self) -> Command {
        Command::Start(self.seed(0))
    }

    pub fn advance(&mut self, stride: u64) -> Command {
        Command::Advance {
            updates: self.start_of(stride + 1) - self.start_of(stride),
            seed: self.seed(stride + 1),
        }
    }

    /// These strides, each with a look at where it ends.
    pub fn probe(&mut self, strides: Range<u64>) -> Vec<Command> {
        strides.flat_map(|stride| [self.advance(stride), Command::Emit]).collect()
    }

    fn seed(&mut self, number: u64) -> u64 {
        let position = 2 * u128::from(number);
        if self.stream.position() != position {
            self.stream.seek(position);
        }
        self.stream.next_u64() >> 11
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use slelab_models::{Key, Schedule};

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 60, ..ProptestConfig::default() })]

        #[test]
        fn the_calls_of_advance_are_the_same_however_a_lane_is_cut(
            burn_in in prop_oneof![0..50u64, 100_000..200_000u64],
            every in 1..12u64,
            cuts: [prop::sample::Index; 4],
        ) {
            let layout = Layout::new(Some(Schedule { chains: 1, burn_in, every }));
            let calls = |ticks: &[u64]| {
                let mut strides = Strides::new(layout, Key::from_seed(1).stream(0));
                let units: Vec<_> = ticks.windows(2).map(|ends| strides.within(&(ends[0]..ends[1]))).collect();
                Vec::from_iter(units.into_iter().flatten().map(|stride| (strides.advance(stride), strides.gives_a_sample(stride))))
            };
            let end = layout.tick_of(9);
            let mut ticks = Vec::from_iter(cuts.iter().map(|cut| cut.index(end as usize) as u64).chain([0, end]));
            ticks.sort_unstable();
            let whole = calls(&[0, end]);
            prop_assert!(calls(&ticks) == whole);

            let mut made = 0;
            let mut sampled = Vec::new();
            for (command, gives_a_sample) in whole {
                let Command::Advance { updates: updates @ 1.., .. } = command else { panic!("{command}") };
                made += updates;
                sampled.extend(gives_a_sample.then_some(made));
            }
            prop_assert_eq!(sampled, Vec::from_iter((0..10).map(|sample| layout.tick_of(sample))));
        }
    }
}
