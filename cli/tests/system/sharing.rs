//! Taking a campaign to another store, or to a colleague.

use serde_json::{Value, json};

use crate::harness::{Lab, campaign, every_model, fixture, percolation, undisturbed};

const WALK: &str = "model = 'lerw'; measure = 'midpoint'; radius = 30";
const SWEEP: &str = "model = 'sle'; measure = 'midpoint'; kappa = 2; dx = [0.2, 0.15, 0.1]";

fn quoted(path: std::path::PathBuf) -> String {
    shlex::try_quote(path.to_str().unwrap()).unwrap().into_owned()
}

fn names(lab: &Lab) -> Value {
    lab.json("status")["campaigns"]
        .as_array()
        .unwrap()
        .iter()
        .map(|each| each["name"].clone())
        .collect()
}

#[test]
fn the_file_that_is_shown_gives_the_same_numbers() {
    let rows = r#"model = 'program'; program = 'p'; measure = 'rows'; observables = ['m']; arguments = ['{L}', 'a "b" {{c}}']; variables = { L = [2, 4, 8], w = "{L}" }"#;
    let jobs = campaign(&[
        ("it's \\ é", &format!("{WALK}; precision = 0.05; description = 'a \"walk\"'"), 900),
        ("sle", SWEEP, 60),
        ("mine", &rows.replace("'{L}', ", "'{L}', '{w}', "), 40),
        (
            "ising",
            "model = 'ising'; measure = 'midpoint'; rows = 8; aspect = [2, 3]; every = [1, 2]; chains = 2",
            20,
        ),
        ("grown", "model = 'lerw'; measure = 'midpoint'; radius = [10]", 30),
        ("grown", "model = 'lerw'; measure = 'midpoint'; radius = [12, 14]", 20),
    ]);
    let rest = "[[compare]]\na = 'sle'\nb = \"it's \\\\ é\"\n[[compare]]\na = 'grown'\nb = 'sle@dx=0.1'\n\
                [[fit]]\nsweep = 'mine'\nobservable = 'm'\n";
    let script = "while read -r seed; do echo $((100 * $1 + seed % 9 + ${#2} + ${#3})); done";
    let run = |text: &str| {
        let lab = Lab::with(text);
        lab.script("p", script);
        let results = lab.json("run c.toml --program p=./p --out out");
        (["jobs", "compare", "fits"].map(|key| results[key].clone()), lab)
    };
    let (results, lab) = run(&(jobs.replace("seed = 5\n", "") + rest));
    let shown = lab.ok("show c");
    assert!(run(&shown).0 == results, "{shown}");
    assert_eq!(lab.read("out/campaign.toml"), shown);
    lab.write("again.toml", &shown);
    assert_eq!(lab.ok("submit again.toml"), "c: unchanged\n");

    lab.write(
        "c.toml",
        campaign(&[("sle", &SWEEP.replace("0.2, ", ""), 60)]).replace("seed = 5\n", ""),
    );
    lab.ok("submit c.toml");
    let (_, again) = run(&lab.ok("show c"));
    let sorted = |lab: &Lab| std::collections::BTreeSet::from_iter(lab.exports());
    assert!(sorted(&again) == sorted(&lab));
}

#[test]
fn backups_and_stores_of_every_format_are_imported_shown_and_carried_on() {
    let expected = undisturbed(&every_model(2));
    for format in [1, 2] {
        let old = Lab::with_released_store(format);
        let before = old.files("");
        for source in [fixture(format, "backup"), old.path("slelab-store")] {
            let lab = Lab::new();
            assert_eq!(lab.ok(&format!("import {}", quoted(source))), "c: imported\n");
            assert!(lab.exports() == old.exports());
            lab.write("shown.toml", lab.ok("show c"));
            lab.ok("run shown.toml");
            assert!(lab.exports() == expected);
        }
        assert_eq!(old.files(""), before);
    }
}

#[test]
fn an_import_takes_what_is_asked_for_or_nothing() {
    let source = Lab::with(&percolation(200));
    source.write("d.toml", percolation(70).replace("'c'", "'d'"));
    source.ok("run c.toml");
    source.ok("run d.toml");
    source.ok("backup all.backup");
    source.ok("backup d.backup --campaign d");
    source.ok("verify --backup d.backup");
    source.fails("backup e.backup --campaign e", 2, "no campaign \"e\"");
    let [all, one, store] =
        ["all.backup", "d.backup", "slelab-store"].map(|name| quoted(source.path(name)));

    let lab = Lab::with(&percolation(10));
    lab.fails("import c.toml", 2, "c.toml is not a whole slelab backup");
    lab.fails("import .", 2, "there is no store");
    assert!(!lab.path("slelab-store").exists());
    let _coordinator = lab.coordinator("");
    lab.ok("submit c.toml");
    let bytes = std::fs::read(source.path("d.backup")).unwrap();
    lab.write("short.backup", &bytes[..bytes.len() - 3]);
    for (arguments, words) in [
        (all.clone(), "already has a campaign \"c\""),
        (format!("{all} --as new"), "there are several"),
        (format!("{one} --campaign c --as new"), "no campaign \"c\" to import"),
        (format!("{one} --as ' '"), "must not be empty"),
        ("short.backup".to_owned(), "short.backup is not a whole slelab backup"),
    ] {
        lab.fails(&format!("import {arguments}"), 2, words);
        assert_eq!(names(&lab), json!(["c"]));
    }
    lab.ok(&format!("import {one}"));
    lab.ok(&format!("import {store} --campaign c --as e"));
    lab.ok("import slelab-store --campaign e --as f");
    lab.ok("delete e");
    assert_eq!(names(&lab), json!(["c", "d", "f"]));
    assert_eq!(lab.ok("export f perc"), source.exports()[0]);
    assert_eq!(lab.json("status f")["campaigns"][0]["core_hours"], source.status()["core_hours"]);
    assert!(lab.files(".slelab-staged").is_empty());
    lab.ok("verify");
}

