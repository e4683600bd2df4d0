//! What models and measurements declare of their keys is what they read.

use slelab_models::{Form, SOURCES, features};

use crate::jobs::{study, try_study};

/// A job that takes each model's words, and then those of the measurements.
const JOBS: [&str; 8] = [
    "model=saw measure=midpoint steps=100 rho=0.3",
    "model=ising measure=midpoint rows=8 columns=16",
    "model=potts measure=midpoint q=3 rows=8",
    "model=sle measure=midpoint kappa=6 dx=0.1 rho_left=1",
    "model=sle measure=midpoint kappa=6 dx=0.1 domain=strip end=free",
    "model=program program=p measure=program observer=q observables=a",
    "model=program program=p measure=kappa dimension=1 height=9",
    "model=program program=p output=fields measure=bulk",
];

#[test]
fn a_word_is_taken_if_and_only_if_it_is_declared() {
    for key in SOURCES.iter().flat_map(|model| model.all_keys()) {
        let Form::Word(words) = key.form else { continue };
        let refusal = |job: &&str| try_study(&format!("{job} {}=nonsense", key.name)).err();
        let mut refusals = JOBS.iter().filter_map(refusal).map(|refusal| refusal.to_string());
        let listing = refusals.find(|text| text.contains(&format!("{:?}", words[0])));
        let listing = listing.unwrap_or_else(|| panic!("no job takes `{}`", key.name));
        let listed: Vec<_> =
            listing.split('"').skip(1).step_by(2).filter(|&word| word != "nonsense").collect();
        assert_eq!(listed, words, "{listing}");
    }
}

#[test]
fn a_job_needs_a_feature_for_each_of_its_keys_and_this_release_has_them_all() {
    let all = features::all();
    for job in JOBS.map(study) {
        let needs = features::of_study(&job);
        assert!(needs.iter().all(|(name, version)| all.get(name) == Some(version)), "{needs:?}");
        for key in job.parameters.keys().filter(|key| !["model", "measure"].contains(&key.as_str()))
        {
            assert!(needs.keys().any(|name| name.ends_with(&format!(" {key}"))), "{key}");
        }
    }
}
