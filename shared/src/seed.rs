//! From a campaign's seed to each job's random numbers.

use sha2::{Digest, Sha256};
use slelab_models::Key;

/// The ChaCha key of a job: SHA-256 of `slelab job key`, the seed as eight little-endian bytes, and
/// the job's name in UTF-8. Every stored result depends on it, so it can never change.
pub fn job_key(seed: u64, job: &str) -> Key {
    let hash = Sha256::new().chain_update("slelab job key").chain_update(seed.to_le_bytes());
    Key(hash.chain_update(job).finalize().into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_key_is_what_sha256sum_gives() {
        // printf 'slelab job key\x01\0\0\0\0\0\0\0perc' | sha256sum
        let hex: String = job_key(1, "perc").0.iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!(hex, "847751b283f3d1832241a3a0fccd51bf03a3b5ecb8b2acff650e7a81b9bbd493");
    }
}
