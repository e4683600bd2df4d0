//! Ten million midpoints, made afresh at each scan so that only the statistics hold memory.

use slelab_models::{Description, Geometry, Key, Meter, Rows, Schedule};
use slelab_stats::{Error, RowSource, analyse, gaps};

const SAMPLES: u32 = 10_000_000;

/// 0 stands for independent samples.
const CHAINS: [u32; 3] = [0, 16, 100_000];

struct Job {
    description: Description,
    seed: u64,
}

fn job(seed: u64, chains: u32) -> Job {
    let mut description =
        Meter::midpoint(&Geometry::of_data(1.75, 0.01).within(1.0), None).description();
    description.schedule = (chains > 0).then_some(Schedule { chains, burn_in: 0, every: 1 });
    Job { description, seed }
}

impl RowSource for Job {
    fn description(&self) -> &Description {
        &self.description
    }

    fn scan_rows(&self, visit: &mut dyn FnMut(u32, &[f64])) -> Result<(), Error> {
        let length = SAMPLES / self.description.schedule.map_or(1, |schedule| schedule.chains);
        let mut stream = Key::from_seed(self.seed).stream(0);
        for index in 0..SAMPLES {
            visit(
                index / length,
                &[stream.uniform() - 0.5, stream.uniform(), Rows::ABSENT, 1.0, 0.0],
            );
        }
        Ok(())
    }
}

#[divan::bench(args = CHAINS, sample_count = 1)]
fn summary(chains: u32) {
    divan::black_box(analyse(&job(1, chains)).unwrap());
}

#[divan::bench(args = CHAINS, sample_count = 1)]
fn comparison(chains: u32) {
    divan::black_box(gaps(&job(1, chains), &job(2, 0), &[]).unwrap());
}

fn main() {
    divan::main();
}
