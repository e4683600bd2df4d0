//! Messages for the user, which go to standard error.

use std::cell::RefCell;
use std::fmt::Display;
use std::io::{self, Write};

thread_local!(static COLLECTED: RefCell<Option<Vec<String>>> = const { RefCell::new(None) });

/// Tells the user something. Unlike `eprintln!`, it does not panic when nobody listens.
pub fn note(text: impl Display) {
    COLLECTED.with_borrow_mut(|collected| match collected {
        Some(notes) => notes.push(text.to_string()),
        None => drop(writeln!(io::stderr().lock(), "{text}")),
    });
}

pub fn warn(text: impl Display) {
    note(format!("warning: {text}"));
}

/// Does some work, and gives this thread's notes in place of printing them.
pub fn collect<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    COLLECTED.set(Some(Vec::new()));
    (work(), COLLECTED.take().unwrap_or_default())
}
