//! A program as a Markov chain.
//!
//! It is started once for a unit, with all of that unit's commands, so it need not flush its output.
//! A unit that is stopped ends at the last state that was saved.

mod checks;
mod play;
mod script;

use std::ops::{ControlFlow, Range};
use std::path::{Path, PathBuf};
use std::time::Instant;

use slelab_models::specimen::Specimen;
use slelab_models::{Failure, Key};
use slelab_shared::files;
use slelab_shared::unit::{LONGEST_CHECKPOINT, Layout};

use self::checks::PROBES;
use self::script::{Command, Strides};
use super::call::Call;

/// A unit saves the state up to so many times, after at least so many strides each.
const SAVES: u64 = 4;
const FEWEST_BETWEEN_SAVES: u64 = 4;
/// The byte before a program's own state. A chain that has made no stride has no state at all.
const SAVED: u8 = 1;
/// A checkpoint has some bytes beside the state.
const LONGEST_STATE: usize = LONGEST_CHECKPOINT - 64;

pub struct ProgramChain {
    call: Call,
    layout: Layout,
    /// What starting it and loading a state takes.
    startup_seconds: f64,
}

/// A stretch of a lane.
pub struct Leg<'a> {
    pub key: &'a Key,
    pub lane: u32,
    pub ticks: Range<u64>,
    /// That of the leg before.
    pub state: &'a [u8],
    /// 0 if that is not known.
    pub expected_seconds: f64,
}

/// Where a leg ended. Specimens beyond that may have been handed on.
pub struct Reached {
    pub tick: u64,
    pub state: Vec<u8>,
    /// The time that a longer leg would not have added to.
    pub setup_seconds: f64,
}

/// Told the tick that is safe so far, and given each specimen, or None now and then.
pub type LegSink<'a> = dyn FnMut(u64, Option<Specimen<'_>>) -> ControlFlow<()> + 'a;

/// The tick of a `save`, and its file.
type Save = (u64, PathBuf);

impl ProgramChain {
    pub fn new(call: Call, layout: Layout) -> Self {
        Self { call, layout, startup_seconds: 0.0 }
    }

    /// Runs a leg to its end, or until `sink` breaks.
    pub fn run(&mut self, leg: &Leg<'_>, sink: &mut LegSink<'_>) -> Result<Reached, Failure> {
        let mut strides = Strides::new(self.layout, leg.key.stream(leg.lane.into()));
        let due = strides.within(&leg.ticks);
        let unmoved = |tick| Reached { tick, state: leg.state.to_vec(), setup_seconds: 0.0 };
        if due.is_empty() {
            return Ok(unmoved(leg.ticks.end));
        }
        self.call.file.confirm()?;
        let temporary =
            tempfile::Builder::new().prefix("slelab-").tempdir().map_err(cannot_keep)?;
        let directory = temporary.path();
        let (is_new, is_checked) =
            self.call.witnesses.with(leg.key, &self.call.program, |testimony| {
                (
                    due.start == 0 && !testimony.has_started,
                    testimony.wants_a_repeat((due.end - due.start) as usize),
                )
            });
        if is_new
            && self.check_start(&mut strides, directory, &mut || sink(leg.ticks.start, None))?
        {
            self.call
                .witnesses
                .with(leg.key, &self.call.program, |testimony| testimony.has_started = true);
        }

        let (mut script, saves) = script(leg, &mut strides, directory)?;
        let own = script.len();
        script.extend(strides.probe(due.end..due.end + if is_checked { PROBES } else { 0 }));
        let mut saves = saves.into_iter();
        let mut saved: Option<Save> = None;
        // Its file may not be closed until the program has gone on.
        let mut unsure = None;
        let mut probed = Vec::new();
        let started = Instant::now();
        let flow = self.play(&script, directory, leg.expected_seconds, &mut |item| {
            let mut specimen = None;
            saved = unsure.take_if(|_| item.is_some()).or(saved.take());
            match item.map(|(place, parser)| (&script[place], place < own, parser)) {
                Some((Command::Save(_), ..)) => unsure = saves.next(),
                Some((Command::Emit, true, parser)) => specimen = Some(parser.specimen()),
                Some((Command::Emit, false, parser)) => probed.push(parser.hash()),
                _ => {}
            }
            let flow = sink(saved.as_ref().map_or(leg.ticks.start, |(tick, _)| *tick), specimen);
            if saves.len() == 0 && item.is_some() { ControlFlow::Continue(()) } else { flow }
        })?;
        let Some((tick, file)) = unsure.filter(|_| flow.is_continue()).or(saved) else {
            return Ok(unmoved(leg.ticks.start));
        };
        let state = self.read_state(&file)?;
        let mut starts = 1.0;
        if is_checked && flow.is_continue() {
            let a_stride = started.elapsed().as_secs_f64() / (due.end - due.start + PROBES) as f64;
            let started = Instant::now();
            self.check_load((&mut strides, due.end), &file, &probed, &mut || {
                ControlFlow::Continue(())
            })?;
            self.startup_seconds =
                (started.elapsed().as_secs_f64() - PROBES as f64 * a_stride).max(0.0);
            starts += 1.0;
        }
        self.call.file.confirm()?;
        Ok(Reached { tick, state, setup_seconds: starts * self.startup_seconds })
    }

    /// The shell command for a script.
    fn command(&self, script: &[Command]) -> String {
        self.call.command(&script.iter().map(in_words).collect::<Vec<_>>())
    }

    fn read_state(&self, file: &Path) -> Result<Vec<u8>, Failure> {
        let name = &self.call.program.name;
        match files::read_at_most(file, LONGEST_STATE) {
            Ok(state) => Ok([&[SAVED], &state[..]].concat()),
            Err(cause) => Err(Failure::new(format!(
                "the program {name:?} printed `ok` after `save`, but its file cannot be read: {cause}."
            ))),
        }
    }
}

/// The commands of a leg, and its saves.
fn script(
    leg: &Leg<'_>,
    strides: &mut Strides,
    directory: &Path,
) -> Result<(Vec<Command>, Vec<Save>), Failure> {
    let due = strides.within(&leg.ticks);
    let mut script = match leg.state {
        _ if due.start == 0 => vec![strides.start()],
        [SAVED, state @ ..] => {
            let file = directory.join("before");
            std::fs::write(&file, state).map_err(cannot_keep)?;
            vec![Command::Load(file)]
        }
        _ => return Err(Failure::new("the checkpoint is not that of a program")),
    };
    let between = (due.end - due.start).div_ceil(SAVES).max(FEWEST_BETWEEN_SAVES);
    let mut saves = Vec::new();
    for stride in due.clone() {
        script.push(strides.advance(stride));
        script.extend(strides.gives_a_sample(stride).then_some(Command::Emit));
        let is_last = stride + 1 == due.end;
        if is_last || (stride + 1 - due.start).is_multiple_of(between) {
            let file = directory.join(format!("after{}", saves.len()));
            script.push(Command::Save(file.clone()));
            saves.push((if is_last { leg.ticks.end } else { strides.start_of(stride + 1) }, file));
        }
    }
    Ok((script, saves))
}

/// With a file that outlasts the unit.
fn in_words(command: &Command) -> String {
    match command {
        Command::Save(_) => "save chain.state".to_owned(),
        Command::Load(_) => "load chain.state".to_owned(),
        other => other.to_string(),
    }
}

fn cannot_keep(cause: std::io::Error) -> Failure {
    Failure::new(format!("cannot {}: {}", files::temporary_use(), files::without_path(cause)))
}
