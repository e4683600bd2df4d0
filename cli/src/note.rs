//! Messages for the user, which go to standard error.

use std::fmt::Display;
use std::io::{self, Write};

/// Tells the user something. Unlike `eprintln!`, it does not panic when nobody listens.
pub fn note(text: impl Display) {
    let _ = writeln!(io::stderr().lock(), "{text}");
}
