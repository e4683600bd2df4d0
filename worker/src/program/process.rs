//! A running program, which never outlives this process.
//!
//! It is put in a process group of its own, with a *guard*: a shell that waits on a pipe from this
//! process, and kills the group when that closes. It removes the program's temporary directory too. So even SIGKILL leaves nothing behind.

use std::cell::Cell;
use std::fs;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::{Errno, ioctl_fionbio};
use rustix::process::{Pid, Signal, kill_process_group};

const GUARD: &str = r#"trap '' HUP INT TERM USR1 USR2 XCPU; read line; [ $# = 0 ] || rm -rf -- "$1"; kill -s KILL 0"#;
/// The longest that [`Process::read`] waits.
const WAIT: Duration = Duration::from_millis(100);
/// What is kept of the end of its stderr.
const STDERR_BYTES: usize = 800;
const STDERR_LINES: usize = 8;

thread_local!(static CPU_SECONDS: Cell<f64> = const { Cell::new(0.0) });

/// The CPU time of the programs that this thread has seen to their end, and of the children that they waited for.
pub fn cpu_seconds() -> f64 {
    CPU_SECONDS.get()
}

pub struct Process {
    /// None on a system without a shell.
    guard: Option<Child>,
    /// It is waited for by [`Process::wait`] alone.
    child: Child,
    status: Option<ExitStatus>,
    group: Pid,
    /// None once all of the input is written.
    stdin: Option<ChildStdin>,
    stdout: ChildStdout,
    stderr: Option<ChildStderr>,
    input: io::Cursor<Vec<u8>>,
    is_input_whole: bool,
    last_words: Vec<u8>,
}

/// What a read came to.
pub enum Output {
    Bytes(usize),
    /// Nothing yet.
    Quiet,
    /// Nothing more will come.
    Closed,
}

impl Process {
    pub fn start(path: &Path, arguments: &[String], temporary: Option<&Path>) -> io::Result<Self> {
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", GUARD, "sh"]).args(temporary).process_group(0).env_clear();
        let mut guard =
            shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok();

        let mut command = Command::new(path);
        command.args(arguments).process_group(guard.as_ref().map_or(0, |guard| guard.id() as i32));
        let started =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let mut child = started.inspect_err(|_| guard.iter_mut().for_each(end))?;
        let process = Self {
            group: Pid::from_child(guard.as_ref().unwrap_or(&child)),
            guard,
            stdin: child.stdin.take(),
            stdout: child.stdout.take().expect("it was asked for"),
            stderr: child.stderr.take(),
            child,
            status: None,
            input: io::Cursor::default(),
            is_input_whole: false,
            last_words: Vec::new(),
        };
        process.stdin.iter().try_for_each(|pipe| ioctl_fionbio(pipe, true))?;
        process.stderr.iter().try_for_each(|pipe| ioctl_fionbio(pipe, true))?;
        ioctl_fionbio(&process.stdout, true)?;
        Ok(process)
    }

    /// Adds to its input, which is fed to it while its output is read.
    pub fn send(&mut self, bytes: &[u8]) {
        if !self.is_being_fed() {
            self.input.get_mut().clear();
            self.input.set_position(0);
        }
        self.input.get_mut().extend_from_slice(bytes);
    }

    /// Its input ends after what was sent.
    pub fn end_input(&mut self) {
        self.is_input_whole = true;
        self.feed();
    }

    /// Whether some of its input is still to be written.
    pub fn is_being_fed(&self) -> bool {
        self.stdin.is_some() && self.input.position() < self.input.get_ref().len() as u64
    }

    /// Whether it has closed its input before the end.
    pub fn has_stopped_reading(&self) -> bool {
        self.stdin.is_none() && !self.is_input_whole
    }

    /// Reads its output, and meanwhile feeds it its input and keeps the end of its stderr.
    pub fn read(&mut self, buffer: &mut [u8]) -> io::Result<Output> {
        // Before the read, so that all that it wrote is seen.
        let has_ended = self.status()?.is_some();
        let mut pipes = vec![PollFd::from_borrowed_fd(self.stdout.as_fd(), PollFlags::IN)];
        pipes.extend(
            self.stdin
                .as_ref()
                .filter(|_| self.is_being_fed())
                .map(|pipe| PollFd::new(pipe, PollFlags::OUT)),
        );
        pipes.extend(self.stderr.as_ref().map(|pipe| PollFd::new(pipe, PollFlags::IN)));
        match poll(&mut pipes, Timespec::try_from(WAIT).ok().as_ref()) {
            Ok(_) | Err(Errno::INTR) => {}
            Err(cause) => return Err(cause.into()),
        }
        self.feed();
        self.listen();
        match self.stdout.read(buffer) {
            Ok(0) => Ok(Output::Closed),
            Ok(bytes) => Ok(Output::Bytes(bytes)),
            Err(cause) if !is_passing(&cause) => Err(cause),
            // What it has started may keep the pipe open.
            Err(_) if has_ended => Ok(Output::Closed),
            Err(_) => Ok(Output::Quiet),
        }
    }

