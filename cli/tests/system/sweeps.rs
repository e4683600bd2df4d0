//! Sweeps over any key, their exponents, and their limits.

use serde_json::Value;

use crate::harness::mocks::outcome;
use crate::harness::{Lab, campaign, percolation};

fn names(lab: &Lab) -> Vec<String> {
    let name = |job: &Value| job["name"].as_str().unwrap().to_owned();
    lab.status()["jobs"].as_array().unwrap().iter().map(name).collect()
}

fn exponent(fit: &Value) -> [f64; 2] {
    ["value", "error"].map(|key| fit["exponent"][key].as_f64().unwrap())
}

#[test]
fn any_numeric_key_is_swept_and_every_observable_is_plotted() {
    let ising = "model = 'ising'; measure = 'midpoint'; rows = [8, 12, 16]; aspect = 2; every = [1, 2]; chains = 2";
    let lab = Lab::with(&campaign(&[("ising", ising, 40)]));
    lab.ok("run c.toml");
    assert_eq!(names(&lab)[..2], ["ising@every=1@rows=8", "ising@every=1@rows=12"]);
    let plotted = lab.read("slelab-store/reports/c/sweep-ising-every-2.csv");
    let length = &lab.json("results c ising@every=2@rows=12")["columns"]["length"]["mean"];
    assert!(plotted.contains(&format!("\"mean of length\",12.0,{length},")), "{length}");

    let plain =
        "model = 'ising'; measure = 'midpoint'; rows = 12; columns = 24; every = 2; chains = 2";
    let twin = Lab::with(&campaign(&[("ising@every=2@rows=12", plain, 40)]));
    twin.ok("run c.toml");
    assert!(twin.exports()[0] == lab.exports()[4]);
}

