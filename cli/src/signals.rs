//! Stopping in good order.

use anyhow::Result;
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;

/// A token that SIGTERM or Ctrl-C cancels. A second Ctrl-C ends the process at once, which loses
/// nothing that was stored. A second SIGTERM does not, as schedulers send several.
pub fn shutdown() -> Result<CancellationToken> {
    let (mut terminate, mut interrupt) =
        (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    // Once this is caught, a file that outgrows `ulimit -f` is an error like a full disk's.
    let _ = signal(SignalKind::from_raw(rustix::process::Signal::XFSZ.as_raw()))?;
    let token = CancellationToken::new();
    let cancelled = token.clone();
    tokio::spawn(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
        cancelled.cancel();
        interrupt.recv().await;
        std::process::exit(1);
    });
    Ok(token)
}
