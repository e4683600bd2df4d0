//! The list of models, and the way from a job's parameters to its rows.

use std::sync::Arc;

use crate::gauge::Gauge;
use crate::runner::{RowChain, RowSampler};
use crate::source::{CurveSource, Extent, Generator, Shortcut};
use crate::specimen::{Output, Specimens};
use crate::{
    Curve, Description, Drawn, Failure, Host, Invalid, KeySpec, MEASUREMENTS, MeasurementKind,
    Meter, Parameters, Program, Runner, Settings, SourceKind,
};

/// Every model. A new one is a module and a line here.
pub const SOURCES: &[&SourceKind] = &[
    &crate::percolation::KIND,
    &crate::lerw::KIND,
    &crate::saw::KIND,
    &crate::ising::KIND,
    &crate::potts::KIND,
    &crate::free_field::KIND,
    &crate::watershed::KIND,
    &crate::sle::KIND,
    &crate::program::KIND,
    #[cfg(test)]
    &crate::directed::KIND,
];

/// A source of curves and a measurement, with parameters that have been checked.
///
/// ```
/// use std::ops::ControlFlow;
/// use slelab_models::{Key, Parameters, Runner, Simd, Study};
///
/// let study = Study::new(&Parameters::from([
///     ("model".into(), "lerw".into()),
///     ("measure".into(), "midpoint".into()),
///     ("radius".into(), 50.0.into()),
/// ]))?;
/// let Runner::Independent(mut sampler) = study.runner(&Simd::best())? else { unreachable!() };
/// sampler.run(&Key::from_seed(1), 0..10, &mut |row| {
///     assert!(row.is_none_or(|row| study.description.admits(row)));
///     ControlFlow::Continue(())
/// })?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Study {
    /// The model that the parameters name.
    pub model: &'static SourceKind,
    /// The parameters in canonical form, with every default filled in.
    pub parameters: Parameters,
    /// Its curves and its rows.
    pub description: Description,
    source: Arc<dyn CurveSource>,
    meter: Meter,
    shortcut: Option<Arc<dyn Shortcut>>,
}

impl Study {
    /// Checks a job's parameters.
    pub fn new(given: &Parameters) -> Result<Self, Invalid> {
        let mut settings = Settings::new(given);
        let models: Vec<_> = SOURCES.iter().map(|&model| (model.name, model)).collect();
        let model = settings.choice("model", &models, None)?;
        let measure = MeasurementKind::choose(&mut settings)?;
        let study = Self::read(&mut settings, model, measure)?;
        Ok(Self { parameters: settings.finish(model.name)?, ..study })
    }

    /// Reads the keys of a model and a measurement. Its `parameters` are left empty.
    pub(crate) fn read(
        settings: &mut Settings<'_>,
        model: &'static SourceKind,
        measure: &MeasurementKind,
    ) -> Result<Self, Invalid> {
        let extent = measure.extent.unwrap_or_else(|| Extent::as_given(|key| settings.has(key)));
        let source = (model.read)(settings, extent)?;
        let meter = measure.meter(settings, &source.geometry())?;
        let shortcut = meter.measurement.task().and_then(|task| source.shortcut(&task));
        let mut description = meter.description();
        description.schedule = source.schedule(settings, meter.measurement.finest())?;
        description.warnings.splice(..0, source.warnings());
        description.memory = match &shortcut {
            Some(shortcut) => shortcut.memory(),
            None => source.memory() + description.memory,
        };
        Ok(Self { model, parameters: Parameters::new(), description, source, meter, shortcut })
    }

    /// The version of its measurement.
    pub fn measure_version(&self) -> u32 {
        MeasurementKind::named(self.description.measure).map_or(1, |kind| kind.version)
    }

    /// The user's program that draws its curves, if one does.
    pub fn program(&self) -> Option<&Program> {
        self.source.program()
    }

    /// A bound on the bytes that it takes to hold one of its curves, which its rows may not need.
    pub fn curve_memory(&self) -> u64 {
        self.source.memory()
    }

    /// Each of the user's programs that it runs: that one, and then an observer.
    pub fn programs(&self) -> impl Iterator<Item = &Program> {
        self.program().into_iter().chain(self.meter.measurement.program())
    }

    /// Allocates what one thread needs to draw rows and curves. It fails for a Markov chain that is
    /// a user's program, which only a worker can run.
    pub fn runner(&self, host: &dyn Host) -> Result<Runner, Failure> {
        self.runner_with(self.gauge(host)?, host)
    }

    /// The same for curves alone, which need no observer.
    #[doc(hidden)]
    pub fn drawer(&self, host: &dyn Host) -> Result<Runner, Failure> {
        self.runner_with(Gauge::new(self.meter.clone(), None), host)
    }

