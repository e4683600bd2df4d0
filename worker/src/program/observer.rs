//! A program that measures: it reads curves or fields, as programs write them, and prints a line of
//! numbers for each.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::time::Instant;

use slelab_models::specimen::{Observer, Shown, Specimen};
use slelab_models::{Failure, Key, RowSink};

use super::call::{Call, Misdeed};
use super::reader::Reader;

pub struct ProgramObserver {
    call: Call,
    run: Option<Run>,
    text: Vec<u8>,
    startup_seconds: f64,
}

/// It is started once for a unit.
struct Run {
    reader: Reader,
    /// The samples that it has been shown and has not answered.
    unanswered: VecDeque<u64>,
    answered: usize,
    /// The first sample and its text, which it may be shown again at the end.
    first: (u64, Vec<u8>),
    /// The hash of its answer to that.
    first_answer: Option<u64>,
}

impl ProgramObserver {
    pub fn new(call: Call) -> Self {
        Self { call, run: None, text: Vec::new(), startup_seconds: 0.0 }
    }

    fn start(&mut self, sample: u64) -> Result<Run, Failure> {
        self.call.file.confirm()?;
        let reader = Reader::open(&self.call, None)
            .map_err(|misdeed| self.failure(misdeed, &[sample].into()))?;
        Ok(Run {
            reader,
            unanswered: VecDeque::new(),
            answered: 0,
            first: (sample, self.text.clone()),
            first_answer: None,
        })
    }

    /// Times a run without input, which is what each run costs beside its specimens.
    fn time_its_start(&mut self) {
        let started = Instant::now();
        let _ = Reader::start(&self.call, &[0; 0], None).and_then(Reader::finish);
        self.startup_seconds = started.elapsed().as_secs_f64();
    }

    fn failure(&self, misdeed: Misdeed, unanswered: &VecDeque<u64>) -> Failure {
        let place = match (unanswered.front(), unanswered.len()) {
            (None, _) => "after the last sample of a unit".to_owned(),
            (Some(sample), 2..) if misdeed.fell_silent => {
                format!("at sample {sample} or soon after")
            }
            (Some(sample), _) => format!("at sample {sample}"),
        };
        self.call.failure(&place, misdeed, None)
    }

    fn inconstant(&self, sample: u64) -> Failure {
        Failure::for_good(format!(
            "the program {:?} was shown sample {sample} twice, and gave two different rows. It depends on \
             something else too, such as random numbers or what it was shown before",
            self.call.program.name
        ))
    }
}

impl Run {
    /// Hands on the answer that has just come.
    fn answer(&mut self, sink: &mut RowSink<'_>) -> Result<ControlFlow<()>, Misdeed> {
        let (Some(_), Specimen::Row(row)) =
            (self.unanswered.pop_front(), self.reader.parser.specimen())
        else {
            return Err(self
                .reader
                .misdeed("printed more rows than it was asked for".to_owned(), false));
        };
        self.answered += 1;
        self.first_answer.get_or_insert(self.reader.parser.hash());
        Ok(sink(Some(row)))
    }

    fn feed(&mut self, sink: &mut RowSink<'_>) -> Result<ControlFlow<()>, Misdeed> {
        loop {
            match self.reader.next_if_feeding(&mut || sink(None))? {
                ControlFlow::Continue(true) if self.answer(sink)?.is_continue() => {}
                ControlFlow::Continue(false) => return Ok(ControlFlow::Continue(())),
                _ => return Ok(ControlFlow::Break(())),
            }
        }
    }

    /// Reads the answers that are due. With a repeat, gives whether that had the first answer.
    fn drain(
        &mut self,
        repeats: bool,
        sink: &mut RowSink<'_>,
    ) -> Result<ControlFlow<(), bool>, Misdeed> {
        if repeats {
            self.reader.process.send(&self.first.1);
        }
        self.reader.process.end_input();
        while !self.unanswered.is_empty() {
            if self.reader.next(&mut || sink(None))?.is_break() || self.answer(sink)?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        if !repeats {
            return Ok(ControlFlow::Continue(true));
        }
        let flow = self.reader.next(&mut || sink(None))?;
        Ok(flow.map_continue(|()| Some(self.reader.parser.hash()) == self.first_answer))
    }
}

impl Observer for ProgramObserver {
    fn show(
        &mut self,
        sample: u64,
        specimen: Shown<'_>,
        sink: &mut RowSink<'_>,
    ) -> Result<ControlFlow<()>, Failure> {
        write(specimen, &mut self.text);
        let mut run = self.run.take().map_or_else(|| self.start(sample), Ok)?;
        run.unanswered.push_back(sample);
        run.reader.process.send(&self.text);
        let flow = run.feed(sink).map_err(|misdeed| self.failure(misdeed, &run.unanswered))?;
        self.run = Some(run);
        Ok(flow)
    }

    fn finish(&mut self, sink: &mut RowSink<'_>) -> Result<ControlFlow<()>, Failure> {
        let Some(mut run) = self.run.take() else { return Ok(ControlFlow::Continue(())) };
        let shown = run.answered + run.unanswered.len();
        let any_job = Key([0; 32]);
        let repeats = self
            .call
            .witnesses
            .with(&any_job, &self.call.program, |testimony| testimony.wants_a_repeat(shown));
        match run.drain(repeats, sink).map_err(|misdeed| self.failure(misdeed, &run.unanswered))? {
            ControlFlow::Break(()) => return Ok(ControlFlow::Break(())),
            ControlFlow::Continue(false) => return Err(self.inconstant(run.first.0)),
            ControlFlow::Continue(true) => {}
        }
        run.reader.finish().map_err(|misdeed| self.failure(misdeed, &run.unanswered))?;
        if self.startup_seconds == 0.0 {
            self.time_its_start();
        }
        self.call.file.confirm().map(ControlFlow::Continue)
    }

    fn abandon(&mut self) {
        self.run = None;
    }

    fn startup_seconds(&self) -> f64 {
        self.startup_seconds
    }
}

/// With every digit, and a blank line at the end.
fn write(specimen: Shown<'_>, text: &mut Vec<u8>) {
    text.clear();
    let mut digits = zmij::Buffer::new();
    let mut line = |numbers: &[f64]| {
        for (&number, place) in numbers.iter().zip(1..) {
            text.extend_from_slice(digits.format(number).as_bytes());
            text.push(if place == numbers.len() { b'\n' } else { b' ' });
        }
    };
    match specimen {
        Shown::Curve(points) => points.iter().for_each(|point| line(&[point.x, point.y])),
        Shown::Field(field) => field.values().chunks(field.width()).for_each(line),
    }
    text.push(b'\n');
}
