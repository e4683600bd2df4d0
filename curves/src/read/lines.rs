//! From bytes to lines, whatever their encoding and their endings.

use std::io::Read;

use encoding_rs::{UTF_8, WINDOWS_1252};
use slelab_shared::text::encoding;

use crate::{Error, Result};

/// The most bytes in a line.
const LONGEST_LINE: usize = 1 << 16;
const CHUNK: u64 = 1 << 16;

/// Visits each line with its number, without its ending.
pub fn each(source: &mut dyn Read, visit: impl FnMut(u64, &str) -> Result<()>) -> Result<()> {
    let mut fill = |chunk: &mut Vec<u8>| {
        chunk.clear();
        let outcome = Read::take(&mut *source, CHUNK).read_to_end(chunk);
        outcome.map_err(|cause| Error::Unfit(format!("it cannot be read: {cause}")))
    };
    let (mut chunk, mut decoded) = (Vec::new(), String::with_capacity(4 * CHUNK as usize));
    fill(&mut chunk)?;
    let encoding = encoding(&chunk).map_err(|foreign| Error::Unfit(foreign.to_string()))?;
    let mut decoder = (encoding != UTF_8).then(|| encoding.new_decoder_with_bom_removal());
    let mut splitter = Splitter { visit, line: Vec::new(), number: 1, returns: 0 };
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
    line: Vec<u8>,
    number: u64,
    /// The CRs just passed. Before an LF they are one ending with it, as Python's csv module
    /// writes CR CR LF on Windows. Otherwise each ends a line.
    returns: u64,
}

impl<F: FnMut(u64, &str) -> Result<()>> Splitter<F> {
    fn take(&mut self, bytes: &[u8]) -> Result<()> {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r') {
            let (text, ending) = match piece {
                [text @ .., ending @ (b'\n' | b'\r')] => (text, Some(*ending)),
                text => (text, None),
            };
            if !text.is_empty() {
                (0..std::mem::take(&mut self.returns)).try_for_each(|_| self.end_line())?;
            }
            if self.line.len() + text.len() > LONGEST_LINE {
                let problem = format!(
                    "it is longer than the limit of {LONGEST_LINE} bytes: give each point a line"
                );
                return Err(Error::Line(self.number, problem));
            }
            self.line.extend_from_slice(text);
            match ending {
                Some(b'\r') => self.returns += 1,
                Some(_) => {
                    self.returns = 0;
                    self.end_line()?;
                }
                None => {}
            }
        }
        Ok(())
    }

    fn end_line(&mut self) -> Result<()> {
        // Whatever the code page really is, this one keeps different ids different.
        let legacy = |_| WINDOWS_1252.decode_without_bom_handling(&self.line).0;
        let text = str::from_utf8(&self.line).map_or_else(legacy, Into::into);
        // Files that were joined have their marks in the middle.
        (self.visit)(self.number, text.trim_start_matches('\u{feff}').trim_end_matches('\x1a'))?;
        self.line.clear();
        self.number += 1;
        Ok(())
    }
}
