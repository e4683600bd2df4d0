//! The pieces that sections are made of.

use maud::{Markup, PreEscaped, html};

use crate::figures::{Figure, Section};
use crate::tables::display::Table;
use crate::text::printable;

/// A warning, whose keys stand between backticks.
pub fn sentence(text: &str) -> Markup {
    html! {
        @for (index, part) in text.split('`').enumerate() {
            @if index % 2 == 1 { code { (part) } } @else { (part) }
        }
    }
}

pub fn table(table: &Table) -> Markup {
    html! {
        div.table { table {
            thead { tr {
                @for (column, title) in table.header.iter().enumerate() {
                    th.number[column >= table.names] { (title) }
                }
            } }
            tbody { @for row in &table.rows { tr {
                @for (column, cell) in row.iter().enumerate() {
                    td.number[column >= table.names] { (cell) }
                }
            } } }
        } }
    }
}

pub fn downloads(stem: &str) -> Markup {
    html! {
        span.files { a href={ (stem) ".csv" } { "CSV" } " · " a href={ (stem) ".tex" } { "LaTeX" } }
    }
}

pub fn gallery(figures: &[Figure], section: Section) -> Markup {
    html! {
        div {
            @for (index, figure) in figures.iter().enumerate().filter(|(_, figure)| figure.section == section) {
                figure {
                    div.plot { (PreEscaped(&figure.svg)) }
                    figcaption {
                        b { "Figure " (index + 1) ". " } (printable(&figure.caption)) " "
                        span.files { a href=(figure.file) { "SVG" } " · " a href=(figure.csv_file()) { "CSV" } }
                    }
                }
            }
        }
    }
}
