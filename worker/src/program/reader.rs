//! One run of a program: lines in, specimens out, and patience that has a limit.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::ops::{ControlFlow, Range};
use std::path::Path;
use std::process::ExitStatus;
use std::thread::sleep;
use std::time::{Duration, Instant};

use super::call::{Call, Misdeed};
use super::output::Parser;
use super::process::{Output, Process};

/// How long a program may take to end once its output has.
const LAST_MOMENTS: Duration = Duration::from_secs(2);
/// No single wait counts for more, as the scheduler may have suspended the whole job.
const LONGEST_WAIT: Duration = Duration::from_secs(1);

/// Asked now and then during a wait, it says whether to go on.
pub type Waiting<'a> = dyn FnMut() -> ControlFlow<()> + 'a;

pub struct Reader {
    pub process: Process,
    pub parser: Parser,
    buffer: Vec<u8>,
    unread: Range<usize>,
    timeout: Duration,
    /// What is added to that, where more than one thing is to be done before the next item.
    pub more_time: Duration,
}

/// The time spent waiting for one item.
struct Wait {
    last_look: Instant,
    total: Duration,
    /// The program's activity when that was last seen to change, and `total` at that time.
    active: (Option<u64>, Duration),
    next_check: Duration,
}

impl Reader {
    /// Starts the program on all of its input.
    pub fn start(
        call: &Call,
        lines: &[impl Display],
        temporary: Option<&Path>,
    ) -> Result<Self, Misdeed> {
        let mut reader = Self::open(call, temporary)?;
        let mut input = Vec::new();
        lines.iter().for_each(|line| drop(writeln!(input, "{line}")));
        reader.process.send(&input);
        reader.process.end_input();
        Ok(reader)
    }

    /// Starts it on an input that is still to be sent.
    pub fn open(call: &Call, temporary: Option<&Path>) -> Result<Self, Misdeed> {
        let process = Process::start(&call.file.path, &call.program.arguments, temporary).map_err(|cause| {
            let is_bad_script = cause.kind() == ErrorKind::NotFound
                || cause.raw_os_error() == Some(rustix::io::Errno::NOEXEC.raw_os_error());
            let advice = if is_bad_script {
                ". A script must start with #! and the path of an interpreter, and have Unix line endings"
            } else {
                slelab_shared::limits::advice(&cause)
            };
            Misdeed { what: format!("could not be started: {cause}{advice}"), fell_silent: false, has_ended: false, last_words: Vec::new() }
        })?;
        Ok(Self {
            process,
            parser: Parser::of(call.printed.clone()),
            buffer: vec![0; 1 << 16],
            unread: 0..0,
            timeout: call.timeout,
            more_time: Duration::ZERO,
        })
    }

    /// Reads the next item into the parser, unless `waiting` breaks first.
    pub fn next(&mut self, waiting: &mut Waiting<'_>) -> Result<ControlFlow<()>, Misdeed> {
        self.read_while(|_| true, waiting).map(|flow| flow.map_continue(drop))
    }

    /// The same, but only while some input is still to be written. Says whether an item came.
    pub fn next_if_feeding(
        &mut self,
        waiting: &mut Waiting<'_>,
    ) -> Result<ControlFlow<(), bool>, Misdeed> {
        self.read_while(|process| process.is_being_fed() || process.has_stopped_reading(), waiting)
    }

    fn read_while(
        &mut self,
        goes_on: impl Fn(&Process) -> bool,
        waiting: &mut Waiting<'_>,
    ) -> Result<ControlFlow<(), bool>, Misdeed> {
        let mut wait = None;
        while !self.parse()? {
            if !goes_on(&self.process) {
                return Ok(ControlFlow::Continue(false));
            }
            let wait = wait.get_or_insert_with(Wait::new);
            match self.read()? {
                Output::Bytes(_) => wait.active.1 = wait.total,
                Output::Quiet => {}
                Output::Closed => return Err(self.ended_early()),
            }
            if let Some(what) = wait.look(self) {
                return Err(self.misdeed(what, true));
            }
            if waiting().is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        Ok(ControlFlow::Continue(true))
    }

    /// Sees that it ends well after its last item. One that does not end is stopped.
    pub fn finish(mut self) -> Result<(), Misdeed> {
        let started = Instant::now();
        while started.elapsed() < LAST_MOMENTS {
            if self.parse()? || self.parser.is_within_an_item() {
                let what = format!("printed more {}s than it was asked for", self.parser.awaited());
                return Err(self.misdeed(what, false));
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

    /// Whether an item ends in what has been read.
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
        let started = Instant::now();
        let mut pause = Duration::from_micros(50);
        loop {
            match self.process.status() {
                Ok(None) if started.elapsed() < LAST_MOMENTS => sleep(pause),
                status => return status.ok().flatten(),
            }
            pause += pause / 2;
        }
    }

    fn ended_early(&mut self) -> Misdeed {
        let noun = self.parser.awaited();
        let what = match self.exit_status().filter(|status| !status.success()) {
            Some(status) => describe(status),
            None if self.parser.is_within_an_item() => {
                let end = if noun == "row" { "a line break" } else { "a blank line" };
                format!(
                    "ended in the middle of a {noun}: it must print {end} after each, and flush its output"
                )
            }
            None => format!(
                "ended without printing its next {noun}: it must answer all of its input, and flush its output"
            ),
        };
        Misdeed { has_ended: true, ..self.misdeed(what, true) }
    }

    pub fn misdeed(&mut self, what: String, fell_silent: bool) -> Misdeed {
        Misdeed { what, fell_silent, has_ended: false, last_words: self.process.last_words() }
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
    fn look(&mut self, reader: &Reader) -> Option<String> {
        let Reader { process, parser, timeout, more_time, .. } = reader;
        let (timeout, allowed) = (*timeout, timeout.saturating_add(*more_time));
        self.total +=
            std::mem::replace(&mut self.last_look, Instant::now()).elapsed().min(LONGEST_WAIT);
        let seconds = timeout.as_secs_f64();
        let still = self.total - self.active.1;
        if self.total > allowed {
            let noun = parser.awaited();
            let seconds = allowed.as_millis() as f64 / 1e3;
            return Some(format!(
                "gave no {noun} for {seconds} s: it hangs, or does not flush its output, or needs a longer --program-timeout"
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