#[test]
fn an_import_that_is_killed_at_any_write_is_whole_or_absent() {
    let source = Lab::new();
    for name in ["'a'", "'b'"] {
        source.write("c.toml", percolation(20).replace("'c'", name));
        source.ok("run c.toml");
    }
    source.ok("backup all.backup");
    let lab = Lab::with(&percolation(10));
    lab.ok("run c.toml");
    lab.disk().settle();
    let mut outcomes = Vec::new();
    for call in 0.. {
        lab.disk().trap("any", call, 1, None);
        let has_ended =
            lab.spawn(&format!("import {}", quoted(source.path("all.backup")))).ends().success();
        lab.disk().set("");
        let has_arrived = names(&lab) != json!(["c"]);
        assert!(!has_arrived || names(&lab) == json!(["a", "b", "c"]), "at call {call}");
        lab.ok("verify --share 0");
        outcomes.push(has_arrived);
        if has_ended || has_arrived {
            break;
        }
        lab.ok("compact");
    }
    assert!(outcomes.len() > 20 && outcomes.pop() == Some(true));
    assert_eq!(lab.ok("export b perc"), source.ok("export b perc"));
    assert!(lab.files("damaged").is_empty());
}

#[test]
fn a_job_is_compared_with_one_of_another_campaign_or_store() {
    let both = Lab::with(&campaign(&[("walk", WALK, 300), ("sle", SWEEP, 200)]));
    both.ok("run c.toml");
    let lab = Lab::with(&campaign(&[("walk", WALK, 300)]).replace("'c'", "'mine'"));
    lab.ok("run c.toml");
    let elsewhere = format!("--other c --other-store {}", quoted(both.path("slelab-store")));
    let check = |other: &str| {
        for b in ["sle", "sle@dx=0.1 --columns length"] {
            assert_eq!(
                lab.json(&format!("compare mine walk {b} {other}")),
                both.json(&format!("compare c walk {b}"))
            );
        }
        assert!(
            lab.ok(&format!("compare mine walk walk {other}")).contains("the same random numbers")
        );
        assert!(
            !lab.ok(&format!("compare mine walk sle {other}")).contains("the same random numbers")
        );
        lab.fails(&format!("compare mine walk slee {other}"), 2, "has no job \"slee\"");
    };
    check(&elsewhere);
    lab.ok(&format!("import {}", quoted(both.path("slelab-store"))));
    check("--other c");
    assert_eq!(lab.json("compare c sle walk --other mine"), both.json("compare c walk sle"));
}

#[test]
fn a_readers_access_file_can_query_and_do_nothing_else() {
    let lab = Lab::with(&percolation(50));
    lab.ok("run c.toml");
    let _coordinator = lab.coordinator("");
    let text = lab.read("slelab-store/read-access.json");
    let access = lab.access();
    assert!(
        !text.contains(&access.worker_token.0) && !text.contains(&access.client_token.unwrap().0)
    );

    let laptop = Lab::with(&percolation(60));
    laptop.write("read.json", text);
    for query in [
        "status",
        "results c",
        "show c",
        "export c perc",
        "report c --out out",
        "verify",
        "backup c.backup",
    ] {
        laptop.ok(&format!("{query} --access read.json"));
    }
    for change in [
        "submit c.toml",
        "cancel c",
        "cancel c perc",
        "delete c",
        "delete c perc",
        "compact",
        "import c.backup --as d",
    ] {
        laptop.fails(&format!("{change} --access read.json"), 1, "can only read");
    }
    let mut worker = laptop.spawn("worker --threads 1 --access read.json");
    assert!(!worker.ends().success() && worker.log().contains("can only read"));
    assert_eq!((names(&lab), &lab.status()["jobs"][0]["wanted"]), (json!(["c"]), &json!(50)));
    laptop.ok("run c.toml");
    assert!(
        laptop.ok("compare c perc perc --other-store read.json").contains("perc of c in read.json")
    );
}
