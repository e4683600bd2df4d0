//! From an error to its message and exit status.

use std::io;

use slelab_shared::access;
use tonic::{Code, Status};

use crate::note::note;

/// The user's call or input is at fault: exit status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct WrongInput(pub String);

/// An error that is the fault of the user's call or input.
pub fn wrong(message: impl ToString) -> anyhow::Error {
    WrongInput(message.to_string()).into()
}

/// The machine has less memory than the work needs.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct LackOfMemory(pub String);

/// Standard output was closed by its reader, which is no error.
#[derive(Debug, thiserror::Error)]
#[error("the output was closed")]
pub struct ClosedPipe;

/// The coordinator could not answer, but may soon.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Unavailable(pub String);

/// The error for a failed call, in the coordinator's words alone.
pub fn of_call(status: Status) -> anyhow::Error {
    match status.code() {
        Code::InvalidArgument | Code::NotFound => wrong(status.message()),
        _ if std::error::Error::source(&status).is_some() => Unavailable(format!(
            "the connection to the coordinator broke: {}",
            access::root_cause(&status)
        ))
        .into(),
        Code::Unavailable | Code::Cancelled => Unavailable(status.message().to_owned()).into(),
        Code::Unimplemented => anyhow::anyhow!(
            "the coordinator is of a release before slelab {}: stop it, and start this one",
            slelab_shared::RELEASE
        ),
        _ => anyhow::anyhow!("{}", status.message()),
    }
}

/// The error for a failed write to standard output.
pub fn of_stdout(error: io::Error) -> anyhow::Error {
    match error.kind() {
        io::ErrorKind::BrokenPipe => ClosedPipe.into(),
        _ => anyhow::Error::from(error).context("cannot write the output"),
    }
}

/// Whether asking again is of no use, to a command that has had an answer before.
pub fn is_lasting(error: &anyhow::Error) -> bool {
    is_wrong_input(error) && !error.downcast_ref().is_some_and(access::Error::is_passing)
}

/// Prints an error, and gives the exit status for it.
pub fn report(error: &anyhow::Error) -> u8 {
    if error.is::<ClosedPipe>() {
        return 0;
    }
    note(format!("error: {}", message(error)));
    if is_wrong_input(error) { 2 } else { 1 }
}

/// An error with its causes. Many tell their cause in their own message, and then it stands once.
pub fn message(error: &anyhow::Error) -> String {
    let mut message = error.to_string();
    for cause in error.chain().skip(1).map(ToString::to_string) {
        if !message.contains(&cause) {
            message += &format!(": {cause}");
        }
    }
    message
}

pub fn is_wrong_input(error: &anyhow::Error) -> bool {
    error.is::<WrongInput>()
        || error.downcast_ref().is_some_and(slelab_coordinator::Error::is_wrong_input)
        || matches!(error.downcast_ref(), Some(slelab_curves::Error::Unfit(_)))
        || matches!(error.downcast_ref(), Some(slelab_worker::Error::Access(_)))
        || matches!(
            error.downcast_ref(),
            Some(access::Error::Invalid { .. } | access::Error::Unreadable { .. })
        )
}
