//! Writing a report's files into a directory, in place of those that it had before.
//!
//! The file [`LIST`] there has each name that was written, after the CRC-32 of its bytes. Only a file
//! that still has those is ever removed.

use std::collections::BTreeSet;
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use slelab_shared::files;

use crate::note::warn;
use crate::output;

const LIST: &str = ".slelab-report";
const LONGEST_LIST: usize = 16 << 20;

type Listed = BTreeSet<(String, u32)>;

/// Gives the path of its page.
pub fn save(files: &[(String, Vec<u8>)], out: &Path) -> Result<PathBuf> {
    fs::create_dir_all(out).with_context(|| {
        format!("cannot make the directory {} (name another with --out)", out.display())
    })?;
    let before = read_list(out);
    let files: Vec<_> = files.iter().filter(|file| !is_the_users(file, out, &before)).collect();
    let now: Listed =
        files.iter().map(|(name, bytes)| (name.clone(), crc32fast::hash(bytes))).collect();
    // After a crash, the next report knows the files of both.
    write_list(out, &(&before | &now))?;
    // The page comes last, so that it links to nothing that is not there.
    for (name, bytes) in files.iter().rev() {
        output::save(Some(&out.join(name)), bytes)?;
    }
    let names: BTreeSet<_> = files.iter().map(|(name, _)| name).collect();
    let gone: BTreeSet<_> =
        before.iter().map(|(name, _)| name).filter(|name| !names.contains(name)).collect();
    for name in gone {
        let path = out.join(name);
        let is_plain = path.symlink_metadata().is_ok_and(|found| found.is_file());
        let Some(bytes) = is_plain.then(|| fs::read(&path).ok()).flatten() else { continue };
        if !before.contains(&(name.clone(), crc32fast::hash(&bytes))) {
            warn(format!(
                "{} is no longer part of the report. It was changed, so it is kept",
                path.display()
            ));
        } else if let Err(cause) = fs::remove_file(&path)
            && cause.kind() != ErrorKind::NotFound
        {
            return Err(cause).with_context(|| format!("cannot remove {}", path.display()));
        }
    }
    write_list(out, &now)?;
    Ok(out.join("index.html"))
}

/// The report's campaign file must not take the place of one that somebody wrote.
fn is_the_users((name, bytes): &(String, Vec<u8>), out: &Path, listed: &Listed) -> bool {
    let path = out.join(name);
    let Some(found) = name.ends_with(".toml").then(|| fs::read(&path).ok()).flatten() else {
        return false;
    };
    let is_kept = !listed.contains(&(name.clone(), crc32fast::hash(&found)));
    if is_kept && found != *bytes {
        warn(format!("{} is not the report's own, so it is kept as it is", path.display()));
    }
    is_kept
}

/// A line that is not as it was written names nothing.
fn read_list(out: &Path) -> Listed {
    let bytes = files::read_at_most(&out.join(LIST), LONGEST_LIST).unwrap_or_default();
    let entry = |line: &str| {
        let (sum, name) = line.split_once(' ').filter(|(_, name)| !name.contains('/'))?;
        Some((name.to_owned(), u32::from_str_radix(sum, 16).ok()?))
    };
    String::from_utf8_lossy(&bytes).lines().filter_map(entry).collect()
}

fn write_list(out: &Path, listed: &Listed) -> Result<()> {
    let text: String = listed.iter().map(|(name, sum)| format!("{sum:08x} {name}\n")).collect();
    output::save(Some(&out.join(LIST)), text.as_bytes())
}
