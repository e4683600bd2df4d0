//! A directory in which to run `slelab` as a user does.

pub mod disk;
pub mod mocks;
pub mod peer;
pub mod proxy;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{LazyLock, Once, OnceLock};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use slelab_shared::access::Access;
use tempfile::TempDir;

use self::disk::Disk;

pub static BINARY: LazyLock<String> = LazyLock::new(|| {
    std::env::var("SLELAB_BINARY").unwrap_or(env!("CARGO_BIN_EXE_slelab").to_owned())
});
/// Only so that a test that hangs comes to an end.
const PATIENCE: Duration = Duration::from_secs(180);

/// Every model, with both measures: name, parameters, and samples at scale 1.
const JOBS: [(&str, &str, u64); 11] = [
    ("perc", "model = 'percolation'; measure = 'midpoint'; radius = 60", 40),
    ("perc-fvar", "model = 'percolation'; measure = 'fvar'; steps = 20000; dt = [0.04, 0.02]", 20),
    ("lerw", "model = 'lerw'; measure = 'midpoint'; radius = 60", 40),
    ("lerw-fvar", "model = 'lerw'; measure = 'fvar'; steps = 400; dt = [0.2, 0.1]", 20),
    ("sle", "model = 'sle'; measure = 'midpoint'; kappa = 6; dx = 0.08", 20),
    ("sle-fvar", "model = 'sle'; measure = 'fvar'; kappa = 2; dx = 0.04; dt = [0.2, 0.1]", 20),
    (
        "saw",
        "model = 'saw'; measure = 'midpoint'; steps = 1000; rho = 0.3; chains = 3; burn_in = 1001; every = 97",
        40,
    ),
    (
        "saw-fvar",
        "model = 'saw'; measure = 'fvar'; steps = 1000; dt = [0.1, 0.05]; chains = 2; burn_in = 500; every = 50",
        20,
    ),
    (
        "ising",
        "model = 'ising'; measure = 'midpoint'; rows = 24; columns = 48; chains = 3; burn_in = 21; every = 2",
        40,
    ),
    (
        "wolff",
        "model = 'ising'; measure = 'midpoint'; rows = 24; columns = 48; chains = 2; burn_in = 20; every = 3; update = 'wolff'",
        20,
    ),
    (
        "ising-fvar",
        "model = 'ising'; measure = 'fvar'; rows = 64; columns = 128; rho = 0.5; dt = 0.1; chains = 2; burn_in = 10; every = 1",
        20,
    ),
];

/// A campaign `c` of these jobs. In their parameters, `; ` stands for a line break.
pub fn campaign(jobs: &[(&str, &str, u64)]) -> String {
    let job = |(name, keys, samples): &(&str, &str, u64)| {
        format!("[[job]]\nname = {name:?}\n{}\nsamples = {samples}\n", keys.replace("; ", "\n"))
    };
    format!("name = 'c'\nseed = 5\n{}", jobs.iter().map(job).collect::<String>())
}

/// A campaign `c` of every model.
pub fn every_model(scale: u64) -> String {
    every_model_with(&JOBS.map(|(_, _, samples)| samples * scale))
}

/// The same with these numbers of samples.
pub fn every_model_with(samples: &[u64]) -> String {
    let jobs: Vec<_> = JOBS
        .iter()
        .zip(samples)
        .map(|(&(name, keys, _), &samples)| (name, keys, samples))
        .collect();
    campaign(&jobs) + "[[compare]]\na = 'perc'\nb = 'sle'\n"
}

/// A campaign `c` of one cheap job, `perc`.
pub fn percolation(samples: u64) -> String {
    campaign(&[(JOBS[0].0, JOBS[0].1, samples)])
}

/// The exports of a campaign that is run in one go.
pub fn undisturbed(text: &str) -> Vec<String> {
    let lab = Lab::with(text);
    lab.ok("run c.toml");
    lab.exports()
}

/// A file that the first release of a format wrote, by running `every_model` at scale 1 and then
/// submitting it at scale 2. They are never written again.
pub fn fixture(format: u32, name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/format-{format}/{name}"))
}

/// The length of a file, or of all files under a directory.
pub fn disk_usage(path: &Path) -> u64 {
    match path.read_dir() {
        Ok(entries) => entries.flatten().map(|entry| disk_usage(&entry.path())).sum(),
        Err(_) => path.metadata().map_or(0, |metadata| metadata.len()),
    }
}

/// Waits for something that will come about.
#[track_caller]
pub fn until<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(started.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(25));
    }
}

/// A script starts its background jobs with SIGINT ignored, and `slelab` would inherit that and honour
/// it. A handler that does nothing serves this process as well, and is not inherited.
fn let_children_be_interrupted() {
    extern "C" fn do_nothing(_: libc::c_int) {}
    static DONE: Once = Once::new();
    // SAFETY: the handler does nothing, and what it replaces is put back unless that was SIG_IGN.
    DONE.call_once(|| unsafe {
        let before = libc::signal(libc::SIGINT, do_nothing as *const () as libc::sighandler_t);
        if before != libc::SIG_IGN {
            libc::signal(libc::SIGINT, before);
        }
    });
}

pub struct Lab {
    directory: TempDir,
    logs: AtomicU32,
    disk: OnceLock<Disk>,
}

impl Lab {
    pub fn new() -> Self {
        let_children_be_interrupted();
        let directory = tempfile::Builder::new().prefix("slelab é ").tempdir().unwrap();
        Self { directory, logs: AtomicU32::new(0), disk: OnceLock::new() }
    }

    /// One with this campaign in `c.toml`.
    pub fn with(campaign: &str) -> Self {
        let lab = Self::new();
        lab.write("c.toml", campaign);
        lab
    }

