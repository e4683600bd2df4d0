//! Living within the limits of a login node.

use std::panic::PanicHookInfo;
use std::path::PathBuf;
use std::sync::OnceLock;

use anyhow::{Context, Result, anyhow};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use slelab_ask::note::note;
use slelab_shared::limits::advice;
use tokio::runtime::{Builder, Runtime};

/// Enough for a thousand workers' connections, and few enough for a shared login node.
const RUNTIME_THREADS: usize = 4;

static OWN_PATH: OnceLock<PathBuf> = OnceLock::new();

/// The file that runs slelab.
pub fn own_path() -> Result<PathBuf> {
    OWN_PATH.get().cloned().context("cannot tell where this program is")
}

/// Call it before any thread is started.
pub fn prepare(own_path: Option<PathBuf>) {
    // Once an upgrade has replaced the file, the system gives another name for it.
    if let Some(path) = own_path.or_else(|| std::env::current_exe().ok()) {
        OWN_PATH.get_or_init(|| path);
    }
    // glibc reserves 64 MB of address space for each thread that allocates, up to eight a core.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if let Some(limit) = getrlimit(Resource::As).current {
        let arenas = (limit >> 30).clamp(1, 1024) as i32;
        // SAFETY: it sets a number in the allocator, which no other thread is using.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, arenas) };
    }
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !is_handled(panic) {
            usual(panic);
        }
    }));
}

/// Deals with the panics that are a library's way of reporting an error.
fn is_handled(panic: &PanicHookInfo<'_>) -> bool {
    let message = panic.payload().downcast_ref::<String>().map_or("", String::as_str);
    if let Some(cause) = message.strip_prefix("OS can't spawn worker thread: ") {
        note(format!(
            "error: cannot start a thread: {cause}{}",
            advice(&rustix::io::Errno::AGAIN.into())
        ));
        std::process::exit(1);
    }
    // The store catches sled's, and the reader of files those of its decoders. Each says what they mean.
    panic.location().is_some_and(|place| place.file().contains("/sled-"))
        || slelab_curves::is_decoding()
}

/// A runtime that `serves` has threads of its own. Any other runs on the calling thread.
pub fn runtime(serves: bool) -> Result<Runtime> {
    let mut builder =
        if serves { Builder::new_multi_thread() } else { Builder::new_current_thread() };
    let threads = RUNTIME_THREADS.min(slelab_worker::resources::threads() as usize);
    let runtime = builder.worker_threads(threads).enable_all().build();
    runtime.map_err(|cause| anyhow!("cannot start: {cause}{}", advice(&cause)))
}

/// Each worker takes a socket of the coordinator's, and the usual soft limit is 1,024.
pub fn allow_many_files() {
    let most = getrlimit(Resource::Nofile).maximum;
    let _ = setrlimit(Resource::Nofile, Rlimit { current: most, maximum: most });
}

/// Runs something that blocks, on a thread of its own.
pub async fn on_a_thread<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    let (reply, answer) = tokio::sync::oneshot::channel();
    let thread = std::thread::Builder::new().spawn(|| drop(reply.send(work())));
    thread.map_err(|cause| anyhow!("cannot start a thread: {cause}{}", advice(&cause)))?;
    answer.await.map_err(|_| anyhow!("a thread panicked"))?
}
