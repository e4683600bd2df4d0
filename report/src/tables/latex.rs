//! Tables for papers.

use super::display::Table;

pub(super) fn tabular(table: &Table) -> String {
    // The braces keep a leading `[` or `*` from being read as part of the `\\` before it.
    let line = |cells: &Vec<String>| {
        let cells: Vec<_> = cells.iter().map(|cell| escape(cell)).collect();
        let guard = if cells[0].trim_start().starts_with(['[', '*']) { "{}" } else { "" };
        format!("{guard}{} \\\\\n", cells.join(" & "))
    };
    format!(
        "\\begin{{tabular}}{{{}{}}}\n\\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}\n",
        "l".repeat(table.names),
        "r".repeat(table.header.len() - table.names),
        line(&table.header),
        table.rows.iter().map(line).collect::<String>()
    )
}

/// The names of the lower-case Greek letters from α on, which pdfLaTeX takes only as commands.
const GREEK: [&str; 25] = [
    r"\alpha",
    r"\beta",
    r"\gamma",
    r"\delta",
    r"\epsilon",
    r"\zeta",
    r"\eta",
    r"\theta",
    r"\iota",
    r"\kappa",
    r"\lambda",
    r"\mu",
    r"\nu",
    r"\xi",
    "o",
    r"\pi",
    r"\rho",
    r"\varsigma",
    r"\sigma",
    r"\tau",
    r"\upsilon",
    r"\phi",
    r"\chi",
    r"\psi",
    r"\omega",
];

fn escape(text: &str) -> String {
    let escape = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!(r"\{c}"),
        '\\' => r"\textbackslash{}".into(),
        '^' => r"\textasciicircum{}".into(),
        '~' => r"\textasciitilde{}".into(),
        '"' => r#"\texttt{\char34}"#.into(),
        '<' | '>' | '|' => format!("${c}$"),
        '`' => "{}`".into(),
        '−' => "$-$".into(),
        '±' => r"$\pm$".into(),
        '→' => r"$\to$".into(),
        'α'..='ω' => format!("${}$", GREEK[c as usize - 'α' as usize]),
        _ => c.into(),
    };
    // Hyphens in a row would fuse into a dash.
    text.chars().map(escape).collect::<String>().replace("--", "-{}-{}").replace('–', "--")
}
