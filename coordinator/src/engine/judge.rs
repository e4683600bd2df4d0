//! The thread that works out the errors of jobs with a `precision`, one at a time.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, mpsc};

use tokio::sync::mpsc::WeakSender;

use super::handle::{Command, told};
use crate::ledger::View;
use crate::source::Stored;
use crate::store::reader::Store;
use crate::{Error, threads};

/// Starts it. It takes jobs from the answer, and ends when that is dropped.
pub fn start(store: Arc<Store>, engine: WeakSender<Command>) -> Result<mpsc::Sender<View>, Error> {
    let (sender, views) = mpsc::channel();
    threads::spawn("judge", move || {
        for view in views {
            let command = judge(Stored { store: store.clone(), view });
            if engine.upgrade().is_none_or(|engine| engine.blocking_send(command).is_err()) {
                return;
            }
        }
    })?;
    Ok(sender)
}

fn judge(source: Stored) -> Command {
    let error = match catch_unwind(AssertUnwindSafe(|| source.largest_error())) {
        Ok(Err(slelab_stats::Error::Source(cause))) => {
            return Command::Unreadable(source.view.job, cause);
        }
        Ok(error) => error.map_err(|error| error.to_string()),
        Err(_) => Err("its error could not be worked out".to_owned()),
    };
    told(move |ledger, _| ledger.judged(&source.view, error))
}
