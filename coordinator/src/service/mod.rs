//! The gRPC services: thin shells around the engine.

mod auth;
mod campaigns;
mod changes;
mod checks;
mod laws;
mod outlet;
mod queries;
mod records;
mod stores;
mod streaming;
mod tables;
mod work;

pub use auth::Gate;
pub use checks::ChecksService;
pub use outlet::Outlet;
pub use queries::Queries;
pub use stores::StoresService;
use tonic::Status;
pub use work::WorkService;

use crate::Error;
use crate::ledger::Refusal;

impl From<Refusal> for Status {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Unknown(message) => Self::not_found(message),
            Refusal::Invalid(message) => Self::invalid_argument(message),
        }
    }
}

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        match error {
            Error::Damaged(_) => Self::data_loss(error.to_string()),
            _ if error.is_deleted() => Self::not_found(error.to_string()),
            _ => Self::internal(error.to_string()),
        }
    }
}
