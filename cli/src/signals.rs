//! Stopping in good order.

use anyhow::Result;
use rustix::process::Signal;
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;

/// Besides Ctrl-C: what schedulers warn with before they kill, and the end of a login.
const ENDINGS: [Signal; 5] = [Signal::TERM, Signal::HUP, Signal::USR1, Signal::USR2, Signal::XCPU];

/// A token that is cancelled by Ctrl-C or one of [`ENDINGS`], unless the process was started ignoring
/// it. A second Ctrl-C ends the process at once, which loses nothing that was stored. Other signals
/// do not, as schedulers send several.
pub fn shutdown() -> Result<CancellationToken> {
    let token = CancellationToken::new();
    for ending in ENDINGS.into_iter().chain([Signal::INT]).filter(|&ending| !is_ignored(ending)) {
        let (mut signals, token) = (signal(SignalKind::from_raw(ending.as_raw()))?, token.clone());
        tokio::spawn(async move {
            while signals.recv().await.is_some() {
                if ending == Signal::INT && token.is_cancelled() {
                    std::process::exit(1);
                }
                token.cancel();
            }
        });
    }
    Ok(token)
}

/// Makes a file that outgrows `ulimit -f` an error like a full disk's, and not the end of the process.
pub fn survive_large_files() -> Result<()> {
    if !is_ignored(Signal::XFSZ) {
        let _ = signal(SignalKind::from_raw(Signal::XFSZ.as_raw()))?;
    }
    Ok(())
}

fn is_ignored(signal: Signal) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal.as_raw(), std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}
