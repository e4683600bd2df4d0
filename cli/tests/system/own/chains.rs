//! A program that is a Markov chain.

use rustix::process::Signal;

use super::*;
use crate::harness::until;

const JOB: &str = "model = 'program'; program = 'p'; measure = 'rows'; observables = ['x']; chains = 3; burn_in = 101; every = 2";

/// x becomes 0.9 x plus a uniform number. Its mean is 5, and with `every = 2` its autocorrelation time 9.5.
const CHAIN: &str = r#"
$1 == "start" { x = 50 }
$1 == "advance" { sow($3); for (i = 0; i < $2; i++) x = 0.9 * x + uniform() }
$1 == "emit" { printf "%.17g\n", x }
$1 == "save" { file = substr($0, 6); printf "%.17g\n", x > file; close(file); print "ok" }
$1 == "load" { file = substr($0, 6); getline x < file; close(file); print "ok" }"#;

fn chain(samples: u64) -> Lab {
    lab_with(&awk(CHAIN), JOB, samples)
}

#[test]
fn its_errors_allow_for_its_memory() {
    let lab = chain(30_000);
    lab.ok(RUN);
    let results = lab.json("results c mine");
    assert_mean(&results["columns"]["x"], 5.0);
    let time = number(&results["columns"]["x"]["autocorrelation_time"]);
    assert!(
        (time / 9.526 - 1.0).abs() < 0.25 && results["warnings"] == serde_json::json!([]),
        "{results}"
    );

    let cold = lab_with(&awk(CHAIN), &JOB.replace("101", "0"), 600);
    assert!(cold.ok(RUN).contains("raise `burn_in`"));
}

#[test]
fn it_has_the_same_bytes_for_any_workers_units_kills_and_extensions() {
    let whole = chain(900);
    whole.ok(&format!("{RUN} --threads 1 --unit-size 900"));
    assert!(whole.exports()[0].contains("\n4,1,"));

    let lab = chain(31);
    lab.ok(&format!("{RUN} --threads 3 --unit-size 1"));
    lab.write("c.toml", whole.read("c.toml"));
    let mut coordinator = lab.coordinator("--unit-size 7");
    lab.ok("submit c.toml");
    for signal in [Signal::KILL, Signal::TERM, Signal::KILL] {
        let before = lab.samples();
        let mut worker = lab.spawn("worker --threads 2 --program p=./p");
        until("more samples", || (lab.samples() > before.min(899)).then_some(()));
        worker.signal(signal);
        worker.ends();
    }
    coordinator.kill();
    lab.ok(&format!("{RUN} --unit-size 50"));
    assert!(lab.exports() == whole.exports());
    assert_eq!(lab.json("verify --share 1 --program p=./p")["recomputed"], 900);
}

#[test]
fn one_whose_course_depends_on_where_it_is_cut_is_named() {
    for (from, to, words) in [
        (r#""%.17g\n", x > file"#, r#""%.8g\n", x > file"#, "does not undo its `save`"),
        ("getline x < file", "", "does not undo its `save`"),
        ("sow($3);", "if (!state) sow($3);", "does not undo its `save`"),
        ("x > file;", "x > file; x = 0;", "`save` of the program \"p\" changes its state"),
        ("x = 50", "\"echo $PPID\" | getline x", "different rows for the same commands"),
        ("x > file;", "x > \"/dev/null\";", "its file cannot be read"),
        ("x > file; close(file); print \"ok\"", "x > file; print \"saved\"", "printed \"saved\""),
    ] {
        assert!(CHAIN.contains(from));
        let lab = lab_with(&awk(&CHAIN.replace(from, to)), &JOB.replace("101", "3"), 300);
        lab.fails(RUN, 1, words);
        assert_eq!(lab.samples(), 0, "{words}");
    }
    let deaf = lab_with(&awk(&CHAIN.replace("sow($3)", "sow(int(x * 1e9))")), JOB, 3000);
    assert!(deaf.ok(RUN).contains("may ignore its seeds"));
}

#[test]
fn a_crash_is_told_with_its_seed_and_its_last_words() {
    let crash = r#"$1 == "advance" && $3 % 40 == 0 { print "alas", $3 > "/dev/stderr"; exit 3 }"#;
    let lab = lab_with(&awk(&format!("{crash}{CHAIN}")), JOB, 3000);
    let message = lab.fails(&format!("{RUN} --threads 1"), 1, "exited with status 3");
    let seed = message.rsplit_once("alas ").unwrap().1.split_whitespace().next().unwrap();
    assert!(message.contains(&format!("at `advance 2 {seed}`, the")), "{message}");
}

#[test]
fn its_curves_are_measured_and_drawn_again() {
    let emit = r#"print "0 0"; printf "%.17g 1\n%.17g 2\n\n", x - 5, x - 5"#;
    let script = awk(&CHAIN.replacen(r#"printf "%.17g\n", x }"#, &format!("{emit} }}"), 1));
    let keys = JOB.replace(
        "measure = 'rows'; observables = ['x']",
        "measure = 'midpoint'; dimension = 1; height = 2",
    );
    let lab = lab_with(&script, &keys, 30);
    lab.ok(RUN);
    let x = lab.exports()[0].lines().nth(18).unwrap().split(',').nth(2).unwrap().to_owned();
    assert!(
        lab.ok("curves c mine --count 20 --program p=./p").contains(&format!("\n17,{x},0.5\n"))
    );
    assert!(lab.ok("draw c mine --sample 17 --program p=./p").starts_with("<svg"));
}
