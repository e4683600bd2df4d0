//! What the runner relies on: parameters, checkpoints, and numbers that never change.

use slelab_models::{Description, Key, Point, Simd, Study, fvar};

use crate::jobs::{self, Midpoint, chords_row, study, try_study};
use crate::released::golden;

const MIDPOINT: &str = "model=ising measure=midpoint";
const FVAR: &str = "model=ising measure=fvar";

#[test]
fn splits_checkpoints_and_vector_widths_change_no_byte() {
    for update in ["swendsen-wang", "wolff", "swendsen-wang mirrors=random"] {
        let job = format!("{MIDPOINT} rows=30 columns=75 update={update}");
        let mut whole = jobs::chain(&job, Simd::off());
        let mut whole_stream = Key::from_seed(1).stream(3);
        let start = whole.save();
        whole.advance(210, &mut whole_stream);
        assert_ne!(whole.save(), start);

        let mut saved = start.clone();
        let mut position = 0;
        for (updates, &simd) in (0..=20).zip(Simd::available().iter().cycle()) {
            let mut chain = jobs::chain(&job, simd);
            let mut stream = Key::from_seed(1).stream(3);
            chain.advance(5, &mut Key::from_seed(2).stream(0));
            chain.restore(&saved).unwrap();
            stream.seek(position);
            chain.row().unwrap();
            chain.advance(updates, &mut stream);
            chain.curve();
            (saved, position) = (chain.save(), stream.position());
        }
        assert_eq!((saved, position), (whole.save(), whole_stream.position()));
        whole.reset();
        assert_eq!(whole.save(), start);
    }
}

#[test]
fn a_checkpoint_is_a_bit_a_spin_and_is_checked() {
    let chain = |size| jobs::chain(&format!("{MIDPOINT} {size}"), Simd::best());
    assert_eq!(chain("rows=1000 columns=2000").save().len(), 8 + 999 * 2000 / 8);

    let mut small = chain("rows=4 columns=11");
    let good = small.save();
    for end in 0..good.len() {
        assert!(small.restore(&good[..end]).is_err());
    }
    assert!(small.restore(&[&good[..], &[0]].concat()).is_err());
    assert!(small.restore(&chain("rows=4 columns=10").save()).is_err());
    for bit in 0..8 * good.len() {
        let mut changed = good.clone();
        changed[bit / 8] ^= 1 << (bit % 8);
        let is_a_spin = bit >= 64 && bit % 16 < 11;
        assert_eq!(small.restore(&changed).is_ok(), is_a_spin);
        assert_eq!(small.save() == changed, is_a_spin);
    }
}

#[test]
fn mirrors_take_one_more_byte_which_is_checked() {
    let job = format!("{MIDPOINT} rows=4 columns=11");
    let spins = jobs::chain(&job, Simd::best()).save();
    let mut chain = jobs::chain(&format!("{job} mirrors=random"), Simd::best());
    assert!(chain.restore(&spins).is_err() && chain.restore(&[]).is_err());
    for byte in 0..=255 {
        assert_eq!(chain.restore(&[&spins[..], &[byte]].concat()).is_ok(), byte < 4);
    }
}

#[test]
fn mirrors_take_away_the_correlation_of_x_and_y() {
    let correlations = |mirrors| {
        let job = format!("{MIDPOINT} rows=24 columns=48 mirrors={mirrors}");
        let mut chain = jobs::chain(&job, Simd::best());
        let mut stream = Key::from_seed(1).stream(0);
        let sample = |_| {
            chain.advance(1, &mut stream);
            Midpoint::of(&chain.row().unwrap()).unwrap().point - Point::new(0.0, 0.5)
        };
        let points: Vec<_> = (0..20_000).map(sample).collect();
        [|point: Point| point.x, |point: Point| point.y].map(|of| {
            let lagged = |lag| points.iter().zip(&points[lag..]).map(|(&a, &b)| of(a) * of(b));
            lagged(1).sum::<f64>() / lagged(0).sum::<f64>()
        })
    };
    // The noise is about 0.008.
    assert!(correlations("none").iter().all(|&correlation| correlation > 0.1));
    assert!(correlations("random").iter().all(|correlation| correlation.abs() < 0.035));
}

