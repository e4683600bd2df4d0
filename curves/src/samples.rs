//! Measurements of curves, kept where the statistics can scan them.

use slelab_models::{Domain, Facts, Measure, Midpoint, Observation, Point, Sample};
use slelab_stats::Source;

use crate::Result;
use crate::tape::{Reader, Tape};

/// Any number of samples of one kind.
#[derive(Debug)]
pub struct Samples {
    pub(crate) facts: Facts,
    /// Each sample's counts of chords, or its x, y, exit angle and length. NaN stands for none.
    tape: Tape,
}

impl Samples {
    /// None yet, of a job with these facts.
    pub fn new(facts: Facts) -> Self {
        Self { facts, tape: Tape::default() }
    }

    /// None yet, of independent curves of this dimension and step.
    pub(crate) fn of_curves(measure: Measure, dimension: f64, step: f64) -> Self {
        Self::new(Facts {
            measure,
            kappa: 8.0 * (dimension - 1.0),
            domain: Domain::HalfPlane,
            resolution: step,
            schedule: None,
            memory: 0,
            warnings: Vec::new(),
        })
    }

    /// Adds the job's next sample, which must be of its kind.
    pub fn push(&mut self, observation: &Observation) -> Result<()> {
        match *observation {
            Observation::Midpoint(Midpoint { point, exit_theta, length }) => {
                let numbers = [point.x, point.y, exit_theta.unwrap_or(f64::NAN), length];
                numbers.into_iter().try_for_each(|number| self.tape.push(number))
            }
            Observation::Chords(ref counts) => {
                counts.iter().try_for_each(|&count| self.tape.push(count.into()))
            }
            Observation::Short => (0..self.width()).try_for_each(|_| self.tape.push(f64::NAN)),
        }
    }

    /// The samples, in order.
    pub fn iter(&self) -> impl Iterator<Item = Result<Sample>> {
        let mut reader = self.tape.reader();
        (0..self.count()).map(move |index| self.get(&mut reader, index))
    }

    fn width(&self) -> u64 {
        match &self.facts.measure {
            Measure::Midpoint => 4,
            Measure::Fvar(dts) => dts.len() as u64,
        }
    }

    fn count(&self) -> u64 {
        self.tape.len().checked_div(self.width()).unwrap_or(0)
    }

    fn get(&self, reader: &mut Reader<'_>, index: u64) -> Result<Sample> {
        let mut number = |place: u64| reader.get(index * self.width() + place);
        let observation = match self.facts.measure {
            _ if number(0)?.is_nan() => Observation::Short,
            Measure::Midpoint => Observation::Midpoint(Midpoint {
                point: Point::new(number(0)?, number(1)?),
                exit_theta: Some(number(2)?).filter(|theta| !theta.is_nan()),
                length: number(3)?,
            }),
            Measure::Fvar(_) => Observation::Chords(
                (0..self.width()).map(|place| Ok(number(place)? as u32)).collect::<Result<_>>()?,
            ),
        };
        Ok(observation.into())
    }
}

impl Source for Samples {
    fn facts(&self) -> &Facts {
        &self.facts
    }

    fn scan(
        &self,
        visit: &mut dyn FnMut(u32, &Sample),
    ) -> std::result::Result<(), slelab_stats::Error> {
        let chains = self.facts.schedule.map_or(1, |schedule| schedule.chains);
        let mut reader = self.tape.reader();
        for chain in 0..chains {
            for index in (chain.into()..self.count()).step_by(chains as usize) {
                let sample = self.get(&mut reader, index);
                visit(chain, &sample.map_err(|e| slelab_stats::Error::Source(e.to_string()))?);
            }
        }
        Ok(())
    }
}
