//! A scene as a PNG, in a font that is built in.

use tiny_skia::{
    Color, FillRule, LineJoin, Paint, PathBuilder, Pixmap, PixmapPaint, Stroke, Transform,
};
use ttf_parser::{Face, OutlineBuilder};

use super::scene::{Label, Scene};
use crate::Error;

const ZOOM: f32 = 2.0;

pub(super) fn png(scene: &Scene) -> Result<Vec<u8>, Error> {
    let failed = |cause: &dyn ToString| Error::Drawing(cause.to_string());
    let [width, height] = [scene.size.0, scene.size.1].map(|side| (side as f32 * ZOOM) as u32);
    let mut pixmap = Pixmap::new(width, height).ok_or_else(|| failed(&"the picture is empty"))?;
    pixmap.fill(Color::WHITE);
    if let Some((corner, image)) = &scene.image {
        let [x, y] = [corner.x, corner.y].map(|place| (place as f32 * ZOOM) as i32);
        pixmap.draw_pixmap(
            x,
            y,
            image.as_ref(),
            &PixmapPaint::default(),
            Transform::identity(),
            None,
        );
    }
    let zoom = Transform::from_scale(ZOOM, ZOOM);
    for line in &scene.lines {
        let mut path = PathBuilder::new();
        path.move_to(line.points[0].x as f32, line.points[0].y as f32);
        line.points[1..].iter().for_each(|point| path.line_to(point.x as f32, point.y as f32));
        let Some(path) = path.finish() else { continue };
        let mut paint = Paint::default();
        paint.set_color_rgba8(line.colour.0, line.colour.1, line.colour.2, u8::MAX);
        let stroke =
            Stroke { width: line.width as f32, line_join: LineJoin::Bevel, ..Stroke::default() };
        pixmap.stroke_path(&path, &paint, &stroke, zoom, None);
    }
    let face =
        Face::parse(epaint_default_fonts::UBUNTU_LIGHT, 0).map_err(|error| failed(&error))?;
    scene.labels.iter().for_each(|label| write(&mut pixmap, &face, label));
    pixmap.encode_png().map_err(|error| failed(&error))
}

fn write(pixmap: &mut Pixmap, face: &Face<'_>, label: &Label) {
    let mut pen = Pen { path: PathBuilder::new(), x: 0.0 };
    for glyph in label.text.chars().map(|c| face.glyph_index(c).unwrap_or_default()) {
        face.outline_glyph(glyph, &mut pen);
        pen.x += f32::from(face.glyph_hor_advance(glyph).unwrap_or(0));
    }
    let Some(path) = pen.path.finish() else { return };
    let scale = label.size as f32 / f32::from(face.units_per_em());
    let place = Transform::from_translate(-pen.x / 2.0, 0.0)
        .post_scale(scale, -scale)
        .post_translate(label.at.x as f32, label.at.y as f32)
        .post_scale(ZOOM, ZOOM);
    pixmap.fill_path(&path, &Paint::default(), FillRule::Winding, place, None);
}

/// Collects the outlines of a line of glyphs, in the font's units.
struct Pen {
    path: PathBuilder,
    /// Where the present glyph starts.
    x: f32,
}

impl OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.path.move_to(self.x + x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.path.line_to(self.x + x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.path.quad_to(self.x + x1, y1, self.x + x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.path.cubic_to(self.x + x1, y1, self.x + x2, y2, self.x + x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
