//! The ledger, with made-up results and no sockets or disk.

mod bench;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use slelab_models::Rows;
use slelab_shared::unit::{Span, UnitRows};

use self::bench::{Bench, CHAINS, WALKS, file, result, whole};
use super::*;

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 200, ..ProptestConfig::default() })]

    #[test]
    fn every_sample_is_written_once_whatever_happens(
        chained: bool,
        size in 1..9u64,
        events in prop::collection::vec((0..8u8, 0..3u64, any::<prop::sample::Index>(), 1..30u64), 0..120),
    ) {
        let model = if chained { CHAINS } else { WALKS };
        let mut bench = Bench::new(UnitSize::Samples(size), &[file("c", model, 40)]);
        let mut leases = Vec::<(WorkerId, Lease)>::new();
        let mut samples = 40;
        (0..3).for_each(|id| bench.join(id));
        for (event, id, pick, ticks) in events {
            match event {
                0..=2 => leases.extend(bench.lease(id).map(|lease| (id, lease))),
                // Leases are never forgotten here, so results come late, twice and in part.
                3..=5 if !leases.is_empty() => {
                    let (id, lease) = pick.get(&leases);
                    let verdict = bench.finish(*id, &result(lease, ticks.min(lease.span.size()), 1.0));
                    prop_assert!(!matches!(verdict, Verdict::Refused(_)));
                }
                6 => {
                    bench.kill(id);
                    bench.join(id);
                }
                7 if ticks % 2 == 0 => {
                    bench.restart();
                    (0..3).for_each(|id| bench.join(id));
                }
                _ => {
                    samples += ticks % 5;
                    bench.ledger.submit(&file("c", model, samples), &Mending::default(), 0).unwrap();
                }
            }
            let seen = bench.status("c").jobs[0].samples as u32;
            bench.settle();
            prop_assert!(bench.written().starts_with(&(0..seen).collect::<Vec<_>>()));
        }
        (0..3).for_each(|id| bench.ledger.dismiss(id));
        bench.join(9);
        bench.work_off(9);
        prop_assert_eq!(bench.written(), (0..samples as u32).collect::<Vec<_>>());
        prop_assert_eq!(bench.status("c").state, "finished");
    }
}

#[test]
fn a_silent_workers_unit_goes_to_another_and_its_late_result_changes_nothing() {
    let mut bench = Bench::new(UnitSize::Samples(10), &[file("c", WALKS, 10)]);
    bench.join(1);
    bench.join(2);
    let first = bench.lease(1).unwrap();
    for (seconds, expected) in [(59, None), (2, Some(first.span.clone()))] {
        bench.now += Duration::from_secs(seconds);
        bench.ledger.heard(2, bench.now);
        bench.ledger.expire(bench.now);
        let second = bench.lease(2);
        assert_eq!(second.as_ref().map(|lease| lease.span.clone()), expected);
        second.inspect(|lease| assert_eq!(bench.finish(2, &whole(lease)), Verdict::Stored));
    }
    let before = bench.changes.len();
    assert_eq!(bench.finish(1, &whole(&first)), Verdict::Unneeded);
    assert_eq!(bench.changes.len(), before);
}

#[test]
fn a_unit_that_never_ends_goes_to_another_though_its_worker_lives() {
    let mut bench = Bench::new(UnitSize::Samples(10), &[file("c", WALKS, 10)]);
    bench.join(1);
    let stuck = bench.lease(1).unwrap();
    bench.now += Duration::from_secs(2 * 3600);
    bench.ledger.heard(1, bench.now);
    bench.join(2);
    bench.ledger.expire(bench.now);
    assert_eq!(bench.lease(2).unwrap().span, stuck.span);
}

#[test]
fn units_grow_to_the_time_aimed_at_and_shrink_at_the_end() {
    let mut bench = Bench::new(UnitSize::Seconds(2.0), &[file("c", WALKS, 30_000)]);
    bench.join(1);
    let mut sizes = Vec::new();
    while let Some(lease) = bench.lease(1) {
        sizes.push(lease.span.size());
        bench.finish(1, &result(&lease, lease.span.size(), lease.span.size() as f64 * 1e-3));
    }
    assert!(sizes[0] <= 8 && sizes[2..10].iter().all(|size| size.abs_diff(2000) <= 1), "{sizes:?}");
    assert!(sizes[sizes.len() - 2] <= 400, "{sizes:?}");
}

