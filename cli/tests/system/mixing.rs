//! Stores that are purged, or copied over each other. The coordinator's own tests try every pair of files.

use std::fs;
use std::io::Read;
use std::process::Stdio;

use crate::harness::mocks::outcome;
use crate::harness::{Lab, campaign, percolation, until};

const JOB: &str = "model = 'percolation'; measure = 'midpoint'; radius = 10";

fn finished(samples: u64) -> (Lab, Vec<String>) {
    let lab = Lab::with(&percolation(samples));
    lab.ok("run c.toml");
    let exports = lab.exports();
    (lab, exports)
}

/// Runs a line of shell in the store's directory.
fn inside(lab: &Lab, line: &str) {
    assert!(lab.shell(&format!("cd slelab-store && {line}")).status().unwrap().success());
}

/// What `compact` says, after which the store must be whole.
fn mend(lab: &Lab) -> String {
    let (code, _, said) = outcome(&mut lab.command("compact"));
    assert_eq!(code, 0, "{said}");
    lab.ok("verify --share 0");
    said
}

#[test]
fn what_the_backup_alone_still_has_comes_back() {
    for (line, words) in [
        ("rm *progress campaigns/*/*.pack", "has lost 300 samples"),
        ("rm format campaigns/*/plan*", "the plan of campaign \"c\" is missing"),
        ("rm -r format *progress campaigns", "the plan of campaign \"c\" is missing"),
        ("truncate -s -9 automatic.backup", "cut short"),
        ("rm format", "format is missing"),
    ] {
        let (lab, before) = finished(300);
        inside(&lab, line);
        lab.fails("verify", 1, words);
        mend(&lab);
        assert!(lab.exports() == before, "{line}");
    }
}

#[test]
fn samples_that_have_lost_their_plan_are_counted_and_kept() {
    let (lab, before) = finished(300);
    inside(&lab, "rm automatic.backup campaigns/*/plan*");
    let said = mend(&lab);
    assert!(said.contains("300 samples") && !said.contains("no sample is lost"), "{said}");
    assert!(
        lab.files("damaged").iter().any(|path| path.extension().is_some_and(|end| end == "pack"))
    );
    lab.ok("run c.toml");
    assert!(lab.exports() == before);

    inside(&lab, "rm -r automatic.backup campaigns");
    lab.fails("verify", 1, "a job is in no plan any more");
}

#[test]
fn a_coordinator_writes_again_what_is_taken_from_under_it() {
    let (lab, before) = finished(300);
    let purge = "rm campaigns/*/plan* && truncate -s 20 automatic.backup";
    let mut coordinator = lab.coordinator("");
    inside(&lab, &format!("{purge} && rm *.json tls-key.pem"));
    coordinator.logs("is written again");
    until("the mending", || {
        let is_back = lab.path("slelab-store/access.json").exists()
            && lab.path("slelab-store/automatic.backup").exists();
        (is_back && outcome(&mut lab.command("verify --share 0")).0 == 0).then_some(())
    });
    assert_eq!(lab.json("status")["coordinator"], true);

    // It looks once more as it stops.
    inside(&lab, purge);
    coordinator.stop();
    lab.ok("verify --share 0");
    assert!(lab.exports() == before);
}

#[test]
fn an_older_copy_over_a_store_destroys_no_sample() {
    for is_live in [false, true] {
        let lab = Lab::with(&campaign(&[("a", JOB, 100)]));
        lab.ok("run c.toml");
        inside(&lab, "cp -a . ../older");
        lab.write("c.toml", campaign(&[("a", JOB, 100), ("b", JOB, 700)]));
        lab.ok("run c.toml");
        let before = lab.exports();
        let mut coordinator = is_live.then(|| lab.coordinator(""));
        inside(&lab, "cp -a ../older/. .");
        if let Some(coordinator) = &mut coordinator {
            coordinator.logs("work goes on");
            coordinator.stop();
        } else {
            lab.fails("verify", 1, "700 samples");
            lab.ok("report c --out page");
            assert!(lab.read("page/index.html").contains("Samples may be missing"));
            assert!(mend(&lab).contains("700 samples") && !lab.files("damaged").is_empty());
            lab.ok("run c.toml");
        }
        assert!(lab.exports() == before);
    }
}

#[test]
fn two_campaigns_of_one_name_both_get_another() {
    let (lab, first) = finished(100);
    lab.write("c.toml", percolation(100).replace("seed = 5", "seed = 6"));
    lab.ok("run c.toml --store other");
    inside(&lab, "cp -a ../other/campaigns .");
    lab.fails("export c perc", 2, "several campaigns had the name \"c\"");
    let names = |mut status: serde_json::Value| {
        let campaigns = status["campaigns"].as_array_mut().unwrap();
        // The new names take room, once they are written.
        campaigns.iter_mut().for_each(|campaign| drop(campaign["bytes"].take()));
        campaigns.clone()
    };
    let before = names(lab.json("status"));
    mend(&lab);
    assert_eq!(names(lab.json("status")), before);
    let name = &before.iter().find(|campaign| campaign["seed"] == 5).unwrap()["name"];
    assert!(before.len() == 2 && lab.ok(&format!("export {name} perc")) == first[0]);
}

#[test]
fn a_backup_outlasts_the_deletion_of_other_campaigns() {
    let (lab, before) = finished(100);
    // Each is larger than all that the pipes between the store and the file can hold. So one of them
    // is still to be opened when both are deleted.
    for name in ["'d'", "'e'"] {
        lab.write(
            "d.toml",
            campaign(&[("a", &JOB.replace("10", "3"), 150_000)]).replace("'c'", name),
        );
        lab.ok("run d.toml");
    }
    assert!(lab.shell("mkfifo pipe").status().unwrap().success());
    let mut backup = lab.command("backup pipe").stderr(Stdio::null()).spawn().unwrap();
    let mut pipe = fs::File::open(lab.path("pipe")).unwrap();
    let mut bytes = vec![0];
    pipe.read_exact(&mut bytes).unwrap();
    lab.ok("delete d");
    lab.ok("delete e");
    pipe.read_to_end(&mut bytes).unwrap();
    assert!(backup.wait().unwrap().success());

    lab.write("b", bytes);
    lab.ok("restore b --replace");
    lab.ok("verify --share 0");
    assert!(lab.ok("status").contains("cancelled"));
    assert!(lab.exports() == before);
}

#[test]
fn a_coordinator_waits_for_a_lock_if_it_is_told_to() {
    let lab = Lab::with(&percolation(10));
    let first = lab.coordinator("");
    lab.fails("coordinator --wait-for-lock 0.6s", 1, "already running");
    let mut second = lab.spawn("coordinator --wait-for-lock 1h");
    second.logs("waiting for the lock");
    drop(first);
    second.logs("listening on");
}
