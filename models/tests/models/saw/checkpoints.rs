//! A chain's course depends on its stream alone, and a bad checkpoint is refused.

use slelab_models::{Key, Simd};

use super::{HEADER, burnt_in, checkpoint};
use crate::jobs::{bits, chain};
use crate::released::golden;

const JOBS: [&str; 3] = [
    "model=saw measure=midpoint steps=9001 rho=0.2 burn_in=20000 every=500",
    "model=saw measure=midpoint steps=700 rho=0.3 clock=fvar dt=0.1 pivots=uniform",
    "model=saw measure=fvar steps=3000 dt=0.1,0.01",
];

#[test]
fn cutting_saving_and_vector_width_change_no_byte() {
    let key = Key::from_seed(1);
    for job in JOBS {
        let mut whole = chain(job, Simd::best());
        let mut stream = key.stream(3);
        let cuts = [0, 1, 7, 15_000, 4990, 3, 64, 12_000];
        whole.advance(cuts.iter().sum(), &mut stream);
        for simd in Simd::available() {
            let mut saved = chain(job, simd).save();
            let mut position = 0;
            let mut part = chain(job, simd);
            for updates in cuts {
                part.advance(100, &mut key.stream(99));
                part.restore(&saved).unwrap();
                let mut resumed = key.stream(3);
                resumed.seek(position);
                part.advance(updates, &mut resumed);
                let _ = (part.row(), part.curve());
                (saved, position) = (part.save(), resumed.position());
            }
            assert_eq!((&saved, position), (&whole.save(), stream.position()));
            assert_eq!(
                (bits(&part.row().unwrap()), part.curve()),
                (bits(&whole.row().unwrap()), whole.curve())
            );
            part.reset();
            assert_eq!(part.save(), chain(job, simd).save());
        }
    }
}

#[test]
fn golden_values_pin_the_kernel_version() {
    let jobs = JOBS.map(|job| golden(job, 20));
    assert_eq!(jobs, [18300135839808621761, 1041732732496428841, 15612254538191021345]);
}

#[test]
fn a_checkpoint_takes_two_bits_a_step() {
    assert_eq!(burnt_in(JOBS[0], 1).0.save().len(), HEADER + 2251);
}

#[test]
fn bytes_that_are_no_walk_are_refused() {
    let mut chain = chain("model=saw measure=fvar steps=6 dt=0.5", Simd::best());
    for (walk, problem) in [
        ("NNEE", "no walk of 6 steps"),
        ("NNEENNEEN", "no walk of 6 steps"),
        ("NNEENNN", "more than 6 steps"),
        ("NESENN", "leaves the half plane"),
        ("NNESWW", "twice"),
        ("NNSEEE", "twice"),
    ] {
        let error = chain.restore(&checkpoint(walk)).unwrap_err();
        assert!(error.0.contains(problem), "{walk}: {error}");
        let state = chain.save();
        chain.restore(&state).unwrap();
    }
    assert!(chain.restore(&[]).is_err());
    let mut oldest = checkpoint("NNESEE");
    oldest[..HEADER].fill(0xff);
    chain.restore(&oldest).unwrap();
    chain.advance(10, &mut Key::from_seed(1).stream(0));
}

#[test]
fn a_collision_between_distant_steps_is_refused() {
    let around = |back| ["N", "E", "S", "W", "S"].iter().zip([9000, 5000, 4000, back, 5000 - back]);
    let walk = |back| around(back).map(|(step, count)| step.repeat(count)).collect::<String>();
    let mut chain = chain("model=saw measure=fvar steps=23000 dt=0.5", Simd::best());
    chain.restore(&checkpoint(&walk(4999))).unwrap();
    assert!(chain.restore(&checkpoint(&walk(5000))).is_err());
}
