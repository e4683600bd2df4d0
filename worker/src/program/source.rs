//! A program as a source of independent curves, fields or rows.

use std::ops::{ControlFlow, Range};
use std::time::{Duration, Instant};

use slelab_models::field::Field;
use slelab_models::specimen::{Specimen, SpecimenSink, Specimens};
use slelab_models::{CurveSink, Failure, Independent, Key, Point};
use slelab_shared::unit::MOST_SAMPLES;

use super::call::{Call, Misdeed};
use super::output::Printed;
use super::reader::Reader;
use super::witness::SAME_CURVES;

/// After a program has fallen silent, so many seeds are tried alone to find the one that did it.
const SUSPECTS: usize = 64;
/// That search is given this long, and ten times what a curve has taken so far.
const SEARCH: Duration = Duration::from_secs(3);

pub struct ProgramSource {
    call: Call,
    startup_seconds: f64,
    /// The longest that a curve has taken, with the program's start.
    slowest: Duration,
}

/// The seed of a sample: 53 bits, which every language can hold exactly.
fn seed(key: &Key, index: u64) -> u64 {
    key.stream(index).next_u64() >> 11
}

impl Specimens for ProgramSource {
    fn draw(
        &mut self,
        key: &Key,
        indices: Range<u64>,
        sink: &mut SpecimenSink<'_>,
    ) -> Result<(), Failure> {
        for first in indices.clone().step_by(MOST_SAMPLES as usize) {
            let seeds =
                (first..indices.end).take(MOST_SAMPLES as usize).map(|index| seed(key, index));
            self.call.file.confirm()?;
            let flow = self.run(key, seeds.collect(), sink)?;
            self.call.file.confirm()?;
            if flow.is_break() {
                break;
            }
        }
        Ok(())
    }

    fn startup_seconds(&self) -> f64 {
        self.startup_seconds
    }
}

impl Independent for ProgramSource {
    fn draw(
        &mut self,
        key: &Key,
        indices: Range<u64>,
        sink: &mut CurveSink<'_>,
    ) -> Result<(), Failure> {
        Specimens::draw(self, key, indices, &mut |specimen| match specimen {
            Some(Specimen::Curve(drawn)) => sink(Some(drawn)),
            _ => sink(None),
        })
    }

    fn startup_seconds(&self) -> f64 {
        self.startup_seconds
    }
}

/// A specimen that is held back.
enum Kept {
    Curve(Vec<Point>),
    Field(Field),
    Row(Vec<f64>),
}

impl Kept {
    fn of(specimen: Specimen<'_>) -> Self {
        match specimen {
            Specimen::Curve(drawn) => Self::Curve(drawn.points.to_vec()),
            Specimen::Field(field) => Self::Field(field.clone()),
            Specimen::Row(row) => Self::Row(row.to_vec()),
        }
    }

    fn specimen(&self) -> Specimen<'_> {
        match self {
            Self::Curve(points) => Specimen::Curve(points[..].into()),
            Self::Field(field) => Specimen::Field(field),
            Self::Row(row) => Specimen::Row(row),
        }
    }
}

impl ProgramSource {
    pub fn new(call: Call) -> Self {
        Self { call, startup_seconds: 0.0, slowest: Duration::ZERO }
    }

