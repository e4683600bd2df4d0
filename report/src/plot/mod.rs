//! Panels of curves and points, laid out in a grid.

mod axis;
mod mark;
mod numbers;

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub(crate) use self::axis::Scale;
pub(crate) use self::mark::{Mark, Measured, Shape};
pub(crate) use self::numbers::{as_csv, as_drawing, as_json};
use crate::Error;
use crate::svg::{self, Area, Drawn, font, units};
use crate::text::shortened;

/// Sizes in pixels. Two columns fill the width of a printed page, with text of about 8 points.
const WIDTH: f64 = 360.0;
const FRAME: f64 = 200.0;
const TEXT: f64 = 11.0;
const LEGEND_LINE: f64 = 14.0;
const LEFT: f64 = 68.0;
const RIGHT: f64 = 16.0;

/// One pair of axes.
#[derive(Default)]
pub(crate) struct Panel {
    pub title: String,
    /// Without a label, it has no numbers either: the panel below carries them.
    pub x: Scale,
    pub y: Scale,
    pub marks: Vec<Mark>,
    /// Whether it is a low strip, as for a difference.
    pub low: bool,
}

/// Lays out panels row by row.
pub(crate) fn grid(columns: usize, panels: &[Panel]) -> Result<String, Error> {
    let rows: Vec<_> = panels.chunks(columns).map(|row| (row, Heights::of(row))).collect();
    let width = WIDTH * columns.min(panels.len()) as f64;
    let height = rows.iter().map(|(_, heights)| heights.total()).sum();
    svg::document((width, height), |root| {
        let mut top = 0.0;
        for (row, heights) in &rows {
            for (column, panel) in
                row.iter().enumerate().filter(|(_, panel)| !panel.marks.is_empty())
            {
                panel.draw(root, (WIDTH * column as f64, top), heights)?;
            }
            top += heights.total();
        }
        Ok(())
    })
}

/// The parts of a row of panels, from top to bottom.
struct Heights {
    /// The title and legend, which stand above the frame so that they never hide data.
    head: f64,
    frame: f64,
    foot: f64,
}

impl Heights {
    fn of(row: &[Panel]) -> Self {
        let lines = row.iter().map(Panel::head_lines).max().unwrap_or(0);
        Self {
            head: if lines == 0 { 6.0 } else { 12.0 + LEGEND_LINE * lines as f64 },
            frame: if row.iter().all(|panel| panel.low || panel.marks.is_empty()) {
                0.4 * FRAME
            } else {
                FRAME
            },
            foot: if row.iter().all(|panel| panel.x.label.is_empty()) { 5.0 } else { 42.0 },
        }
    }

    fn total(&self) -> f64 {
        self.head + self.frame + self.foot
    }
}

/// An entry of a legend, at its line and its distance from the frame's left side.
struct Entry<'a> {
    mark: &'a Mark,
    label: String,
    line: usize,
    indent: f64,
}

impl Panel {
    fn legend(&self) -> Vec<Entry<'_>> {
        let mut line = usize::from(!self.title.is_empty());
        let mut used = 0.0;
        let entries = self.marks.iter().filter_map(|mark| {
            let label = shortened(mark.label.as_ref()?, 40);
            let width = 30.0 + 0.54 * TEXT * label.chars().count() as f64;
            if used > 0.0 && used + width > WIDTH - LEFT {
                (line, used) = (line + 1, 0.0);
            }
            used += width;
            Some(Entry { mark, label, line, indent: used - width })
        });
        entries.collect()
    }

    fn head_lines(&self) -> usize {
        self.legend().last().map_or(usize::from(!self.title.is_empty()), |entry| entry.line + 1)
    }

    fn draw(&self, root: &Area<'_>, (left, top): (f64, f64), heights: &Heights) -> Drawn {
        let extent: Vec<_> = self.marks.iter().flat_map(|mark| mark.shape.extent()).collect();
        let x = self.x.fit(extent.iter().map(|point| point.0), 7.0);
        let y = self.y.fit(extent.iter().map(|point| point.1), if self.low { 5.0 } else { 7.0 });
        let x_label = if self.x.label.is_empty() { String::new() } else { x.label.clone() };
        let y_label = y.label.clone();
        let corner = (units(left), units(top + heights.head));
        let area = root
            .clone()
            .shrink(corner, (units(WIDTH - RIGHT), units(heights.frame + heights.foot)));
        let mut chart = ChartBuilder::on(&area)
            .y_label_area_size(units(LEFT))
            .x_label_area_size(units(heights.foot))
            .build_cartesian_2d(x, y)?;
        let mut mesh = chart.configure_mesh();
        let blank = |_: &f64| String::new();
        if self.x.label.is_empty() {
            mesh.x_label_formatter(&blank);
        }
        let pen = BLACK.stroke_width(units(0.8));
        mesh.disable_mesh().axis_style(pen).set_all_tick_mark_size(units(3.0));
        mesh.label_style(font(TEXT)).draw()?;

        let place = |x, y| chart.backend_coord(&(x, y));
        self.marks.iter().try_for_each(|mark| mark.shape.draw(root, mark.colour, &place))?;
        let far = f64::INFINITY;
        root.draw(&PathElement::new([place(-far, far), place(far, far), place(far, -far)], pen))?;

        let frame_top = top + heights.head;
        let centre = left + (LEFT + WIDTH - RIGHT) / 2.0;
        let label = font(TEXT + 1.0).pos(Pos::new(HPos::Center, VPos::Center));
        root.draw_text(&x_label, &label, at(centre, frame_top + heights.frame + 29.0))?;
        let upright = label.transform(FontTransform::Rotate270);
        root.draw_text(&y_label, &upright, at(left + 8.0, frame_top + heights.frame / 2.0))?;
        self.draw_head(root, left + LEFT, frame_top)
    }

    fn draw_head(&self, root: &Area<'_>, left: f64, bottom: f64) -> Drawn {
        let lines = self.head_lines() as f64;
        let middle = |line: usize| bottom + 3.0 - LEGEND_LINE * (lines - line as f64);
        let text = font(TEXT).pos(Pos::new(HPos::Left, VPos::Center));
        let bold = TextStyle { font: text.font.style(FontStyle::Bold), ..text.clone() };
        root.draw_text(&shortened(&self.title, 44), &bold, at(left, middle(0)))?;
        for entry in self.legend() {
            let left = left + entry.indent;
            let middle = middle(entry.line);
            let place = |x: f64, y: f64| {
                at(left + 8.0 + 8.0 * x.clamp(-1.0, 1.0), middle - 5.0 * y.clamp(-1.0, 1.0))
            };
            entry.mark.shape.specimen().draw(root, entry.mark.colour, &place)?;
            root.draw_text(&entry.label, &text, at(left + 20.0, middle))?;
        }
        Ok(())
    }
}

fn at(x: f64, y: f64) -> (i32, i32) {
    (units(x) as i32, units(y) as i32)
}
