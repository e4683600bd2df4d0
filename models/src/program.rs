//! A user's program as a model. This module reads its keys, and the [`Host`] runs it.

use std::sync::Arc;

use crate::lattice::Semicircle;
use crate::source::{CurveSource, Extent, Generator};
use crate::{
    End, Failure, Form, Geometry, Host, Invalid, KeyKind, KeySpec, Maker, Point, Program, Settings,
    SourceKind, keys,
};

const KEYS: [KeySpec; 7] = [
    KeySpec::new("program", Form::Program, KeyKind::Physics),
    KeySpec::new("arguments", Form::Arguments, KeyKind::Physics),
    KeySpec::number("dimension", KeyKind::Method).with_lone_list(),
    KeySpec::STEPS,
    KeySpec::RADIUS,
    KeySpec::RHO,
    KeySpec::number("height", KeyKind::Size).with_lone_list(),
];

pub const KIND: SourceKind = SourceKind {
    name: "program",
    kernel_version: 1,
    keys: &keys::names(&KEYS),
    declared: &KEYS,
    title: |_| "A program".to_owned(),
    picture: &[],
    read,
};

/// The points that memory is stated for, where the job does not say.
pub(crate) const USUAL_POINTS: u64 = 1 << 20;

#[derive(Debug)]
struct External {
    program: Program,
    geometry: Geometry,
}

impl Program {
    /// The most points in one of its curves.
    pub const MOST_POINTS: u64 = 1 << 24;
    /// The parameter in which a stored job records the hash of its program.
    pub const HASH_KEY: &str = "sha256";

    /// Whether this can be a program's name.
    pub fn is_name(name: &str) -> bool {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
        (1..=100).contains(&name.len()) && name.chars().all(is_plain)
    }

    /// Whether this is a SHA-256 in hexadecimal.
    pub fn is_hash(text: &str) -> bool {
        text.len() == 64 && text.bytes().all(|digit| digit.is_ascii_hexdigit())
    }
}

fn read(settings: &mut Settings<'_>, extent: Extent) -> Result<Arc<dyn CurveSource>, Invalid> {
    let program = read_program(settings)?;
    let dimension = settings.number("dimension", 1.0..=2.0, None)?;
    let geometry = Geometry::of_dimension(Maker::Program, dimension, 0.0);
    let (sizes, steps) = (1e-12..=1e12, 1..=Program::MOST_POINTS - 1);
    // A count of steps stands for a length only if a step is about 1 long.
    let on_a_lattice = Geometry { step: 1.0, ..geometry };
    let geometry = match extent {
        Extent::FixedSteps if !settings.has("radius") && !settings.has("height") => {
            on_a_lattice.first(settings.whole("steps", steps, None)?)
        }
        _ if settings.has("height") => geometry.across(settings.number("height", sizes, None)?),
        _ => {
            let Semicircle { radius, finite } =
                Semicircle::read(settings, dimension, sizes, steps)?;
            if finite.is_some() { on_a_lattice } else { geometry }.within(radius)
        }
    };
    Ok(Arc::new(External { program, geometry }))
}

fn read_program(settings: &mut Settings<'_>) -> Result<Program, Invalid> {
    let expected = "a name of letters, digits, dots, - and _. It is never a path: each worker is given \
                    that with --program NAME=PATH";
    let name =
        settings.text("program", expected, |name| Program::is_name(name).then(|| name.into()))?;
    let mut program = Program { name, arguments: Vec::new(), sha256: None };
    if settings.has("arguments") {
        let canonical =
            |text: &str| shlex::try_join(shlex::split(text)?.iter().map(String::as_str)).ok();
        let text = settings.text(
            "arguments",
            "a list of words, such as [\"--size\", \"400\"]",
            canonical,
        )?;
        program.arguments = shlex::split(&text).unwrap_or_default();
    }
    if settings.has(Program::HASH_KEY) {
        let hash = |text: &str| Program::is_hash(text).then(|| text.to_owned());
        program.sha256 = Some(settings.text(Program::HASH_KEY, "64 hexadecimal digits", hash)?);
    }
    Ok(program)
}

impl CurveSource for External {
    fn geometry(&self) -> Geometry {
        self.geometry
    }

    /// The program's own memory is not known, and not counted.
    fn memory(&self) -> u64 {
        let points = if let End::Steps(steps) = self.geometry.end { steps } else { USUAL_POINTS };
        2 * points * size_of::<Point>() as u64 + (1 << 20)
    }

    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }

    fn generator(&self, host: &dyn Host) -> Result<Generator, Failure> {
        host.program(&self.program, &self.geometry).map(Generator::Independent)
    }

    fn program(&self) -> Option<&Program> {
        Some(&self.program)
    }
}
