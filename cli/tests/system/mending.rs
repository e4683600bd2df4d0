//! Changing, cancelling and deleting single jobs.

use serde_json::{Value, json};
use slelab_proto::receipt::Outcome;

use crate::harness::peer::{Peer, hello, honest};
use crate::harness::{Lab, campaign, disk_usage, percolation, undisturbed, until};

const WALK: &str = "model = 'lerw'; measure = 'midpoint'; radius = 20";
const CHAIN: &str = "model = 'ising'; measure = 'midpoint'; rows = 8; aspect = 2; chains = 3";

fn each(lab: &Lab, key: &str) -> Value {
    lab.status()["jobs"].as_array().unwrap().iter().map(|job| job[key].clone()).collect()
}

#[test]
fn a_job_without_samples_takes_its_correction_and_one_with_samples_only_when_it_is_named() {
    let file = |radius| campaign(&[("a", &WALK.replace("20", radius), 300), ("b", CHAIN, 60)]);
    let lab = Lab::with(&file("5120"));
    lab.ok("submit c.toml");
    lab.write("c.toml", file("21"));
    assert_eq!(lab.ok("submit c.toml"), "c: job \"a\" had no samples, and is corrected\n");
    lab.ok("run c.toml");
    let before = lab.exports();
    assert!(before == undisturbed(&file("21")));

    lab.write("c.toml", file("22"));
    lab.fails("submit c.toml", 2, "give --replace a");
    lab.fails("submit c.toml --replace b --prune", 2, "with 300 samples, and its `radius`");
    lab.fails("submit c.toml --replace aa", 2, "no job \"aa\" to replace");
    assert!(lab.exports() == before);
    let told = lab.ok("submit c.toml --replace a --replace b");
    assert!(told.contains("\"a\" is replaced, and its 300 samples are dropped"), "{told}");
    assert!(told.contains("\"b\" has not changed, and keeps its samples"), "{told}");
    assert_eq!(each(&lab, "samples"), json!([0, 60]));
    lab.ok("run c.toml --replace a");
    assert!(lab.exports() == undisturbed(&file("22")));
    lab.ok("verify --share 1");
}

#[test]
fn a_sweep_is_cancelled_replaced_pruned_and_deleted_as_one() {
    let file = |radii| campaign(&[("s", &WALK.replace("20", radii), 50), ("sx", WALK, 50)]);
    let compare = "[[compare]]\na = 'sx'\nb = 's'\n[[fit]]\nsweep = 's'\nobservable = 'length'\n";
    let lab = Lab::with(&(file("[20, 30, 40]") + compare));
    lab.ok("submit c.toml");
    assert_eq!(lab.json("cancel c s")["jobs"].as_array().unwrap().len(), 3);
    assert_eq!(each(&lab, "state"), json!(["cancelled", "cancelled", "cancelled", "running"]));
    lab.ok("run c.toml");

    assert_eq!(
        lab.json("delete c s@radius=30")["jobs"],
        json!([{"name": "s@radius=30", "samples": 50}])
    );
    assert_eq!(lab.json("compare c").as_array().unwrap().len(), 2);
    lab.fails("fit c", 2, "has no [[fit]]");
    lab.fails("delete c t", 2, "has no job \"t\"");

    lab.write("c.toml", file("[20, 50]"));
    assert!(
        lab.ok("submit c.toml --replace s")
            .contains("\"s@radius=40\" is dropped, with its 50 samples")
    );
    assert_eq!(each(&lab, "samples"), json!([50, 50, 0]));
    lab.write("c.toml", campaign(&[("sx", WALK, 50)]));
    assert!(
        lab.ok("submit c.toml").contains("\"s@radius=50\" is no longer in the file, and goes on")
    );
    lab.ok("cancel c s");
    lab.ok("run c.toml");
    assert_eq!(each(&lab, "state"), json!(["finished", "finished", "cancelled"]));
    assert_eq!(each(&lab, "in_file"), json!([false, true, false]));
    let shown = lab.ok("show c");
    assert!(shown.contains("s@radius=20") && !shown.contains("radius=50"), "{shown}");
    lab.ok("submit c.toml --prune");
    assert_eq!(each(&lab, "name"), json!(["sx"]));
    lab.ok("verify");
}

#[test]
fn fewer_samples_and_another_precision_give_a_fresh_runs_numbers_and_throw_nothing_away() {
    let file = |samples, precision: &str| {
        campaign(&[
            ("a", &format!("{WALK}{precision}"), samples),
            ("b", &format!("{CHAIN}{precision}"), samples),
        ])
    };
    let lab = Lab::with(&file(3000, ""));
    lab.ok("run c.toml");
    let cpu = each(&lab, "cpu_seconds");
    let mut sizes = Vec::new();
    for (samples, precision) in [
        (100, ""),
        (3000, "; precision = 0.02"),
        (450, "; precision = 0.02"),
        (3000, "; precision = 0.03"),
        (3000, ""),
    ] {
        lab.write("c.toml", file(samples, precision));
        lab.ok("run c.toml");
        assert!(lab.exports() == undisturbed(&file(samples, precision)), "{samples}{precision}");
        assert_eq!(
            [each(&lab, "stored"), each(&lab, "cpu_seconds")],
            [json!([3000, 3000]), cpu.clone()]
        );
        sizes.push(lab.samples());
        lab.ok("compact");
    }
    assert!(sizes[3] < sizes[1] && (451..3000).contains(&sizes[1]), "{sizes:?}");
}

