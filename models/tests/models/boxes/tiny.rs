//! Tiny boxes against the enumeration of every configuration, made from the definitions alone.

use std::collections::BTreeSet;

use super::{points, seen, values};
use crate::laws::p_value;

type Site = (i32, i32);
/// Twice the middle of each edge that a line crosses.
type Line = BTreeSet<Site>;

const COUNT: u64 = 60_000;

/// The sites with x from −`half` to `half` − 1, and y from 0 to `top`.
#[derive(Clone, Copy)]
struct Tiny {
    half: i32,
    top: i32,
}

impl Tiny {
    fn sites(self) -> impl Iterator<Item = Site> + Clone {
        (0..=self.top).flat_map(move |y| (-self.half..self.half).map(move |x| (x, y)))
    }

    fn edges(self) -> impl Iterator<Item = [Site; 2]> + Clone {
        let both = self.sites().flat_map(|(x, y)| [[(x, y), (x + 1, y)], [(x, y), (x, y + 1)]]);
        both.filter(move |[_, (x, y)]| *x < self.half && *y <= self.top)
    }

    fn is_on_rim(self, (x, y): Site) -> bool {
        x == -self.half || x == self.half - 1 || y == 0 || y == self.top
    }

    /// The edges between the clusters of the two sites at the start. Diagonals join even sites.
    fn line(self, is_left: impl Fn(Site) -> bool) -> Line {
        let even = self.sites().filter(|(x, y)| (x + y) % 2 == 0);
        let diagonals = even.flat_map(|(x, y)| [-1, 1].map(|dx| [(x, y), (x + dx, y + 1)]));
        let inside = diagonals.filter(|[_, end]| self.sites().any(|site| site == *end));
        let links: Vec<_> =
            self.edges().chain(inside).filter(|&[a, b]| is_left(a) == is_left(b)).collect();
        let [left, right] = [(-1, 0), (0, 0)].map(|site| cluster(site, &links));
        let parts = |[a, b]: [Site; 2]| left.contains(&a) && right.contains(&b);
        let crossed = self.edges().filter(|&[a, b]| parts([a, b]) || parts([b, a]));
        crossed.map(|[a, b]| (a.0 + b.0 + 1, a.1 + b.1)).collect()
    }
}

fn cluster(start: Site, links: &[[Site; 2]]) -> BTreeSet<Site> {
    let (mut found, mut new) = (BTreeSet::new(), vec![start]);
    while let Some(site) = new.pop() {
        if found.insert(site) {
            new.extend(links.iter().filter(|link| link.contains(&site)).flatten());
        }
    }
    found
}

/// Every list of so many digits.
fn numbers(base: usize, digits: usize) -> impl Iterator<Item = Vec<usize>> {
    let digit = move |number: usize, place: usize| number / base.pow(place as u32) % base;
    (0..base.pow(digits as u32))
        .map(move |number| (0..digits).map(|at| digit(number, at)).collect())
}

fn chosen<T: Copy>(items: &[T], digits: &[usize]) -> Vec<T> {
    items.iter().zip(digits).filter(|(_, digit)| **digit == 1).map(|(item, _)| *item).collect()
}

fn lines(keys: &str) -> Vec<Line> {
    seen(&format!("measure=midpoint {keys}"), 1, COUNT, |specimen| {
        points(specimen).iter().map(|z| ((2.0 * z.x) as i32, (2.0 * z.y) as i32)).collect()
    })
}

/// Each state has an outcome, a factor, and the power of the coupling in its weight.
fn check<T: Ord + Clone>(seen: &[T], states: &[(T, f64, usize)], coupling: f64) {
    let p_at = |coupling: f64| {
        let weight = |factor: f64, power: usize| factor * libm::pow(coupling, power as f64);
        p_value(seen, states.iter().map(|state| (state.0.clone(), weight(state.1, state.2))))
    };
    let (right, wrong) = (p_at(coupling), p_at(1.06 * coupling));
    assert!(right > 1e-3 && wrong < 1e-6, "at {coupling}: {right} {wrong}");
}

