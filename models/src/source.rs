//! Sources of curves. A source knows its domain, resolution and dimension, and nothing of
//! measurements. Seeds, units, checkpoints and errors are the runner's business.

use std::fmt::Debug;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use crate::specimen::{Observer, Output, Specimen, Specimens};
use crate::{Geometry, Invalid, Key, KeySpec, Point, Program, Settings, Simd, Stream};

/// A model: a family of sources.
#[derive(Debug)]
#[non_exhaustive]
pub struct SourceKind {
    /// The value of `model` that selects it.
    pub name: &'static str,
    /// Raised whenever its numbers for a given key change.
    pub kernel_version: u32,
    /// Every key that it can take.
    pub keys: &'static [&'static str],
    /// The same, with their types.
    pub declared: &'static [KeySpec],
    /// What its curves are called under a picture.
    pub title: fn(&Geometry) -> String,
    /// Keys and values that make a good picture in a second or so, each with the keys that take
    /// its place.
    pub(crate) picture: &'static [(&'static str, f64, &'static [&'static str])],
    /// Reads its keys. It must not allocate by their size.
    pub(crate) read: ReadSource,
}

type ReadSource = fn(&mut Settings<'_>, Extent) -> Result<Arc<dyn CurveSource>, Invalid>;

/// How much of each curve a measurement asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Extent {
    /// Up to the semicircle, or across the strip.
    ToBoundary,
    /// A fixed number of steps, where steps mean anything.
    FixedSteps,
}

impl Extent {
    /// What the keys ask for, where a measurement does not care.
    pub fn as_given(has: impl Fn(&str) -> bool) -> Self {
        if has("steps") && !has("rho") { Self::FixedSteps } else { Self::ToBoundary }
    }
}

/// A model with valid parameters.
pub(crate) trait CurveSource: Debug + Send + Sync {
    fn geometry(&self) -> Geometry;

    /// A bound on the bytes that one generator holds in ordinary use.
    fn memory(&self) -> u64;

    /// Settings that are allowed but would give misleading numbers, a sentence for each.
    fn warnings(&self) -> Vec<String>;

    /// Reads when a Markov chain is sampled, for a measurement that sees detail down to this share
    /// of a curve's length.
    fn schedule(&self, _: &mut Settings<'_>, _finest: f64) -> Result<Option<Schedule>, Invalid> {
        Ok(None)
    }

    /// Allocates what one thread needs to draw curves.
    fn generator(&self, host: &dyn Host) -> Result<Generator, Failure>;

    /// A faster way to the rows of a task than measuring each curve that the generator draws.
    fn shortcut(&self, _: &Task) -> Option<Arc<dyn Shortcut>> {
        None
    }

    /// The program that draws its curves, if one does.
    fn program(&self) -> Option<&Program> {
        None
    }
}

/// One thread's means of drawing curves.
pub(crate) enum Generator {
    Independent(Box<dyn Independent>),
    Specimens(Box<dyn Specimens>),
    Chain(Box<dyn MarkovChain>),
}

/// A curve as its source gives it: in the source's units, and perhaps past the end of its measured part.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Drawn<'a> {
    /// Its vertices.
    pub points: &'a [Point],
    /// The Loewner time at each, or nothing.
    pub times: &'a [f64],
    /// The driving function at each, or nothing.
    pub(crate) driving: &'a [f64],
    /// Steps of an SLE that were accepted only because they could be refined no further.
    pub floored: u32,
}

impl<'a> From<&'a [Point]> for Drawn<'a> {
    fn from(points: &'a [Point]) -> Self {
        Self { points, times: &[], driving: &[], floored: 0 }
    }
}

/// Takes each curve, and says whether to go on. It is given None now and then while a curve is awaited.
pub type CurveSink<'a> = dyn FnMut(Option<Drawn<'_>>) -> ControlFlow<()> + 'a;

/// Draws independent curves. Curve i depends on `key.stream(i)` and on nothing else.
pub trait Independent: Send {
    /// Hands `sink` the curves of these indices, in order, until it breaks.
    fn draw(
        &mut self,
        key: &Key,
        indices: Range<u64>,
        sink: &mut CurveSink<'_>,
    ) -> Result<(), Failure>;

    /// The part of the last [`draw`](Self::draw) that more curves would not have added to.
    fn startup_seconds(&self) -> f64 {
        0.0
    }
}

