//! What the page and the tables hold.

use slelab_report::CampaignResults;
use slelab_report::tables::{self, Format};
use slelab_stats::Verdict;

use crate::fixture::*;

#[test]
fn a_report_has_every_figure_and_needs_no_other_file() {
    let files = files("demo", &CAMPAIGN);
    let names: Vec<_> = files.iter().map(|(name, _)| name.as_str()).collect();
    let figures = "midpoint-perc-coarse-dx-0.1 midpoint-perc-coarse-dx-0.05 \
        midpoint-perc-coarse-dx-0.025 midpoint-perc-coarse-limit midpoint-lerw \
        fvar-fvar-steps-2000 fvar-fvar-steps-8000 variance sweep-coarse sweep-fvar";
    let figures: Vec<_> = figures.split(' ').map(|stem| format!("{stem}.svg {stem}.csv")).collect();
    let tables = "comparisons.csv summaries.csv comparisons.tex summaries.tex";
    assert_eq!(names.join(" "), format!("index.html {} {tables}", figures.join(" ")));

    let page = &files[0].1;
    for (name, text) in &files[1..] {
        assert!(page.contains(&format!("href=\"{name}\"")), "{name}");
        assert!(!name.ends_with(".svg") || page.contains(text), "{name}");
    }
    for outside in ["<script", "<link", " src=", "url(", "href=\"http"] {
        assert!(!page.contains(outside), "{outside}");
    }
    for record in
        ["18446744073709551615", "1.2.3", "3.5 min", "radius = 100", "crossover", "slope 1"]
    {
        assert!(page.contains(record), "{record}");
    }
    assert!(!page.contains("Unfinished"));
}

#[test]
fn the_conclusions_name_each_pair_under_its_verdict() {
    let mut campaign = CAMPAIGN.clone();
    let verdicts = [Verdict::Differ, Verdict::Differ, Verdict::Borderline, Verdict::Agree];
    for (row, verdict) in campaign.pairs.iter_mut().zip(verdicts) {
        row.gaps.verdict = verdict;
    }
    campaign.pairs[1].gaps.observables[2].1.distance = 0.75;
    campaign.pairs[3].gaps.limit.as_mut().unwrap().warnings = vec!["a doubt".into()];
    let page = &files("concluded", &campaign)[0].1;
    for sentence in [
        "within noise:</strong> <em>perc</em> and <em>coarse, dx → 0</em>. Their",
        "Borderline:</strong> <em>perc</em> and <em>coarse@dx=0.025</em>. Their",
        "<em>coarse@dx=0.1</em>; <em>perc</em> and <em>coarse@dx=0.05</em>. Their distributions are at most 0.75 ",
        "its variance goes as dt to a power between ",
    ] {
        assert!(page.contains(sentence), "{sentence}");
    }
    assert!(!page.contains("go by this row"));

    campaign.pairs[3].gaps.limit.as_mut().unwrap().warnings.clear();
    let page = &files("overruled", &campaign)[0].1;
    assert!(page.contains("go by this row") && page.contains("<em>coarse, dx → 0</em>. Their"));
    assert!(!page.contains("Different laws") && !page.contains("Borderline:"));

    for name in campaign.pairs.iter_mut().map(|row| &mut row.b).chain([&mut campaign.limits[0].0]) {
        *name = name.replace("coarse", "coarse@kappa=6");
    }
    let page = &files("swept-twice", &campaign)[0].1;
    assert!(page.contains("go by this row") && !page.contains("Different laws"));
}

#[test]
fn empty_and_unfinished_campaigns_have_a_page() {
    assert!(files("empty", &CampaignResults::default())[0].1.contains("no jobs"));
    for count in 0..4 {
        let jobs = [("a", midpoints("lerw", 20.0)), ("b", fvar("percolation", 2000.0))];
        let mut campaign = CampaignResults::default();
        campaign.jobs = jobs.map(|(name, parameters)| run(name, parameters, count).0).into();
        campaign.jobs[0].analysis.warnings.push("a doubt".into());
        let files = files(&format!("unfinished-{count}"), &campaign);
        let page = &files[0].1;
        assert!(page.contains("Unfinished jobs: 2 of 2") && page.contains("a doubt"));
        assert_eq!(page.contains("<svg"), count > 0);
    }
}

#[test]
fn csv_reads_back_exactly_and_latex_is_rounded() {
    let gap = CAMPAIGN.pairs[0].gaps.gap("y").unwrap();
    let text = tables::gaps(&CAMPAIGN.pairs, Format::Csv);
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    assert_eq!(&reader.headers().unwrap()[5], "noise");
    let records: Vec<_> = reader.records().map(Result::unwrap).collect();
    assert_eq!((records.len(), &records[1][3]), (16, "y"));
    assert_eq!(
        [4, 5, 6].map(|i| records[1][i].parse()),
        [gap.distance, gap.noise, gap.p_value].map(Ok)
    );

    let latex = tables::gaps(&CAMPAIGN.pairs, Format::Latex);
    assert!(latex.contains(&format!("& {:.4} ({:.4}) &", gap.distance, gap.noise)), "{latex}");
    assert!(latex.is_ascii(), "{latex}");

    let jobs: Vec<_> = CAMPAIGN.jobs.iter().map(|job| (job.name.as_str(), &job.analysis)).collect();
    let text = tables::analyses(&jobs, Format::Csv);
    let records = csv::Reader::from_reader(text.as_bytes()).into_records().map(Result::unwrap);
    assert_eq!(records.count(), 5 * 6 + 2 * 6);
}

#[test]
fn a_long_report_has_small_pages_that_link_to_everything() {
    let mut campaign = CAMPAIGN.clone();
    let row = |number| {
        let mut row = CAMPAIGN.pairs[0].clone();
        row.a = format!("twin-{number}");
        row
    };
    campaign.pairs = (0..100).map(row).collect();
    campaign.pairs[0].gaps.verdict = Verdict::Borderline;
    let files = slelab_report::files(&campaign).unwrap();
    let ending = |end: &'static str| files.iter().filter(move |(name, _)| name.ends_with(end));
    assert!(ending(".svg").map(|(_, bytes)| bytes.len()).sum::<usize>() > 5_000_000);
    let pages: Vec<_> = ending(".html").map(|(_, page)| str::from_utf8(page).unwrap()).collect();
    assert!(pages.iter().all(|page| page.len() < 5_000_000));
    assert!(pages[0].contains("There are 100 comparisons"));
    let link = |name| format!("href=\"{name}\"");
    assert!(ending(".html").skip(1).all(|(name, _)| pages[0].contains(&link(name))));
    assert!(pages[1..].iter().all(|page| page.contains("href=\"index.html\"")));
    for (name, _) in ending(".svg") {
        assert!(pages.iter().any(|page| page.contains(&link(name))), "{name}");
    }
}
