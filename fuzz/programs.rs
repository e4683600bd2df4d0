//! A program's output. It must give the same curves, rows or fields however it is cut into pieces.

#![no_main]

use libfuzzer_sys::fuzz_target;
use slelab_models::{End, Geometry};
use slelab_worker::OutputParser;

const KINDS: u8 = 5;

fuzz_target!(|input: &[u8]| {
    let [choice, output @ ..] = input else { return };
    let at_once = hashes(parser(choice % KINDS), output, usize::MAX);
    assert_eq!(hashes(parser(choice % KINDS), output, usize::from(choice / KINDS) + 1), at_once);
});

fn parser(kind: u8) -> OutputParser {
    let whole = Geometry::of_data(1.5, 1.0);
    let mut by_steps = whole.within(10.0);
    by_steps.end = End::Steps(3);
    match kind {
        0 => OutputParser::new(whole.within(10.0)),
        1 => OutputParser::new(whole.across(10.0)),
        2 => OutputParser::new(by_steps),
        3 => OutputParser::of_numbers(Some(vec!["a".to_owned(), "b".to_owned()])),
        _ => OutputParser::of_numbers(None),
    }
}

/// Those of the specimens before any error, and whether there was one.
fn hashes(mut parser: OutputParser, output: &[u8], size: usize) -> (Vec<u64>, bool) {
    let mut all = Vec::new();
    for mut piece in output.chunks(size) {
        while !piece.is_empty() {
            match parser.take(&mut piece) {
                Ok(false) => {}
                Ok(true) => {
                    assert!(parser.points().iter().all(|point| point.norm().is_finite()));
                    all.push(parser.hash());
                }
                Err(_) => return (all, true),
            }
        }
    }
    (all, false)
}
