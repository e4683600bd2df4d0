//! The flags of the commands that read a user's own curves.

use std::fs::File;
use std::io::{self, IsTerminal};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::ValueEnum;
use slelab_curves::loewner::Domain;
use slelab_curves::{Column, Decimal, Options, Reading};
use slelab_models::Value;
use slelab_worker::resources;

use crate::failure::wrong;
use crate::note::note;

/// Of a `dt` or a radius: the coordinates' limits, squared.
const SIZES: RangeInclusive<f64> = 1e-60..=1e60;

#[derive(clap::Args)]
pub struct InputArgs {
    /// Files of points [default: standard input, as with -]
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// The columns to read, by name or by number from 1 [default: as the file shows]
    #[arg(long, value_name = "X,Y[,CURVE]", value_delimiter = ',')]
    columns: Vec<Column>,

    /// The decimal mark, where numbers such as 1,234 leave it open
    #[arg(long, value_enum, ignore_case = true, value_name = "MARK")]
    decimal: Option<Mark>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Mark {
    Point,
    Comma,
}

/// Where curves live, for Loewner's equation.
#[derive(clap::Args)]
pub struct DomainArgs {
    /// The side of each curve's first point on which the boundary is: bottom, top, left, right, or
    /// the boundary's angle in degrees [default: bottom, which is 0]
    #[arg(long, value_name = "SIDE", value_parser = turn, allow_negative_numbers = true)]
    boundary: Option<f64>,

    /// The curves cross a strip, from one side to the other
    #[arg(long)]
    strip: bool,

    /// The strip's height [default: that of the curves' ends]
    #[arg(long, value_name = "H", value_parser = |text: &str| number(text, 1e-30..=1e30))]
    height: Option<f64>,

    /// Whether they were made to end at one point of the strip [default: as their ends show]
    #[arg(long, value_enum, ignore_case = true)]
    end: Option<End>,

    /// How many curves to work on at once [default: the CPUs that this process may use]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=4096))]
    threads: Option<u32>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum End {
    Fixed,
    Free,
}

impl InputArgs {
    /// What the curves are called in messages.
    pub fn name(&self) -> String {
        match &self.files[..] {
            [] => name_of(Path::new("-")),
            [only] => name_of(only),
            [first, rest @ ..] => format!("{} and {} more", name_of(first), rest.len()),
        }
    }

    /// An error about these curves.
    pub fn blame(&self, error: slelab_curves::Error) -> anyhow::Error {
        blame(&self.name(), error)
    }

    /// Refuses to write over one of the files.
    pub fn keep_safe_from(&self, out: Option<&Path>) -> Result<()> {
        let out = out.and_then(|out| out.canonicalize().ok());
        if out.is_some() && self.files.iter().any(|file| file.canonicalize().ok() == out) {
            return Err(wrong("--out would overwrite the curves"));
        }
        Ok(())
    }

    /// The curves of all the files, one file after another.
    pub fn read(&self) -> Result<Reading> {
        let Some((first, rest)) = self.files.split_first() else {
            return self.read_one(Path::new("-"));
        };
        let mut all = self.read_one(first)?;
        for path in rest {
            let reading = self.read_one(path)?;
            all.curves.append(&reading.curves)?;
            all.warnings.extend(reading.warnings);
        }
        Ok(all)
    }

    fn read_one(&self, path: &Path) -> Result<Reading> {
        let decimal = self.decimal.map(|mark| match mark {
            Mark::Point => Decimal::Point,
            Mark::Comma => Decimal::Comma,
        });
        let options = Options { columns: self.columns.clone(), decimal };
        let reading = if path == Path::new("-") {
            if io::stdin().is_terminal() {
                note("reading points from the terminal: Ctrl-D ends them");
            }
            slelab_curves::read(&mut io::stdin().lock(), &options)
        } else {
            let unreadable =
                |cause| slelab_curves::Error::Unfit(format!("it cannot be read: {cause}"));
            File::open(path)
                .map_err(unreadable)
                .and_then(|mut file| slelab_curves::read(&mut file, &options))
        };
        reading.map_err(|error| blame(&name_of(path), error))
    }
}

impl DomainArgs {
    pub fn domain(&self) -> Domain {
        let mut domain = Domain::default();
        (domain.turn, domain.is_strip) = (self.boundary.unwrap_or_default(), self.strip);
        (domain.height, domain.is_end_free) = (self.height, self.end.map(|end| end == End::Free));
        domain
    }

    /// Whether anything is said of the domain.
    pub fn is_given(&self) -> bool {
        self.boundary.is_some() || self.strip || self.height.is_some() || self.end.is_some()
    }

    pub fn threads(&self) -> usize {
        self.threads.unwrap_or_else(resources::threads) as usize
    }
}

fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "standard input".to_owned() } else { path.display().to_string() }
}

fn blame(name: &str, error: slelab_curves::Error) -> anyhow::Error {
    match error {
        slelab_curves::Error::Temporary(_) => error.into(),
        _ => wrong(format!("{name}: {error}")),
    }
}

pub fn number(text: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    let number = Value::Text(text.to_owned()).number().filter(|number| range.contains(number));
    let (least, most) = (Value::Number(*range.start()), Value::Number(*range.end()));
    number.ok_or_else(|| format!("it must be a number or a fraction from {least} to {most}"))
}

pub fn size(text: &str) -> Result<f64, String> {
    number(text, SIZES)
}

fn turn(text: &str) -> Result<f64, String> {
    let sides = [("bottom", 0.0), ("right", 90.0), ("top", 180.0), ("left", 270.0)];
    let side = sides.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(text));
    let angle = side.map(|(_, angle)| angle).or(number(text, -360.0..=360.0).ok());
    angle.ok_or_else(|| {
        "it must be bottom, top, left, right, or an angle from -360 to 360".to_owned()
    })
}
