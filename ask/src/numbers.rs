//! The numbers that options may have.

use slelab_models::Value;

/// The least and the greatest.
#[derive(Clone, Copy)]
pub struct Limits(f64, f64);

/// Of the radius or the height of a domain.
pub const LENGTH: Limits = Limits(1e-30, 1e30);
pub const DIMENSION: Limits = Limits(1.0, 2.0);
/// Of a `dt` or a radius: the coordinates' limits, squared.
pub const SIZE: Limits = Limits(1e-60, 1e60);
/// Of a level, or of any value of a field.
pub const LEVEL: Limits = Limits(-1e100, 1e100);
/// Of a pixel's height over its width.
pub const ASPECT: Limits = Limits(0.01, 100.0);

impl Limits {
    pub fn check(self, number: f64) -> Result<f64, String> {
        let (least, most) = (Value::Number(self.0), Value::Number(self.1));
        let refusal = || format!("it must be a number or a fraction from {least} to {most}");
        (self.0..=self.1).contains(&number).then_some(number).ok_or_else(refusal)
    }

    /// What reads a decimal or a fraction within them.
    pub fn parser(self) -> impl Fn(&str) -> Result<f64, String> + Clone {
        move |text| self.check(Value::from(text).number().unwrap_or(f64::NAN))
    }
}

/// The side that a boundary is on, or its angle.
pub fn turn(text: &str) -> Result<f64, String> {
    let sides = [("bottom", 0.0), ("right", 90.0), ("top", 180.0), ("left", 270.0)];
    let side = sides.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
    let angle = side.map(|(_, angle)| angle).or(Limits(-360.0, 360.0).parser()(text).ok());
    angle.ok_or_else(|| {
        "it must be bottom, top, left, right, or an angle from -360 to 360".to_owned()
    })
}

/// Any value that a field may hold.
pub fn value(text: &str) -> Result<f64, String> {
    if text.eq_ignore_ascii_case("nan") { Ok(f64::NAN) } else { LEVEL.parser()(text) }
}
