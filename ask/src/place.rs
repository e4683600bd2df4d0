//! Where a store is, or its coordinator.

use std::path::PathBuf;

use slelab_shared::access;

#[derive(Clone)]
pub struct Place {
    pub directory: PathBuf,
    /// A copy of the coordinator's access file, on a host that does not see the store.
    pub access: Option<PathBuf>,
}

impl Place {
    pub fn access_file(&self) -> PathBuf {
        self.access.clone().unwrap_or_else(|| self.directory.join(access::FILE))
    }

    /// The same store, for a command that runs its coordinator.
    pub fn own_store(&self) -> Self {
        Self { directory: self.directory.clone(), access: None }
    }
}
