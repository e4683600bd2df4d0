//! The life of a campaign, from the command line.

use crate::harness::{Lab, campaign, every_model, percolation, undisturbed, until};

#[test]
fn run_prints_the_table_and_the_slopes_and_says_where_its_report_is() {
    let lab = Lab::with(&every_model(2));
    let output = lab.command("run c.toml").output().unwrap();
    let (stdout, stderr) =
        (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap());
    let gap = &lab.json("compare c perc sle")["y"];
    let cell =
        format!("{:.4} ({:.4})", gap["distance"].as_f64().unwrap(), gap["noise"].as_f64().unwrap());
    assert!(stdout.contains(&cell) && stdout.contains("slope"), "{stdout}");
    let page = stderr.lines().find_map(|line| line.strip_prefix("The report is ")).unwrap();
    let page = lab.read(page);
    let opening = &page[..page.find("<nav>").unwrap()];
    for caption in ["Percolation interface", "Ising interface", "Self-avoiding walk", "SLE, κ = 6<"]
    {
        assert_eq!(opening.matches(&format!("<figcaption>{caption}")).count(), 1, "{caption}");
    }
    assert!(opening.contains("<em>perc</em> and <em>sle</em>. Their distributions are at most"));
    assert!(!(stdout + &stderr).contains('\x1b'));
}

#[test]
fn a_bad_file_is_refused_before_anything_is_stored() {
    let lab = Lab::with(&percolation(10).replace("radius", "radios"));
    for command in ["run", "submit"] {
        lab.fails(
            &format!("{command} c.toml"),
            2,
            "c.toml, line 7: `radios` is not a key of this job: did you mean `radius`?",
        );
        lab.fails(&format!("{command} absent.toml"), 2, "cannot read absent.toml");
        lab.fails(&format!("{command} c"), 2, "Did you mean c.toml?");
        lab.fails(&format!("{command} /dev/zero"), 2, "longer than the limit");
    }
    lab.fails("status", 2, "there is no store");
    assert!(!lab.path("slelab-store").exists());
}

#[test]
fn submitting_again_runs_only_the_difference_and_any_other_change_is_refused() {
    let lab = Lab::with(&percolation(100));
    let _coordinator = lab.coordinator("--unit-size 10");
    let _worker = lab.spawn("worker --threads 1");
    lab.ok("submit c.toml --wait");
    assert_eq!(lab.ok("submit c.toml"), "c: unchanged\n");
    lab.write("c.toml", percolation(130));
    lab.ok("submit c.toml --wait");
    assert_eq!(lab.json("status")["units"], 13);

    let before = lab.exports();
    for (from, to, key) in [("60", "61", "`radius`"), ("seed = 5", "seed = 6", "`seed`")] {
        let added =
            "[[job]]\nname = 'new'\nmodel = 'lerw'\nmeasure = 'midpoint'\nradius = 50\nsamples = 5";
        lab.write("c.toml", percolation(130).replace(from, to) + added);
        lab.fails("submit c.toml", 2, key);
    }
    assert_eq!(lab.exports(), before);
}

#[test]
fn a_running_campaign_answers_queries_shares_the_workers_and_can_be_cancelled_resumed_and_deleted()
{
    let lab = Lab::with(&percolation(1_000_000_000));
    let _coordinator = lab.coordinator("--unit-size 50");
    let _worker = lab.spawn("worker --threads 1");
    lab.ok("submit c.toml");
    until("samples", || (lab.samples() >= 200).then_some(()));
    assert!(lab.status()["seconds_left"].as_f64().unwrap() > 100.0);
    assert!(lab.json("results c perc")["samples"].as_u64().unwrap() >= 200);
    lab.write("small.toml", percolation(500).replace("'c'", "'small'"));
    lab.ok("submit small.toml --wait");
    lab.fails("wait c --timeout 0.1", 1, "still running");

    lab.ok("cancel c");
    lab.fails("wait c", 1, "was cancelled");
    assert!(lab.exports()[0].starts_with(&undisturbed(&percolation(200))[0]));
    assert_eq!(lab.ok("submit c.toml"), "c: resumed\n");
    let resumed_at = lab.samples();
    until("more samples", || (lab.samples() > resumed_at + 200).then_some(()));

    lab.ok("delete c");
    lab.fails("results c", 2, "no campaign \"c\"");
    lab.fails("results small prec", 2, "did you mean `perc`?");
    assert_eq!(lab.json("results small perc")["samples"], 500);
}

