//! The interface of release 0.1.0.
#![allow(deprecated)]

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use prost::Message;
use slelab_models::{Midpoint, Observation, Point, Sample, Settings};
use slelab_proto::Part;
use slelab_shared::campaign::Campaign;
use slelab_shared::unit::{MOST_SAMPLES, Span, UnitResult};
use slelab_shared::wire::{Bulk, send_result};

fn sample() -> impl Strategy<Value = Sample> {
    let midpoint = |(x, y, exit_theta, length): (f64, f64, Option<f64>, f64)| {
        Observation::Midpoint(Midpoint {
            point: Point::new(x, y),
            exit_theta,
            length: length.abs(),
        })
    };
    let chords = prop::collection::vec(any::<u32>(), 1..8).prop_map(Observation::Chords);
    let observation = prop_oneof![
        any::<(f64, f64, Option<f64>, f64)>().prop_map(midpoint),
        chords,
        Just(Observation::Short)
    ];
    (observation, any::<u32>()).prop_map(|(observation, floored)| Sample { observation, floored })
}

fn result(samples: Vec<Sample>, checkpoint: Vec<u8>) -> UnitResult {
    let span = Span { job: 2, lane: 3, ticks: 4..5 };
    UnitResult {
        lease: 1,
        span,
        samples,
        checkpoint,
        wall_seconds: 0.5,
        cpu_seconds: 0.25,
        setup_seconds: 0.125,
    }
}

/// Through protobuf's own bytes, in messages that must each be under 1 MiB.
fn carry(result: &UnitResult, bulk: &mut Bulk) -> Result<UnitResult, String> {
    let (parts, finish) = send_result(result);
    for bytes in parts.map(|part| part.encode_to_vec()) {
        assert!(bytes.len() < 1 << 20);
        bulk.add(Part::decode(&bytes[..]).unwrap());
    }
    bulk.result(finish).map_err(|fault| fault.0)
}

#[test]
fn the_largest_result_travels_in_small_chunks_and_a_larger_one_spoils_only_itself() {
    let widest = Sample {
        observation: Observation::Chords(vec![u32::MAX; Settings::LONGEST_LIST]),
        floored: u32::MAX,
    };
    let mut bulk = Bulk::default();
    let too_many = result(vec![Observation::Short.into(); MOST_SAMPLES as usize + 1], Vec::new());
    assert!(carry(&too_many, &mut bulk).unwrap_err().contains("more than"));
    let large = result(vec![widest; 5000], vec![7; 5 << 20]);
    assert!(carry(&large, &mut bulk).unwrap() == large);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_result_arrives_with_every_bit(samples in prop::collection::vec(sample(), 0..20), checkpoint: Vec<u8>) {
        let sent = result(samples, checkpoint);
        prop_assert_eq!(format!("{:?}", carry(&sent, &mut Bulk::default()).unwrap()), format!("{sent:?}"));
    }
}

#[test]
fn a_campaign_has_its_jobs_prepared_and_none_that_came_later() {
    let file = |keys: &str| {
        format!("name = 'c'\n[[job]]\nname = 'a'\nmodel = 'lerw'\nsamples = 9\n{keys}")
    };
    let campaign =
        Campaign::parse(&file("measure = 'fvar'\nsteps = [100, 200]\ndt = 0.1")).unwrap();
    assert_eq!(campaign.jobs[1].prepared.parameters["steps"].number(), Some(200.0));
    assert!(Campaign::parse(&file("measure = 'content'\nsteps = 100\nepsilon = 0.1")).is_err());
}
