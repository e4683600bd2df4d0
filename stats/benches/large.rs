//! Ten million midpoints, made afresh at each scan so that only the statistics hold memory.

use slelab_models::{Domain, Facts, Key, Measure, Midpoint, Observation, Point, Sample, Schedule};
use slelab_stats::{Error, Source, compare, summarise};

const SAMPLES: u32 = 10_000_000;

/// 0 stands for independent samples.
const CHAINS: [u32; 3] = [0, 16, 100_000];

struct Job {
    facts: Facts,
    seed: u64,
}

fn job(seed: u64, chains: u32) -> Job {
    let facts = Facts {
        measure: Measure::Midpoint,
        kappa: 6.0,
        domain: Domain::HalfPlane,
        resolution: 0.01,
        schedule: (chains > 0).then_some(Schedule { chains, burn_in: 0, every: 1 }),
        memory: 0,
        warnings: Vec::new(),
    };
    Job { facts, seed }
}

impl Source for Job {
    fn facts(&self) -> &Facts {
        &self.facts
    }

    fn scan(&self, visit: &mut dyn FnMut(u32, &Sample)) -> Result<(), Error> {
        let length = SAMPLES / self.facts.schedule.map_or(1, |schedule| schedule.chains);
        let mut stream = Key::from_seed(self.seed).stream(0);
        for index in 0..SAMPLES {
            let point = Point::new(stream.uniform() - 0.5, stream.uniform());
            let midpoint = Midpoint { point, exit_theta: None, length: 1.0 };
            visit(index / length, &Observation::Midpoint(midpoint).into());
        }
        Ok(())
    }
}

#[divan::bench(args = CHAINS, sample_count = 1)]
fn summary(chains: u32) {
    divan::black_box(summarise(&job(1, chains)).unwrap());
}

#[divan::bench(args = CHAINS, sample_count = 1)]
fn comparison(chains: u32) {
    divan::black_box(compare(&job(1, chains), &job(2, 0)).unwrap());
}

fn main() {
    divan::main();
}