    /// How it ended, if it has.
    pub fn status(&mut self) -> io::Result<Option<ExitStatus>> {
        self.wait(libc::WNOHANG)
    }

    /// The standard library's way does not tell the CPU time.
    fn wait(&mut self, options: libc::c_int) -> io::Result<Option<ExitStatus>> {
        while self.status.is_none() {
            let mut status = 0;
            // SAFETY: `rusage` is plain numbers, and both pointers are to locals that outlive the call.
            let (found, usage) = unsafe {
                let mut usage: libc::rusage = std::mem::zeroed();
                (
                    libc::wait4(self.child.id() as libc::pid_t, &mut status, options, &mut usage),
                    usage,
                )
            };
            match found {
                0 => break,
                -1 if io::Error::last_os_error().kind() == ErrorKind::Interrupted => continue,
                -1 => return Err(io::Error::last_os_error()),
                _ => self.status = Some(ExitStatus::from_raw(status)),
            }
            let seconds = |time: libc::timeval| time.tv_sec as f64 + 1e-6 * time.tv_usec as f64;
            CPU_SECONDS.set(cpu_seconds() + seconds(usage.ru_utime) + seconds(usage.ru_stime));
        }
        Ok(self.status)
    }

    /// The last lines of its stderr.
    pub fn last_words(&mut self) -> Vec<String> {
        self.listen();
        let text = String::from_utf8_lossy(&self.last_words);
        let lines = text.split(['\n', '\r']).filter(|line| !line.trim().is_empty());
        let lines: Vec<_> = lines.map(|line| line.replace(char::is_control, " ")).collect();
        lines[lines.len().saturating_sub(STDERR_LINES)..].to_vec()
    }

    /// A number that changes while it, or anything that it started, uses the CPU. None where the
    /// system does not tell.
    pub fn activity(&self) -> Option<u64> {
        let ticks = |entry: io::Result<fs::DirEntry>| {
            let stat = fs::read_to_string(entry.ok()?.path().join("stat")).ok()?;
            // After the name come state, parent and group, and as the 12th to 15th its CPU times.
            let fields: Vec<_> = stat.rsplit_once(") ")?.1.split(' ').collect();
            let is_member = fields.get(2)?.parse() == Ok(self.group.as_raw_pid());
            let times = fields.get(11..15).filter(|_| is_member)?;
            Some(times.iter().filter_map(|time| time.parse::<u64>().ok()).sum::<u64>())
        };
        fs::read_dir("/proc").ok()?.filter_map(ticks).reduce(u64::wrapping_add)
    }

    fn feed(&mut self) {
        let Some(stdin) = &mut self.stdin else { return };
        let rest = &self.input.get_ref()[self.input.position() as usize..];
        match stdin.write(rest) {
            Ok(bytes) if bytes < rest.len() || !self.is_input_whole => {
                self.input.set_position(self.input.position() + bytes as u64)
            }
            Err(cause) if is_passing(&cause) => {}
            // It has all of its input, or has stopped reading.
            _ => self.stdin = None,
        }
    }

    fn listen(&mut self) {
        let Some(stderr) = &mut self.stderr else { return };
        const MOST_AT_ONCE: u64 = 1 << 20;
        match stderr.take(MOST_AT_ONCE).read_to_end(&mut self.last_words) {
            Ok(bytes) if bytes as u64 == MOST_AT_ONCE => {}
            Err(cause) if is_passing(&cause) => {}
            _ => self.stderr = None,
        }
        self.last_words.drain(..self.last_words.len().saturating_sub(STDERR_BYTES));
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Until the group's first process is waited for, no other group can get its number.
        let is_running = matches!(self.status(), Ok(None));
        if self.guard.is_some() || is_running {
            let _ = kill_process_group(self.group, Signal::KILL);
        }
        self.guard.iter_mut().for_each(end);
        if is_running {
            let _ = self.child.kill();
            let _ = self.wait(0);
        }
    }
}

fn end(child: &mut Child) {
    let _ = child.kill();
    let _ = child.wait();
}

fn is_passing(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}
