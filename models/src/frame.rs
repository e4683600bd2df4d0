//! What the models in a box share: its size, the part of a curve that is measured, and their warnings.

use std::ops::RangeInclusive;

use crate::field::MOST_PIXELS;
use crate::source::Extent;
use crate::specimen::Output;
use crate::{
    Domain, Geometry, Invalid, KeyKind, KeySpec, Maker, Point, Region, Schedule, Settings, Value,
};

pub const COLUMNS_KEY: KeySpec = KeySpec::number("columns", KeyKind::Size).with_lone_list();
pub const ROWS_KEY: KeySpec = KeySpec::number("rows", KeyKind::Size).with_lone_list();
pub const ASPECT_KEY: KeySpec = KeySpec::number("aspect", KeyKind::Shape);
pub const DOMAIN_KEY: KeySpec = KeySpec::word("domain", KeyKind::Physics, &["strip", "torus"]);

// Both must fit a `u16`, and four times their product a `u32`.
const ROWS: RangeInclusive<u64> = 2..=8_192;
const COLUMNS: RangeInclusive<u64> = 3..=32_768;
const MOST_UPDATES: u64 = 1_000_000_000;
/// Fewer rows than this show the lattice.
const FEW_ROWS: usize = 20;
/// What a field and its measurement take for each pixel.
const BYTES_PER_PIXEL: u64 = 48;

/// How a model's lattice fills a strip. Lengths are in steps of its curve.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    pub kappa: f64,
    /// The width of a column and the height of a row.
    pub cell: Point,
    /// What the height has beyond its rows.
    pub margin: f64,
    /// Whether it is `rows` or `columns` that must be even, for the curve to end above its start.
    pub are_rows_even: bool,
    pub has_half_steps: bool,
    /// Up to this `rho`, under one curve in a thousand has fewer than ρ·L^d steps.
    pub safe_rho: f64,
}

/// A box with valid keys: a piece of a strip, or a torus.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub rows: usize,
    pub columns: usize,
    pub geometry: Geometry,
    grid: Grid,
    /// Where only the first ρ·L^d steps are measured.
    rho: Option<f64>,
}

impl Grid {
    /// The square lattice, with a curve that crosses its edges.
    pub const fn square(kappa: f64, safe_rho: f64) -> Self {
        let cell = Point::new(1.0, 1.0);
        Self { kappa, cell, margin: 0.0, are_rows_even: false, has_half_steps: false, safe_rho }
    }

    /// Reads `domain`, and says whether it is the torus.
    pub fn is_torus(settings: &mut Settings<'_>) -> Result<bool, Invalid> {
        settings.silent_choice("domain", &[("strip", false), ("torus", true)], "strip")
    }

    pub fn strip(self, settings: &mut Settings<'_>, extent: Extent) -> Result<Frame, Invalid> {
        let rows = settings.whole("rows", ROWS, None)?;
        let wide = self.enough_columns(rows as usize).min(*COLUMNS.end());
        let columns = read_columns(settings, rows, self.column_multiple(), wide)?;
        let (key, count) = if self.are_rows_even { ("rows", rows) } else { ("columns", columns) };
        if !count.is_multiple_of(2) {
            let problem =
                format!("must be even, so that the interface ends above its start, not {count}");
            return Err(Invalid::new(key, problem));
        }
        let mut frame = self.frame(rows, columns);
        let lattice = frame.geometry;
        frame.geometry = match extent {
            Extent::ToBoundary => {
                let across = lattice.across(self.height(frame.rows));
                Geometry { has_half_steps: self.has_half_steps, ..across }
            }
            Extent::FixedSteps => {
                let rho = *frame.rho.insert(crate::lattice::read_rho(settings)?);
                let steps = (rho * frame.natural_length()).round() as u64;
                if steps == 0 {
                    let problem = "gives less than one step: raise it, or `rows`";
                    return Err(Invalid::new("rho", problem));
                }
                Geometry { domain: Domain::Strip, ..lattice.first(steps) }
            }
        };
        Ok(frame)
    }

    /// Its fields have a pixel for each step.
    pub fn torus(self, settings: &mut Settings<'_>) -> Result<Frame, Invalid> {
        let rows = settings.whole("rows", *COLUMNS.start()..=*ROWS.end(), None)?;
        let mut frame = self.frame(rows, read_columns(settings, rows, 1, rows)?);
        frame.geometry =
            Geometry { region: Some(Region::Torus), output: Output::Fields, ..frame.geometry };
        if frame.pixels() > MOST_PIXELS {
            let problem = format!(
                "and `columns` give a field of {} pixels, and the limit is {MOST_PIXELS}",
                frame.pixels()
            );
            return Err(Invalid::new("rows", problem));
        }
        Ok(frame)
    }

