//! Running users' programs: as sources of curves, fields or rows, as Markov chains, and as observers.
//!
//! A program is started once for a unit, and reads lines until the end of its input.

mod call;
mod chain;
mod file;
mod observer;
mod output;
mod process;
mod reader;
mod source;
mod witness;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use slelab_models::specimen::{Observer, Specimens};
use slelab_models::{Failure, Geometry, Host, Independent, Program, Simd, Study};
use slelab_shared::unit::Layout;

use self::call::Call;
pub(crate) use self::chain::{Leg, ProgramChain};
use self::file::ProgramFile;
use self::observer::ProgramObserver;
pub use self::output::Parser as OutputParser;
use self::output::Printed;
pub(crate) use self::process::cpu_seconds;
use self::source::ProgramSource;
use self::witness::Witnesses;

/// The programs that a user allows to be run. A campaign can name no others.
#[derive(Clone, Debug)]
pub struct Programs {
    files: BTreeMap<String, Arc<ProgramFile>>,
    timeout: Duration,
    witnesses: Arc<Witnesses>,
}

/// This machine, as a source of curves sees it.
#[derive(Clone, Debug)]
pub struct Machine {
    /// The vector instructions to use.
    pub simd: Simd,
    /// What it may run.
    pub programs: Programs,
}

impl Default for Programs {
    fn default() -> Self {
        Self::new(Self::TIMEOUT)
    }
}

impl Programs {
    /// How long a program usually may take for one curve.
    pub const TIMEOUT: Duration = Duration::from_secs(60);

    /// None yet. Each may take `timeout` for a curve, and a quarter of that while it uses no CPU.
    pub fn new(timeout: Duration) -> Self {
        Self { files: BTreeMap::new(), timeout, witnesses: Arc::default() }
    }

    /// Allows the executable at `path` to be run for jobs that ask for `name`.
    pub fn allow(&mut self, name: &str, path: &Path) -> Result<(), Failure> {
        if !Program::is_name(name) {
            return Err(Failure::new(format!(
                "{name:?} is no name for a program: use letters, digits, - and _"
            )));
        }
        if self.files.contains_key(name) {
            return Err(Failure::new(format!("the program {name:?} is given twice")));
        }
        self.files.insert(name.to_owned(), Arc::new(ProgramFile::open(path)?));
        Ok(())
    }

    /// Each name, with the SHA-256 of its file in hexadecimal.
    pub fn hashes(&self) -> BTreeMap<String, String> {
        self.files.iter().map(|(name, file)| (name.clone(), file.sha256.clone())).collect()
    }

    /// An error unless the very program that a job names is among them.
    pub fn check(&self, program: &Program) -> Result<(), Failure> {
        self.find(program).map(drop)
    }

    fn call(&self, program: &Program, printed: Printed) -> Result<Call, Failure> {
        Ok(Call {
            program: program.clone(),
            file: self.find(program)?.clone(),
            printed,
            timeout: self.timeout,
            witnesses: self.witnesses.clone(),
        })
    }

    fn find(&self, Program { name, sha256, .. }: &Program) -> Result<&Arc<ProgramFile>, Failure> {
        let missing =
            || Failure::new(format!("it needs the program {name:?}: give --program {name}=PATH"));
        let file = self.files.get(name).ok_or_else(missing)?;
        match sha256 {
            Some(recorded) if *recorded != file.sha256 => Err(Failure::new(format!(
                "its samples are of a program {name:?} whose SHA-256 is {recorded}, and {} has {}. \
                 Use that program, or give the job a new name, or run it again with --replace",
                file.path.display(),
                file.sha256
            ))),
            _ => Ok(file),
        }
    }
}

impl From<Simd> for Machine {
    fn from(simd: Simd) -> Self {
        Self { simd, programs: Programs::default() }
    }
}

impl Host for Machine {
    fn simd(&self) -> Simd {
        self.simd
    }

    fn program(
        &self,
        program: &Program,
        geometry: &Geometry,
    ) -> Result<Box<dyn Independent>, Failure> {
        Ok(Box::new(ProgramSource::new(self.programs.call(program, Printed::Curves(*geometry))?)))
    }

    fn specimens(
        &self,
        program: &Program,
        geometry: &Geometry,
    ) -> Result<Box<dyn Specimens>, Failure> {
        let printed = Printed::of(geometry, &program.observables);
        Ok(Box::new(ProgramSource::new(self.programs.call(program, printed)?)))
    }

    fn observer(&self, program: &Program) -> Result<Box<dyn Observer>, Failure> {
        let printed = Printed::Rows(program.observables.clone());
        Ok(Box::new(ProgramObserver::new(self.programs.call(program, printed)?)))
    }
}

impl Machine {
    /// A study's chain, if that is a program.
    pub(crate) fn chain(&self, study: &Study) -> Result<Option<ProgramChain>, Failure> {
        let description = &study.description;
        let Some(program) = study.program().filter(|_| description.schedule.is_some()) else {
            return Ok(None);
        };
        let call = self
            .programs
            .call(program, Printed::of(&description.geometry, &program.observables))?;
        Ok(Some(ProgramChain::new(call, Layout::new(description.schedule))))
    }
}
