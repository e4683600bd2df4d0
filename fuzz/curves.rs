//! Files of curves and of fields. The first byte chooses the options, and the rest is the file.

#![no_main]

use libfuzzer_sys::fuzz_target;
use slelab_curves::{Choice, Decimal, Error, Input, Options, field};

const COLUMNS: [&str; 8] = ["", "", "", "1,2", "2,3,1", "x,y,id,t", "3,1,none,2", "a,b,c"];
const PIXEL_COLUMNS: [&str; 4] = ["", "", "2,1,3", "x,y,u"];

fuzz_target!(
    // The reader catches the panics of other crates' decoders. Any that escapes still ends the run.
    init: drop(std::panic::take_hook()),
    |input: &[u8]| {
        let [choice, file @ ..] = input else { return };
        let decimal = [None, None, Some(Decimal::Point), Some(Decimal::Comma)][usize::from(choice >> 3 & 3)];
        if choice >> 7 == 1 { read_fields(file, *choice, decimal) } else { read_curves(file, *choice, decimal) }
    }
);

fn read_curves(mut file: &[u8], choice: u8, decimal: Option<Decimal>) {
    let names = COLUMNS[usize::from(choice & 7)].split_terminator(',');
    let options = Options { columns: names.flat_map(str::parse).collect(), decimal };
    let Ok(reading) = slelab_curves::read(&mut file, &options) else { return };
    let shape = reading.curves.shape();
    let mut points = 0;
    assert!(shape.step() > 0.0 && shape.step().is_finite());
    let check = |curve: &mut slelab_curves::Curve<'_>| {
        points += curve.points();
        assert!(curve.to_vec()?.iter().all(|point| point.norm().is_finite()));
        Ok(())
    };
    reading.curves.each(check).unwrap();
    assert_eq!(points, shape.points);
}

fn read_fields(mut file: &[u8], choice: u8, decimal: Option<Decimal>) {
    let names = PIXEL_COLUMNS[usize::from(choice & 3)].split_terminator(',');
    let choice = Choice {
        columns: names.flat_map(str::parse).collect(),
        decimal,
        arrays: Vec::from_iter((choice & 4 != 0).then(|| "*".to_owned())),
        band: (choice & 32 != 0).then_some(2),
        stack_axis: (choice & 64 != 0).then_some(-1),
    };
    let _ = field::read_as(Input::Stream(&mut file), &choice, |field| {
        let (width, height) = (field.width() as f64, field.height() as f64);
        field.lines(field.median()).each(|line| {
            assert!(
                line.iter().all(|at| (0.0..width).contains(&at.x) && (0.0..height).contains(&at.y))
            );
            Ok::<_, Error>(())
        })
    });
}
