//! A program that prints a line of numbers for each seed.

use super::*;

const JOB: &str = "model = 'program'; program = 'p'; measure = 'rows'; observables = ['u', 'big']";
const ROW: &str = r#"sow($1); u = uniform(); printf "%.17g %.17g\n", u, 1e30 * u * u"#;

fn uniforms(keys: &str, samples: u64) -> Lab {
    lab_with(&awk(&format!("{{ {ROW} }}")), &format!("{JOB}; {keys}"), samples)
}

#[test]
fn its_columns_get_all_that_ours_get() {
    let lab = uniforms("", 3000);
    let twin = format!("[[job]]\nname = 'twin'\n{}\nsamples = 500\n", JOB.replace("; ", "\n"));
    lab.write("c.toml", lab.read("c.toml") + &twin + "[[compare]]\na = 'mine'\nb = 'twin'\n");
    lab.ok(&format!("{RUN} --threads 1"));
    let other = uniforms("", 3000);
    other.ok(&format!("{RUN} --threads 3 --unit-size 701"));
    assert!(lab.exports()[0] == other.exports()[0]);
    assert!(lab.exports()[0].starts_with("sample,chain,u,big\n0,,0."));

    let columns = &lab.json("results c mine")["columns"];
    assert_mean(&columns["u"], 0.5);
    assert_mean(&columns["big"], 1e30 / 3.0);
    assert!((number(&columns["u"]["mean_error"]) * 36_000f64.sqrt() - 1.0).abs() < 0.05);
    assert!(number(&lab.json("compare c mine twin")["big"]["p_value"]) > 1e-3);
    assert!(lab.read("slelab-store/reports/c/rows-mine-twin.csv").contains("big"));
    assert_eq!(lab.json("verify --share 1 --program p=./p")["recomputed"], 3500);
    lab.fails("draw c mine --program p=./p", 2, "rows");
    lab.ok(&format!("{RUN} --estimate"));
}

#[test]
fn it_stops_at_a_precision() {
    let lab = lab_with(
        &awk("{ sow($1); print 1000 * uniform(), 1 }"),
        &format!("{JOB}; precision = 5"),
        1_000_000,
    );
    lab.ok(RUN);
    assert!((3000..4500).contains(&lab.samples()));
}

#[test]
fn a_column_is_compared_with_a_known_law() {
    let lab = uniforms("", 3000);
    lab.ok(RUN);
    lab.write("flat.csv", "x,F\n0,0\n1,1\n");
    lab.write("tilted.csv", "0 0\n0.5 0.56\n1 1\n");
    lab.write("density.csv", "0 0\n0.5 2\n1 0\n");
    assert_eq!(lab.json("compare c mine --cdf flat.csv --columns u")["verdict"], "agree");
    assert_eq!(lab.json("compare c mine --cdf tilted.csv --columns u")["verdict"], "differ");
    lab.fails("compare c mine --cdf density.csv --columns u", 2, "Is it a density");
    lab.fails("compare c mine --cdf flat.csv", 2, "name one of u, big");
    lab.fails("compare c mine --cdf flat.csv --columns v", 2, "no column \"v\", only u, big");
}

#[test]
fn a_bad_row_fails_its_job_with_its_seed_and_its_last_words() {
    for (misdeed, words) in [
        ("echo 1", "printed \"1\""),
        ("echo 1 2 3", "printed \"1 2 3\""),
        ("echo nan 1", "printed \"nan 1\""),
        ("echo 1e300 1", "printed \"1e300 1\""),
        ("kill -SEGV $$", "was killed by signal 11"),
    ] {
        let body = format!(
            "if ((seed % 5 == 0)); then echo alas $seed >&2; {misdeed}; exit; fi; echo $seed 1"
        );
        let lab = lab_with(&format!("while read -r seed; do {body}; done"), JOB, 40);
        let message = lab.fails(&format!("{RUN} --threads 1"), 1, words);
        let seed = message.rsplit_once("at seed ").unwrap().1.split(',').next().unwrap();
        assert!(message.contains(&format!("alas {seed}")), "{message}");
    }
    lab_with(&awk("{ print NR, 1 }"), JOB, 100).fails(
        RUN,
        1,
        "two different rows for the same seed",
    );
}
