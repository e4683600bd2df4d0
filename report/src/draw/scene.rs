//! A picture as lines and labels, in pixels from its top left corner.

use std::f64::consts::PI;

use base64::prelude::*;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use slelab_models::field::Field;
use slelab_models::{Domain, End, Geometry, Point, Region};
use tiny_skia::Pixmap;

use super::bounds::bounds;
use super::pieces::Cut;
use super::tiles;
use crate::Error;
use crate::svg::{self, GREY, PALETTE, font, units};
use crate::text::shortened;

/// Sizes in pixels: the longer side of a view, the space around it, and the detail that is kept.
const VIEW: f64 = 720.0;
const MARGIN: f64 = 20.0;
const DETAIL: f64 = 0.5;

/// Some programs choke on longer polylines.
const LONGEST_LINE: usize = 4096;

#[derive(Default)]
pub(super) struct Scene {
    pub size: (f64, f64),
    pub lines: Vec<Line>,
    pub labels: Vec<Label>,
    /// Its upper left corner, and an image with two pixels for each of the scene's.
    pub image: Option<(Point, Pixmap)>,
}

pub(super) struct Line {
    pub points: Vec<Point>,
    pub colour: RGBColor,
    pub width: f64,
}

pub(super) struct Label {
    pub text: String,
    /// The middle of its baseline.
    pub at: Point,
    pub size: f64,
}

impl Scene {
    /// The curve once for each view, which is a caption and the cuts between its colours.
    pub fn new(
        points: &[Point],
        geometry: &Geometry,
        title: &str,
        views: &[(&str, Vec<Cut>)],
    ) -> Self {
        let arc = |degrees: u32| {
            let angles = (0..=degrees).map(|degrees| PI * f64::from(degrees) / 180.0);
            angles.map(|angle| Point::new(angle.cos(), angle.sin())).collect()
        };
        let is_disc = geometry.region() == Region::Disc;
        let (walls, circle): (&[f64], Vec<_>) = match (geometry.domain, geometry.end) {
            _ if is_disc => (&[], arc(360)),
            (Domain::Strip, _) => (&[0.0, 1.0], Vec::new()),
            (Domain::HalfPlane, End::Circle) => (&[0.0], arc(180)),
            (Domain::HalfPlane, _) => (&[0.0], Vec::new()),
        };
        let on_walls = walls.iter().map(|&y| Point::new(0.0, y));
        let (low, high) = bounds(points.iter().chain(&circle).copied().chain(on_walls));
        let (extent, centre) = (high - low, low.towards(high, 0.5));
        let scale = VIEW / extent.x.max(extent.y).max(1e-100);
        let width = (extent.x * scale).max(VIEW / 2.0).ceil() + 2.0 * MARGIN;
        let top = if title.is_empty() { MARGIN } else { MARGIN + 30.0 };
        let bottom = top + (extent.y * scale).ceil();
        let foot = if views[0].0.is_empty() { MARGIN } else { MARGIN + 24.0 };

        let mut scene =
            Self { size: (width * views.len() as f64, bottom + foot), ..Self::default() };
        scene.entitle(title);
        for (view, (caption, cuts)) in views.iter().enumerate() {
            let middle = width * (view as f64 + 0.5);
            let place = |point: Point| {
                Point::new(
                    middle + (point.x - centre.x) * scale,
                    bottom - (point.y - low.y) * scale,
                )
            };
            let (colour, thickness) = if is_disc { (BLACK, 1.2) } else { (GREY, 0.6) };
            scene.trace(circle.iter().copied().map(place), colour, thickness);
            for y in walls.iter().map(|&y| place(Point::new(0.0, y)).y) {
                let ends = [-1.0, 1.0].map(|side| middle + side * (width - MARGIN) / 2.0);
                scene.trace(ends.into_iter().map(|x| Point::new(x, y)), BLACK, 1.2);
            }
            let last = Cut { before: points.len(), point: points[points.len() - 1] };
            let mut from = Cut { before: 0, point: points[0] };
            for (&to, &colour) in cuts.iter().chain([&last]).zip(PALETTE.iter().cycle()) {
                let inner = points.get(from.before..to.before).unwrap_or_default();
                let piece = [&from.point].into_iter().chain(inner).chain([&to.point]);
                scene.trace(piece.copied().map(place), colour, 1.0);
                from = to;
            }
            let at = Point::new(middle, bottom + 26.0);
            scene.labels.push(Label { text: (*caption).into(), at, size: 16.0 });
        }
        scene
    }

    pub fn of_field(field: &Field, title: &str) -> Self {
        let sides = [field.width(), field.height()].map(|side| side as f64);
        let [width, height] = sides.map(|side| (VIEW * side / sides[0].max(sides[1])).ceil());
        let size = (VIEW + 2.0 * MARGIN, height + 2.0 * MARGIN + 30.0);
        let corner = Point::new(((size.0 - width) / 2.0).floor(), MARGIN + 30.0);
        let image = tiles::image(field, [width, height].map(|side| 2 * side as usize));
        let mut scene = Self { size, image: image.map(|image| (corner, image)), ..Self::default() };
        scene.entitle(title);
        scene
    }

    fn entitle(&mut self, title: &str) {
        let text = shortened(title, (self.size.0 / 10.0) as usize);
        self.labels.push(Label { text, at: Point::new(self.size.0 / 2.0, 30.0), size: 18.0 });
    }

    /// Adds a polyline, without the vertices that are too near the one before to be seen.
    fn trace(&mut self, points: impl Iterator<Item = Point>, colour: RGBColor, width: f64) {
        let mut kept: Vec<Point> = Vec::new();
        let mut points = points.peekable();
        while let Some(point) = points.next() {
            let near =
                kept.last().is_some_and(|&last| (point - last).norm_squared() < DETAIL * DETAIL);
            if !near || points.peek().is_none() {
                kept.push(point);
            }
        }
        for start in (0..kept.len().saturating_sub(1)).step_by(LONGEST_LINE) {
            let points = kept[start..kept.len().min(start + LONGEST_LINE + 1)].to_vec();
            self.lines.push(Line { points, colour, width });
        }
    }

    pub fn svg(&self) -> Result<String, Error> {
        let place = |point: &Point| (units(point.x) as i32, units(point.y) as i32);
        let mut document = svg::document(self.size, |root| {
            for line in &self.lines {
                let points: Vec<_> = line.points.iter().map(place).collect();
                root.draw(&PathElement::new(points, line.colour.stroke_width(units(line.width))))?;
            }
            self.labels.iter().try_for_each(|label| {
                let style = font(label.size).pos(Pos::new(HPos::Center, VPos::Bottom));
                root.draw_text(&label.text, &style, place(&(label.at + Point::new(0.0, 4.0))))
            })
        })?;
        if let (Some((corner, image)), Some(end)) = (&self.image, document.rfind("</svg>")) {
            let png = image.encode_png().map_err(|error| Error::Drawing(error.to_string()))?;
            let (x, y) = place(corner);
            let [width, height] =
                [image.width(), image.height()].map(|n| units(f64::from(n) / 2.0));
            let element = format!(
                r#"<image x="{x}" y="{y}" width="{width}" height="{height}" href="data:image/png;base64,{}"/>"#,
                BASE64_STANDARD.encode(png)
            );
            document.insert_str(end, &element);
        }
        Ok(document)
    }
}
