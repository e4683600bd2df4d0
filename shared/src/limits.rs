//! Naming the limit behind an error of the system.

use std::io;

use rustix::io::Errno;

/// What to add to the error's own message: nothing, or a sentence that starts with a full stop.
pub fn advice(error: &io::Error) -> &'static str {
    match Errno::from_io_error(error) {
        Some(Errno::MFILE) => ". Raise `ulimit -n`",
        Some(Errno::AGAIN) => {
            ". There are too few threads to be had: see `ulimit -u` and `ulimit -v`"
        }
        Some(Errno::NOMEM) => ". See `ulimit -v`",
        Some(Errno::FBIG) => ". See `ulimit -f`",
        _ => "",
    }
}

/// Whether the process, or the system, has all the files open that it may.
pub fn is_out_of_files(error: &io::Error) -> bool {
    matches!(Errno::from_io_error(error), Some(Errno::MFILE | Errno::NFILE))
}
