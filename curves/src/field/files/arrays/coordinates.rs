//! Arrays that give the places of a field's pixels.

use std::collections::BTreeMap;

use crate::archive::{Archive, Entry, group_of};
use crate::field::MOST_PIXELS;
use crate::field::files::Sink;
use crate::field::files::frames::Cut;
use crate::field::files::ruler::{self, PAIRS, Ruler, is_monotone};
use crate::{Error, Result, rough};

/// Of other groups than a field's own, no more arrays than this are looked at.
const MOST_ELSEWHERE: usize = 64;

/// The arrays that may give the places of pixels, by their groups.
pub struct Coordinates(BTreeMap<String, Vec<usize>>);

impl Coordinates {
    pub fn new(entries: &[Entry], indices: Vec<usize>) -> Self {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for index in indices {
            groups.entry(entries[index].group().to_owned()).or_default().push(index);
        }
        Self(groups)
    }

    /// Those of a field's own group, and then of each group above it.
    fn near(&self, field: &Entry) -> Vec<usize> {
        let groups = std::iter::successors(Some(field.group()), |&group| {
            (!group.is_empty()).then(|| group_of(group))
        });
        groups.filter_map(|group| self.0.get(group)).flatten().copied().collect()
    }

    fn any(&self) -> Vec<usize> {
        self.0.values().flatten().copied().take(MOST_ELSEWHERE).collect()
    }
}

/// Whether it has the name of a coordinate, or is the scale of its own axis.
pub fn is_named(entry: &Entry) -> bool {
    direction(entry).is_some()
        || entry.text("CLASS") == "DIMENSION_SCALE"
        || entry.dimensions == [entry.name.clone()]
}

/// 0 if by its name it runs along a row, and 1 if down a column.
fn direction(entry: &Entry) -> Option<usize> {
    let name = entry.last_name().to_lowercase();
    let name = name.trim_start_matches("nav_").trim_end_matches("grid").trim_end_matches('_');
    let by_unit =
        || ["degrees_east", "degrees_north"].iter().position(|unit| *unit == entry.text("units"));
    PAIRS[..3]
        .iter()
        .find_map(|pair| pair.iter().position(|names| names.contains(&name)))
        .or_else(by_unit)
}

/// Its numbers along an axis, at this share of the way along the others.
fn line(archive: &mut Archive, index: usize, axis: usize, share: f64) -> Result<Vec<f64>> {
    let (volume, conventions) = archive.open(index)?;
    let shape = &archive.entries[index].shape;
    let mut corner: Vec<_> = shape.iter().map(|&side| (share * (side - 1) as f64) as u64).collect();
    let mut sides = vec![1; shape.len()];
    corner[axis] = 0;
    sides[axis] = shape[axis].min(MOST_PIXELS);
    let mut values = volume.read(&corner, &sides)?;
    conventions.apply(&mut values);
    Ok(values)
}

/// Whether it rises or falls nearly all the way along some axis, as even a curved coordinate does.
pub fn is_steady(archive: &mut Archive, index: usize) -> bool {
    archive.entries[index].long_axes().into_iter().any(|axis| {
        let places = line(archive, index, axis, 0.5).unwrap_or_default();
        let steady = places.windows(3).filter(|three| is_monotone(three)).count();
        is_monotone(&places) || 10 * steady >= 8 * places.len()
    })
}

/// Whether it changes along one axis alone, and steadily, as what `meshgrid` makes does.
pub fn is_mesh(archive: &mut Archive, index: usize) -> bool {
    archive.entries[index].long_axes().into_iter().any(|axis| {
        let lines = [0.0, 0.5, 1.0].map(|share| line(archive, index, axis, share).ok());
        lines[0].as_deref().is_some_and(is_monotone) && lines.iter().all(|line| *line == lines[0])
    })
}

