//! The whole system, through real processes, sockets and sled.
//!
//! The faults come from a library that is preloaded into glibc, so other systems leave these tests out.

#![cfg(all(target_os = "linux", target_env = "gnu"))]

mod backups;
mod boxes;
mod campaigns;
mod curves;
mod faults;
mod fields;
mod formats;
mod harness;
mod kappa;
mod launch;
mod limits;
mod losses;
mod measure;
mod mending;
mod mixing;
mod outputs;
mod own;
mod programs;
mod protocol;
mod released;
mod reproducibility;
mod room;
mod security;
mod sharing;
mod slurm;
mod sweeps;
mod workers;
