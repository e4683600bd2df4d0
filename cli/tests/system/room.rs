//! The room that a store takes, and what works when there is none.

use std::io::Read;
use std::process::Stdio;

use rustix::io::Errno;

use crate::harness::{Lab, campaign, disk_usage, every_model, percolation, until};

const CHEAP: &str = "model = 'percolation'; measure = 'midpoint'; radius = 10";

fn store_size(lab: &Lab) -> u64 {
    disk_usage(&lab.path("slelab-store"))
}

#[test]
fn the_store_stays_within_four_backups_and_sixteen_megabytes() {
    // Their checkpoints come to 60 MB and 18 MB, of which the store needs only the last.
    let large = "model = 'ising'; measure = 'midpoint'; rows = 800; columns = 1600; chains = 2; burn_in = 180; every = 1";
    let small = "model = 'saw'; measure = 'fvar'; steps = 48000; dt = 0.1; chains = 1; burn_in = 1500; every = 1";
    let lab = Lab::with(&campaign(&[("ising", large, 4), ("saw", small, 1)]));
    let (mut run, mut most) = (lab.spawn("run c.toml --unit-size 1"), 0);
    until("the end", || {
        most = most.max(store_size(&lab));
        run.has_ended().then_some(())
    });
    assert!(run.ends().success(), "{}", run.log());
    lab.ok("backup b");
    let backup = disk_usage(&lab.path("b"));
    assert!(most <= 4 * backup + 16_000_000, "{most} bytes for a backup of {backup}");
    assert!(store_size(&lab) <= 4 * backup);
}

#[test]
fn delete_gives_the_room_back_with_a_coordinator_and_without() {
    for is_served in [false, true] {
        let lab = Lab::with(&percolation(10));
        lab.write("d.toml", campaign(&[("perc", CHEAP, 30_000)]).replace("'c'", "'d'"));
        lab.ok("run c.toml --out report");
        let (small, exports) = (store_size(&lab), lab.exports());
        lab.ok("run d.toml --out report");
        let _coordinator = is_served.then(|| lab.coordinator(""));
        assert!(store_size(&lab) > small + 1_000_000);
        lab.ok("delete d");
        assert!(store_size(&lab) < small + 10_000, "{:?}", lab.files(""));
        assert_eq!(lab.exports(), exports);
        lab.ok("verify");
    }
}

#[test]
fn compact_gives_back_what_a_killed_coordinator_left() {
    let lab = Lab::with(&campaign(&[("perc", CHEAP, 5000)]));
    let coordinator = lab.coordinator("--unit-size 5");
    let _worker = lab.spawn("worker --threads 2");
    lab.ok("submit c.toml --wait");
    drop(coordinator);
    let (before, exports) = (store_size(&lab), lab.exports());
    let told = lab.json("compact");
    assert_eq!([&told["bytes_before"], &told["bytes_after"]], [before, store_size(&lab)]);
    let backup = disk_usage(&lab.path("slelab-store/automatic.backup"));
    assert!(store_size(&lab) < before && store_size(&lab) < 2 * backup + 10_000);
    assert!(lab.exports() == exports);
}

#[test]
fn over_quota_queries_work_and_delete_is_the_way_out() {
    for format in [1, 2] {
        let lab = Lab::with_released_store(format);
        let exports = lab.exports();
        lab.write("d.toml", percolation(10).replace("'c'", "'d'"));
        // Every store that has been written to has this file. The archives leave it out.
        lab.write("slelab-store/lock", "");
        lab.disk().leave_room(-1000, Errno::DQUOT);
        lab.fails("submit d.toml", 1, "quota");
        assert!(lab.exports() == exports);
        lab.ok("delete c");
        lab.ok("submit d.toml");
        assert_eq!(lab.json("status")["campaigns"].as_array().unwrap().len(), 1);
    }
}

#[test]
fn queries_change_nothing_in_the_store_and_run_side_by_side() {
    for format in [1, 2] {
        let lab = Lab::with_released_store(format);
        lab.disk().trap("any", 0, u32::MAX, Some(Errno::ROFS));
        let queries = [
            "status",
            "results c",
            "compare c",
            "export c saw",
            "report c --out report",
            "backup b",
            "verify",
        ];
        for mut query in queries.map(|query| lab.spawn(query)) {
            assert!(query.ends().success(), "{}", query.log());
        }
        assert!(!lab.disk().has_struck());
        lab.fails("cancel c", 1, "cannot write slelab-store/lock: Read-only file system");
        lab.fails("report c", 1, "name another with --out");
    }
}

#[test]
fn a_colleague_who_may_not_read_the_access_file_can_query_a_running_store() {
    let lab = Lab::with(&every_model(1));
    let _coordinator = lab.coordinator("");
    let _worker = lab.spawn("worker --threads 1");
    lab.ok("submit c.toml --wait");
    let exports = lab.exports();
    lab.disk().set(&format!("unreadable access.json {}", Errno::ACCESS.raw_os_error()));
    assert!(lab.exports() == exports && lab.disk().has_struck());
}

#[test]
fn an_export_that_is_blocked_on_a_pipe_holds_nothing_up() {
    for is_served in [false, true] {
        let lab = Lab::with(&campaign(&[("perc", CHEAP, 20_000)]));
        lab.ok("run c.toml");
        let expected = lab.exports().remove(0);
        lab.disk();
        let early = is_served.then(|| lab.coordinator(""));
        let mut export = lab.command("export c perc").stdout(Stdio::piped()).spawn().unwrap();
        let (mut pipe, mut text) = (export.stdout.take().unwrap(), vec![0]);
        pipe.read_exact(&mut text).unwrap();

        // A failed write makes the coordinator open its store again.
        let mut coordinator = early.unwrap_or_else(|| lab.coordinator(""));
        lab.write("c.toml", campaign(&[("perc", CHEAP, 21_000)]));
        lab.ok("submit c.toml");
        lab.disk().trap("syncs", 0, 1, Some(Errno::IO));
        let _worker = lab.spawn("worker --threads 1");
        until("the fault", || lab.disk().has_struck().then_some(()));
        lab.ok("wait c");
        lab.ok("compact");

        pipe.read_to_end(&mut text).unwrap();
        assert!(export.wait().unwrap().success() && text == expected.as_bytes());
        coordinator.stop();
    }
}

#[test]
fn work_pauses_on_a_disk_that_is_nearly_full() {
    let lab = Lab::with(&percolation(50));
    let mut full = lab.coordinator("--reserve 1000PB");
    lab.ok("submit c.toml");
    let mut worker = lab.spawn("worker --threads 1");
    worker.logs("work is paused: the disk of slelab-store is full");
    assert!(lab.ok("status").contains("is full") && lab.samples() == 0);
    full.stop();
    let _roomy = lab.coordinator("");
    lab.ok("wait c");
}
