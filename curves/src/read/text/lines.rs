//! From bytes to lines, whatever their encoding and their endings.

use std::io::Read;

use encoding_rs::{UTF_8, WINDOWS_1252};
use slelab_shared::text::encoding;

use crate::{Error, Result};

const CHUNK: u64 = 1 << 16;

/// Visits each line with its number, without its ending. None may have more than `longest` bytes.
pub fn each(
    source: &mut dyn Read,
    longest: usize,
    visit: impl FnMut(u64, &str) -> Result<()>,
) -> Result<()> {
    let mut fill = |chunk: &mut Vec<u8>| {
        chunk.clear();
        let outcome = Read::take(&mut *source, CHUNK).read_to_end(chunk);
        outcome.map_err(crate::file::unreadable)
    };
    let (mut chunk, mut decoded) = (Vec::new(), String::with_capacity(4 * CHUNK as usize));
    fill(&mut chunk)?;
    let encoding = encoding(&chunk).map_err(|foreign| Error::Unfit(foreign.to_string()))?;
    let mut decoder = (encoding != UTF_8).then(|| encoding.new_decoder_with_bom_removal());
    let mut splitter = Splitter { visit, longest, line: Vec::new(), number: 1, returns: 0 };
    loop {
        let last = (chunk.len() as u64) < CHUNK;
        match &mut decoder {
            None => splitter.take(&chunk)?,
            Some(decoder) => {
                decoded.clear();
                // Two bytes of UTF-16 make at most three of UTF-8, so all of the chunk fits.
                let _ = decoder.decode_to_string(&chunk, &mut decoded, last);
                splitter.take(decoded.as_bytes())?;
            }
        }
        if last {
            return splitter.end_line();
        }
        fill(&mut chunk)?;
    }
}

struct Splitter<F> {
    visit: F,
    longest: usize,
    line: Vec<u8>,
    number: u64,
    /// The CRs just passed. Before an LF they are one ending with it, as Python's csv module
    /// writes CR CR LF on Windows. Otherwise each ends a line.
    returns: u64,
}

impl<F: FnMut(u64, &str) -> Result<()>> Splitter<F> {
    fn take(&mut self, bytes: &[u8]) -> Result<()> {
        // Most lines lie whole in a chunk that is all UTF-8, and need neither a copy nor a check.
        let (text, mut start) = (str::from_utf8(bytes).ok(), 0);
        for end in memchr::memchr2_iter(b'\n', b'\r', bytes) {
            let whole =
                text.filter(|_| self.line.is_empty() && self.returns == 0 && bytes[end] == b'\n');
            if let Some(text) = whole.filter(|_| end - start <= self.longest) {
                (self.visit)(self.number, without_marks(&text[start..end]))?;
                self.number += 1;
            } else {
                self.extend(&bytes[start..end])?;
                self.returns = if bytes[end] == b'\r' { self.returns + 1 } else { 0 };
                (self.returns == 0).then(|| self.end_line()).transpose()?;
            }
            start = end + 1;
        }
        self.extend(&bytes[start..])
    }

    fn extend(&mut self, text: &[u8]) -> Result<()> {
        if !text.is_empty() {
            (0..std::mem::take(&mut self.returns)).try_for_each(|_| self.end_line())?;
        }
        if self.line.len() + text.len() > self.longest {
            let problem = format!("it is longer than the limit of {} bytes", self.longest);
            return Err(Error::Line(self.number, problem));
        }
        self.line.extend_from_slice(text);
        Ok(())
    }

    fn end_line(&mut self) -> Result<()> {
        // Whatever the code page really is, this one keeps different ids different.
        let legacy = |_| WINDOWS_1252.decode_without_bom_handling(&self.line).0;
        let text = str::from_utf8(&self.line).map_or_else(legacy, Into::into);
        (self.visit)(self.number, without_marks(&text))?;
        self.line.clear();
        self.number += 1;
        Ok(())
    }
}

/// Files that were joined have their marks in the middle.
fn without_marks(line: &str) -> &str {
    line.trim_start_matches('\u{feff}').trim_end_matches('\x1a')
}
