//! The plain twin of a sweep: a site at a time, with the same random numbers.

use super::clusters::Clusters;
use super::state::{Rim, State};
use super::sweep::Rules;
use crate::{Key, Simd, Stream};

type Site = (usize, usize);

/// The site's neighbours on the left and below, round the torus.
fn earlier(state: &State, (x, y): Site) -> [Site; 2] {
    [((x + state.width - 1) % state.width, y), (x, (y + state.height - 1) % state.height)]
}

fn has_edge(state: &State, rim: Rim, site: Site, other: Site) -> bool {
    let is_absent = |(x, y): Site| x == state.width - 1 || (y == 0 && x >= state.width / 2);
    match rim {
        Rim::Torus => true,
        Rim::OtherColours => other < site,
        Rim::Free => other < site && !is_absent(site) && !is_absent(other),
    }
}

fn draw_bonds(rules: &Rules, state: &mut State, stream: &mut Stream) {
    let old = state.clone();
    let colour = |(x, y): Site| u32::from(old.colour(x, y));
    for y in 0..old.height {
        for first in (0..old.width).step_by(64) {
            let xs = first..old.width.min(first + 64);
            for (way, bonds) in [&mut state.left, &mut state.down].into_iter().enumerate() {
                let other = |x| earlier(&old, (x, y))[way];
                let active = xs.clone().filter(|&x| colour((x, y)) < rules.active);
                let alike = active.clone().filter(|&x| colour((x, y)) == colour(other(x)));
                let drawn = rules.bond.among(alike.map(|x| 1 << (x % 64)).sum(), stream);
                for x in active {
                    let is_drawn = drawn >> (x % 64) & 1 == 1;
                    bonds.set(x, y, is_drawn && has_edge(&old, rules.rim, (x, y), other(x)));
                }
            }
        }
    }
}

fn flood(state: &State, from: Site, colour: u8, colours: &mut [Option<u8>]) {
    let mut reached = vec![from];
    while let Some((x, y)) = reached.pop() {
        if colours[y * state.width + x].replace(colour).is_none() {
            let (right, up) = ((x + 1) % state.width, (y + 1) % state.height);
            let [left, down] = earlier(state, (x, y));
            reached.extend(state.left.get(x, y).then_some(left));
            reached.extend(state.down.get(x, y).then_some(down));
            reached.extend(state.left.get(right, y).then_some((right, y)));
            reached.extend(state.down.get(x, up).then_some((x, up)));
        }
    }
}

fn sweep(rules: &Rules, state: &mut State, stream: &mut Stream) {
    draw_bonds(rules, state, stream);
    let width = state.width;
    let mut colours = vec![None; width * state.height];
    for site in state.half_rim(true).filter(|_| rules.rim != Rim::Torus) {
        flood(state, site, 0, &mut colours);
    }
    for (x, y) in state.half_rim(false).filter(|_| rules.rim == Rim::OtherColours) {
        if colours[y * width + x].is_none() {
            flood(state, (x, y), 1 + stream.below(rules.active - 1) as u8, &mut colours);
        }
    }
    rules.scatter(state, stream);
    for at in 0..colours.len() {
        let (x, y) = (at % width, at / width);
        let colour = colours[at].unwrap_or(state.colour(x, y));
        flood(state, (x, y), colour, &mut colours);
        state.colours[0].set(x, y, colour & 1 == 1);
        state.colours[1].set(x, y, colour & 2 == 2);
    }
}

#[test]
fn a_sweep_is_the_plain_one() {
    let fk = [1.0, 1.5, 2.0, 2.7, 3.0, 3.5, 4.0].map(|q| [(q, Rim::Free), (q, Rim::Torus)]);
    let spins = [2.0, 3.0, 4.0].map(|q| (q, Rim::OtherColours));
    for (q, rim) in fk.into_iter().flatten().chain(spins) {
        for (width, height) in [(4, 3), (62, 5), (64, 9), (66, 4), (128, 7), (200, 40)] {
            let rules = Rules::new(q, rim);
            let mut state = State::new(width, height, rim);
            let mut room = Clusters::new(&state);
            let mut stream = Key::from_seed(1).stream(width as u64);
            for simd in Simd::available().into_iter().cycle().take(20) {
                let mut plain = state.clone();
                sweep(&rules, &mut plain, &mut stream.clone());
                rules.sweep(&mut state, &mut room, &mut stream, simd);
                assert!(state == plain, "q = {q}, {rim:?}, {width} by {height}");
            }
        }
    }
}
