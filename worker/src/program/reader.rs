//! One run of a program: seeds in, curves out, and patience that has a limit.

use std::io::ErrorKind;
use std::ops::{ControlFlow, Range};
use std::process::ExitStatus;
use std::sync::Arc;
use std::thread::sleep;
use std::time::{Duration, Instant};

use slelab_models::{Geometry, Program};

use super::file::ProgramFile;
use super::output::Parser;
use super::process::{Output, Process};

/// How long a program may take to end once its output has.
const LAST_MOMENTS: Duration = Duration::from_secs(2);
/// No single wait counts for more, as the scheduler may have suspended the whole job.
const LONGEST_WAIT: Duration = Duration::from_secs(1);

/// A job's program, as it is run here.
#[derive(Clone)]
pub struct Call {
    pub program: Program,
    pub file: Arc<ProgramFile>,
    pub geometry: Geometry,
    /// For one curve.
    pub timeout: Duration,
}

/// What a program did wrong.
pub struct Misdeed {
    /// The rest of a sentence about it.
    pub what: String,
    /// Whether it stopped printing, so that curves which it had finished may be lost in its buffer.
    pub fell_silent: bool,
    pub last_words: Vec<String>,
}

pub struct Reader {
    process: Process,
    pub parser: Parser,
    buffer: Vec<u8>,
    unread: Range<usize>,
    timeout: Duration,
}

/// The time spent waiting for one curve.
struct Wait {
    last_look: Instant,
    total: Duration,
    /// The program's activity when that was last seen to change, and `total` at that time.
    active: (Option<u64>, Duration),
    next_check: Duration,
}

impl Call {
    /// The shell command that gives the program these seeds.
    pub fn command(&self, seeds: &[u64]) -> String {
        let path = self.file.path.to_string_lossy();
        let words = [&*path].into_iter().chain(self.program.arguments.iter().map(String::as_str));
        let program = shlex::try_join(words).unwrap_or_default();
        match seeds {
            [seed] => format!("echo {seed} | {program}"),
            _ => format!(
                "printf '%s\\n' {}| {program}",
                seeds.iter().map(|seed| format!("{seed} ")).collect::<String>()
            ),
        }
    }
}

impl Reader {
    pub fn start(call: &Call, seeds: &[u64]) -> Result<Self, Misdeed> {
        let input: String = seeds.iter().map(|seed| format!("{seed}\n")).collect();
        let process = Process::start(&call.file.path, &call.program.arguments, input.into()).map_err(|cause| {
            let is_bad_script = cause.kind() == ErrorKind::NotFound
                || cause.raw_os_error() == Some(rustix::io::Errno::NOEXEC.raw_os_error());
            let advice = if is_bad_script {
                ". A script must start with #! and the path of an interpreter, and have Unix line endings"
            } else {
                slelab_shared::limits::advice(&cause)
            };
            Misdeed { what: format!("could not be started: {cause}{advice}"), fell_silent: false, last_words: Vec::new() }
        })?;
        let (parser, buffer) = (Parser::new(call.geometry), vec![0; 1 << 16]);
        Ok(Self { process, parser, buffer, unread: 0..0, timeout: call.timeout })
    }

    /// Reads the next curve into the parser, unless `waiting` breaks first.
    pub fn next(
        &mut self,
        waiting: &mut dyn FnMut() -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>, Misdeed> {
        let mut wait = Wait::new();
        while !self.parse()? {
            match self.read()? {
                Output::Bytes(_) => wait.active.1 = wait.total,
                Output::Quiet => {}
                Output::Closed => return Err(self.ended_early()),
            }
            if let Some(what) = wait.look(&self.process, self.timeout) {
                return Err(self.misdeed(what, true));
            }
            if waiting().is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Sees that it ends well after its last curve. One that does not end is stopped.
    pub fn finish(mut self) -> Result<(), Misdeed> {
        let started = Instant::now();
        while started.elapsed() < LAST_MOMENTS {
            if self.parse()? || self.parser.is_within_a_curve() {
                return Err(
                    self.misdeed("printed more curves than it was given seeds".to_owned(), false)
                );
            }
            if matches!(self.read()?, Output::Closed) {
                return match self.exit_status().filter(|status| !status.success()) {
                    Some(status) => Err(self.misdeed(describe(status), false)),
                    None => Ok(()),
                };
            }
        }
        Ok(())
    }

    /// Whether a curve ends in what has been read.
    fn parse(&mut self) -> Result<bool, Misdeed> {
        let mut bytes = &self.buffer[self.unread.clone()];
        let outcome = self.parser.take(&mut bytes);
        self.unread.start = self.unread.end - bytes.len();
        outcome.map_err(|what| self.misdeed(what, false))
    }

    fn read(&mut self) -> Result<Output, Misdeed> {
        let output = self.process.read(&mut self.buffer);
        if let Ok(Output::Bytes(bytes)) = output {
            self.unread = 0..bytes;
        }
        output.map_err(|cause| self.misdeed(format!("could not be read from: {cause}"), false))
    }

    fn exit_status(&mut self) -> Option<ExitStatus> {
        let (started, mut pause) = (Instant::now(), Duration::from_micros(50));
        loop {
            match self.process.status() {
                Ok(None) if started.elapsed() < LAST_MOMENTS => sleep(pause),
                status => return status.ok().flatten(),
            }
            pause += pause / 2;
        }
    }

    fn ended_early(&mut self) -> Misdeed {
        let what = match self.exit_status().filter(|status| !status.success()) {
            Some(status) => describe(status),
            None if self.parser.is_within_a_curve() => {
                "ended in the middle of a curve: it must print a blank line after each, and flush its output".to_owned()
            }
            None => "ended without printing a curve: it must print one for each line of its input, and flush its output".to_owned(),
        };
        self.misdeed(what, true)
    }

    fn misdeed(&mut self, what: String, fell_silent: bool) -> Misdeed {
        Misdeed { what, fell_silent, last_words: self.process.last_words() }
    }
}

impl Wait {
    fn new() -> Self {
        Self {
            last_look: Instant::now(),
            total: Duration::ZERO,
            active: (None, Duration::ZERO),
            next_check: Duration::ZERO,
        }
    }

    /// What the program has done, if the patience is used up.
    fn look(&mut self, process: &Process, timeout: Duration) -> Option<String> {
        self.total +=
            std::mem::replace(&mut self.last_look, Instant::now()).elapsed().min(LONGEST_WAIT);
        let (seconds, still) = (timeout.as_secs_f64(), self.total - self.active.1);
        if self.total > timeout {
            return Some(format!(
                "gave no curve for {seconds} s: it hangs, or does not flush its output, or needs a longer --program-timeout"
            ));
        }
        if still < timeout / 16 || self.total < self.next_check {
            return None;
        }
        self.next_check = self.total + timeout / 32;
        let activity = process.activity();
        if activity.is_none() || activity != self.active.0 {
            self.active = (activity, self.total);
            return None;
        }
        (still > timeout / 4).then(|| {
            format!(
                "printed nothing and used no CPU for {} s: it hangs, or does not flush its output and end when its input does",
                seconds / 4.0
            )
        })
    }
}

fn describe(status: ExitStatus) -> String {
    match status.code() {
        Some(code) => format!("exited with status {code}"),
        None => format!("was killed by {}", status.to_string().replacen(':', "", 1)),
    }
}