#[test]
fn work_that_is_submitted_without_a_coordinator_starts_when_one_does() {
    let lab = Lab::with(&percolation(100));
    let mut worker = lab.spawn("worker --threads 1");
    worker.logs("waiting for a coordinator");
    let mut waiting = lab.spawn("submit c.toml --wait");
    waiting.logs("No coordinator is running");
    let _coordinator = lab.coordinator("");
    assert!(waiting.ends().success(), "{}", waiting.log());
    assert_eq!(lab.samples(), 100);
}

#[test]
fn a_sweep_is_compared_value_by_value_and_at_its_limit() {
    let jobs = [
        ("lerw", "model = 'lerw'; measure = 'midpoint'; radius = 50", 600),
        ("sle", "model = 'sle'; measure = 'midpoint'; kappa = 2; dx = [0.1, 0.05, 0.025]", 600),
    ];
    let lab = Lab::with(&(campaign(&jobs) + "[[compare]]\na = 'lerw'\nb = 'sle'"));
    let rows = lab.json("run c.toml")["compare"].take();
    let names: Vec<_> =
        rows.as_array().unwrap().iter().map(|row| row["b"].as_str().unwrap()).collect();
    assert_eq!(names, ["sle@dx=0.1", "sle@dx=0.05", "sle@dx=0.025", "sle"]);
    assert!(rows[3]["y"]["noise"].as_f64() > rows[2]["y"]["noise"].as_f64());
    assert_eq!(lab.json("compare c lerw sle")["y"], rows[3]["y"]);
    let (limit, lerw) = (&rows[3]["limit"]["y"], lab.json("results c lerw"));
    let [lerw, mean, difference] =
        [&lerw["mean"]["y"], &limit["mean"], &rows[3]["y"]["mean_difference"]]
            .map(|value| value.as_f64().unwrap());
    assert!((lerw - mean - difference).abs() < 1e-9 && limit.get("cdf").is_none());
    assert!(lab.ok("compare c").contains("sle (dx → 0): mean Y is 0."));
    lab.fails("results c sle", 2, "a sweep, so name one of sle@dx=0.1, sle@dx=0.05,");
    lab.write("c.toml", campaign(&jobs).replace("[0.1, 0.05, 0.025]", "0.02"));
    lab.fails("submit c.toml", 2, "already stored as a sweep");
}

#[test]
fn an_estimate_stores_nothing() {
    let lab = Lab::with(&every_model(1));
    let estimate = lab.json("run c.toml --estimate");
    for job in estimate["jobs"].as_array().unwrap() {
        assert!(
            ["core_hours", "memory_bytes", "disk_bytes"]
                .iter()
                .all(|key| job[key].as_f64().unwrap() > 0.0),
            "{job}"
        );
    }
    assert!(!lab.path("slelab-store").exists());
}

#[test]
fn every_example_is_a_valid_campaign_and_init_overwrites_nothing() {
    let lab = Lab::new();
    let examples = [
        "quick",
        "laptop",
        "precise",
        "paper",
        "family",
        "watershed",
        "kappa6",
        "clocks",
        "kappa",
        "explorer",
        "potts",
        "exponents",
    ];
    for example in examples {
        lab.ok(&format!("init {example}"));
        lab.ok(&format!("submit {example}.toml"));
        lab.fails(&format!("init {example}"), 2, "exists");
    }
    assert_eq!(lab.json("status")["campaigns"].as_array().unwrap().len(), examples.len());
}
