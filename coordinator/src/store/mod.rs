//! The store: a directory of checksummed records, which any number of processes read while one writes.
//!
//! | module | job |
//! |---|---|
//! | [`layout`], [`frame`], [`pack`], [`recent`] | its files |
//! | [`contents`], [`survey`], [`reader`] | reading them |
//! | [`lock`], [`directory`], [`writer`] | writing them |
//! | [`backup`], [`restore`], [`import`], [`format1`] | other forms of the same records |

pub mod backup;
mod contents;
pub mod directory;
pub mod format1;
pub mod frame;
pub mod import;
pub mod layout;
pub mod lock;
pub mod pack;
pub mod reader;
mod recent;
pub mod restore;
pub mod survey;
#[cfg(test)]
mod tests;
pub mod writer;
