//! Pictures of curves.

use std::collections::HashSet;

use slelab_models::{Curve, Geometry, Key, Point};
use slelab_report::Error;
use slelab_report::draw::{self, Colour, Format};

use crate::fixture::*;

fn percolation() -> (Curve, Geometry) {
    let (mut sampler, description) = sampler(&midpoints("percolation", 300.0));
    (sampler.curve(&Key::from_seed(1), 0).unwrap(), description.geometry)
}

#[test]
fn both_clocks_side_by_side_in_either_format() {
    let (mut curve, geometry) = percolation();
    curve.capacity = Some((0..curve.points.len()).map(|step| (step as f64).powi(3)).collect());
    let picture =
        |format| draw::picture(&curve, &geometry, "κ = 6 <b>", Colour::Both, 5, format).unwrap();

    let svg = String::from_utf8(picture(Format::Svg)).unwrap();
    keep("pictures", "both.svg", svg.as_bytes());
    let document = roxmltree::Document::parse(&svg).unwrap();
    let labels = document.descendants().filter(|node| node.has_tag_name("text"));
    let labels: Vec<_> = labels.map(|node| node.text().unwrap().trim()).collect();
    assert_eq!(
        labels,
        ["κ = 6 <b>", "equal pieces by capacity", "equal pieces by fractal variation"]
    );
    let lines = document.descendants().filter(|node| node.has_tag_name("polyline"));
    let colours: HashSet<_> = lines.map(|line| line.attribute("stroke")).collect();
    assert_eq!(colours.len(), 5 + 2, "the pieces, the axis and the semicircle");

    let png = picture(Format::Png);
    keep("pictures", "both.png", &png);
    let pixmap = tiny_skia::Pixmap::decode_png(&png).unwrap();
    let blue =
        pixmap.pixels().iter().filter(|pixel| pixel.red() < 40 && pixel.blue() > 160).count();
    assert!(pixmap.width() > 2 * pixmap.height() && blue > 1000, "{blue}");
}

#[test]
fn detail_below_a_pixel_is_left_out() {
    let wave = |step| Point::new(0.1 * (f64::from(step) * 2e-5).sin(), f64::from(step) * 5e-7);
    let curve = Curve { points: (0..=2_000_000).map(wave).collect(), capacity: None };
    let geometry = percolation().1.across(1.0);
    let svg = draw::picture(&curve, &geometry, "", Colour::Fvar, 12, Format::Svg).unwrap();
    keep("pictures", "wave.svg", &svg);
    assert!((20_000..100_000).contains(&svg.len()), "{}", svg.len());
}

#[test]
fn what_cannot_be_drawn_is_refused_and_a_lone_point_is_not() {
    let (curve, geometry) = percolation();
    let of = |points: &[Point]| Curve {
        points: points.to_vec(),
        capacity: Some(vec![0.0; points.len()]),
    };
    let refused = [
        (curve.clone(), Colour::Capacity, 4),
        (curve, Colour::Fvar, 0),
        (of(&[]), Colour::Plain, 1),
        (of(&[Point::new(f64::NAN, 0.0)]), Colour::Plain, 1),
    ];
    for (curve, colour, pieces) in refused {
        let drawn = draw::picture(&curve, &geometry, "", colour, pieces, Format::Svg);
        assert!(matches!(drawn, Err(Error::Unfit(_))));
    }
    draw::picture(&of(&[Point::ORIGIN]), &geometry, "", Colour::Both, 4, Format::Png).unwrap();
}
