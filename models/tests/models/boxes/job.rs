//! What the runner relies on: parameters, checkpoints, and numbers that never change.

use slelab_models::{Key, Simd, Study};

use super::{points, seen};
use crate::jobs::{self, study, try_study};

const CHAINS: [&str; 4] = [
    "model=potts q=3 measure=midpoint rows=30 columns=70",
    "model=potts q=2.5 interface=fk measure=fvar rho=0.2 dt=0.1 rows=20",
    "model=potts q=4 measure=loops domain=torus rows=40 columns=65",
    "model=ising measure=bulk domain=torus rows=128",
];
const INDEPENDENT: [&str; 4] = [
    "model=free-field measure=midpoint rows=32",
    "model=free-field measure=kappa rows=45 columns=100",
    "model=free-field measure=loops domain=torus hurst=0.3 rows=64 columns=50",
    "model=watershed measure=midpoint rows=100",
];

#[test]
fn golden_values() {
    let golden = |job: &str| jobs::golden(&format!("{job} burn_in=50 every=5"), 4);
    let found = [CHAINS.map(golden), INDEPENDENT.map(|job| jobs::golden(job, 4))];
    assert_eq!(
        found,
        [
            [875327634986969876, 15294608393951926676, 298859483250365751, 5069544295733600858],
            [2180422549115227945, 12545528804583799082, 8905581802171431457, 16455677934511082262]
        ]
    );
}

#[test]
fn a_sample_does_not_depend_on_those_before_it() {
    for job in INDEPENDENT {
        let all = jobs::draw(&mut jobs::sampler(job, Simd::best()), 1, 0..3);
        let last = jobs::draw(&mut jobs::sampler(job, Simd::best()), 1, 2..3);
        assert!(jobs::bits(&all).ends_with(&jobs::bits(&last)), "{job}");
    }
}

#[test]
fn splits_and_checkpoints_change_no_byte() {
    for job in CHAINS {
        let mut whole = jobs::chain(job, Simd::off());
        let start = whole.save();
        whole.advance(45, &mut Key::from_seed(1).stream(3));
        let (mut saved, mut stream) = (start.clone(), Key::from_seed(1).stream(3));
        for updates in 0..10 {
            let mut chain = jobs::chain(job, Simd::best());
            chain.advance(2, &mut Key::from_seed(2).stream(0));
            chain.restore(&saved).unwrap();
            chain.advance(updates, &mut stream);
            chain.specimen();
            saved = chain.save();
        }
        assert!(saved == whole.save() && saved != start, "{job}");
        whole.reset();
        assert!(whole.save() == start, "{job}");
    }
}

#[test]
fn any_checkpoint_is_refused_or_does_no_harm() {
    let mut stream = Key::from_seed(1).stream(0);
    for keys in ["q=2", "q=3", "q=2.5 interface=fk"] {
        let job = format!("model=potts {keys} measure=midpoint rows=3 columns=8");
        let mut chain = jobs::chain(&job, Simd::best());
        let good = chain.save();
        assert!((0..good.len()).all(|end| chain.restore(&good[..end]).is_err()));
        for round in 0..2000 {
            let mut changed = good.clone();
            changed[8..].iter_mut().step_by(8).for_each(|sites| *sites = stream.next_u32() as u8);
            chain.restore(&changed).unwrap();
            chain.row().unwrap();
            chain.advance(2, &mut stream);
            let at = round % good.len();
            changed[at] ^= 1;
            assert_eq!(chain.restore(&changed).is_ok(), at >= 8 && at.is_multiple_of(8));
        }
    }
}

#[test]
fn a_curve_crosses_the_strip_in_short_steps_and_never_touches_itself() {
    for keys in ["potts q=3", "potts q=1 interface=fk", "free-field", "watershed"] {
        let job = format!("model={keys} measure=midpoint rows=15 columns=12");
        let height = study(&job).description.geometry.unit;
        for curve in seen(&job, 1, 200, |specimen| points(specimen).to_vec()) {
            assert_eq!([curve[0].x, curve[0].y], [0.0; 2]);
            assert_eq!([curve[curve.len() - 1].x, curve[curve.len() - 1].y], [0.0, height]);
            for (at, step) in curve.windows(2).enumerate() {
                assert!((step[1] - step[0]).norm() <= 1.0 && !curve[..=at].contains(&step[1]));
            }
        }
    }
}

#[test]
fn bad_parameters_are_refused_by_key() {
    for (job, key) in [
        ("model=potts rows=10", "q"),
        ("model=potts q=2.5 rows=10", "q"),
        ("model=potts q=1 rows=10", "q"),
        ("model=potts q=4.1 interface=fk rows=10", "q"),
        ("model=potts q=3 rows=10 columns=11", "columns"),
        ("model=potts q=3 rows=10 domain=torus", "measure"),
        ("model=potts q=2 interface=fk rows=8000 domain=torus measure=bulk", "rows"),
        ("model=ising rows=10 domain=torus measure=bulk update=wolff", "update"),
        ("model=free-field rows=10 hurst=0.5", "hurst"),
        ("model=free-field rows=10 domain=torus measure=bulk hurst=1.5", "hurst"),
        ("model=free-field rows=10 measure=loops", "measure"),
        ("model=watershed rows=10 aspect=2 columns=20", "aspect"),
        ("model=watershed rows=10 domain=torus", "domain"),
        ("model=watershed rows=1", "rows"),
    ] {
        assert_eq!(try_study(&format!("measure=midpoint {job}")).unwrap_err().key, key, "{job}");
    }
}

#[test]
fn defaults_are_recorded_and_get_no_warning() {
    for model in ["potts q=3", "potts q=1.5 interface=fk", "free-field", "ising"] {
        for keys in ["midpoint rows=2", "midpoint rows=8192", "bulk domain=torus rows=3"] {
            let first = study(&format!("model={model} measure={keys}"));
            assert_eq!(Study::new(&first.parameters).unwrap().description, first.description);
        }
        let warnings =
            |keys| study(&format!("model={model} measure=midpoint {keys}")).description.warnings;
        assert!(warnings("rows=100").is_empty() && warnings("rows=100 aspect=1").len() == 1);
    }
    let spins = study("model=potts q=4 measure=bulk domain=torus rows=100");
    assert_eq!(spins.parameters["label"], 0.0.into());
    assert!(spins.description.warnings[0].contains("logarithmically"));
}