/// Sets the shape of a pixel, if some of these arrays give it.
pub fn set_aspect(
    archive: &mut Archive,
    field: usize,
    cut: &Cut,
    coordinates: &Coordinates,
    sink: &mut Sink<'_>,
) -> Result<()> {
    let sizes = archive.entries[field].numbers("element_size_um");
    sink.set_aspect(if let [.., height, width] = sizes[..] { height / width } else { 1.0 });
    let found = rulers(archive, field, cut, &coordinates.near(&archive.entries[field]));
    let is_near = !matches!(found, Ok(None));
    match if is_near { found } else { rulers(archive, field, cut, &coordinates.any()) } {
        Ok(Some(Rulers { columns, rows, may_be_swapped })) => {
            ruler::set_aspect(&columns, &rows, sink);
            if !is_near && coordinates.0.len() > 1 {
                sink.warn("a field's own group has no coordinates, so the first that fit give the shape of its pixels: give --pixel-aspect if that is wrong");
            } else if may_be_swapped && sink.aspect() != 1.0 {
                sink.warn(format!(
                    "it has as many rows as columns, and {:?} is taken to run along a row: if it runs down a column, give --pixel-aspect {}",
                    columns.name,
                    rough(1.0 / sink.aspect())
                ));
            }
        }
        Ok(None) => {}
        Err(error @ Error::Temporary(_)) => return Err(error),
        Err(cause) => sink.warn(format!(
            "its pixels are taken for squares, as a coordinate is at fault: {cause}"
        )),
    }
    Ok(())
}

struct Rulers {
    columns: Ruler,
    rows: Ruler,
    /// Whether nothing but their names says which is which.
    may_be_swapped: bool,
}

fn rulers(
    archive: &mut Archive,
    field: usize,
    cut: &Cut,
    coordinates: &[usize],
) -> Result<Option<Rulers>> {
    let entries = &archive.entries;
    let axes = [cut.columns, cut.rows];
    let sides = axes.map(|axis| cut.shape[axis]);
    let others = || coordinates.iter().copied().filter(|&index| index != field);
    // An array with one long axis of this length, and that axis.
    let list = |side: u64, test: &dyn Fn(&Entry) -> bool| {
        others().find_map(|index| match entries[index].long_axes()[..] {
            [axis] if entries[index].shape[axis] == side && test(&entries[index]) => {
                Some((index, axis))
            }
            _ => None,
        })
    };
    let by_dimension = |which: usize| {
        let name = entries[field].dimensions.get(axes[which])?;
        list(sides[which], &|entry| entry.name == *name)
    };
    let by_name =
        |which: usize, way: usize| list(sides[which], &|entry| direction(entry) == Some(way));
    let lists = by_dimension(0).zip(by_dimension(1));
    let may_be_swapped = lists.is_none() && sides[0] == sides[1];
    let lists = lists.or(by_name(0, 0).zip(by_name(1, 1))).or(by_name(0, 1).zip(by_name(1, 0)));
    let is_mesh = |index: &usize| {
        let entry = &entries[*index];
        entry.long_axes().into_iter().rev().map(|axis| entry.shape[axis]).eq(sides)
    };
    let meshes: Vec<_> =
        others().filter(is_mesh).take(2).map(|index| (index, entries[index].long_axes())).collect();

    let mut ruler = |(index, axis): (usize, usize)| -> Result<Ruler> {
        let places =
            line(archive, index, axis, 0.5).map_err(|error| archive.blame(index, error))?;
        let entry = &archive.entries[index];
        Ok(Ruler {
            name: entry.last_name().to_owned(),
            unit: entry.text("units").to_owned(),
            places,
        })
    };
    if let Some((across, down)) = lists {
        return Ok(Some(Rulers { columns: ruler(across)?, rows: ruler(down)?, may_be_swapped }));
    }
    let [(first, firsts), (second, seconds)] = &meshes[..] else { return Ok(None) };
    // Either may be the one that runs along a row.
    let one_way = [ruler((*first, firsts[1]))?, ruler((*second, seconds[0]))?];
    let other_way = [ruler((*second, seconds[1]))?, ruler((*first, firsts[0]))?];
    let area = |rulers: &[Ruler; 2]| -> f64 {
        rulers
            .iter()
            .map(|ruler| (ruler.places[ruler.places.len() - 1] - ruler.places[0]).abs())
            .product()
    };
    let [columns, rows] = if area(&one_way) >= area(&other_way) { one_way } else { other_way };
    Ok(Some(Rulers { columns, rows, may_be_swapped: false }))
}
