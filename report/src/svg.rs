//! SVG documents, drawn by plotters.

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::Error;

/// Plotters rounds to whole units, so it draws this many times too large for the curves to be smooth.
pub(crate) const ZOOM: f64 = 10.0;

pub(crate) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(crate) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
pub(crate) const PALETTE: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
pub(crate) const GREY: RGBColor = RGBColor(120, 120, 120);

/// Pixels, in plotters' units.
pub(crate) fn units(pixels: f64) -> u32 {
    (pixels * ZOOM).round() as u32
}

/// Black text of this size in pixels.
pub(crate) fn font(size: f64) -> TextStyle<'static> {
    // Plotters divides each font size by 1.24.
    ("Helvetica, Arial, sans-serif", size * ZOOM * 1.24).into_font().color(&BLACK)
}

/// A document of this size in pixels, on white.
pub(crate) fn document(
    (width, height): (f64, f64),
    draw: impl FnOnce(&Area<'_>) -> Drawn,
) -> Result<String, Error> {
    let size = (units(width), units(height));
    let mut zoomed = String::new();
    {
        let root = SVGBackend::with_string(&mut zoomed, size).into_drawing_area();
        let drawn = root.fill(&WHITE).and_then(|()| draw(&root)).and_then(|()| root.present());
        drawn.map_err(|error| Error::Drawing(error.to_string()))?;
    }
    let (_, body) = zoomed.split_once('>').unwrap_or_default();
    Ok(format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="0 0 {} {}" stroke-linejoin="round">{body}"#,
        size.0, size.1
    ))
}
