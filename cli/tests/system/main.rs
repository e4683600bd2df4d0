//! The whole system, through real processes, sockets and sled.

mod backups;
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
