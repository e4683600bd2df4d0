//! Seeing that a chain's course does not depend on where its units are cut.

use std::ops::ControlFlow;
use std::path::Path;

use slelab_models::Failure;

use super::ProgramChain;
use super::script::{Command, Strides};
use crate::program::reader::Waiting;

/// The strides by which two runs are compared.
pub const PROBES: u64 = 2;

impl ProgramChain {
    /// The hash of each specimen that a short run prints. None if `waiting` breaks.
    fn hashes(
        &self,
        script: &[Command],
        directory: &Path,
        waiting: &mut Waiting<'_>,
    ) -> Result<Option<Vec<u64>>, Failure> {
        let mut hashes = Vec::new();
        let flow = self.play(script, directory, 0.0, &mut |item| match item {
            Some((place, parser)) => {
                hashes.extend((script[place] == Command::Emit).then(|| parser.hash()));
                ControlFlow::Continue(())
            }
            None => waiting(),
        })?;
        Ok(flow.is_continue().then_some(hashes))
    }

    /// Fails unless two runs from one `start` agree, though one is saved on the way. Says
    /// whether that was seen to the end.
    pub(super) fn check_start(
        &self,
        strides: &mut Strides,
        directory: &Path,
        waiting: &mut Waiting<'_>,
    ) -> Result<bool, Failure> {
        let plain = [vec![strides.start()], strides.probe(0..1 + PROBES)].concat();
        let mut saved = plain.clone();
        saved.insert(3, Command::Save(directory.join("first")));
        let mut hashes = |script| self.hashes(script, directory, waiting);
        let Some(first) = hashes(&plain)? else { return Ok(false) };
        let Some(second) = hashes(&saved)? else { return Ok(false) };
        if second == first {
            return Ok(true);
        }
        let name = &self.call.program.name;
        let noun = self.call.printed.noun();
        Err(Failure::for_good(if hashes(&plain)?.is_some_and(|again| again == first) {
            format!(
                "the `save` of the program {name:?} changes its state: it goes on differently after one.\n\
                 To see it, run this with and without the `save`: {}",
                self.command(&saved)
            )
        } else {
            format!(
                "the program {name:?} gave different {noun}s for the same commands. Its `start` or its `advance` \
                 ignores its seed, or depends on something else too, such as the clock.\nTo see it, run twice: {}",
                self.command(&plain)
            )
        }))
    }

    /// Fails unless a fresh run that loads `file` goes on from this stride as the one that saved it did.
    pub(super) fn check_load(
        &self,
        (strides, next): (&mut Strides, u64),
        file: &Path,
        expected: &[u64],
        waiting: &mut Waiting<'_>,
    ) -> Result<(), Failure> {
        let script =
            [vec![Command::Load(file.to_owned())], strides.probe(next..next + PROBES)].concat();
        let directory = file.parent().unwrap_or(file);
        if self.hashes(&script, directory, waiting)?.is_none_or(|found| found == expected) {
            return Ok(());
        }
        let saving = [
            vec![strides.start(), strides.advance(0), Command::Save(file.to_owned())],
            script[1..].to_vec(),
        ];
        Err(Failure::for_good(format!(
            "the `load` of the program {:?} does not undo its `save`: after update {}, a run that loads the \
             state gives other {}s than the run that saved it. Save all of the state, with every digit, and seed \
             the generator anew in each `advance`.\nTo see it, run: {}\nand then: {}",
            self.call.program.name,
            strides.start_of(next),
            self.call.printed.noun(),
            self.command(&saving.concat()),
            self.command(&script),
        )))
    }
}