#[test]
fn campaigns_share_time_equally_however_dear_their_samples_and_whenever_they_come() {
    let mut bench = Bench::new(UnitSize::Samples(10), &[file("cheap", WALKS, 1_000_000)]);
    bench.join(1);
    let mut spent = [0.0, 0.0];
    for turn in 0..1300 {
        if turn == 200 {
            bench.ledger.submit(&file("dear", CHAINS, 1_000_000), &Mending::default(), 0).unwrap();
            spent = [0.0, 0.0];
        }
        let lease = bench.lease(1).unwrap();
        let dear = lease.parameters.contains_key("chains");
        let seconds = if dear { 10.0 } else { 1.0 };
        spent[usize::from(dear)] += seconds;
        bench.finish(1, &result(&lease, lease.span.size(), seconds));
    }
    assert!(f64::abs(spent[0] - spent[1]) <= 20.0, "{spent:?}");
}

#[test]
fn a_worker_gets_only_what_fits_its_memory_its_time_and_its_campaign() {
    let mut bench = Bench::new(UnitSize::Seconds(100.0), &[file("c", WALKS, 100_000)]);
    let need = file("c", WALKS, 1).jobs[0].study.description.memory;
    bench.join_as(1, |profile| profile.memory = need - 1);
    assert_eq!(bench.lease(1), None);
    assert!(bench.status("c").notes[0].contains("of memory"));

    bench.join_as(2, |profile| (profile.memory, profile.threads) = (need * 3 / 2, 4));
    let only = bench.lease(2).unwrap();
    assert_eq!(bench.lease(2), None);
    bench.finish(2, &result(&only, 4, 4.0));

    let now = bench.now;
    bench.join_as(3, |profile| profile.deadline = Some(now + Duration::from_millis(5500)));
    assert_eq!(bench.lease(3).unwrap().span.size(), 5);
    bench.join_as(4, |profile| profile.deadline = Some(now + Duration::from_millis(500)));
    assert_eq!(bench.lease(4), None);
    bench.join_as(5, |profile| profile.campaign = Some("other".to_owned()));
    assert_eq!(bench.lease(5), None);
}

#[test]
fn a_chain_is_leased_to_one_worker_at_a_time_and_status_says_when_they_are_too_few() {
    let mut bench = Bench::new(UnitSize::Samples(2), &[file("c", CHAINS, 30)]);
    (0..3).for_each(|id| bench.join(id));
    let leases: Vec<_> = (0..3).map(|id| bench.lease(id).unwrap()).collect();
    assert_eq!(leases.iter().map(|lease| lease.span.lane).collect::<Vec<_>>(), [0, 1, 2]);
    assert!(bench.status("c").notes.is_empty());
    bench.join(3);
    assert_eq!(bench.lease(3), None);
    assert!(bench.status("c").notes[0].contains("too few chains"));

    bench.finish(1, &whole(&leases[1]));
    assert_eq!(bench.status("c").jobs[0].burn_in, Some(6.0 / 21.0));
    assert_eq!(bench.lease(3).unwrap().span, Span { ticks: 6..12, ..leases[1].span });
}

#[test]
fn a_sample_that_kills_its_workers_is_cornered_and_fails_the_job_until_it_is_submitted_again() {
    let campaign = [file("it's", WALKS, 5000)];
    let mut bench = Bench::new(UnitSize::Samples(1000), &campaign);
    let mut deaths = 0;
    bench.join(0);
    while let Some(lease) = bench.lease(deaths) {
        if lease.span.ticks.contains(&1234) {
            bench.kill(deaths);
            deaths += 1;
            bench.join(deaths);
        } else {
            bench.finish(deaths, &whole(&lease));
        }
    }
    let status = bench.status("it's");
    let failure = status.jobs[0].failure.as_ref().unwrap();
    assert!(failure.ends_with("slelab replay --from 1234 --to 1235 -- \"it's\" job"), "{failure}");
    assert_eq!((deaths, status.state.as_str(), status.jobs[0].samples), (6, "failed", 1234));

    bench.ledger.submit(&campaign[0], &Mending::default(), 0).unwrap();
    bench.work_off(deaths);
    assert_eq!(bench.status("it's").state, "finished");
}

#[test]
fn workers_that_are_killed_together_fail_no_job() {
    let mut bench = Bench::new(UnitSize::Samples(1), &[file("c", WALKS, 1)]);
    (0..50).for_each(|id| bench.join(id));
    (0..50).for_each(|id| drop(bench.lease(id)));
    for id in 0..50 {
        bench.ledger.gone(id, bench.now);
        bench.settle();
        bench.now += Duration::from_millis(100);
    }
    assert_eq!(bench.status("c").state, "running");
}

#[test]
fn a_job_that_shares_its_workers_with_a_deadly_one_does_not_fail() {
    let mut bench =
        Bench::new(UnitSize::Samples(1), &[file("deadly", CHAINS, 1), file("innocent", WALKS, 1)]);
    for id in 0..100 {
        bench.join_as(id, |profile| profile.threads = 2);
        let leases: Vec<_> = [bench.lease(id), bench.lease(id)].into_iter().flatten().collect();
        if !leases.iter().any(|lease| lease.parameters.contains_key("chains")) {
            leases.iter().for_each(|lease| drop(bench.finish(id, &whole(lease))));
        }
        bench.ledger.gone(id, bench.now);
        bench.now += Duration::from_millis(1500);
    }
    assert_eq!(
        [bench.status("deadly").state, bench.status("innocent").state],
        ["failed", "finished"]
    );
}