    fn runner_with(&self, gauge: Gauge, host: &dyn Host) -> Result<Runner, Failure> {
        let specimens: Box<dyn Specimens> = match self.source.generator(host)? {
            Generator::Independent(curves) => Box::new(curves),
            Generator::Specimens(specimens) => specimens,
            Generator::Chain(chain) => {
                let task = self.meter.measurement.task();
                return Ok(Runner::Chain(RowChain { chain, task, gauge }));
            }
        };
        let shortcut = self.shortcut.as_ref().map(|shortcut| shortcut.sampler(host.simd()));
        Ok(Runner::Independent(RowSampler { specimens, shortcut, gauge }))
    }

    /// What measures its specimens.
    #[doc(hidden)]
    pub fn gauge(&self, host: &dyn Host) -> Result<Gauge, Failure> {
        let observer = self.meter.measurement.program().map(|program| host.observer(program));
        Ok(Gauge::new(self.meter.clone(), observer.transpose()?))
    }

    /// A curve of its source as it is given out, in the units of results.
    #[doc(hidden)]
    pub fn scaled(&self, drawn: Drawn<'_>) -> Curve {
        Curve::scaled(drawn.points, drawn.times, &self.description.geometry)
    }
}

impl SourceKind {
    /// The model of this name, in any letter case.
    pub fn named(name: &str) -> Option<&'static Self> {
        SOURCES.iter().copied().find(|model| model.name.eq_ignore_ascii_case(name.trim()))
    }

    /// Its own keys, and then those of every measurement.
    pub fn all_keys(&self) -> impl Iterator<Item = &'static KeySpec> + use<> {
        self.declared.iter().chain(MEASUREMENTS.iter().flat_map(|kind| kind.declared))
    }

    /// Adds the sizes that make a good picture in a second or so, where `given` has none.
    pub fn add_sizes(&self, given: &mut Parameters) {
        let is_open = |key: &str, rivals: &[&str]| {
            !given.contains_key(key) && !rivals.iter().any(|&rival| given.contains_key(rival))
        };
        let open = self.picture.iter().filter(|(key, _, rivals)| is_open(key, rivals));
        let sizes: Vec<_> = open.map(|&(key, value, _)| (key.to_owned(), value.into())).collect();
        given.extend(sizes);
    }

    /// A study that is wanted for its curves, so that `measure` need not be given. With `steps` and
    /// no `rho` they are whole walks, and otherwise they end on the semicircle or across the strip.
    pub fn curves(&self, mut given: Parameters) -> Result<Study, Invalid> {
        let is_whole = Extent::as_given(|key| given.contains_key(key)) == Extent::FixedSteps;
        given.insert("model".to_owned(), self.name.into());
        if !given.contains_key("measure") {
            // This takes curves and fields alike, so the source can say which it has.
            given.insert("measure".to_owned(), "bulk".into());
            let source = (self.read)(&mut Settings::new(&given), Extent::ToBoundary);
            let measure = match source.map(|source| source.geometry().output) {
                Ok(Output::Fields) => "bulk",
                _ if is_whole => "fvar",
                _ => "midpoint",
            };
            given.insert("measure".to_owned(), measure.into());
        }
        if is_whole && given["measure"] == "fvar".into() {
            given.entry("dt".to_owned()).or_insert(1.0.into());
        }
        Program::fill_arguments(&mut given)?;
        Study::new(&given)
    }
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;

    use super::*;
    use crate::{Key, Simd};

    #[test]
    fn the_manuals_model_and_measurement_work_together_and_stand_there_as_they_are() {
        let keys =
            [("model", "directed".into()), ("measure", "top".into()), ("radius", 1e4.into())];
        let study = Study::new(&keys.map(|(key, value)| (key.to_owned(), value)).into()).unwrap();
        let Ok(Runner::Independent(mut sampler)) = study.runner(&Simd::best()) else { panic!() };
        let mut tops = Vec::new();
        let mut keep = |row: Option<&[f64]>| {
            tops.push(row.unwrap()[0]);
            ControlFlow::Continue(())
        };
        sampler.run(&Key::from_seed(1), 0..3, &mut keep).unwrap();
        assert!(tops.len() == 3 && tops.iter().all(|top| (0.999..=1.0).contains(top)), "{tops:?}");

        // Layout aside, which is rustfmt's in the one and compact in the other.
        let bare = |text: &str| text.replace(|c: char| c.is_whitespace() || c == ',', "");
        let manual = bare(include_str!("../../docs/architecture.md"));
        for module in [include_str!("directed.rs"), include_str!("measure/top.rs")] {
            let imports = module.rfind("\nuse ").unwrap();
            assert!(manual.contains(&bare(module[imports..].split_once(';').unwrap().1)));
        }
    }
}