    /// One with the store that the first release of this format wrote.
    pub fn with_released_store(format: u32) -> Self {
        let lab = Self::new();
        let archive = fixture(format, "store.tar.gz");
        assert!(lab.program("tar").arg("-xzf").arg(archive).status().unwrap().success());
        lab
    }

    /// What is started from now on has a disk that can fail.
    pub fn disk(&self) -> &Disk {
        self.disk.get_or_init(|| Disk::new(self.directory.path()))
    }

    /// The files in the store, at any depth, whose paths within it have these words.
    pub fn files(&self, words: &str) -> Vec<PathBuf> {
        fn all(path: PathBuf) -> Vec<PathBuf> {
            match path.read_dir() {
                Ok(entries) => entries.flatten().flat_map(|entry| all(entry.path())).collect(),
                Err(_) => vec![path],
            }
        }
        let store = self.path("slelab-store");
        let mut files = all(store.clone());
        files.retain(|path| path.strip_prefix(&store).unwrap().to_string_lossy().contains(words));
        files.sort();
        files
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    /// Installs a script of bash.
    pub fn script(&self, name: &str, text: &str) {
        // Another process writes it, so that no child of this one holds it open while it is run.
        self.write("script.text", format!("#!/bin/bash\n{text}\n"));
        let line = format!("rm -f {name}; cp script.text {name}; chmod +x {name}");
        assert!(self.shell(&line).status().unwrap().success());
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// A program that runs here, without the user's settings.
    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.directory.path()).stdin(Stdio::null());
        for name in ["SLELAB_STORE", "SLELAB_ACCESS", "SLELAB_LOG", "SLELAB_SIMD"] {
            command.env_remove(name);
        }
        self.disk.get().inspect(|disk| disk.preload(&mut command));
        command
    }

    /// Runs a line of `sh`, in which `"$0"` is `slelab`.
    pub fn shell(&self, line: &str) -> Command {
        let mut command = self.program("sh");
        command.args(["-c", line, &BINARY]);
        command
    }

    /// `slelab` with these arguments, which are split as a shell would.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(&BINARY);
        command.args(shlex::split(arguments).unwrap());
        command
    }

    /// What a command prints, which must succeed.
    #[track_caller]
    pub fn ok(&self, arguments: &str) -> String {
        let Output { status, stdout, stderr } = self.command(arguments).output().unwrap();
        assert!(
            status.success(),
            "slelab {arguments}: {status}\n{}",
            String::from_utf8_lossy(&stderr)
        );
        String::from_utf8(stdout).unwrap()
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{arguments} --json"))).unwrap()
    }

    /// Checks a command's exit status, and that its message has these words.
    #[track_caller]
    pub fn fails(&self, arguments: &str, code: i32, words: &str) -> String {
        let Output { status, stderr, .. } = self.command(arguments).output().unwrap();
        let stderr = String::from_utf8(stderr).unwrap();
        assert!(
            status.code() == Some(code) && stderr.contains(words),
            "slelab {arguments}: {status}\n{stderr}"
        );
        stderr
    }

    pub fn spawn(&self, arguments: &str) -> Process {
        self.start(self.command(arguments))
    }

    pub fn start(&self, mut command: Command) -> Process {
        let log = self.path(&format!("{}.log", self.logs.fetch_add(1, Ordering::Relaxed)));
        let child =
            command.stdout(Stdio::null()).stderr(File::create(&log).unwrap()).spawn().unwrap();
        Process { child, log }
    }

    /// A coordinator that has written its access file.
    #[track_caller]
    pub fn coordinator(&self, options: &str) -> Process {
        let mut coordinator = self.spawn(&format!("coordinator {options}"));
        coordinator.logs("listening on");
        coordinator
    }

    pub fn access(&self) -> Access {
        Access::read(&self.path("slelab-store/access.json")).unwrap()
    }

    /// The status of campaign `c`.
    pub fn status(&self) -> Value {
        self.json("status c")["campaigns"][0].take()
    }

    /// The samples that its first job has.
    pub fn samples(&self) -> u64 {
        self.status()["jobs"][0]["samples"].as_u64().unwrap()
    }

    /// The CSV of each of its jobs.
    pub fn exports(&self) -> Vec<String> {
        let export = |job: &Value| {
            self.ok(&format!(
                "export c {}",
                shlex::try_quote(job["name"].as_str().unwrap()).unwrap()
            ))
        };
        self.status()["jobs"].as_array().unwrap().iter().map(export).collect()
    }
}

/// It is killed when dropped.
pub struct Process {
    child: Child,
    log: PathBuf,
}

impl Process {
    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.log).unwrap()).into_owned()
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    /// Waits until its log has these words.
    #[track_caller]
    pub fn logs(&mut self, words: &str) {
        until(words, || {
            let ended = self.has_ended();
            let log = self.log();
            assert!(!ended || log.contains(words), "it ended without saying {words:?}:\n{log}");
            log.contains(words).then_some(())
        });
    }

    #[track_caller]
    pub fn ends(&mut self) -> ExitStatus {
        until("a process to end", || self.child.try_wait().unwrap())
    }

    pub fn kill(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }

    /// Sends SIGTERM, which must end it in good order.
    #[track_caller]
    pub fn stop(&mut self) {
        self.signal(Signal::TERM);
        assert!(self.ends().success(), "{}", self.log());
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            let log = self.log();
            let lines: Vec<_> = log.lines().collect();
            eprintln!("the end of a log:\n{}", lines[lines.len().saturating_sub(10)..].join("\n"));
        }
    }
}