#[test]
fn walltime_preemption_and_cut_connections_are_not_crashes() {
    let mut bench = Bench::new(UnitSize::Samples(1), &[file("c", WALKS, 1)]);
    for id in 0..60 {
        bench.join_as(id, |profile| profile.instance = if id % 3 == 2 { 1000 } else { id });
        bench.lease(id).unwrap();
        match id % 3 {
            0 => bench.ledger.goodbye(id),
            1 => {
                bench.now += Duration::from_secs(61);
                bench.ledger.expire(bench.now);
            }
            _ => {}
        }
        bench.kill(id);
    }
    assert_eq!(bench.status("c").state, "running");
}

#[test]
fn a_result_that_does_not_fit_its_job_is_refused_and_its_unit_leased_again() {
    let mut bench = Bench::new(UnitSize::Samples(4), &[file("c", CHAINS, 30)]);
    bench.join(1);
    let spoil: [fn(&mut UnitRows); 8] = [
        |result| result.rows = Rows::new(2),
        |result| result.rows = Rows::from_values(3, vec![1.0; 3 * result.rows.len()]).unwrap(),
        |result| result.span.lane = 3,
        |result| result.span.lane = 1,
        |result| result.span.ticks.end = u64::MAX,
        |result| result.checkpoint[9] ^= 1,
        |result| result.checkpoint.clear(),
        |result| result.wall_seconds = f64::NAN,
    ];
    for spoil in spoil {
        let lease = bench.lease(1).unwrap();
        assert_eq!((lease.span.lane, lease.span.ticks.start), (0, 0));
        let mut result = whole(&lease);
        spoil(&mut result);
        assert!(matches!(bench.finish(1, &result), Verdict::Refused(_)), "{result:?}");
    }
    assert!(bench.written().is_empty());
}

#[test]
fn cancelling_calls_the_leases_back_and_a_deleted_jobs_result_is_not_taken_for_its_namesakes() {
    let campaign = [file("c", WALKS, 10)];
    let mut bench = Bench::new(UnitSize::Samples(5), &campaign);
    bench.join(1);
    let lease = bench.lease(1).unwrap();
    bench.ledger.cancel("c").unwrap();
    assert!(bench.order(1, |order| *order == Order::Revoke(lease.id)).is_some());
    assert_eq!(bench.lease(1), None);

    bench.ledger.delete("c").unwrap();
    bench.ledger.submit(&campaign[0], &Mending::default(), 0).unwrap();
    assert_eq!(bench.finish(1, &whole(&lease)), Verdict::Unneeded);
}

#[test]
fn samples_of_two_kernel_versions_are_never_mixed() {
    let mut bench = Bench::new(UnitSize::Samples(5), &[file("c", WALKS, 10)]);
    bench.join(1);
    let first = bench.lease(1).unwrap();
    bench.finish(1, &whole(&first));
    let lease = bench.lease(1).unwrap();
    for change in &mut bench.changes {
        if let Change::Plan(plan) = change {
            plan.jobs[0].kernel_version = 77;
        }
    }
    bench.restart();
    bench.join(1);
    assert_eq!(bench.finish(1, &whole(&lease)), Verdict::Unneeded);
    assert_eq!(bench.lease(1), None);
    let refusal =
        bench.ledger.submit(&file("c", WALKS, 20), &Mending::default(), 0).unwrap_err().to_string();
    assert!(refusal.contains("kernel version 77, and this release has version"), "{refusal}");
}

/// A bench whose job was stored by a release that wrote it otherwise, beside a campaign `d`.
fn stored_otherwise(change: fn(&mut crate::record::JobRecord)) -> Bench {
    let mut bench = Bench::new(UnitSize::Samples(5), &[file("c", WALKS, 10), file("d", WALKS, 5)]);
    bench.settle();
    let Change::Plan(plan) = &mut bench.changes[0] else { panic!() };
    change(&mut plan.jobs[0]);
    bench.restart();
    bench.join(1);
    bench.work_off(1);
    assert_eq!(bench.written().len(), 5);
    assert_eq!(bench.status("d").state, "finished");
    bench
}