/// A Markov chain of curves, or of fields.
///
/// Its course depends on the stream alone. Splitting an `advance` in two changes nothing, nor does
/// a look at its specimen, or a `save` followed by a `restore` in another generator.
pub(crate) trait MarkovChain: Send {
    /// Goes to the starting state.
    fn reset(&mut self);

    /// Makes this many updates.
    fn advance(&mut self, updates: u64, stream: &mut Stream);

    /// The curve or the field of the present state.
    fn specimen(&mut self) -> Specimen<'_>;

    /// The numbers of a task on the present state, if it has a faster way to them than its curve.
    /// They are empty if the curve is short.
    fn shortcut(&mut self, _: &Task) -> Option<Vec<f64>> {
        None
    }

    /// The state, compactly. Equal histories give equal bytes.
    fn save(&self) -> Vec<u8>;

    /// Goes to a saved state. After an error the state is valid but unspecified.
    fn restore(&mut self, saved: &[u8]) -> Result<(), BadCheckpoint>;
}

/// A measurement in a form that a kernel may do for itself. Lengths are in the source's units.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Task {
    MidpointBySteps,
    /// With chords of this length.
    MidpointByChords(f64),
    /// Of each of these lengths.
    CountChords(Vec<f64>),
}

/// Measures independent curves as it draws them. The general way is its plain twin.
pub(crate) trait Shortcut: Debug + Send + Sync {
    /// A bound on the bytes that one sampler holds.
    fn memory(&self) -> u64;

    fn sampler(&self, simd: Simd) -> Box<dyn ShortcutSampler>;
}

pub(crate) trait ShortcutSampler: Send {
    /// Hands `sink` the numbers of these samples, in order, until it breaks. They are empty for a
    /// short curve.
    fn run(
        &mut self,
        key: &Key,
        indices: Range<u64>,
        sink: &mut dyn FnMut(&[f64]) -> ControlFlow<()>,
    );
}

/// When Markov chains are sampled. Sample j of a chain follows update `burn_in + (j + 1)·every`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Schedule {
    /// How many independent chains there are.
    pub chains: u32,
    /// Updates that each chain makes before it counts as in equilibrium.
    pub burn_in: u64,
    /// Updates between two samples of a chain.
    pub every: u64,
}

impl Schedule {
    /// Reads the key `chains`.
    pub(crate) fn read_chains(settings: &mut Settings<'_>) -> Result<u32, Invalid> {
        Ok(settings.whole("chains", 1..=100_000, Some(8))? as u32)
    }
}

/// Bytes that are no state of this chain.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("bad checkpoint: {0}")]
pub struct BadCheckpoint(pub String);

/// What the machine offers a source.
pub trait Host {
    /// The vector instructions that sources use. The zipper of `kappa` always takes the widest.
    fn simd(&self) -> Simd;

    /// A way to the curves of a program. Nothing beyond the [end](Geometry::end) of a curve is needed.
    fn program(&self, program: &Program, _: &Geometry) -> Result<Box<dyn Independent>, Failure> {
        Err(cannot_run(program))
    }

    /// The same for a program that prints whatever its geometry says.
    #[doc(hidden)]
    fn specimens(
        &self,
        program: &Program,
        geometry: &Geometry,
    ) -> Result<Box<dyn Specimens>, Failure> {
        geometry.check_has(Output::Curves).map_err(|_| cannot_run(program))?;
        Ok(Box::new(self.program(program, geometry)?))
    }

    /// A way to the numbers of a program that measures.
    #[doc(hidden)]
    fn observer(&self, program: &Program) -> Result<Box<dyn Observer>, Failure> {
        Err(cannot_run(program))
    }
}

fn cannot_run(program: &Program) -> Failure {
    Failure::new(format!("the program {:?} cannot be run here", program.name))
}

/// A machine that runs no programs.
impl Host for Simd {
    fn simd(&self) -> Simd {
        *self
    }
}

/// Why a curve was not drawn, or not measured.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Failure {
    /// The cause.
    pub message: String,
    /// Whether it casts doubt on all of the job's curves, so that another try is of no use.
    pub is_final: bool,
}

impl Failure {
    /// One that another try may get past.
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), is_final: false }
    }

    /// One that ends its job.
    pub fn for_good(message: impl Into<String>) -> Self {
        Self { message: message.into(), is_final: true }
    }
}