    /// Runs the program once. A seed that is repeated comes second, and again last, for a state that
    /// drifts. The curve before each repeat is handed on only once that has given what it did before.
    fn run(
        &mut self,
        key: &Key,
        mut seeds: Vec<u64>,
        sink: &mut SpecimenSink<'_>,
    ) -> Result<ControlFlow<()>, Failure> {
        let (repeats, mut witness) =
            self.call.witnesses.with(key, &self.call.program, |testimony| {
                (testimony.wants_a_repeat(seeds.len()), testimony.witness)
            });
        if repeats {
            let repeated = witness.map_or(seeds[0], |(seed, _)| seed);
            seeds.extend((seeds.len() > 1).then_some(repeated));
            seeds.insert(1, repeated);
        }
        let is_repeat = |place: usize| repeats && (place == 1 || place + 1 == seeds.len());
        let started = Instant::now();
        let mut reader = Reader::start(&self.call, &seeds, None)
            .map_err(|misdeed| self.failure(misdeed, &seeds[..1], sink))?;
        let mut held_back = None;
        let mut first_took = 0.0;
        // The rows of a rare event are mostly the same.
        let may_be_deaf = !matches!(self.call.printed, Printed::Rows(_));
        for (place, &seed) in seeds.iter().enumerate() {
            let asked = Instant::now();
            match reader.next(&mut || sink(None)) {
                Ok(ControlFlow::Continue(())) => self.slowest = self.slowest.max(asked.elapsed()),
                Ok(stop) => return Ok(stop),
                Err(misdeed) => {
                    drop(reader);
                    return Err(self.failure(misdeed, &seeds[place..], sink));
                }
            }
            let hash = reader.parser.hash();
            let elapsed = started.elapsed().as_secs_f64();
            if place == 0 {
                first_took = elapsed;
            } else {
                self.startup_seconds =
                    (first_took - (elapsed - first_took) / place as f64).max(0.0);
            }
            let (witness_seed, witness_hash) = *witness.get_or_insert((seed, hash));
            if seed == witness_seed && hash != witness_hash {
                return Err(self.inconstant(seed));
            }
            let may_vary = || {
                self.call
                    .witnesses
                    .with(key, &self.call.program, |testimony| testimony.may_vary(seed, hash))
            };
            if !may_be_deaf && place == 0 {
                // This only makes it the witness of later runs.
                may_vary();
            } else if may_be_deaf && !may_vary() {
                return Err(self.deaf([witness_seed, seed]));
            }
            let flow = match place {
                _ if is_repeat(place) => sink(held_back.as_ref().map(Kept::specimen)),
                _ if is_repeat(place + 1) => {
                    held_back = Some(Kept::of(reader.parser.specimen()));
                    continue;
                }
                _ => sink(Some(reader.parser.specimen())),
            };
            if flow.is_break() && place + 1 < seeds.len() {
                return Ok(flow);
            }
        }
        reader
            .finish()
            .map_err(|misdeed| self.failure(misdeed, &seeds[seeds.len() - 1..], sink))?;
        Ok(ControlFlow::Continue(()))
    }

    /// The failure of a run that got as far as the first of these seeds.
    fn failure(&self, misdeed: Misdeed, seeds: &[u64], sink: &mut SpecimenSink<'_>) -> Failure {
        let culprit = (misdeed.fell_silent && seeds.len() > 1).then(|| self.culprit(seeds, sink));
        // If no seed fails alone, it may take one after another.
        let shown = match culprit {
            Some(Some(place)) => &seeds[place..=place],
            Some(None) => &seeds[..2],
            None => &seeds[..1],
        };
        self.call.failure(&format!("at seed {}", shown[0]), misdeed, Some(self.call.command(shown)))
    }

    /// The place of the first seed that fails alone. Curves before it may have been lost in a buffer.
    fn culprit(&self, seeds: &[u64], sink: &mut SpecimenSink<'_>) -> Option<usize> {
        let call = Call {
            timeout: (SEARCH + 10 * self.slowest).min(self.call.timeout),
            ..self.call.clone()
        };
        let started = Instant::now();
        let mut suspects =
            seeds.iter().take(SUSPECTS).take_while(|_| started.elapsed() < call.timeout);
        suspects.position(|&seed| {
            Reader::start(&call, &[seed], None)
                .and_then(|mut reader| reader.next(&mut || sink(None)))
                .is_err()
        })
    }

    fn inconstant(&self, seed: u64) -> Failure {
        let noun = self.call.printed.noun();
        Failure::for_good(format!(
            "the program {:?} gave two different {noun}s for the same seed, {seed}. It ignores its seed, or \
             depends on something else too, such as the clock or its earlier {noun}s.\nTo see it, run twice: {}",
            self.call.program.name,
            self.call.command(&[seed, seed])
        ))
    }

    fn deaf(&self, seeds: [u64; 2]) -> Failure {
        let noun = self.call.printed.noun();
        Failure::for_good(format!(
            "the program {:?} ignores its seed: it gave the same {noun} for {SAME_CURVES} different seeds.\nTo see it, run: {}",
            self.call.program.name,
            self.call.command(&seeds)
        ))
    }
}
