//! A user's program as a model.

use std::fs;

use rustix::process::{Pid, Signal, test_kill_process};

use crate::harness::{Lab, campaign, until};

const JOB: &str =
    "model = 'program'; program = 'p'; dimension = 1; measure = 'midpoint'; radius = 8";
const RUN: &str = "run c.toml --program p=./p";
/// Prints a corner whose place depends on `$seed`.
const CURVE: &str = r#"printf '5 5\n5 6\n%d.%d 7\n5 99\n\n' $((seed % 7 + 2)) $((seed % 1000003))"#;

/// A lab with the shell script `p`, and a campaign in which it stands beside a built-in model.
fn lab_with(script: &str, samples: u64) -> Lab {
    let percolation = "model = 'percolation'; measure = 'midpoint'; radius = 30";
    let text = campaign(&[("mine", JOB, samples), ("perc", percolation, 50)]);
    let lab = Lab::with(&(text + "[[compare]]\na = 'mine'\nb = 'perc'\n"));
    lab.script("p", script);
    lab
}

fn for_each_seed(body: &str) -> String {
    format!("while read -r seed; do {body}; done")
}

fn is_alive(lab: &Lab, file: &str) -> bool {
    let id = lab.read(file).trim().parse().unwrap();
    let is_zombie =
        fs::read_to_string(format!("/proc/{id}/stat")).is_ok_and(|stat| stat.contains(") Z"));
    test_kill_process(Pid::from_raw(id).unwrap()).is_ok() && !is_zombie
}

#[test]
fn a_program_gets_all_that_a_built_in_model_does() {
    let lab = lab_with(&for_each_seed(CURVE), 300);
    assert!(lab.ok(&format!("{RUN} --threads 1")).contains("differ"));
    assert!(lab.read("slelab-store/reports/c/index.html").contains("<figcaption>p</figcaption>"));
    let other = lab_with(&for_each_seed(CURVE), 300);
    other.ok(&format!("{RUN} --threads 3 --unit-size 7"));
    assert!(lab.exports() == other.exports());

    let results = lab.json("results c mine");
    assert!(results["error"]["x"].as_f64().unwrap() > 0.0);
    let sum = lab.shell("sha256sum p").output().unwrap().stdout;
    assert_eq!(results["parameters"]["sha256"].as_str().unwrap().as_bytes(), &sum[..64]);
    assert_eq!(lab.json("verify --share 1 --program p=./p")["recomputed"], 350);
    assert_eq!(lab.json("verify --share 1")["recomputed"], 50);
    assert!(lab.ok("draw c mine --sample 9 --program p=./p").starts_with("<svg"));
    assert!(
        lab.ok("curves c mine --count 1 --program p=./p")
            .starts_with("curve,x,y\n0,0,0\n0,0,0.125\n")
    );
    assert!(
        lab.ok("curves program --program p=./p --dimension 1 --radius 8").contains("0,0,0.125")
    );
    lab.ok(&format!("{RUN} --estimate"));
}

#[test]
fn arguments_reach_the_program_as_they_are_and_no_shell_sees_them() {
    let lab = lab_with(&format!("printf '[%s]' \"$@\" > got; {}", for_each_seed(CURVE)), 1);
    let arguments = r#"arguments = ["a b", "$(touch x)", "'", "", 1.50]"#;
    lab.write("c.toml", campaign(&[("mine", &format!("{JOB}; {arguments}"), 1)]));
    lab.ok(RUN);
    assert_eq!(lab.read("got"), "[a b][$(touch x)]['][][1.50]");
    assert!(!lab.path("x").exists());
}

#[test]
fn only_a_program_on_the_command_line_is_run() {
    let lab = lab_with(&format!("touch ran; {}", for_each_seed(CURVE)), 10);
    lab.fails("run c.toml", 2, "give --program p=PATH");
    lab.fails("run c.toml --program p=./missing", 2, "cannot read the program");
    lab.fails("run c.toml --program p=c.toml", 2, "not executable");
    lab.write("path.toml", lab.read("c.toml").replace("'p'", "'./p'"));
    lab.fails("submit path.toml", 2, "never a path");

    let _coordinator = lab.coordinator("");
    let _worker = lab.spawn("worker --threads 1 --program other=./p");
    lab.ok("submit c.toml");
    until("the other job", || (lab.status()["jobs"][1]["state"] == "finished").then_some(()));
    assert!(lab.ok("status c").contains("waits for a worker with --program p=PATH"));
    assert!(!lab.path("ran").exists());
    let _able = lab.spawn("worker --threads 1 --program p=./p");
    lab.ok("wait c");
}

#[test]
fn a_job_keeps_to_the_program_that_gave_its_samples() {
    let lab = lab_with("exit 3", 10);
    lab.fails(RUN, 1, "exited with status 3");
    // It has no sample yet, so the mended program may go on.
    lab.script("p", &for_each_seed(CURVE));
    lab.ok(RUN);

    lab.script("p", &format!("{} # changed", for_each_seed(CURVE)));
    lab.write("c.toml", lab.read("c.toml").replace("samples = 10", "samples = 20"));
    lab.fails(RUN, 2, "whose SHA-256 is");
    lab.fails("draw c mine --program p=./p", 2, "whose SHA-256 is");
    let _coordinator = lab.coordinator("");
    let _worker = lab.spawn("worker --threads 1 --program p=./p");
    lab.ok("submit c.toml");
    until("the note", || lab.ok("status c").contains("A worker has another file").then_some(()));
    assert_eq!(lab.status()["jobs"][0]["samples"], 10);
}