#[test]
fn a_job_that_cannot_be_read_is_set_apart_with_its_reason_and_kept() {
    let changes: [(fn(&mut crate::record::JobRecord), _); 2] = [
        (|job| drop(job.parameters.insert("model".into(), "later".into())), "`model`"),
        (|job| job.columns[0] = "other".into(), "have no column"),
    ];
    for (change, words) in changes {
        let mut bench = stored_otherwise(change);
        assert!(bench.status("c").notes[0].contains(words));
        assert!(bench.ledger.view("c", "job").err().unwrap().to_string().contains(words));
        assert!(bench.ledger.submit(&file("c", WALKS, 10), &Mending::default(), 0).is_err());
        bench.ledger.cancel("c").unwrap();
        bench.restart();
        assert!(bench.status("c").notes[0].contains(words));
    }
}

#[test]
fn stored_rows_are_read_by_the_names_of_their_columns() {
    let bench = stored_otherwise(|job| job.columns.insert(0, "later".into()));
    assert_eq!(bench.ledger.view("c", "job").unwrap().places.as_deref(), Some(&[1, 2][..]));
}

#[test]
fn a_precise_job_stops_at_a_look_however_far_the_work_has_run() {
    let mut bench = Bench::new(
        UnitSize::Samples(7),
        &[file("c", &format!("{WALKS}\nprecision = 0.01"), 100_000)],
    );
    bench.join(1);
    for (look, error) in [(400, Some(0.011)), (480, None), (576, Some(0.01))] {
        bench.work_off(1);
        assert_eq!(bench.status("c").state, "running");
        let view = bench.judgements.pop().unwrap();
        assert_eq!((view.samples, bench.judgements.len()), (look, 0));
        bench.ledger.judged(&view, Ok(error));
    }
    bench.restart();
    let status = bench.status("c");
    assert_eq!((status.state.as_str(), status.jobs[0].samples), ("finished", 576));
}

#[test]
fn a_higher_priority_goes_first_and_that_of_a_job_adds_to_its_campaigns() {
    let mut files = [("low", -1), ("plain", 0), ("high", 3), ("sum", 2)].map(|(name, priority)| {
        let mut file = file(name, WALKS, 30);
        file.about.priority = priority;
        file
    });
    files[3].jobs[0].about.priority = 2;
    let mut bench = Bench::new(UnitSize::Samples(10), &files);
    bench.restart();
    bench.join(1);
    for name in ["sum", "high", "plain", "low"] {
        for _ in 0..3 {
            let lease = bench.lease(1).unwrap();
            bench.finish(1, &whole(&lease));
        }
        assert_eq!(bench.status(name).state, "finished");
    }
}

#[test]
fn chains_that_are_beyond_a_lowered_budget_do_not_count_for_those_behind_it() {
    let mut bench = Bench::new(UnitSize::Samples(100), &[file("c", CHAINS, 300)]);
    bench.join(1);
    let lease = bench.lease(1).unwrap();
    bench.finish(1, &whole(&lease));
    bench.ledger.submit(&file("c", CHAINS, 30), &Mending::default(), 0).unwrap();
    assert!((bench.status("c").progress - 1.0 / 3.0).abs() < 1e-9);
    bench.work_off(1);
    assert_eq!(bench.status("c").jobs[0].samples, 30);
}

#[test]
fn small_units_do_not_keep_the_memory_from_a_higher_priority() {
    let low = file("low", WALKS, 1000);
    let mut high = file("high", "model = 'lerw'\nsteps = 1e6", 1000);
    high.about.priority = 1;
    let [small, large] = [&low, &high].map(|file| file.jobs[0].study.description.memory);
    let mut bench = Bench::new(UnitSize::Samples(10), &[low]);
    bench.join_as(1, |profile| (profile.memory, profile.threads) = (large + small, 4));
    let held = [0, 1].map(|_| bench.lease(1).unwrap());
    bench.ledger.submit(&high, &Mending::default(), 0).unwrap();
    assert!(large > 2 * small && bench.lease(1).is_none());
    held.iter().for_each(|lease| drop(bench.finish(1, &whole(lease))));
    let is_low = [0, 1].map(|_| bench.lease(1).unwrap().span.job == held[0].span.job);
    assert_eq!(is_low, [false, true]);
}

#[test]
fn a_look_beyond_a_lowered_budget_does_not_keep_the_job_running() {
    let precise = |samples| file("c", &format!("{WALKS}\nprecision = 0.5"), samples);
    let mut bench = Bench::new(UnitSize::Samples(400), &[precise(1000)]);
    bench.join(1);
    let lease = bench.lease(1).unwrap();
    bench.finish(1, &whole(&lease));
    let view = bench.judgements.pop().unwrap();
    bench.ledger.submit(&precise(200), &Mending::default(), 0).unwrap();
    bench.ledger.judged(&view, Ok(Some(0.1)));
    let job = bench.status("c").jobs.remove(0);
    assert_eq!((&*job.state, job.samples), ("finished", 200));
}
