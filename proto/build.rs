//! Generates the crate from the .proto files, without `protoc`.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

use prost::Message;

/// The messages that `--json` prints.
const PRINTED: [&str; 9] = [
    "StatusReply",
    "CampaignStatus",
    "JobStatus",
    "WorkerStatus",
    "Sweep",
    "Pair",
    "CampaignDetails",
    "JobDetails",
    "JobSamples",
];

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo:rerun-if-changed=slelab");
    let services = ["work", "campaigns", "stores", "rows", "laws", "records"]
        .map(|name| format!("slelab/v1/{name}.proto"));
    let files = protox::compile(services, ["."])?;
    fs::write(PathBuf::from(env::var("OUT_DIR")?).join("descriptors.bin"), files.encode_to_vec())?;

    let mut builder = tonic_prost_build::configure().build_transport(false).btree_map(".");
    for message in PRINTED {
        let path = format!(".slelab.v1.{message}");
        builder = builder.message_attribute(path, "#[derive(serde::Serialize)]");
    }
    Ok(builder.compile_fds(files)?)
}
