//! One run of a chain's program, and the command at which it went wrong.

use std::ops::{ControlFlow, Range};
use std::path::Path;
use std::time::Duration;

use slelab_models::Failure;

use super::script::Command;
use super::{ProgramChain, in_words};
use crate::program::call::Misdeed;
use crate::program::output::Parser;
use crate::program::reader::Reader;

/// Beyond its timeout, a program may be silent for so many times what its unit should take.
const SLOWER: f64 = 10.0;
/// A crash is traced to its seed in a script of at most so many. The coordinator shortens longer ones.
const MOST_TRACED: usize = 64;

/// Given the place in its script of each command that is answered, or None now and then.
type Listener<'a> = dyn FnMut(Option<(usize, &Parser)>) -> ControlFlow<()> + 'a;

/// How a run went wrong, and the commands from the last answer to the one that was awaited.
struct Mishap {
    misdeed: Misdeed,
    places: Range<usize>,
}

fn has_seed(command: &Command) -> bool {
    matches!(command, Command::Start(_) | Command::Advance { .. })
}

impl ProgramChain {
    /// Runs the program on a script, unless `listener` breaks.
    pub(super) fn play(
        &self,
        script: &[Command],
        directory: &Path,
        expected_seconds: f64,
        listener: &mut Listener<'_>,
    ) -> Result<ControlFlow<()>, Failure> {
        self.attempt(script, directory, expected_seconds, listener).map_err(|mishap| {
            let traced = mishap.misdeed.has_ended.then(|| {
                self.first_to_crash(
                    script,
                    mishap.places.start,
                    directory,
                    expected_seconds,
                    listener,
                )
            });
            let place = match traced.flatten() {
                Some(command) => format!("at `{command}`"),
                None => mishap.place_in(script),
            };
            let is_whole = script.len() <= 10 && matches!(script[0], Command::Start(_));
            self.call.failure(&place, mishap.misdeed, is_whole.then(|| self.command(script)))
        })
    }

    fn attempt(
        &self,
        script: &[Command],
        directory: &Path,
        expected_seconds: f64,
        listener: &mut Listener<'_>,
    ) -> Result<ControlFlow<()>, Mishap> {
        let mut first = 0;
        let mut reader = Reader::start(&self.call, script, Some(directory))
            .map_err(|misdeed| Mishap { misdeed, places: 0..1 })?;
        for (place, command) in script.iter().enumerate() {
            match command {
                Command::Start(_) | Command::Advance { .. } => continue,
                Command::Save(_) => reader.parser.confirm("save"),
                Command::Load(_) => reader.parser.confirm("load"),
                Command::Emit => {}
            }
            reader.more_time = match Duration::try_from_secs_f64(SLOWER * expected_seconds) {
                Ok(time) if !time.is_zero() => time,
                _ => self.call.timeout.saturating_mul((place - first).saturating_sub(1) as u32),
            };
            let flow = reader
                .next(&mut || listener(None))
                .map_err(|misdeed| Mishap { misdeed, places: first..place + 1 })?;
            if flow.is_break() || listener(Some((place, &reader.parser))).is_break() {
                return Ok(ControlFlow::Break(()));
            }
            first = place + 1;
        }
        reader
            .finish()
            .map_err(|misdeed| Mishap { misdeed, places: script.len() - 1..script.len() })?;
        Ok(ControlFlow::Continue(()))
    }

    /// The first command with a seed, from this place on, after which the program cannot `emit`.
    /// Neither the burn-in nor a buffer shows that, so it is found by bisection. None if no
    /// shortened script fails.
    fn first_to_crash<'a>(
        &self,
        script: &'a [Command],
        from: usize,
        directory: &Path,
        expected_seconds: f64,
        listener: &mut Listener<'_>,
    ) -> Option<&'a Command> {
        let seeded = Vec::from_iter((0..script.len()).filter(|&place| has_seed(&script[place])));
        if seeded.len() > MOST_TRACED {
            return None;
        }
        let suspects = &seeded[seeded.partition_point(|&place| place < from)..];
        let mut is_stopped = false;
        let harmless = suspects.partition_point(|&place| {
            let shorter = [&script[..=place], &[Command::Emit]].concat();
            let outcome =
                self.attempt(&shorter, directory, expected_seconds, &mut |_| listener(None));
            is_stopped |= matches!(outcome, Ok(ControlFlow::Break(())));
            outcome.is_ok()
        });
        // A `save` or a `load` before it may be what crashes.
        let place = *suspects.get(harmless).filter(|_| !is_stopped)?;
        let before = &script[..place];
        let is_its_own = before.is_empty()
            || self.attempt(before, directory, expected_seconds, &mut |_| listener(None)).is_ok();
        is_its_own.then(|| &script[place])
    }
}

impl Mishap {
    /// As far as the program's output shows it.
    fn place_in(&self, script: &[Command]) -> String {
        let last = in_words(&script[self.places.end - 1]);
        match script[..self.places.end].iter().rfind(|command| has_seed(command)) {
            Some(seeded) if self.misdeed.fell_silent => {
                let first = script[self.places.clone()].iter().find(|command| has_seed(command));
                format!("at `{}` or after it", first.unwrap_or(seeded))
            }
            Some(seeded) => format!("at the `{last}` after `{seeded}`"),
            None => format!("at `{last}`"),
        }
    }
}
