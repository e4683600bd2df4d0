//! Running a job that is written as `"model=lerw measure=midpoint radius=40"`.

use std::ops::{ControlFlow, Range};

use slelab_models::{
    Description, Invalid, Key, Parameters, Point, RowChain, RowSampler, Rows, Runner, Simd, Study,
    Value,
};

/// The row of a midpoint job.
#[derive(Clone, Copy, Debug)]
pub struct Midpoint {
    pub point: Point,
    pub exit_theta: Option<f64>,
    pub length: f64,
}

impl Midpoint {
    /// None for a short curve.
    pub fn of(row: &[f64]) -> Option<Self> {
        let &[x, y, exit, length, _] = row else { panic!("{row:?} is no midpoint") };
        let exit_theta = Some(exit).filter(|exit| !exit.is_nan());
        (!Description::is_short(row)).then_some(Self {
            point: Point::new(x, y),
            exit_theta,
            length,
        })
    }
}

pub fn parameters(job: &str) -> Parameters {
    let parameter = |pair: &str| {
        let (key, text) = pair.split_once('=').unwrap();
        let list: Result<Vec<f64>, _> = text.split(',').map(str::parse).collect();
        (key.to_owned(), list.map_or_else(|_| text.into(), Value::List))
    };
    job.split_whitespace().map(parameter).collect()
}

pub fn try_study(job: &str) -> Result<Study, Invalid> {
    Study::new(&parameters(job))
}

pub fn study(job: &str) -> Study {
    try_study(job).unwrap()
}

/// The first `count` rows of a study, or of its first chain.
pub fn rows(study: &Study, runner: Runner, seed: u64, count: u64) -> Rows {
    let key = Key::from_seed(seed);
    let mut rows = Rows::new(study.description.width());
    let push = if study.description.is_ragged() { Rows::push_ragged } else { Rows::push };
    let mut push = |row: &[f64]| push(&mut rows, row);
    match runner {
        Runner::Independent(mut sampler) => {
            let mut keep = |row: Option<&[f64]>| {
                push(row.unwrap());
                ControlFlow::Continue(())
            };
            sampler.run(&key, 0..count, &mut keep).unwrap();
        }
        Runner::Chain(mut chain) => {
            let schedule = study.description.schedule.unwrap();
            let mut stream = key.stream(0);
            chain.advance(schedule.burn_in, &mut stream);
            for _ in 0..count {
                chain.advance(schedule.every, &mut stream);
                push(&chain.row().unwrap());
            }
        }
    }
    rows
}

pub fn sampler(job: &str, simd: Simd) -> RowSampler {
    match study(job).runner(&simd).unwrap() {
        Runner::Independent(sampler) => sampler,
        Runner::Chain(_) => panic!("{job} is a chain"),
    }
}

pub fn chain(job: &str, simd: Simd) -> RowChain {
    match study(job).runner(&simd).unwrap() {
        Runner::Chain(chain) => chain,
        Runner::Independent(_) => panic!("{job} is no chain"),
    }
}

/// The numbers of these samples, row after row.
pub fn draw(sampler: &mut RowSampler, seed: u64, indices: Range<u64>) -> Vec<f64> {
    let mut numbers = Vec::new();
    let mut keep = |row: Option<&[f64]>| {
        numbers.extend(row.unwrap());
        ControlFlow::Continue(())
    };
    sampler.run(&Key::from_seed(seed), indices, &mut keep).unwrap();
    numbers
}

/// The first `count` rows of a job, or of its first chain.
pub fn samples(job: &str, seed: u64, count: u64) -> Rows {
    let study = study(job);
    rows(&study, study.runner(&Simd::best()).unwrap(), seed, count)
}

/// The midpoints among [`samples`].
pub fn midpoints(job: &str, seed: u64, count: u64) -> Vec<Midpoint> {
    samples(job, seed, count).iter().filter_map(Midpoint::of).collect()
}

/// Numbers that can be compared, though some are absent.
pub fn bits(numbers: &[f64]) -> Vec<u64> {
    numbers.iter().map(|number| number.to_bits()).collect()
}

/// The row of an fvar job with these counts of chords.
pub fn chords_row(counts: Vec<u32>) -> Vec<f64> {
    counts.into_iter().chain([0]).map(f64::from).collect()
}

/// The fingerprint of a job's first rows, which must be the same with every set of instructions.
pub fn golden(job: &str, count: u64) -> u64 {
    let study = study(job);
    let of = |simd| fingerprint(&rows(&study, study.runner(&simd).unwrap(), 1, count));
    let all: Vec<_> = Simd::available().into_iter().map(of).collect();
    assert!(all.iter().all(|&each| each == all[0]), "{job}: {all:?}");
    all[0]
}

/// FNV-1a of every digit of the samples: a golden value.
pub fn fingerprint(samples: &impl std::fmt::Debug) -> u64 {
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{samples:?}").bytes().fold(0xcbf2_9ce4_8422_2325, mix)
}
