//! A short number that stands for a text in a name.

/// It is the same in every release, as directories and jobs are found again by it.
pub fn digest(text: &str) -> u32 {
    let hash = slelab_shared::job_key(0, text).0;
    u32::from_be_bytes([hash[0], hash[1], hash[2], hash[3]])
}
