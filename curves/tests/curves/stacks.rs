//! Stacks along any axis, and tables of pixels in any order, against plain indexing.

use proptest::prelude::*;

use crate::binary::npy;
use crate::field_files::read;
use crate::seeded;

/// Each number of the array is its own place in the file.
fn check_stack(shape: [usize; 3], is_fortran: bool, axis: usize) {
    let numbers: Vec<_> = (0..shape.iter().product::<usize>()).map(|place| place as f64).collect();
    let file =
        npy("'<f8'", is_fortran, &format!("({}, {}, {})", shape[0], shape[1], shape[2]), &numbers);
    let strides = if is_fortran {
        [1, shape[0], shape[0] * shape[1]]
    } else {
        [shape[1] * shape[2], shape[2], 1]
    };
    let [rows, columns] = [[1, 2], [0, 2], [0, 1]][axis];
    let (fields, _) = read(&file, &format!("axis={axis}")).unwrap();
    assert_eq!(fields.len(), shape[axis]);
    for (number, field) in fields.iter().enumerate() {
        let place = |at: usize| {
            number * strides[axis]
                + at / shape[columns] * strides[rows]
                + at % shape[columns] * strides[columns]
        };
        assert_eq!((field.height(), field.width()), (shape[rows], shape[columns]));
        assert!(field.values().iter().enumerate().all(|(at, &value)| value == place(at) as f64));
    }
    assert_eq!(read(&file, &format!("axis={axis} band=2")).unwrap().0, fields[1..2]);
}

#[test]
fn stacks_that_are_too_large_for_memory_are_cut_alike() {
    check_stack([150, 130, 70], false, 2);
    check_stack([1100, 41, 30], true, 0);
    check_stack([2, 1100, 1000], false, 0);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_stack_is_cut_along_any_axis(shape in [2..40usize, 2..40, 2..40], is_fortran: bool, axis in 0..3usize) {
        check_stack(shape, is_fortran, axis);
    }

    #[test]
    fn rows_in_any_order_give_their_grid(
        (width, height, frames, order) in (5..12usize, 5..12usize, 1..4usize).prop_flat_map(|(width, height, frames)| {
            (Just(width), Just(height), Just(frames), Just(Vec::from_iter(0..width * height * frames)).prop_shuffle())
        }),
        origin in -1e3..1e3,
        step in 0.05..9.0,
    ) {
        // Coordinates are rounded, and values count in steps of 2 so that they are no numbers of rows.
        let place = |index: usize| format!("{:.3}", origin + step * index as f64);
        let row = |at: &usize| format!("{},{},{},{}\n", 2 * at, place(at / width % height), at / width / height, place(at % width));
        let (fields, _) = read(format!("h,y,frame,x\n{}", order.iter().map(row).collect::<String>()), "").unwrap();
        prop_assert_eq!(fields.len(), frames);
        let values = fields.iter().flat_map(|field| field.values());
        prop_assert!(fields[0].width() == width && values.copied().eq((0..order.len()).map(|at| 2.0 * at as f64)));
    }
}
