//! The edges about an invasion, lightest first.
//!
//! They wait in buckets by weight. An invasion takes each edge below the threshold of percolation so
//! soon that its bucket seldom has another. Where it has, they go to a heap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

const BUCKETS: usize = 64 * 64;
const NONE: u32 = 0;

/// An edge, and the one that came to its bucket before it.
#[derive(Clone, Copy, Default)]
struct Link {
    edge: u32,
    earlier: u32,
}

pub struct Queue {
    links: Vec<Link>,
    /// The links that are in use.
    count: usize,
    /// The latest link of each bucket. The last is for edges that are not wanted.
    latest: [u32; BUCKETS + 1],
    /// A bit for each bucket that has an edge, and one for each word of those that has a bit.
    filled: [u64; 64],
    summary: u64,
    /// Weights and edges, and the bucket of the lightest.
    crowd: BinaryHeap<Reverse<(u32, u32)>>,
    crowded: usize,
}

#[inline(always)]
fn bucket(weight: u32) -> usize {
    (weight >> 20) as usize
}

impl Queue {
    pub fn new() -> Self {
        Self {
            links: vec![Link::default(); 64],
            count: 1,
            latest: [NONE; _],
            filled: [0; _],
            summary: 0,
            crowd: BinaryHeap::new(),
            crowded: BUCKETS,
        }
    }

    pub fn clear(&mut self) {
        *self = Self { links: std::mem::take(&mut self.links), ..Self::new() };
    }

    /// Adds the edges that are wanted, each with its weight. No branch hangs on them.
    #[inline(always)]
    pub fn extend(&mut self, edges: [(u32, u32, bool); 3]) {
        if self.count + edges.len() > self.links.len() {
            self.links.resize(2 * self.links.len(), Link::default());
        }
        for (edge, weight, is_wanted) in edges {
            let bucket = bucket(weight);
            let latest =
                &mut self.latest[std::hint::select_unpredictable(is_wanted, bucket, BUCKETS)];
            self.links[self.count] = Link { edge, earlier: *latest };
            *latest = self.count as u32;
            self.count += usize::from(is_wanted);
            self.filled[bucket / 64] |= u64::from(is_wanted) << (bucket % 64);
            self.summary |= u64::from(is_wanted) << (bucket / 64);
        }
    }

    /// Takes out the lightest edge, or of two such the one with the lower number.
    #[inline(always)]
    pub fn pop(&mut self, weight: impl Fn(u32) -> u32) -> Option<u32> {
        let word = self.summary.trailing_zeros() as usize;
        let first = 64 * word + self.filled[word % 64].trailing_zeros() as usize;
        if first >= BUCKETS || first > self.crowded {
            return self.pop_crowd(NONE, weight);
        }
        self.filled[word] &= self.filled[word] - 1;
        self.summary &= self.summary - u64::from(self.filled[word] == 0);
        let latest = std::mem::replace(&mut self.latest[first], NONE);
        let Link { edge, earlier } = self.links[latest as usize];
        if earlier == NONE && first < self.crowded {
            Some(edge)
        } else {
            self.pop_crowd(latest, weight)
        }
    }

    /// The same, once the edges from this link on have joined the heap.
    #[inline(never)]
    fn pop_crowd(&mut self, mut link: u32, weight: impl Fn(u32) -> u32) -> Option<u32> {
        while link != NONE {
            let Link { edge, earlier } = self.links[link as usize];
            self.crowd.push(Reverse((weight(edge), edge)));
            link = earlier;
        }
        let Reverse((_, edge)) = self.crowd.pop()?;
        self.crowded = self.crowd.peek().map_or(BUCKETS, |Reverse((weight, _))| bucket(*weight));
        Some(edge)
    }
}
