//! Seeded faults on real processes must change no byte.
//!
//! `SLELAB_FAULTS` sets the number of faults, and `SLELAB_FAULT_SEED` the seed. They come in rounds.
//! Each starts from a store of format 1, and ends with `verify` and a comparison of every export.

mod round;

use std::collections::BTreeMap;

use slelab_models::Key;

use self::round::{Fault, Round};

const FAULTS_IN_A_ROUND: u64 = 100;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

#[test]
fn kills_bad_disks_and_power_cuts_change_no_byte() {
    let (key, wanted) =
        (Key::from_seed(setting("SLELAB_FAULT_SEED", 1)), setting("SLELAB_FAULTS", 48));
    let (mut counts, mut total, mut samples) = (BTreeMap::<Fault, u64>::new(), 0, 0);
    for number in 0..wanted.div_ceil(FAULTS_IN_A_ROUND) {
        let (mut round, goal) =
            (Round::new(key.stream(number)), wanted.min(total + FAULTS_IN_A_ROUND));
        while total < goal {
            // Only a fault that has struck counts.
            for fault in round.next_faults() {
                *counts.entry(fault).or_default() += 1;
                total += 1;
            }
        }
        samples += round.finish();
        println!("{total} faults on {samples} samples: {counts:?}");
    }
    assert!(counts.len() >= 12, "{counts:?}");
}
