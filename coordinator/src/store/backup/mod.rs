//! Backups: a store's records in one file.
//!
//! The file is `slelab backup\n`, the format version, and sealed records, each after its length. A
//! length of zero ends the file, followed by the CRC-32 of every byte before it. Numbers are four
//! bytes, little-endian. A stamp comes first, then the plans, then how far the jobs have got, and
//! then the rest. A later plan or note of progress takes the place of an earlier one.

mod automatic;
mod head;
mod read;
mod write;

pub use automatic::Automatic;
pub use head::Head;
pub use read::Reader;

const MAGIC: &[u8; 14] = b"slelab backup\n";
