//! A program that measures any model's curves.

use super::*;

const OBSERVER: &str = "measure = 'program'; observer = 'p'; observables = ['top', 'points']";
const TOP: &str =
    r#"NF { top = $2 > top ? $2 : top; n++; next } { printf "%.17g %d\n", top, n; top = n = 0 }"#;

#[test]
fn it_sees_the_curves_of_any_model_as_they_are_exported() {
    for model in [
        "model = 'percolation'; radius = 20",
        "model = 'lerw'; steps = 50",
        "model = 'sle'; kappa = 4; dx = 0.1",
        "model = 'ising'; rows = 8; columns = 16; chains = 3; burn_in = 5; every = 2",
        "model = 'program'; program = 'q'; radius = 4",
    ] {
        let run = |options: &str| {
            let lab = lab_with(&awk(TOP), &format!("{model}; {OBSERVER}"), 40);
            lab.script("q", &awk(r#"{ sow($1); print "1 1"; print 1, 1 + uniform(); print 9, 1 + uniform() "\n" }"#));
            lab.ok(&format!("{RUN} --program q=./q {options}"));
            lab
        };
        let lab = run("--threads 1");
        let export = lab.exports().remove(0);
        assert!(run("--threads 2 --unit-size 3").exports() == [export.clone()], "{model}");
        assert_eq!(lab.json("verify --share 1 --program p=./p --program q=./q")["recomputed"], 40);

        let curves = lab.ok("curves c mine --count 40 --program q=./q");
        for line in export.lines().skip(1) {
            let cells: Vec<_> = line.split(',').collect();
            let own =
                curves.lines().filter_map(|point| point.strip_prefix(&format!("{},", cells[0])));
            let heights: Vec<f64> =
                own.map(|point| point.split(',').nth(1).unwrap().parse().unwrap()).collect();
            let plain = [heights.iter().copied().fold(0.0, f64::max), heights.len() as f64];
            assert_eq!(
                [cells[2], cells[3]].map(|cell| cell.parse::<f64>().unwrap()),
                plain,
                "{model}"
            );
        }
    }
}

#[test]
fn a_bad_one_fails_its_job_with_the_sample_and_its_last_words() {
    let job = format!("model = 'lerw'; radius = 10; {OBSERVER}");
    for (script, words) in [
        ("echo alas >&2; exit 3".to_owned(), "at sample 0, the program \"p\" exited with status 3"),
        (awk(r#"!NF { print "alas" > "/dev/stderr"; print "top" }"#), "printed \"top\""),
        (awk(r#"{ print "alas" > "/dev/stderr"; print 1, 2 }"#), "more rows than"),
        ("echo alas >&2; cat > /dev/null".to_owned(), "without printing its next row"),
    ] {
        let message = lab_with(&script, &job, 30).fails(&format!("{RUN} --threads 1"), 1, words);
        assert!(message.contains("alas"), "{message}");
    }
    let lab = lab_with(&awk("!NF { print ++count, 1 }"), &job, 30);
    lab.fails(&format!("{RUN} --unit-size 30"), 1, "gave two different rows");
    assert_eq!(lab.samples(), 0);
    lab.fails("run c.toml", 2, "give --program p=PATH");
}

#[test]
fn a_job_keeps_to_the_observer_that_gave_its_samples() {
    let lab = lab_with(&awk(TOP), &format!("model = 'lerw'; radius = 10; {OBSERVER}"), 10);
    lab.ok(RUN);
    lab.script("p", &format!("{} # changed", awk(TOP)));
    lab.write("c.toml", lab.read("c.toml").replace("samples = 10", "samples = 20"));
    lab.fails(RUN, 2, "whose SHA-256 is");
}
