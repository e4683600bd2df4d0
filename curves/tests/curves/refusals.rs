//! What is ambiguous or broken is refused with its cause, and an option settles what it can.

use slelab_curves::{Decimal, Options};
use slelab_models::Point;

use crate::parse;

fn columns(list: &str) -> Options {
    Options { columns: list.split(',').map(|name| name.parse().unwrap()).collect(), decimal: None }
}

#[test]
fn each_refusal_names_its_cause() {
    let long = "1 ".repeat(40_000);
    let cases = [
        ("", "no points"),
        ("x,y\n", "no points"),
        ("1.5\n2.5\n", "line 1: \"1.5\" is no point"),
        ("1 2\n", "only one point"),
        ("1 2\n1 2\n", "no curve gets as far"),
        ("0 0\n\n1 1\n\n", "a blank line follows every row"),
        ("0 0 0\n1 0.5 2\n2 0.1 3\n", "--columns X,Y"),
        ("0 0 0\n0 0 1\n0 0 0\n", "--columns X,Y"),
        ("0,0,0,0\n1,5,2,5\n", "--columns X,Y"),
        ("t,x\n0,0\n1,2\n", "one of x and y but not the other"),
        ("x,y,X\n0,0,0\n1,1,1\n", "may be x"),
        ("x,y\n0,0,0,0\n1,5,2,5\n", "line 1: the header names 2 columns"),
        ("x,y\n0,0\n1,1\n1,5,2\n", "line 4: the row \"1,5,2\" is too long"),
        ("x,y,t\n0,0\n1,1\n", "line 2: the row \"0,0\" is too short"),
        ("x,y\n0,0\n1,\n2,2\n", "line 3: y is missing"),
        ("NA,1\n0,0\n1,1\n", "line 1: x is \"NA\""),
        ("0 0\n1 nan\n2 2\n", "line 2: y is \"NaN\", which is not a finite number"),
        ("0 0\n1 1\nsensor off\n2 2\n3 3\n", "line 3: x is \"sensor\""),
        ("0 0\n1 1\nabc 1\n20 2\n21 3\n", "line 3: x is \"abc\""),
        ("0 0\nEND\n1 1\nSTOP\n2 2\n", "line 4: the row \"STOP\" is too short"),
        ("0,0\n1e31,1\n", "line 2: x is \"1e31\", beyond the limit"),
        ("0,0\n1,1\n\"2,2\n", "line 3: a quote is not closed"),
        ("0,1\n0.0,0.0\n1.5,2.0\n", "line 1: it may be a point, or the numbers of the columns"),
        ("0;0\n1,5;2.5\n", "line 2: y is \"2.5\", but the file's decimal mark is a comma"),
        ("0,5\t0\n1,234.5\t1\n", "line 1: x is \"0,5\", but the file's decimal mark is a point"),
        ("0\t0\n1,234\t999\n", "line 2: the comma in \"1,234\""),
        ("0;0\n1.234;999\n", "line 2: the point in \"1.234\""),
        ("id,x,y\na,0,0\n,1,1\na,2,2\n,3,3\n", "line 3: the curve's id is missing"),
        ("PK\x03\x04", "a spreadsheet"),
        (&long, "line 1: it is longer than the limit"),
    ];
    for (file, cause) in cases {
        let outcome = parse(file, &Options::default());
        assert!(outcome.as_ref().is_err_and(|why| why.contains(cause)), "{file:.80}: {outcome:?}");
    }
}

#[test]
fn options_settle_what_the_file_leaves_open() {
    let step = |x, y| Ok(vec![vec![Point::ORIGIN, Point::new(x, y)]]);
    assert_eq!(parse("0 0 0\n1 0.5 2\n", &columns("3,2")), step(2.0, 0.5));
    assert_eq!(parse("a,B,c\n7,0,0\n7,1,2\n", &columns("C,b,1")), step(2.0, 1.0));
    assert_eq!(parse("id,x,y\n1,0,0\n2,1,2\n", &columns("x,y")), step(1.0, 2.0));
    let comma = Options { decimal: Some(Decimal::Comma), ..Options::default() };
    assert_eq!(parse("0\t0\n1,234\t999\n", &comma), step(1.234, 999.0));
    assert_eq!(parse("0;0\n1.234;999\n", &comma), step(1234.0, 999.0));
    assert_eq!(parse("n,x,y\n2,1,2\n1,0,0\n", &columns("x,y,none,n")), step(1.0, 2.0));

    for (list, cause) in [
        ("1,3", "no column 3"),
        ("0,1", "no column 0"),
        ("x,z", "no column \"z\""),
        ("1,x", "different"),
        ("none,y", "different"),
    ] {
        assert!(parse("x,y\n0,0\n1,1\n", &columns(list)).unwrap_err().contains(cause), "{list}");
    }
}
