//! The store, its backups, and what can happen to them.

use std::fs;
use std::path::Path;

use crate::harness::{
    BINARY, Lab, campaign, disk_usage, every_model, percolation, undisturbed, until,
};

fn set_aside(lab: &Lab, why: &str) -> Vec<std::path::PathBuf> {
    let entries = lab.path("slelab-store").read_dir().unwrap().flatten();
    entries
        .filter(|entry| entry.file_name().to_string_lossy().starts_with(why))
        .map(|entry| entry.path())
        .collect()
}

#[test]
fn a_second_coordinator_and_a_newer_store_each_get_their_message() {
    let lab = Lab::with(&percolation(10));
    let mut first = lab.coordinator("");
    for command in ["coordinator", "run c.toml"] {
        lab.fails(
            command,
            1,
            &format!(
                "already running on the store slelab-store (a coordinator, process {}",
                first.id()
            ),
        );
    }
    lab.ok("submit c.toml");
    first.stop();

    lab.write("slelab-store/format", "slelab store format 2\n");
    for command in ["coordinator", "status"] {
        lab.fails(
            command,
            1,
            "has format version 2, from a newer release, and this release reads up to version 1",
        );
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

#[cfg(target_os = "linux")]
#[test]
fn a_write_that_fails_pauses_the_work_which_goes_on_unharmed_once_writes_succeed() {
    use rustix::process::{Pid, Resource, getrlimit, prlimit};

    let text =
        campaign(&[("perc", "model = 'percolation'; measure = 'midpoint'; radius = 10", 60_000)]);
    let lab = Lab::with(&text);
    let mut limited = lab.program("sh");
    limited.args(["-c", "ulimit -S -f 2000 && exec \"$0\" coordinator --unit-size 2000", BINARY]);
    let mut coordinator = lab.start(limited);
    coordinator.logs("listening on");
    lab.ok("submit c.toml");
    let _worker = lab.spawn("worker --threads 1");
    let mut waiting = lab.spawn("wait c");
    coordinator.logs("work is paused: cannot use the store: File too large");

    prlimit(Pid::from_raw(coordinator.id() as i32), Resource::Fsize, getrlimit(Resource::Fsize))
        .unwrap();
    assert!(waiting.ends().success(), "{}", waiting.log());
    assert!(lab.exports() == undisturbed(&text));
}

#[test]
fn a_backup_of_a_running_campaign_restores_to_a_store_that_finishes_with_the_same_numbers() {
    let lab = Lab::with(&every_model(10));
    let _coordinator = lab.coordinator("--unit-size 3");
    lab.ok("submit c.toml");
    let worker = lab.spawn("worker --threads 2");
    until("progress", || (lab.status()["progress"].as_f64().unwrap() > 0.05).then_some(()));
    let restored = Lab::with(&every_model(20));
    lab.ok(&format!("backup '{}'", restored.path("b").display()));
    drop(worker);

    assert!(restored.json("verify --backup b --share 0.2")["recomputed"].as_u64().unwrap() > 0);
    restored.ok("restore b");
    assert!(restored.status()["progress"].as_f64().unwrap() > 0.0);
    restored.ok("run c.toml");
    let finished = restored.exports();
    assert!(finished == undisturbed(&every_model(20)));
    assert_eq!(restored.json("verify --share 1")["recomputed"], 300 * 20);

    restored.fails("restore b", 2, "--replace");
    restored.ok("restore b --replace");
    assert_eq!(restored.status()["state"], "running");
    let old = format!("export c saw --store '{}'", set_aside(&restored, "replaced")[0].display());
    assert_eq!(restored.ok(&old), finished[6]);
}

#[test]
fn a_backup_that_is_cut_short_altered_or_newer_changes_nothing() {
    let lab = Lab::with(&percolation(300));
    lab.ok("run c.toml");
    lab.ok("backup good");
    let (good, before) = (fs::read(lab.path("good")).unwrap(), lab.exports());
    let altered = |at: usize, byte: u8| [&good[..at], &[byte], &good[at + 1..]].concat();
    for (bytes, code, words) in [
        (good[..good.len() - 1].to_vec(), 2, "cut short"),
        (good[..good.len() / 2].to_vec(), 2, "cut short"),
        (altered(2000, !good[2000]), 2, "checksum is wrong"),
        ([&good[..], b"x"].concat(), 2, "checksum is wrong"),
        (altered(14, 2), 1, "format version 2"),
        (percolation(1).into_bytes(), 2, "does not start like one"),
    ] {
        lab.write("bad", bytes);
        lab.fails("restore bad --replace", code, words);
    }
    assert_eq!(lab.exports(), before);
}

#[test]
fn a_damaged_store_is_set_aside_and_its_automatic_backup_takes_over() {
    let damages: [fn(Vec<u8>) -> Vec<u8>; 4] = [
        |_| Vec::new(),
        |bytes| bytes[..5000].to_vec(),
        |bytes| vec![0xa5; bytes.len()],
        |bytes| {
            bytes
                .iter()
                .enumerate()
                .map(|(at, byte)| if at % 3000 == 2999 { !byte } else { *byte })
                .collect()
        },
    ];
    let expected = undisturbed(&every_model(3));
    for damage in damages {
        let lab = Lab::with(&every_model(2));
        lab.ok("run c.toml");
        lab.write(
            "slelab-store/sled/db",
            damage(fs::read(lab.path("slelab-store/sled/db")).unwrap()),
        );
        lab.fails("verify --share 0", 1, "the store is damaged");
        let mut coordinator = lab.coordinator("");
        coordinator.logs("the automatic backup has taken its place");
        assert_eq!(lab.status()["state"], "finished");
        coordinator.stop();
        assert!(set_aside(&lab, "damaged")[0].join("sled/db").exists());
        lab.write("c.toml", every_model(3));
        lab.ok("run c.toml");
        assert!(lab.exports() == expected);
    }
}

#[test]
fn the_store_does_not_grow_with_the_number_of_checkpoints() {
    // 3,000 checkpoints of 16 kB, and no sample until the last.
    let keys = "model = 'saw'; measure = 'fvar'; steps = 64000; dt = 0.1; chains = 1; burn_in = 2999; every = 1";
    let lab = Lab::with(&campaign(&[("saw", keys, 1)]));
    lab.ok("run c.toml --unit-size 1");
    let bytes = disk_usage(&lab.path("slelab-store"));
    assert!(bytes < 8 << 20, "{bytes}");
}

/// The first release of the format wrote the fixtures, by running `every_model` at scale 1 and then
/// submitting it at scale 2. They are never written again.
#[test]
fn what_each_released_format_wrote_still_opens_whole() {
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1");
    let expected = fs::read_to_string(fixtures.join("exports.csv")).unwrap();
    let from_backup = Lab::new();
    from_backup.ok(&format!("restore '{}'", fixtures.join("backup").display()));
    let from_store = Lab::new();
    assert!(
        from_store
            .program("tar")
            .arg("-xzf")
            .arg(fixtures.join("store.tar.gz"))
            .status()
            .unwrap()
            .success()
    );
    for lab in [from_backup, from_store] {
        assert!(lab.exports().concat() == expected);
        lab.ok("verify --share 1");
        lab.write("c.toml", every_model(2));
        lab.ok("run c.toml");
        assert!(lab.exports() == undisturbed(&every_model(2)));
    }
}
