//! Potts, the free field and the watershed, in a strip and on the torus.

use crate::harness::{Lab, campaign};

#[test]
fn their_jobs_give_the_same_bytes_on_any_threads_and_each_has_a_picture() {
    let jobs = [
        ("fk", "model = 'potts'; q = 2.5; interface = 'fk'; measure = 'midpoint'; rows = 20", 60),
        ("level", "model = 'free-field'; measure = 'fvar'; rows = 64; rho = 0.3; dt = 0.1", 60),
        ("ridge", "model = 'watershed'; measure = 'midpoint'; rows = 40", 60),
        ("spins", "model = 'ising'; domain = 'torus'; measure = 'loops'; rows = 48", 20),
    ];
    let exports = |threads: u32| {
        let lab = Lab::with(&campaign(&jobs));
        lab.ok(&format!("run c.toml --threads {threads}"));
        let page = lab.read("slelab-store/reports/c/index.html");
        for title in ["Potts interface", "Level line of the free field", "Watershed"] {
            assert!(page.contains(title), "{title}");
        }
        assert!(lab.ok("draw c spins --sample 9").contains("<image "));
        lab.fails("draw c spins --colour fvar", 2, "this is a field");
        lab.fails("curves c spins --out spins.csv", 2, "has fields, and no curves");
        assert!(!lab.path("spins.csv").exists());
        lab.exports()
    };
    assert_eq!(exports(1), exports(3));
}

#[test]
fn fields_on_the_torus_give_their_kappa_with_no_key_for_the_measure() {
    let job = |keys| format!("domain = 'torus'; measure = 'bulk'; {keys}");
    let [field, spins, few] = [
        job("model = 'free-field'; rows = 256"),
        job("model = 'potts'; q = 3; rows = 256; chains = 2"),
        job("model = 'potts'; q = 3; rows = 128; chains = 2"),
    ];
    let lab =
        Lab::with(&campaign(&[("field", &field, 80), ("spins", &spins, 80), ("few", &few, 10)]));
    lab.ok("run c.toml");
    for (job, kappa) in [("field", 4.0), ("spins", 10.0 / 3.0)] {
        let found = lab.json(&format!("kappa c {job}"));
        let [value, error] = ["value", "error"].map(|key| found["kappa"]["driving"][key].as_f64());
        assert!(
            error < Some(0.4) && (value.unwrap() - kappa).abs() < 3.0 * error.unwrap(),
            "{found}"
        );
    }
    assert!(!lab.ok("kappa c few").contains("off critical"));
}
