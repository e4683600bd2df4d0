//! The whole system, through real processes, sockets and sled.

mod campaigns;
mod faults;
mod harness;
mod measure;
mod outputs;
mod protocol;
mod reproducibility;
mod security;
mod slurm;
mod storage;
mod workers;
