//! Text files as people save them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Bytes that are not text in any encoding that slelab reads.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this looks like {0}, not UTF-8 or UTF-16 text: save it as UTF-8 text")]
pub struct NotText(&'static str);

/// The encoding of a file that starts with `head`: UTF-16, with or without a byte-order mark, or
/// else UTF-8. A legacy code page reads as UTF-8 with U+FFFD for its accented letters, which does
/// no harm in a comment.
pub fn encoding(head: &[u8]) -> Result<&'static Encoding, NotText> {
    const FOREIGN: [(&[u8], &str); 6] = [
        (b"\xff\xfe\0\0", "UTF-32"),
        (b"\0\0\xfe\xff", "UTF-32"),
        (b"\x1f\x8b", "a gzip file"),
        (b"PK\x03\x04", "a zip file or a spreadsheet"),
        (b"\x93NUMPY", "a binary NumPy array"),
        (b"{\\rtf", "rich text"),
    ];
    if let Some((_, what)) = FOREIGN.iter().find(|(magic, _)| head.starts_with(magic)) {
        return Err(NotText(what));
    }
    if let Some((encoding, _)) = Encoding::for_bom(head) {
        return Ok(encoding);
    }
    let head = &head[..head.len().min(1024)];
    let zeros = |first: usize| head.iter().skip(first).step_by(2).filter(|&&b| b == 0).count();
    let (even, odd, quarter) = (zeros(0), zeros(1), head.len() / 4);
    match (even > quarter, odd > quarter) {
        _ if even + odd == 0 => Ok(UTF_8),
        (false, true) => Ok(UTF_16LE),
        (true, false) => Ok(UTF_16BE),
        _ => Err(NotText("binary data")),
    }
}

/// A whole file as text, with `\n` for every kind of line ending.
pub fn decode(bytes: &[u8]) -> Result<String, NotText> {
    let (text, _) = encoding(bytes)?.decode_with_bom_removal(bytes);
    Ok(text.trim_end_matches('\x1a').replace("\r\n", "\n").replace('\r', "\n"))
}