#[test]
fn spin_interfaces_have_the_exact_law() {
    let tiny = Tiny { half: 2, top: 3 };
    let inner: Vec<_> = tiny.sites().filter(|&site| !tiny.is_on_rim(site)).collect();
    let right: Vec<_> = tiny.sites().filter(|&site| tiny.is_on_rim(site) && site.0 >= 0).collect();
    for q in [2, 3, 4] {
        let mut states = Vec::new();
        for within in numbers(q, inner.len()) {
            let colour = |on_rim: &[usize], site| match inner.iter().position(|&each| each == site)
            {
                Some(at) => within[at],
                None => right.iter().position(|&each| each == site).map_or(0, |at| 1 + on_rim[at]),
            };
            let line = tiny.line(|site| colour(&[0; 6], site) == 0);
            for on_rim in numbers(q - 1, right.len()) {
                let alike = tiny.edges().filter(|&[a, b]| colour(&on_rim, a) == colour(&on_rim, b));
                states.push((line.clone(), 1.0, alike.count()));
            }
        }
        let seen = lines(&format!("model=potts q={q} rows=3 columns=4 every=20"));
        check(&seen, &states, 1.0 + (q as f64).sqrt());
    }
}

#[test]
fn fk_interfaces_have_the_exact_law() {
    let tiny = Tiny { half: 3, top: 2 };
    let is_wired = |site: Site| tiny.is_on_rim(site) && site.0 < 0;
    let is_present = |(x, y): Site| x < 0 || (y > 0 && x < tiny.half - 1);
    let edges = tiny.edges().filter(|edge| edge.iter().all(|&site| is_present(site)));
    let (wired, free): (Vec<_>, Vec<_>) = edges.partition(|&[a, b]| is_wired(a) && is_wired(b));
    let state = |digits: Vec<usize>| {
        let bonds = [chosen(&free, &digits), wired.clone()].concat();
        let clusters: BTreeSet<_> = tiny.sites().map(|site| cluster(site, &bonds)).collect();
        // The sites and bonds on the lattice of half the spacing, and a rim for the top left.
        let ends = bonds.iter().flat_map(|&[a, b]| [[a, a], [a, b], [b, b]]);
        let held: BTreeSet<_> = ends.map(|[a, b]| (a.0 + b.0 + 1, a.1 + b.1)).collect();
        let is_left = |(x, y): Site| held.contains(&(x, y)) || (x < 0 && y > 2 * tiny.top);
        let line = Tiny { half: 2 * tiny.half - 1, top: 2 * tiny.top + 1 }.line(is_left);
        (line, clusters.len(), bonds.len())
    };
    let states: Vec<_> = numbers(2, free.len()).map(state).collect();
    for q in [1.0, 1.6, 2.0, 2.5, 3.9, 4.0] {
        let weighed = |(line, clusters, bonds): &(Line, usize, usize)| {
            (line.clone(), libm::pow(q, *clusters as f64), *bonds)
        };
        let seen = lines(&format!("model=potts interface=fk q={q} rows=2 columns=6 every=30"));
        check(&seen, &Vec::from_iter(states.iter().map(weighed)), f64::sqrt(q));
    }
}

/// The pairs of neighbours on a torus of 3 by 3 sites.
fn pairs() -> Vec<[Site; 2]> {
    let site = |at: i32| (at % 3, at / 3);
    let both = |(x, y): Site| [[(x, y), ((x + 1) % 3, y)], [(x, y), (x, (y + 1) % 3)]];
    (0..9).map(site).flat_map(both).collect()
}