#[test]
fn a_bad_program_fails_its_job_with_its_seed_and_its_last_words() {
    let misdeeds = [
        ("kill -SEGV $$", "was killed by signal 11"),
        ("exit 0", "ended without printing its next curve"),
        ("echo 1 1; exit 0", "in the middle of a curve"),
        ("echo warming up", "printed \"warming up\""),
        ("echo nan 1", "not a finite point"),
        ("yes | tr -d '\\n'", "printed \"yyyy"),
        ("sleep 100", "used no CPU"),
        ("while :; do echo 0 0; done", "gave no curve for 1 s"),
    ];
    let check = |(misdeed, words): (&str, &str)| {
        let body =
            format!("if ((seed % 5 == 0)); then echo alas $seed >&2; {misdeed}; fi; {CURVE}");
        let lab = lab_with(&for_each_seed(&body), 40);
        let mut run = lab.spawn(&format!("{RUN} --threads 1 --program-timeout 1s"));
        assert_eq!(run.ends().code(), Some(1));
        let jobs = &lab.status()["jobs"];
        let failure = jobs[0]["failure"].as_str().unwrap();
        let seed: u64 =
            failure.split_once("at seed ").unwrap().1.split(',').next().unwrap().parse().unwrap();
        // Under load, a program that sleeps may use up all of its time before it is seen to.
        let is_named =
            failure.contains(words) || (misdeed == "sleep 100" && failure.contains("no curve"));
        assert!(is_named && failure.contains(&format!("alas {seed}")), "{failure}");
        assert!(failure.contains(&format!("echo {seed} | '/")) && run.log().contains("alas"));
        assert_eq!(jobs[1]["state"], "finished");
    };
    std::thread::scope(|scope| {
        misdeeds.map(|misdeed| scope.spawn(move || check(misdeed))).map(|t| t.join().unwrap())
    });
}

#[test]
fn the_seed_of_a_crash_is_found_though_the_curves_before_it_were_not_flushed() {
    let body = format!("((seed % 5)) || kill -KILL $$; kept+=$({CURVE})$'\\n\\n'");
    let lab = lab_with(&format!("{}; printf %s \"$kept\"", for_each_seed(&body)), 5000);
    let message = lab.fails(&format!("{RUN} --threads 1 --unit-size 5000"), 1, "was killed");
    let seed = message.rsplit_once("at seed ").unwrap().1.split(',').next().unwrap();
    assert_eq!(seed.parse::<u64>().unwrap() % 5, 0, "{message}");
}

#[test]
fn a_program_whose_curves_do_not_follow_from_their_seeds_is_named() {
    let programs = [
        (for_each_seed(&format!("seed=1; {CURVE}")), "ignores its seed: it gave the same curve"),
        (
            for_each_seed(&format!("seed=$((count += 1)); {CURVE}")),
            "two different curves for the same seed",
        ),
        (
            for_each_seed(&format!("seed=$((seed + $$)); {CURVE}")),
            "two different curves for the same seed",
        ),
        (for_each_seed(&format!("{CURVE}; {CURVE}")), "the program \"p\""),
    ];
    for (script, words) in programs {
        lab_with(&script, 100).fails(RUN, 1, words);
    }
    let few = lab_with(&for_each_seed(&format!("seed=1; {CURVE}")), 5);
    assert!(few.ok(RUN).contains("the program may ignore its seed"));
}

#[test]
fn a_state_that_drifts_late_in_a_run_is_found_out() {
    let lab =
        lab_with(&for_each_seed(&format!("((++count > 20)) && ((seed += count)); {CURVE}")), 30);
    lab.fails(&format!("{RUN} --unit-size 30"), 1, "two different curves for the same seed");
    assert_eq!(lab.samples(), 0);
}

#[test]
fn the_cpu_time_of_a_program_is_not_the_time_that_it_waits() {
    let cpu_seconds = |work: &str| {
        let lab = lab_with(&for_each_seed(&format!("{work}; {CURVE}")), 4);
        lab.ok(&format!("{RUN} --threads 1 --unit-size 4"));
        lab.status()["jobs"][0]["cpu_seconds"].as_f64().unwrap()
    };
    assert!(cpu_seconds("sleep 0.2") < 0.4);
    assert!(cpu_seconds("(ulimit -t 1; while [[ ! -e spun ]]; do :; done); touch spun") > 0.9);
}

#[test]
fn a_job_whose_curves_are_all_short_fails_early() {
    let lab = lab_with(&for_each_seed(r"printf '0 0\n0 0.%d\n\n' $seed"), 1_000_000);
    lab.fails(&format!("{RUN} --unit-size 50"), 1, "end too soon to be measured");
    assert!(lab.samples() < 1000);
}

#[test]
fn no_child_outlives_its_worker() {
    for signal in [Signal::TERM, Signal::KILL] {
        let lab =
            lab_with("trap '' TERM; sleep 300 & echo $! > grandchild; echo $$ > child; wait", 1);
        let mut run = lab.spawn(&format!("{RUN} --threads 1"));
        until("the program", || fs::read(lab.path("child")).ok().filter(|id| id.ends_with(b"\n")));
        assert!(is_alive(&lab, "child") && is_alive(&lab, "grandchild"));
        run.signal(signal);
        run.ends();
        until("its end", || {
            (!is_alive(&lab, "child") && !is_alive(&lab, "grandchild")).then_some(())
        });
    }
}