#[test]
fn a_programs_variables_are_swept_and_each_family_is_fitted() {
    let keys = "model = 'program'; program = 'p'; measure = 'rows'; observables = ['m']; \
                arguments = ['{size}', '{power}']; variables = { size = [4, 8, 16, 32, 64], power = [-0.5, 2] }";
    let fit = "[[fit]]\nsweep = 'mine'\nobservable = 'm'\ncorrections = [1]\n";
    let lab = Lab::with(&(campaign(&[("mine", keys, 2000)]) + fit));
    lab.script("p", r#"exec awk -v L=$1 -v x=$2 '{ printf "%.17g\n", L^x * (1 + 3/L) * (10 + $1 % 1009 / 1009) }'"#);
    assert!(lab.ok("run c.toml --program p=./p").contains("Exponent: "));
    assert_eq!(names(&lab)[6], "mine@power=2@size=8");

    let fits = lab.json("fit c");
    assert_eq!(fits, lab.json("fit c mine --observable m --corrections 1"));
    for (fit, truth) in fits.as_array().unwrap().iter().zip([-0.5, 2.0]) {
        let [value, error] = exponent(fit);
        assert!((value - truth).abs() < 3.0 * error && error < 0.01, "{fit}");
        assert!(fit["fits"][0]["chi_squared"].is_f64());
    }
    assert!(lab.ok("fit c mine@power=2 --observable m").contains("a plain power law does not fit"));
    assert!(lab.read("slelab-store/reports/c/fits.csv").contains("mine@power=2"));
    assert!(lab.read("slelab-store/reports/c/index.html").contains("fit-mine-power-2-m.svg"));

    lab.fails("fit c mien --observable m", 2, "mine@power=-0.5, mine@power=2");
    lab.fails("fit c mine --observable n", 2, "no observable");
    lab.fails("fit c mine --observable m --corrections 1,2,3", 2, "takes 6 values");
}

#[test]
fn a_variable_may_tend_to_zero() {
    let keys = "model = 'program'; program = 'p'; measure = 'rows'; observables = ['chi', 'rare']; \
                arguments = ['{t}']; variables = { t = [0.003, 0.01, 0.03, 0.1, 0.2, 0.4] }";
    let fit = "[[fit]]\nsweep = 'mine'\nobservable = 'chi'\ncorrections = [1]\ntowards = 'zero'\n";
    let lab = Lab::with(&(campaign(&[("mine", keys, 500)]) + fit));
    lab.script("p", r#"exec awk -v t=$1 '{ printf "%.17g 0\n", t^-1.75 * (1 + 0.8*t) * (10 + $1 % 1009 / 1009) }'"#);
    lab.ok("run c.toml --program p=./p");
    let told = lab.json("fit c")[0].take();
    let [value, error] = exponent(&told);
    assert!((value + 1.75).abs() < 3.0 * error && error < 0.005, "{told}");
    assert!(told["warnings"] == serde_json::json!([]) && lab.ok("show c").contains("\"zero\""));

    let asked = "fit c mine --observable chi --corrections 1";
    let guessed = lab.json(asked);
    assert_eq!(guessed["exponent"], told["exponent"]);
    assert!(guessed["warnings"].to_string().contains("`t` tends to zero"));
    assert!(
        lab.json(&format!("{asked} --towards infinity"))["warnings"]
            .to_string()
            .contains("does not fit")
    );
    lab.fails(&format!("{asked} --towards one"), 2, "\"zero\" or \"infinity\"");
}

#[test]
fn the_length_of_a_loop_erased_walk_has_the_exponent_five_quarters() {
    let keys = "model = 'lerw'; measure = 'midpoint'; radius = [10, 15, 22, 33, 50, 80, 130]";
    let lab = Lab::with(&campaign(&[("lerw", keys, 10_000)]));
    lab.ok("run c.toml");
    let [value, error] = exponent(&lab.json("fit c lerw --observable length --corrections 1"));
    assert!((value - 1.25).abs() < 3.0 * error && error < 0.015, "{value} ± {error}");
}

#[test]
fn a_limit_is_of_the_jobs_that_the_last_file_named() {
    let file = |keys: &str| {
        let sle = format!("model = 'sle'; measure = 'midpoint'; kappa = 2; {keys}");
        campaign(&[
            ("lerw", "model = 'lerw'; measure = 'midpoint'; radius = 30", 200),
            ("sle", &sle, 200),
        ])
    };
    let lab = Lab::with(&file("dx = [0.2, 0.15, 0.12]; scheme = 'tilted'"));
    lab.ok("run c.toml");
    for dx in ["[0.1, 0.08, 0.06, 0.04]", "[0.08, 0.06, 0.04]"] {
        let text = file(&format!("dx = {dx}; scheme = 'rational'"));
        lab.write("c.toml", &text);
        lab.ok("run c.toml");
        let fresh = Lab::with(&text);
        fresh.ok("run c.toml");
        assert_eq!(lab.json("compare c lerw sle"), fresh.json("compare c lerw sle"));
    }
    let last = lab.json("compare c lerw sle");
    lab.write("c.toml", percolation(10));
    lab.ok("submit c.toml");
    assert_eq!(lab.json("compare c lerw sle"), last);
}

#[test]
fn a_variable_is_never_rounded() {
    let job = "model = 'program'; program = 'p'; measure = 'rows'; observables = ['m']; variables = { id = [1, 9007199254740993] }";
    Lab::with(&campaign(&[("j", job, 10)])).fails("run c.toml", 2, "would be rounded");
}

#[test]
fn tables_for_papers_come_with_their_warnings() {
    let job = "model = 'percolation'; measure = 'midpoint'; radius = [3, 4, 5]";
    let lab = Lab::with(&campaign(&[("p", job, 400)]));
    lab.ok("run c.toml");
    lab.write("line.csv", "0,0\n9,1\n");
    for command in [
        "results c",
        "fit c p --observable length",
        "compare c p@radius=3 --cdf line.csv --columns y",
    ] {
        let text = lab.ok(command);
        let caveat = text
            .lines()
            .find(|line| line.starts_with("warning") || line.starts_with("note"))
            .unwrap();
        for format in ["csv", "latex"] {
            let (_, table, said) =
                outcome(&mut lab.command(&format!("{command} --format {format}")));
            assert!(said.contains(caveat) && !table.contains(caveat), "{command}: {said}");
        }
    }
}
