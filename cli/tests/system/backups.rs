//! Backups, and restoring them.

use std::fs;

use crate::harness::{Lab, every_model, percolation, undisturbed, until};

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
    let aside = restored.files("/format").remove(0);
    let old = format!("export c saw --store '{}'", aside.parent().unwrap().display());
    assert_eq!(restored.ok(&old), finished[6]);
}

#[test]
fn a_backup_that_is_cut_short_altered_or_newer_changes_nothing() {
    let lab = Lab::with(&percolation(300));
    lab.ok("run c.toml");
    lab.ok("backup good");
    let good = fs::read(lab.path("good")).unwrap();
    let before = lab.exports();
    let altered = |at: usize, byte: u8| [&good[..at], &[byte], &good[at + 1..]].concat();
    for (bytes, code, words) in [
        (good[..good.len() - 1].to_vec(), 2, "cut short"),
        (good[..good.len() / 2].to_vec(), 2, "cut short"),
        (altered(2000, !good[2000]), 2, "checksum is wrong"),
        ([&good[..], b"x"].concat(), 2, "checksum is wrong"),
        (altered(14, 4), 1, "format version 4"),
        (percolation(1).into_bytes(), 2, "does not start like one"),
    ] {
        lab.write("bad", bytes);
        lab.fails("restore bad --replace", code, words);
    }
    assert_eq!(lab.exports(), before);
}

#[test]
fn restoring_among_a_users_own_files_loses_none() {
    let lab = Lab::with(&percolation(10));
    lab.ok("run c.toml");
    lab.ok("backup b");
    fs::create_dir_all(lab.path("work/campaigns")).unwrap();
    lab.write("work/campaigns/mine.toml", "mine");
    lab.ok("restore b --store work");
    let entries = fs::read_dir(lab.path("work")).unwrap().flatten();
    let kept = entries.filter_map(|entry| fs::read(entry.path().join("campaigns/mine.toml")).ok());
    assert_eq!(kept.collect::<Vec<_>>(), [b"mine"]);
}
