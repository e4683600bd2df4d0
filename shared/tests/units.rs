//! Lanes, checkpoints, and results on the wire.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use prost::Message;
use slelab_models::{Key, Rows, Schedule};
use slelab_proto::{Part, RowBlock};
use slelab_shared::unit::{Checkpoint, Layout, MOST_SAMPLES, Span, UnitRows, WIDEST_ROW};
use slelab_shared::wire::{Bulk, send_unit};

fn result(width: usize, values: Vec<f64>, checkpoint: Vec<u8>) -> UnitRows {
    UnitRows {
        lease: 1,
        span: Span { job: 2, lane: 3, ticks: 4..5 },
        rows: Rows::from_values(width, values).unwrap(),
        checkpoint,
        wall_seconds: 0.5,
        cpu_seconds: 0.25,
        setup_seconds: 0.125,
    }
}

/// Through protobuf's own bytes, in messages that must each be under 1 MiB.
fn carry(result: &UnitRows, bulk: &mut Bulk) -> Result<UnitRows, String> {
    let (blocks, parts, finish) = send_unit(result);
    for bytes in blocks.map(|block| block.encode_to_vec()) {
        assert!(bytes.len() < 1 << 20);
        bulk.add_rows(RowBlock::decode(&bytes[..]).unwrap());
    }
    for bytes in parts.map(|part| part.encode_to_vec()) {
        assert!(bytes.len() < 1 << 20);
        bulk.add(Part::decode(&bytes[..]).unwrap());
    }
    bulk.unit(finish).map_err(|fault| fault.0)
}

#[test]
fn a_large_result_travels_in_small_chunks_and_one_that_is_too_large_spoils_only_itself() {
    let mut bulk = Bulk::default();
    let too_many = result(1, vec![0.0; MOST_SAMPLES as usize + 1], Vec::new());
    assert!(carry(&too_many, &mut bulk).unwrap_err().contains("more than"));
    let large = result(WIDEST_ROW, vec![0.5; 2000 * WIDEST_ROW], vec![7; 5 << 20]);
    assert!(carry(&large, &mut bulk).unwrap() == large);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_result_arrives_with_every_bit(rows in prop::collection::vec(any::<[f64; 3]>(), 1..20), checkpoint: Vec<u8>) {
        let sent = result(3, rows.concat(), checkpoint);
        prop_assert_eq!(format!("{:?}", carry(&sent, &mut Bulk::default()).unwrap()), format!("{sent:?}"));
    }

    #[test]
    fn the_lanes_hold_each_sample_once(chains in 1..9u32, burn_in in 0..20u64, every in 1..9u64, samples in 0..99u64) {
        let layout = Layout::new(Some(Schedule { chains, burn_in, every }));
        let of_lane = |lane| layout.samples_in(&(0..layout.lane_end(lane, samples))).map(move |n| (layout.index(lane, n), lane, n));
        let mut all: Vec<_> = (0..chains).flat_map(of_lane).collect();
        all.sort_unstable();
        prop_assert_eq!(all, (0..samples).map(|i| (i, layout.place(i).0, layout.place(i).1)).collect::<Vec<_>>());
    }

    #[test]
    fn a_checkpoint_opens_only_whole_and_for_its_own_chain(tick: u64, position: u128, state: Vec<u8>, at: prop::sample::Index) {
        let key = Key::from_seed(1);
        let checkpoint = Checkpoint { tick, position, state: &state };
        let mut sealed = checkpoint.seal(&key, 2);
        prop_assert_eq!(Checkpoint::unseal_at(&sealed, &key, 2, tick), Ok(checkpoint));
        prop_assert!(Checkpoint::unseal_at(&sealed, &key, 2, tick ^ 1).is_err());
        prop_assert!(Checkpoint::unseal(&sealed, &key, 3).is_err());
        prop_assert!(Checkpoint::unseal(&sealed, &Key::from_seed(2), 2).is_err());
        prop_assert!(Checkpoint::unseal(&sealed[..at.index(sealed.len())], &key, 2).is_err());
        *at.get_mut(&mut sealed) ^= 1;
        prop_assert!(Checkpoint::unseal(&sealed, &key, 2).is_err());
    }
}
