//! Seeded faults on real processes must change no byte.
//!
//! `SLELAB_FAULTS` sets the number of faults, and `SLELAB_FAULT_SEED` the seed. They come in rounds,
//! `SLELAB_FAULT_THREADS` of them at a time. Each starts from a store of format 1, and ends with `verify` and a comparison of every export.

mod files;
mod mending;
mod round;

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use slelab_models::Key;

use self::round::{Fault, Round};

const FAULTS_IN_A_ROUND: u64 = 100;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

#[test]
fn kills_bad_disks_and_power_cuts_change_no_byte() {
    let key = Key::from_seed(setting("SLELAB_FAULT_SEED", 1));
    let wanted = setting("SLELAB_FAULTS", 48);
    let next = AtomicU64::new(0);
    let all = Mutex::new((BTreeMap::<Fault, u64>::new(), 0));
    let play = || {
        let numbers = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for number in numbers.take_while(|number| number * FAULTS_IN_A_ROUND < wanted) {
            let goal = FAULTS_IN_A_ROUND.min(wanted - number * FAULTS_IN_A_ROUND);
            let mut round = Round::new(key.stream(number));
            let mut struck = Vec::new();
            while (struck.len() as u64) < goal {
                struck.extend(round.next_faults());
            }
            let drawn = round.finish();
            let (counts, samples) = &mut *all.lock().unwrap();
            struck.into_iter().for_each(|fault| *counts.entry(fault).or_default() += 1);
            *samples += drawn;
            println!("{} faults on {samples} samples: {counts:?}", counts.values().sum::<u64>());
        }
    };
    std::thread::scope(|scope| {
        (0..setting("SLELAB_FAULT_THREADS", 1)).for_each(|_| drop(scope.spawn(play)));
    });
    let (counts, _) = all.into_inner().unwrap();
    assert!(counts.len() >= 12, "{counts:?}");
}
