//! The things that a panel shows.

use plotters::element::DashedPathElement;
use plotters::prelude::*;

use crate::svg::{Area, Drawn, units};

/// Lines, a band or points, and their entry in the legend.
pub(crate) struct Mark {
    pub(super) shape: Shape,
    pub(super) colour: RGBColor,
    pub(super) label: Option<String>,
}

/// A value with its error: (x, y, error of y).
pub(crate) type Measured = (f64, f64, f64);

pub(crate) enum Shape {
    Line(Vec<(f64, f64)>),
    Dashed(Vec<(f64, f64)>),
    /// The region y ± error.
    Band(Vec<Measured>),
    /// Filled circles with error bars.
    Points(Vec<Measured>),
    /// Open circles with error bars.
    Rings(Vec<Measured>),
    /// A dotted line from bottom to top.
    Upright(f64),
    /// The region y ± error, from side to side.
    Level(f64, f64),
}

impl Shape {
    pub fn coloured(self, colour: RGBColor) -> Mark {
        Mark { shape: self, colour, label: None }
    }

    /// The points that the axes must hold. A coordinate that is free is NaN.
    pub(super) fn extent(&self) -> Vec<(f64, f64)> {
        match self {
            Self::Line(points) | Self::Dashed(points) => points.clone(),
            Self::Band(points) | Self::Points(points) | Self::Rings(points) => {
                points.iter().flat_map(|&(x, y, error)| [(x, y - error), (x, y + error)]).collect()
            }
            Self::Upright(x) => vec![(*x, f64::NAN)],
            Self::Level(y, error) => vec![(f64::NAN, y - error), (f64::NAN, y + error)],
        }
    }

    /// A specimen for the legend, within the square from (−1, −1) to (1, 1).
    pub(super) fn specimen(&self) -> Self {
        let across = vec![(-1.0, 0.0), (1.0, 0.0)];
        match self {
            Self::Line(_) => Self::Line(across),
            Self::Dashed(_) => Self::Dashed(across),
            Self::Band(_) | Self::Level(..) => Self::Level(0.0, 0.7),
            Self::Points(_) => Self::Points(vec![(0.0, 0.0, 0.0)]),
            Self::Rings(_) => Self::Rings(vec![(0.0, 0.0, 0.0)]),
            Self::Upright(_) => Self::Upright(0.0),
        }
    }

    /// Draws through `place`, which takes infinite coordinates to the panel's edges.
    pub(super) fn draw(
        &self,
        root: &Area<'_>,
        colour: RGBColor,
        place: &dyn Fn(f64, f64) -> (i32, i32),
    ) -> Drawn {
        let pen = |width| colour.stroke_width(units(width));
        let path =
            |points: &[(f64, f64)]| points.iter().map(|&(x, y)| place(x, y)).collect::<Vec<_>>();
        let far = f64::INFINITY;
        match self {
            Self::Line(points) => root.draw(&PathElement::new(path(points), pen(1.2))),
            Self::Dashed(points) => {
                root.draw(&DashedPathElement::new(path(points), units(5.0), units(3.5), pen(1.2)))
            }
            Self::Upright(x) => {
                let ends = [place(*x, -far), place(*x, far)];
                root.draw(&DashedPathElement::new(ends, units(1.5), units(2.5), pen(1.2)))
            }
            Self::Band(points) => {
                let upper = points.iter().map(|&(x, y, error)| place(x, y + error));
                let lower = points.iter().rev().map(|&(x, y, error)| place(x, y - error));
                root.draw(&Polygon::new(upper.chain(lower).collect::<Vec<_>>(), colour.mix(0.25)))
            }
            Self::Level(y, error) => {
                Self::Band(vec![(-far, *y, *error), (far, *y, *error)]).draw(root, colour, place)
            }
            Self::Points(points) | Self::Rings(points) => {
                let inside = if matches!(self, Self::Rings(_)) { WHITE } else { colour };
                points.iter().try_for_each(|&(x, y, error)| {
                    root.draw(&PathElement::new(
                        path(&[(x, y - error), (x, y + error)]),
                        pen(1.0),
                    ))?;
                    root.draw(&Circle::new(place(x, y), units(2.3), inside.filled()))?;
                    root.draw(&Circle::new(place(x, y), units(2.3), pen(1.0)))
                })
            }
        }
    }
}

impl Mark {
    pub fn labelled(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }
}
