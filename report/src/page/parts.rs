//! The pieces that sections are made of.

use maud::{Markup, PreEscaped, html};

use super::pager::Pager;
use crate::figures::{Figure, Section};
use crate::tables::display::Table;
use crate::text::printable;

/// A table is cut into pieces of about so many cells, each with its heading.
const CELLS: usize = 1500;

/// What a page is written with.
pub struct Sheet<'a> {
    pub pager: &'a Pager,
    pub figures: &'a [Figure],
}

/// A warning, whose keys stand between backticks.
pub fn sentence(text: &str) -> Markup {
    html! {
        @for (index, part) in text.split('`').enumerate() {
            @if index % 2 == 1 { code { (part) } } @else { (part) }
        }
    }
}

pub fn downloads(stem: &str) -> Markup {
    html! {
        span.files { a href={ (stem) ".csv" } { "CSV" } " · " a href={ (stem) ".tex" } { "LaTeX" } }
    }
}

impl Sheet<'_> {
    pub fn table(&self, table: &Table) -> Markup {
        self.tables(std::slice::from_ref(table))
    }

    pub fn tables(&self, tables: &[Table]) -> Markup {
        let pieces = tables.iter().flat_map(|table| {
            let rows = (CELLS / table.header.len().max(1)).max(1);
            table.rows.chunks(rows).map(|rows| piece(table, rows))
        });
        self.pager.list("rows", pieces)
    }

    pub fn gallery(&self, section: Section) -> Markup {
        let own = self.figures.iter().enumerate().filter(|(_, figure)| figure.section == section);
        let piece = |(index, figure): (usize, &Figure)| {
            html! {
                figure {
                    div.plot { (PreEscaped(&figure.svg)) }
                    figcaption {
                        b { "Figure " (index + 1) ". " } (printable(&figure.caption)) " "
                        span.files { a href=(figure.file) { "SVG" } " · " a href=(figure.csv_file()) { "CSV" } }
                    }
                }
            }
        };
        html! { div { (self.pager.list("figures", own.map(piece))) } }
    }
}

fn piece(table: &Table, rows: &[Vec<String>]) -> Markup {
    html! {
        div.table { table {
            thead { tr {
                @for (column, title) in table.header.iter().enumerate() {
                    th.number[column >= table.names] { (title) }
                }
            } }
            tbody { @for row in rows { tr {
                @for (column, cell) in row.iter().enumerate() {
                    td.number[column >= table.names] { (cell) }
                }
            } } }
        } }
    }
}