#[tokio::test]
async fn a_late_result_is_kept_for_a_job_that_was_lowered_and_never_taken_for_a_new_one() {
    let lab = Lab::with(&percolation(100));
    let mut coordinator = lab.coordinator("--unit-size 10");
    lab.ok("submit c.toml");
    let mut peer = Peer::join(&lab.access(), hello()).await.unwrap();
    let first = honest(&peer.lease().await.unwrap());
    let second = honest(&peer.lease().await.unwrap());
    lab.write("c.toml", percolation(15));
    lab.ok("submit c.toml");
    assert_eq!(peer.hand_in(&second).await.unwrap().outcome(), Outcome::Stored);
    assert_eq!(each(&lab, "stored"), json!([10]));

    let changed = percolation(15).replace("60", "61");
    lab.write("c.toml", &changed);
    lab.ok("submit c.toml --replace perc");
    for _ in 0..2 {
        let mut peer = Peer::join(&lab.access(), hello()).await.unwrap();
        assert_eq!(peer.hand_in(&first).await.unwrap().outcome(), Outcome::Unneeded);
        coordinator.kill();
        coordinator = lab.coordinator("");
    }
    let _worker = lab.spawn("worker --threads 1");
    lab.ok("wait c");
    assert!(lab.exports() == undisturbed(&changed));
    assert!(!coordinator.log().contains("damaged"));
}

#[test]
fn a_changed_program_is_noticed_on_a_finished_job() {
    let keys = "model = 'program'; program = 'p'; measure = 'rows'; observables = ['x']";
    let lab = Lab::with(&campaign(&[("mine", keys, 20)]));
    let program = |shift| {
        lab.script("p", &format!("while read -r seed; do echo $((seed % 7 + {shift})); done"))
    };
    let mean = || lab.json("results c mine")["columns"]["x"]["mean"].as_f64().unwrap();
    program(0);
    lab.ok("run c.toml --program p=./p");
    let before = mean();
    program(100);
    for command in ["run", "submit"] {
        lab.fails(&format!("{command} c.toml --program p=./p"), 2, "give --replace mine");
    }
    {
        let _coordinator = lab.coordinator("");
        let _worker = lab.spawn("worker --threads 1 --program p=./p");
        until("a note", || lab.ok("status").contains("is finished, but its samples").then_some(()));
    }
    lab.ok("run c.toml --program p=./p --replace mine");
    assert!((mean() - before - 100.0).abs() < 1e-9);
    assert!(lab.ok("submit c.toml --program p=./p --replace mine").contains("has not changed"));
    assert!(lab.ok("submit c.toml --replace mine").contains("20 samples are dropped"));
}

#[test]
fn a_deleted_job_gives_its_room_back_and_status_shows_room_dates_and_descriptions() {
    let small = format!("{WALK}; description = '=a trial'; priority = -3");
    let jobs = campaign(&[("large", WALK, 20_000), ("small", &small, 10)]);
    let lab = Lab::with(&format!("description = '''For the\n  thesis'''\n{jobs}"));
    lab.ok("submit c.toml");
    assert!(lab.status()["finished"].is_null());
    lab.ok("run c.toml --out report");
    let status = lab.status();
    let dates = ["started", "finished"]
        .map(|key| humantime::parse_rfc3339(status[key].as_str().unwrap()).unwrap());
    assert!(dates[0] <= dates[1] && dates[0].elapsed().unwrap().as_secs() < 3600);
    assert_eq!(status["bytes"], disk_usage(&lab.path("slelab-store/campaigns")));
    let text = lab.ok("status c");
    assert!(
        text.contains("\nFor the thesis\n") && text.contains("priority -3; =a trial"),
        "{text}"
    );
    assert!(lab.ok("status").contains(&status["started"].as_str().unwrap()[..10]));
    assert!(lab.read("report/index.html").contains("For the thesis"));

    assert!(disk_usage(&lab.path("slelab-store")) > 500_000);
    lab.ok("delete c large");
    assert!(disk_usage(&lab.path("slelab-store")) < 20_000);
    lab.ok("verify");
    for (line, words) in [("priority = 1.5", "whole number"), ("description = 3", "plain text")] {
        lab.write("c.toml", format!("{line}\n{jobs}"));
        lab.fails("submit c.toml", 2, words);
    }
}

#[test]
fn a_report_removes_its_own_old_files_and_no_others() {
    let lab = Lab::with(&campaign(&[("a", WALK, 30), ("b", WALK, 30), ("kept", WALK, 30)]));
    lab.ok("run c.toml --out out");
    lab.write("out/midpoint-mine.svg", "mine");
    lab.write("out/midpoint-b.svg", "retouched");
    lab.write("outside", "");
    lab.write("out/campaign.toml", "# mine");
    lab.write("out/.slelab-report", lab.read("out/.slelab-report") + "00000000 ../outside\n");
    lab.ok("delete c a");
    lab.ok("delete c b");
    lab.ok("report c --out out");
    let is_there = |name: &str| lab.path(&format!("out/midpoint-{name}")).exists();
    assert_eq!(["a.svg", "a.csv", "b.csv"].map(is_there), [false; 3]);
    assert_eq!(["b.svg", "mine.svg", "kept.svg", "kept.csv"].map(is_there), [true; 4]);
    assert!(lab.path("outside").exists() && lab.read("out/campaign.toml") == "# mine");
}