#[test]
fn spins_on_a_torus_have_the_exact_law() {
    let pairs = pairs();
    let summary = |colours: Vec<usize>| {
        let colour = |(x, y): Site| colours[(3 * y + x) as usize];
        let alike = pairs.iter().filter(|&&[a, b]| colour(a) == colour(b)).count();
        [alike, colours[0], colours[8]]
    };
    for (keys, q, least, spacing) in
        [("model=ising", 2, -1.0, 2.0), ("model=potts q=3", 3, 0.0, 1.0)]
    {
        let job = format!("{keys} measure=loops domain=torus rows=3 every=20");
        let colour = |value: &f64| ((value - least) / spacing) as usize;
        let seen =
            seen(&job, 1, COUNT, |field| summary(values(field).iter().map(colour).collect()));
        let states: Vec<_> = numbers(q, 9).map(summary).map(|each| (each, 1.0, each[0])).collect();
        check(&seen, &states, 1.0 + (q as f64).sqrt());
    }
}

#[test]
fn bonds_on_a_torus_have_the_exact_law() {
    let pairs = pairs();
    let summary = |digits: Vec<usize>| {
        let bonds = chosen(&pairs, &digits);
        let mut labels: [_; 9] = std::array::from_fn(|at| at);
        for bond in &bonds {
            let [a, b] = bond.map(|(x, y)| labels[(3 * y + x) as usize]);
            labels = labels.map(|label| if label == a { b } else { label });
        }
        [BTreeSet::from(labels).len(), bonds.len()]
    };
    let job = "model=potts interface=fk q=2.5 measure=loops domain=torus rows=3 every=30";
    let seen = seen(job, 1, COUNT, |field| {
        let cell = |&[(x, y), other]: &[Site; 2]| 12 * y + 2 * x + if other.1 == y { 1 } else { 6 };
        summary(pairs.iter().map(|pair| values(field)[cell(pair) as usize] as usize).collect())
    });
    let weighed = |each: [usize; 2]| (each, libm::pow(2.5, each[0] as f64), each[1]);
    check(&seen, &Vec::from_iter(numbers(2, 18).map(summary).map(weighed)), f64::sqrt(2.5));
}

#[test]
fn watersheds_have_the_law_of_every_order_of_the_edges() {
    let tiny = Tiny { half: 2, top: 2 };
    let edges: Vec<_> =
        tiny.edges().filter(|edge| !edge.iter().all(|&at| tiny.is_on_rim(at))).collect();
    let is_order = |digits: &Vec<usize>| (0..edges.len()).all(|digit| digits.contains(&digit));
    let left_of = |order: Vec<usize>| {
        let mut links: Vec<_> = tiny
            .sites()
            .filter(|&site| tiny.is_on_rim(site))
            .map(|site| [site, (site.0.clamp(-1, 0), 0)])
            .collect();
        for edge in order {
            links.push(edges[edge]);
            if cluster((-1, 0), &links).contains(&(0, 0)) {
                links.pop();
            }
        }
        let basin = cluster((-1, 0), &links);
        [(-1, 1), (0, 1)].map(|site| basin.contains(&site))
    };
    let orders: Vec<_> = numbers(edges.len(), edges.len()).filter(is_order).map(left_of).collect();
    let seen = seen("model=watershed measure=midpoint rows=2 columns=4", 1, COUNT, |curve| {
        // A site is on the left if the line crosses its row an odd number of times to its right.
        let crossings = || points(curve).windows(2).filter(|step| step[0].y + step[1].y == 2.0);
        [-0.5, 0.5].map(|x| crossings().filter(|step| step[0].x > x).count() % 2 == 1)
    });
    let p_at = |bias: f64| {
        let weight = |sides: [bool; 2]| if sides == [true, false] { bias } else { 1.0 };
        p_value(&seen, orders.iter().map(|&sides| (sides, weight(sides))))
    };
    assert!(p_at(1.0) > 1e-3 && p_at(1.1) < 1e-6, "{} {}", p_at(1.0), p_at(1.1));
}
