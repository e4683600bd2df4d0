//! The sweep a site at a time, from the same random numbers.

use super::{SwendsenWang, thirds};
use crate::ising::spins::{Shape, Spins, bit};
use crate::{Key, Simd, Stream};

fn sweep(spins: &mut Spins, stream: &mut Stream) {
    let shape @ Shape { rows, columns } = spins.shape();
    let sites = |rows: std::ops::Range<usize>| {
        rows.flat_map(|row| (0..columns).map(move |column| (row, column)))
    };
    let mut draw = |rows, word: fn(&mut Stream) -> u64| -> Vec<Vec<u64>> {
        (0..rows).map(|_| (0..shape.words()).map(|_| word(stream)).collect()).collect()
    };
    let (chosen, coins) = (draw(rows, thirds::two_thirds), draw(rows - 1, Stream::next_u64));

    let mut bonds = vec![vec![Vec::new(); columns]; rows + 1];
    let mut frozen = Vec::new();
    for (row, column) in sites(0..rows) {
        let triangle = [(row, column), (row, column + 1), (row + 1, column)];
        let [a, b, c] = triangle.map(|(row, column)| spins.unrolled(row, column as i32));
        if a == b && b == c && bit(&chosen[row], column) {
            let triangle = triangle.map(|(row, column)| (row, column % columns));
            triangle.iter().for_each(|&(row, column)| bonds[row][column].extend(triangle));
            frozen.push((row, column));
        }
    }

    let mut seen = vec![vec![false; columns]; rows + 1];
    for seed in sites(0..1).chain(sites(rows..rows + 1)).chain(frozen).chain(sites(1..rows)) {
        let flips = (1..rows).contains(&seed.0) && bit(&coins[seed.0 - 1], seed.1);
        let mut stack = vec![seed];
        while let Some((row, column)) = stack.pop() {
            if !std::mem::replace(&mut seen[row][column], true) {
                stack.extend(&bonds[row][column]);
                if flips {
                    spins.flip(row, column);
                }
            }
        }
    }
}

#[test]
fn the_fast_sweep_is_the_plain_one() {
    let widths = [3, 4, 7, 62, 63, 64, 65, 127, 128, 129, 700];
    let shapes = widths.into_iter().flat_map(|columns| [2, 6, 40].map(|rows| (rows, columns)));
    for (rows, columns) in shapes.chain([(150, 150)]) {
        let shape = Shape { rows, columns };
        let (mut plain, mut stream) = (Spins::new(shape), Key::from_seed(1).stream(0));
        let mut sweeps: Vec<_> =
            Simd::available().into_iter().map(|simd| SwendsenWang::new(shape, simd)).collect();
        for _ in 0..20 {
            let before = (plain.clone(), stream.clone());
            sweep(&mut plain, &mut stream);
            for sweep in &mut sweeps {
                let (mut fast, mut fast_stream) = before.clone();
                sweep.update(&mut fast, &mut fast_stream);
                assert!(fast == plain, "{shape:?} at {}", sweep.simd.name());
                assert_eq!(fast_stream.position(), stream.position());
            }
        }
    }
}