    fn frame(self, rows: u64, columns: u64) -> Frame {
        let geometry = Geometry::new(Maker::Lattice, self.kappa, 1.0 + self.kappa / 8.0, 1.0);
        Frame { rows: rows as usize, columns: columns as usize, geometry, grid: self, rho: None }
    }

    /// In a strip, `columns` is a multiple of this.
    fn column_multiple(self) -> u64 {
        if self.are_rows_even { 1 } else { 2 }
    }

    fn height(self, rows: usize) -> f64 {
        self.cell.y * rows as f64 + self.margin
    }

    /// In a strip of height L, an SLE gets as far as W/2 with a chance of about
    /// exp(−π·(8/κ − 1)·W/2L). This keeps that near 1/200.
    fn enough_columns(self, rows: usize) -> u64 {
        let aspect = (3.3 / (8.0 / self.kappa - 1.0)).ceil().max(2.0);
        let columns = (aspect * self.cell.y * rows as f64 / self.cell.x).ceil() as u64;
        columns.next_multiple_of(self.column_multiple())
    }
}

fn read_columns(
    settings: &mut Settings<'_>,
    rows: u64,
    multiple: u64,
    default: u64,
) -> Result<u64, Invalid> {
    let aspect = settings.silent_number("aspect", 0.01..=1000.0)?;
    let by_aspect =
        aspect.map(|aspect| ((aspect * rows as f64).round() as u64).next_multiple_of(multiple));
    if by_aspect.is_some() && settings.has("columns") {
        return Err(Invalid::new("aspect", "sets `columns`: give one of the two"));
    }
    if let Some(columns) = by_aspect.filter(|columns| !COLUMNS.contains(columns)) {
        let (least, most) = COLUMNS.into_inner();
        let problem = format!("gives {columns} columns, and there must be from {least} to {most}");
        return Err(Invalid::new("aspect", problem));
    }
    settings.whole("columns", COLUMNS, Some(by_aspect.unwrap_or(default)))
}

impl Frame {
    pub fn is_torus(&self) -> bool {
        self.geometry.region() == Region::Torus
    }

    /// L^d: the steps of a curve, up to a constant.
    fn natural_length(&self) -> f64 {
        libm::pow(self.grid.height(self.rows), self.geometry.dimension)
    }

    fn pixels(&self) -> u64 {
        ((self.rows * self.columns) as f64 * self.grid.cell.x * self.grid.cell.y) as u64
    }

    /// A bound on the bytes of a curve, or of a field.
    pub fn specimen_memory(&self) -> u64 {
        if self.is_torus() {
            return BYTES_PER_PIXEL * self.pixels();
        }
        // Curves stay well below 8·L^d steps, and their list grows by doubling.
        (2.0 * 8.0 * self.natural_length()) as u64 * size_of::<Point>() as u64
    }

    pub fn warnings(&self) -> Vec<String> {
        let Self { rows, columns, grid, .. } = *self;
        let mut warnings = Vec::new();
        let enough = grid.enough_columns(rows);
        if !self.is_torus() && (columns as u64) < enough {
            let aspect = columns as f64 * grid.cell.x / grid.height(rows);
            warnings.push(format!(
                "`columns` = {columns} makes the box {aspect:.2} times as wide as it is high, too narrow to stand for a strip: take at least {enough}"
            ));
        }
        if rows < FEW_ROWS {
            warnings.push(format!(
                "`rows` = {rows} is so few that it measures the lattice rather than the curve"
            ));
        }
        if let Some(rho) = self.rho.filter(|&rho| rho > grid.safe_rho) {
            warnings.push(format!(
                "`rho` = {} is large: above {}, some interfaces end too soon to be measured",
                Value::Number(rho),
                grid.safe_rho
            ));
        }
        warnings
    }
}

/// When the chain of a box is sampled.
#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub schedule: Schedule,
    default_burn_in: u64,
}

impl Sampling {
    /// Reads `chains`, `burn_in` and `every`, with these defaults.
    pub fn read(settings: &mut Settings<'_>, burn_in: u64, every: u64) -> Result<Self, Invalid> {
        let schedule = Schedule {
            chains: Schedule::read_chains(settings)?,
            burn_in: settings.whole("burn_in", 0..=MOST_UPDATES, Some(burn_in))?,
            every: settings.whole("every", 1..=MOST_UPDATES, Some(every))?,
        };
        Ok(Self { schedule, default_burn_in: burn_in })
    }

    pub fn warning(&self) -> Option<String> {
        let (given, default) = (self.schedule.burn_in, self.default_burn_in);
        (given < default / 2).then(|| {
            format!(
                "`burn_in` = {given} may leave the chains short of equilibrium: the default for this box is {default}"
            )
        })
    }
}
