//! Whatever a user calls things, the name stays text.

use std::collections::HashSet;

use slelab_report::CampaignResults;
use slelab_report::tables::{self, Format};

use crate::fixture::*;

/// The campaign with this before every name.
fn renamed(prefix: &str) -> CampaignResults {
    let mut campaign = CAMPAIGN.clone();
    let jobs = campaign.jobs.iter_mut();
    let jobs = jobs
        .flat_map(|job| [Some(&mut job.name), job.sweep.as_mut().map(|sweep| &mut sweep.family)]);
    let rows = campaign.pairs.iter_mut().flat_map(|row| [&mut row.a, &mut row.b]);
    let limits = campaign.limits.iter_mut().map(|(family, _)| family);
    for name in jobs.flatten().chain(rows).chain(limits).chain([&mut campaign.name]) {
        name.insert_str(0, prefix);
    }
    campaign
}

#[test]
fn markup_is_shown_and_not_obeyed() {
    let files = files("markup", &renamed("<i>&\"\u{1}]]>"));
    for (name, text) in
        files.iter().filter(|(name, _)| name.ends_with(".html") || name.ends_with(".svg"))
    {
        assert!(!text.contains("<i>") && !text.contains('\u{1}'), "{name}");
        assert!(text.contains("&lt;i&gt;&amp;"), "{name}");
    }
}

#[test]
fn file_names_are_plain_and_distinct() {
    for prefix in ["../../C:\\é ".to_owned(), "long".repeat(100)] {
        let files = files("paths", &renamed(&prefix));
        let names: HashSet<_> = files.iter().map(|(name, _)| name).collect();
        assert_eq!(names.len(), 25);
        for name in names {
            let plain = |c| matches!(c, 'a'..='z' | '0'..='9' | '-' | '.');
            assert!(
                name.chars().all(plain) && name.len() < 120 && !name.starts_with(['.', '-']),
                "{name}"
            );
        }
    }
}

#[test]
fn no_cell_is_a_formula() {
    for (prefix, shown) in
        [("=1+1", "'=1+1"), ("\t@x", "' @x"), ("-2", "'-2"), ("a,\"b\";", "a,\"b\";")]
    {
        let campaign = renamed(prefix);
        let job = (campaign.jobs[0].name.as_str(), &campaign.jobs[0].analysis);
        for text in
            [tables::gaps(&campaign.pairs, Format::Csv), tables::analyses(&[job], Format::Csv)]
        {
            let first = csv::Reader::from_reader(text.as_bytes()).into_records().next();
            assert_eq!(first.unwrap().unwrap()[0], format!("{shown}perc"));
        }
    }
}

#[test]
fn latex_commands_are_spelt_out() {
    let campaign = renamed(r"[\input{x} 5% $a_b^c$ #&~κ ");
    files("latex", &campaign);
    let escaped = r"{}[\textbackslash{}input\{x\} 5\% \$a\_b\textasciicircum{}c\$ \#\&\textasciitilde{}$\kappa$ perc &";
    let job = &campaign.jobs[0];
    assert!(tables::gaps(&campaign.pairs, Format::Latex).contains(escaped));
    assert!(tables::analyses(&[(&job.name, &job.analysis)], Format::Latex).contains(escaped));
}
