//! A library that the tests preload into `slelab`, to give it a bad disk and a crowded login node
//! without being root. It is for Linux with glibc, and uses nothing but `std`.
//!
//! `SHIM_STORE` is the directory whose files are at risk, and `SHIM_CONTROL` one from which the
//! [rules](rules) are read at every call.

#![cfg(all(target_os = "linux", target_env = "gnu"))]

mod rules;
mod shadow;

use std::cell::Cell;
use std::ffi::{CStr, OsStr, c_char, c_int, c_uint, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::rules::{Call, Rules};

const O_ACCMODE: c_int = 3;
const O_CREAT: c_int = 0o100;
const AT_FDCWD: c_int = -100;
const AT_REMOVEDIR: c_int = 0x200;
const EAGAIN: c_int = 11;

unsafe extern "C" {
    fn dlsym(handle: isize, name: *const c_char) -> *mut c_void;
    safe fn __errno_location() -> *mut c_int;
}

/// Defines a function of the C library. In its body, `real` is the original, and `rules` are the
/// present rules. The body's own calls go straight to the originals.
macro_rules! hook {
    (|$rules:ident, $real:ident| $(fn $name:ident($($arg:ident: $kind:ty),*) -> $answer:ty $body:block)*) => {$(
        /// # Safety
        /// As for the C library's function of this name.
        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn $name($($arg: $kind),*) -> $answer {
            const RTLD_NEXT: isize = -1;
            // SAFETY: the C library has a function of this name and type.
            let original: extern "C" fn($($kind),*) -> $answer = unsafe {
                std::mem::transmute(dlsym(RTLD_NEXT, concat!(stringify!($name), "\0").as_ptr().cast()))
            };
            if IS_INSIDE.replace(true) {
                return original($($arg),*);
            }
            let errno = Cell::new(0);
            let $real = |$($arg: $kind),*| {
                let answer = original($($arg),*);
                errno.set(std::io::Error::last_os_error().raw_os_error().unwrap_or(0));
                answer
            };
            let $rules = Rules::read();
            let body = || $body;
            let outcome: Result<$answer, c_int> = body();
            IS_INSIDE.set(false);
            // SAFETY: it points to this thread's errno.
            unsafe { *__errno_location() = outcome.err().unwrap_or(errno.get()) };
            outcome.unwrap_or(-1)
        }
    )*};
}

thread_local! {
    static IS_INSIDE: Cell<bool> = const { Cell::new(false) };
}

hook! { |rules, real|
    fn open64(path: *const c_char, flags: c_int, mode: c_uint) -> c_int {
        let at = named(AT_FDCWD, path);
        if flags & O_CREAT != 0 && !at.exists() {
            rules.judge(&at, Call::Create)?;
        } else if flags & O_ACCMODE != 0 {
            rules.judge(&at, Call::Change)?;
        } else {
            rules.judge_reading(&at)?;
        }
        Ok(real(path, flags, mode))
    }
    fn write(file: c_int, bytes: *const c_void, count: usize) -> isize {
        let count = rules.judge_write(&opened(file), None, count)?;
        Ok(real(file, bytes, count))
    }
    fn pwrite64(file: c_int, bytes: *const c_void, count: usize, at: u64) -> isize {
        let count = rules.judge_write(&opened(file), Some(at), count)?;
        Ok(real(file, bytes, count, at))
    }
    fn copy_file_range(from: c_int, a: *mut i64, to: c_int, b: *mut i64, count: usize, flags: c_uint) -> isize {
        let count = rules.judge_write(&opened(to), None, count.min(1 << 16))?;
        Ok(real(from, a, to, b, count, flags))
    }
    fn ftruncate64(file: c_int, length: i64) -> c_int {
        rules.judge(&opened(file), Call::Change)?;
        Ok(real(file, length))
    }
    fn fsync(file: c_int) -> c_int {
        rules.sync(&opened(file), || real(file))
    }
    fn fdatasync(file: c_int) -> c_int {
        rules.sync(&opened(file), || real(file))
    }
    fn mkdir(path: *const c_char, mode: c_uint) -> c_int {
        let at = named(AT_FDCWD, path);
        if !at.exists() {
            rules.judge(&at, Call::Create)?;
        }
        Ok(real(path, mode))
    }
    fn rename(from: *const c_char, to: *const c_char) -> c_int {
        rules.judge(&named(AT_FDCWD, to), Call::Change)?;
        Ok(real(from, to))
    }
    fn unlink(path: *const c_char) -> c_int {
        rules.judge(&named(AT_FDCWD, path), Call::Change)?;
        Ok(real(path))
    }
    fn unlinkat(directory: c_int, path: *const c_char, flags: c_int) -> c_int {
        let at = named(directory, path);
        rules.judge(&at, Call::Change)?;
        Ok(if flags == AT_REMOVEDIR && rules.bury(&at) { 0 } else { real(directory, path, flags) })
    }
    fn flock(file: c_int, how: c_int) -> c_int {
        Ok(if rules.has("local-locks") { 0 } else { real(file, how) })
    }
    fn pthread_create(id: *mut c_void, settings: *const c_void, start: *const c_void, data: *mut c_void) -> c_int {
        Ok(if rules.allows_a_thread() { real(id, settings, start, data) } else { EAGAIN })
    }
}

/// The path of an open file.
fn opened(file: c_int) -> PathBuf {
    std::fs::read_link(format!("/proc/self/fd/{file}")).unwrap_or_default()
}

/// The whole path of a name in an open directory.
fn named(directory: c_int, name: *const c_char) -> PathBuf {
    // SAFETY: the caller of the C library's function has given a C string.
    let name = Path::new(OsStr::from_bytes(unsafe { CStr::from_ptr(name) }.to_bytes()));
    let base = if directory == AT_FDCWD { std::env::current_dir().ok() } else { None };
    base.unwrap_or_else(|| opened(directory)).join(name)
}