#[test]
fn a_sample_is_the_measurement_of_its_curve() {
    let observe = |job: String| {
        let mut chain = jobs::chain(&format!("{job} rows=60 columns=120"), Simd::best());
        chain.advance(100, &mut Key::from_seed(1).stream(0));
        (chain.row().unwrap(), chain.curve().points)
    };
    let chord = |dt| fvar::chord_length(dt, 11.0 / 8.0);

    let (row, points) = observe(format!("{MIDPOINT} clock=fvar dt=0.02"));
    let midpoint = Midpoint::of(&row).unwrap();
    assert_eq!([points[0], points[points.len() - 1]], [Point::ORIGIN, Point::new(0.0, 1.0)]);
    let arc: f64 = points.windows(2).map(|step| (step[1] - step[0]).norm()).sum();
    assert!((90.0 * arc - midpoint.length).abs() < 1e-9);
    let middle = fvar::Clock::new(&points, chord(0.02), 11.0 / 8.0).midpoint();
    assert!((middle - midpoint.point).norm() < 1e-9);

    // N = 0.6·90^(11/8) = 291.9.
    let (row, points) = observe(format!("{FVAR} rho=0.6 dt=0.1,0.03"));
    assert_eq!((points.len(), points[0]), (293, Point::ORIGIN));
    let step = 1.0 / libm::pow(292.0, 8.0 / 11.0);
    assert!(points.windows(2).all(|ends| ((ends[1] - ends[0]).norm() - step).abs() < 1e-12));
    assert_eq!(row, chords_row(fvar::count(&points, &[0.1, 0.03].map(chord))));
    assert!(Description::is_short(&observe(format!("{FVAR} rho=10 dt=0.1")).0));
}

#[test]
fn bad_parameters_are_refused_by_key() {
    for (job, key) in [
        ("measure=midpoint columns=20", "rows"),
        ("measure=midpoint rows=11 columns=20", "rows"),
        ("measure=midpoint rows=0 columns=20", "rows"),
        ("measure=midpoint rows=1e9 columns=20", "rows"),
        ("measure=midpoint rows=10 columns=2", "columns"),
        ("measure=midpoint rows=10 columns=20 chains=0", "chains"),
        ("measure=midpoint rows=10 columns=20 chains=100001", "chains"),
        ("measure=midpoint rows=10 columns=20 every=0", "every"),
        ("measure=midpoint rows=10 columns=20 update=metropolis", "update"),
        ("measure=bulk rows=10 domain=torus mirrors=random", "mirrors"),
        ("measure=midpoint rows=10 columns=20 rho=0.5", "rho"),
        ("measure=midpoint rows=10 columns=20 dt=0.1", "dt"),
        ("measure=fvar rows=10 columns=20 dt=0.1", "rho"),
        ("measure=fvar rows=10 columns=20 dt=0.1 rho=0.001", "rho"),
    ] {
        assert_eq!(try_study(&format!("model=ising {job}")).unwrap_err().key, key, "{job}");
    }
}

#[test]
fn defaults_are_valid_at_the_limits() {
    for size in [
        "rows=2 columns=3",
        "rows=2 columns=32000",
        "rows=8000 columns=3",
        "rows=8000 columns=32000",
    ] {
        for update in ["swendsen-wang", "wolff"] {
            let first = study(&format!("{MIDPOINT} {size} update={update}"));
            assert_eq!(Study::new(&first.parameters).unwrap().description, first.description);
        }
    }
}

#[test]
fn misleading_settings_are_warned_of() {
    let warnings = |job: &str| study(&format!("model=ising {job}")).description.warnings;
    assert!(warnings("measure=fvar rows=1000 columns=2000 rho=0.3 dt=0.01,0.001").is_empty());
    for (job, key) in [
        ("measure=midpoint rows=100 columns=100", "`columns`"),
        ("measure=midpoint rows=10 columns=20", "`rows`"),
        ("measure=midpoint rows=100 columns=200 burn_in=3", "`burn_in`"),
        ("measure=midpoint rows=100 columns=200 clock=fvar dt=0.001", "`dt`"),
        ("measure=fvar rows=100 columns=200 rho=0.3 dt=0.001", "`dt`"),
        ("measure=fvar rows=100 columns=200 rho=0.6 dt=0.1", "`rho`"),
    ] {
        let warnings = warnings(job);
        assert!(warnings.len() == 1 && warnings[0].starts_with(key), "{job}: {warnings:?}");
    }
}

#[test]
fn golden_values() {
    let fingerprints = [
        format!("{MIDPOINT} update=swendsen-wang"),
        format!("{MIDPOINT} update=wolff"),
        format!("{MIDPOINT} clock=fvar dt=0.05"),
        format!("{FVAR} rho=0.6 dt=0.1,0.05"),
        format!("{MIDPOINT} mirrors=random"),
    ]
    .map(|job| format!("{job} rows=40 columns=80 burn_in=100 every=10"))
    .map(|job| golden(&job, 20));
    assert_eq!(
        fingerprints,
        [
            2680873263401795183,
            3798219335206417654,
            16273584424324690949,
            10181623185203867349,
            3774460681150124861
        ]
    );
}
