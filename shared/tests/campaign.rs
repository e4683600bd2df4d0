//! Campaign files, as people write and save them.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use slelab_shared::campaign::CampaignSpec;
use slelab_shared::text::decode;

const CLEAN: &str = r#"name = "demo"
seed = 7
# Kennedy's café
[[job]]
name = "walk"
model = "lerw"
measure = "midpoint"
radius = 100
samples = 100000

[[job]]
name = "sle"
model = "sle"
measure = "midpoint"
kappa = 2
dx = 0.01
samples = 500

[[job]]
name = "fvar"
model = "percolation"
measure = "fvar"
steps = 100000
dt = [0.04]
samples = 50

[[compare]]
a = "walk"
b = "sle"
"#;

fn meaning(text: &str) -> String {
    let CampaignSpec { name, seed, jobs, pairs, .. } = CampaignSpec::parse(text).unwrap();
    let jobs: Vec<_> =
        jobs.iter().map(|job| (&job.name, &job.study.parameters, job.samples)).collect();
    format!("{name} {seed:?} {jobs:?} {pairs:?}")
}

fn edited(from: &str, to: &str) -> String {
    assert!(CLEAN.contains(from), "{from}");
    CLEAN.replacen(from, to, 1)
}

#[test]
fn other_spellings_mean_the_same() {
    for (from, to) in [
        ("samples = 100000", "samples = 1e5"),
        ("samples = 100000", "Samples=100_000   "),
        ("kappa = 2", "KAPPA = \"6 / 3\""),
        ("dt = [0.04]", "dt = 0.04"),
        ("model = \"lerw\"", "model = \" LERW \""),
        ("name = \"walk\"", "name = ' walk '"),
        ("[[compare]]", "[Compare]"),
    ] {
        assert_eq!(meaning(&edited(from, to)), meaning(CLEAN), "{to}");
    }
}

#[test]
fn other_encodings_mean_the_same() {
    let windows = CLEAN.replace('\n', "\r\n");
    let files: [Vec<u8>; 6] = [
        format!("\u{feff}{windows}").into(),
        CLEAN.replace('\n', "\r").into(),
        format!("\u{feff}{windows}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!("\u{feff}{CLEAN}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        CLEAN.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        CLEAN.chars().map(|latin1| latin1 as u8).collect(),
    ];
    for file in files {
        assert_eq!(meaning(&decode(&file).unwrap()), meaning(CLEAN));
    }
}

#[test]
fn a_mistake_is_told_with_its_line_its_key_and_what_would_be_valid() {
    for (from, to, line, words) in [
        ("radius = 100", "raduis = 100", 8, "did you mean `radius`"),
        ("\"lerw\"", "\"lrew\"", 6, "did you mean `lerw`"),
        ("radius = 100", "radius = 100\nkappa = 2", 9, "`kappa` does not apply to the model lerw"),
        ("kappa = 2", "kappa = 8", 15, "`kappa` must be"),
        ("kappa = 2", "kappa = 8/3", 15, "fraction in quotes"),
        ("kappa = 2", "kappa = nan", 15, "`kappa` must be"),
        ("dx = 0.01", "dx = 0,01", 16, "decimal point"),
        ("dx = 0.01", "", 11, "`dx` is missing"),
        ("dx = 0.01", "dx = [0.01, 0.01]", 16, "different numbers"),
        ("dx = 0.01", "dx = 0.01\nDX = 0.02", 17, "given twice"),
        ("samples = 500", "samples = 0.5", 17, "`samples` must be a whole number from 1"),
        ("samples = 500", "samples = 1e30", 17, "`samples` must be a whole number from 1"),
        ("radius = 100", "radius = 1e15", 8, "`radius` must be"),
        ("seed = 7", "seed = -7", 2, "`seed` must be a whole number"),
        ("seed = 7", "sed = 7", 2, "did you mean `seed`"),
        ("name = \"sle\"", "name = \"walk\"", 12, "names must differ"),
        ("name = \"sle\"", "name = \"a\\u001bb\"", 12, "control character"),
        ("name = \"sle\"", "name = \"caf\u{fffd}\"", 12, "unknown encoding"),
        ("name = \"sle\"", "name = “sle”", 12, "straight quotes"),
        ("b = \"sle\"", "b = \"slee\"", 29, "did you mean `sle`"),
        ("b = \"sle\"", "b = \"fvar\"", 29, "one job measures midpoint, and another fvar"),
        ("dx = 0.01", "dx = 0.01\ndomain = 'strip'", 30, "one domain"),
    ] {
        let mistake = CampaignSpec::parse(&edited(from, to)).unwrap_err();
        assert!(mistake.message.contains(words), "{to}: {mistake}");
        assert!(
            mistake.line == line || (words == "given twice" && mistake.line == line - 1),
            "{to}: {mistake}"
        );
    }
}

#[test]
fn a_sweep_gives_a_job_and_a_row_for_each_value_and_a_row_for_its_limit() {
    let text = edited("kappa = 2\ndx = 0.01", "kappa = [2, \"8/3\"]\ndx = [0.04, 0.02, 1e-2]");
    let campaign = CampaignSpec::parse(&text).unwrap();
    assert_eq!(campaign.jobs.len(), 8);
    assert_eq!(campaign.jobs[6].name, "sle@kappa=8/3@dx=0.01");
    let limits = campaign.pairs.iter().filter(|pair| pair.extrapolated).map(|pair| pair.b.as_str());
    assert_eq!(limits.collect::<Vec<_>>(), ["sle@kappa=2", "sle@kappa=8/3"]);
    assert_eq!(campaign.pairs.len(), 8);
}

#[test]
fn a_sweep_past_the_limit_is_refused_before_it_is_expanded() {
    let list: Vec<_> = (1..=500).map(|i| format!("{}", f64::from(i) / 5000.0)).collect();
    let text =
        edited("kappa = 2\ndx = 0.01", &format!("kappa = [{0}]\ndx = [{0}]", list.join(",")));
    assert!(CampaignSpec::parse(&text).unwrap_err().message.contains("more than 1000 jobs"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 1000, ..ProptestConfig::default() })]

    #[test]
    fn a_mangled_file_is_refused_at_one_of_its_lines_or_reads_back_from_what_is_stored(
        edits in prop::collection::vec((0..CLEAN.len(), prop::sample::select(&b"\0\n\"'[]=.-e019 #\xff"[..])), 1..4),
    ) {
        let mut bytes = CLEAN.as_bytes().to_vec();
        edits.into_iter().for_each(|(at, byte)| bytes[at] = byte);
        let Ok(text) = decode(&bytes) else { return Ok(()) };
        match CampaignSpec::parse(&text) {
            Err(mistake) => prop_assert!((1..=text.lines().count() + 1).contains(&mistake.line)),
            Ok(campaign) => for job in campaign.jobs {
                let again = slelab_models::Study::new(&job.study.parameters).unwrap();
                prop_assert_eq!(again.parameters, job.study.parameters);
            },
        }
    }
}
