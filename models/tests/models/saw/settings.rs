//! Limits, defaults and warnings.

use slelab_models::Study;

use crate::jobs::{samples, study, try_study};

#[test]
fn bad_settings_are_refused_by_key() {
    for (keys, key) in [
        ("measure=midpoint rho=0.2", "steps"),
        ("measure=midpoint steps=1e9 rho=0.2", "steps"),
        ("measure=midpoint steps=1000", "rho"),
        ("measure=midpoint steps=1000 rho=0.001", "rho"),
        ("measure=midpoint steps=1000 rho=0.2 radius=30", "radius"),
        ("measure=midpoint steps=1000 rho=0.2 clock=fvar dt=1e-7", "dt"),
        ("measure=fvar steps=1000 dt=0.1 chains=0", "chains"),
        ("measure=fvar steps=1000 dt=0.1 chains=100001", "chains"),
        ("measure=fvar steps=1000 dt=0.1 every=0", "every"),
        ("measure=fvar steps=1000 dt=0.1 burn_in=-1", "burn_in"),
        ("measure=fvar steps=1000 dt=0.1 pivots=end", "pivots"),
    ] {
        assert_eq!(try_study(&format!("model=saw {keys}")).unwrap_err().key, key, "{keys}");
    }
}

#[test]
fn misleading_settings_are_warned_of() {
    for (keys, key) in [
        ("measure=midpoint steps=1e4 rho=0.6", "`rho`"),
        ("measure=midpoint steps=1e4 rho=0.2 burn_in=1e4", "`burn_in`"),
        ("measure=midpoint steps=1e4 rho=0.2 clock=fvar dt=0.002", "`dt`"),
        ("measure=fvar steps=1e4 dt=0.1,1e-4", "`dt`"),
    ] {
        let warnings = study(&format!("model=saw {keys}")).description.warnings;
        assert!(warnings.len() == 1 && warnings[0].starts_with(key), "{warnings:?}");
    }
}

#[test]
fn the_papers_runs_fit_and_draw_no_warning() {
    for keys in ["measure=midpoint rho=0.2", "measure=fvar dt=0.01,1e-3,1e-4"] {
        let description = study(&format!("model=saw steps=1e6 {keys}")).description;
        assert!(
            description.warnings.is_empty() && description.memory <= 100_000_000,
            "{description:?}"
        );
    }
}

#[test]
fn defaults_are_within_the_limits_at_the_extremes() {
    for keys in [
        "measure=fvar steps=5e7 dt=1e-8",
        "measure=fvar steps=1 dt=1",
        "measure=midpoint steps=5e7 rho=10",
        "measure=midpoint steps=5e7 rho=2e-6",
        "measure=midpoint steps=1 rho=1",
    ] {
        let first = study(&format!("model=saw {keys}"));
        assert_eq!(Study::new(&first.parameters).unwrap().description, first.description);
    }
    assert_eq!(samples("model=saw measure=midpoint steps=1 rho=1", 1, 3).len(), 3);
}
