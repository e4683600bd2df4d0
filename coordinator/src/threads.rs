//! Starting threads, of which a login node may allow few.

use std::sync::RwLock;
use std::thread::{Builder, JoinHandle};

use crate::Error;

/// The threads that must be left for queries and backups when the lasting ones have started.
pub const SPARE: usize = 2;

pub fn spawn<T: Send + 'static>(
    name: &str,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<JoinHandle<T>, Error> {
    Builder::new().name(name.to_owned()).spawn(work).map_err(refused)
}

/// An error unless this many more threads can run at once.
pub fn require(count: usize) -> Result<(), Error> {
    let gate = RwLock::new(());
    std::thread::scope(|scope| {
        let _closed = gate.write();
        (0..count)
            .try_for_each(|_| Builder::new().spawn_scoped(scope, || drop(gate.read())).map(drop))
    })
    .map_err(refused)?;
    // A thread counts against the limit for a moment after it is joined.
    std::thread::sleep(std::time::Duration::from_millis(5));
    Ok(())
}

/// Runs something that blocks. Unlike tokio's blocking tasks, it does not hold up the process's
/// exit, and neither panics nor waits when there is no thread to be had.
pub async fn detached<T: Send + 'static>(
    name: &str,
    work: impl FnOnce() -> Result<T, Error> + Send + 'static,
) -> Result<T, Error> {
    let (reply, answer) = tokio::sync::oneshot::channel();
    spawn(name, || drop(reply.send(work())))?;
    answer.await.unwrap_or_else(|_| Err(Error::system("finish a task", "it panicked")))
}

fn refused(cause: std::io::Error) -> Error {
    Error::Io { action: "start a thread".to_owned(), cause }
}
