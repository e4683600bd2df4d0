//! A job's program as it is run here, and what is said when it goes wrong.

use std::fmt::Display;
use std::sync::Arc;
use std::time::Duration;

use slelab_models::{Failure, Program};

use super::file::ProgramFile;
use super::output::Printed;
use super::witness::Witnesses;

#[derive(Clone)]
pub struct Call {
    pub program: Program,
    pub file: Arc<ProgramFile>,
    pub printed: Printed,
    /// For one specimen.
    pub timeout: Duration,
    pub witnesses: Arc<Witnesses>,
}

/// What a program did wrong.
pub struct Misdeed {
    /// The rest of a sentence about it.
    pub what: String,
    /// Whether it stopped printing, so that what it had finished may be lost in its buffer.
    pub fell_silent: bool,
    /// Whether it ended before its input did.
    pub has_ended: bool,
    pub last_words: Vec<String>,
}

impl Call {
    /// The shell command that gives the program these lines.
    pub fn command(&self, lines: &[impl Display]) -> String {
        let path = self.file.path.to_string_lossy();
        let words = [&*path].into_iter().chain(self.program.arguments.iter().map(String::as_str));
        let program = shlex::try_join(words).unwrap_or_default();
        let lines: Vec<_> = lines.iter().map(ToString::to_string).collect();
        let quoted = shlex::try_join(lines.iter().map(String::as_str)).unwrap_or_default();
        let print = if lines.len() == 1 { "echo" } else { "printf '%s\\n'" };
        format!("{print} {quoted} | {program}")
    }

    /// `place` opens the sentence. `command` repeats the misdeed.
    pub fn failure(&self, place: &str, misdeed: Misdeed, command: Option<String>) -> Failure {
        let Misdeed { what, last_words, .. } = misdeed;
        let mut message = format!("{place}, the program {:?} {what}.", self.program.name);
        if !last_words.is_empty() {
            message += "\nIts last lines on stderr:";
            message.extend(last_words.iter().map(|line| format!("\n    {line}")));
        }
        message.extend(command.map(|command| format!("\nTo run it so: {command}")));
        Failure::new(message)
    }
}
