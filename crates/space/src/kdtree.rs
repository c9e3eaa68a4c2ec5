//! A static k-d tree.
//!
//! Our own, for two things that the libraries lack: eight targets search at once, without a branch per
//! neighbour, and points carry weights, which the spacing field needs.

use crate::vector::{Bounds, squared_distance};
use fieldloom_numerics::simd::{WIDTH, Wide, keep_lanes};
use fieldloom_numerics::vectorize;
use std::cmp::Ordering::{Equal, Greater, Less};

/// Every leaf but the last is full, so that eight neighbours in the tree's order are one compact leaf.
const LEAF: usize = WIDTH;

#[derive(Clone, Copy)]
struct Entry<const D: usize> {
    point: [f64; D],
    index: u32,
}

/// Node `i` has children `2i + 1` and `2i + 2`, which halve its range of entries.
pub struct KdTree<const D: usize> {
    entries: Vec<Entry<D>>,
    bounds: Vec<Bounds<D>>,
    /// By entry and, as the least of a subtree, by node. Empty without weights.
    weights: Vec<f64>,
    least_weight: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Subtree {
    node: usize,
    start: usize,
    end: usize,
}

impl Subtree {
    #[inline]
    fn halves(self) -> Option<[Self; 2]> {
        let Self { node, start, end } = self;
        let middle = start + (end - start).div_ceil(2 * LEAF) * LEAF;
        (end - start > LEAF).then_some([
            Self { node: 2 * node + 1, start, end: middle },
            Self { node: 2 * node + 2, start: middle, end },
        ])
    }
}

impl<const D: usize> KdTree<D> {
    pub fn new(points: &[[f64; D]]) -> Self {
        let entries = points.iter().zip(0..).map(|(&point, index)| Entry { point, index }).collect();
        let bounds = vec![Bounds::EMPTY; 2 * points.len().div_ceil(LEAF).next_power_of_two()];
        let mut tree = Self { entries, bounds, weights: Vec::new(), least_weight: Vec::new() };
        tree.build(tree.root(), Bounds::around(points.iter().copied()));
        tree
    }

    pub fn weighted(points: &[[f64; D]], weights: &[f64]) -> Self {
        let mut tree = Self::new(points);
        tree.weights = tree.entries.iter().map(|entry| weights[entry.index as usize]).collect();
        tree.least_weight = vec![f64::INFINITY; tree.bounds.len()];
        tree.weigh(tree.root());
        tree
    }

    fn root(&self) -> Subtree {
        Subtree { node: 0, start: 0, end: self.entries.len() }
    }

    /// `cell` holds the subtree's points; their tight bounds are returned.
    fn build(&mut self, subtree: Subtree, cell: Bounds<D>) -> Bounds<D> {
        let entries = &mut self.entries[subtree.start..subtree.end];
        self.bounds[subtree.node] = match subtree.halves() {
            None => Bounds::around(entries.iter().map(|entry| entry.point)),
            Some([low, high]) => {
                let size = cell.size();
                let axis = (1..D).fold(0, |best, axis| if size[axis] > size[best] { axis } else { best });
                let by_axis = |a: &Entry<D>, b: &Entry<D>| {
                    if a.point[axis] < b.point[axis] {
                        Less
                    } else if a.point[axis] > b.point[axis] {
                        Greater
                    } else {
                        Equal
                    }
                };
                let plane = entries.select_nth_unstable_by(low.end - low.start, by_axis).1.point[axis];
                let (mut low_cell, mut high_cell) = (cell, cell);
                (low_cell.max[axis], high_cell.min[axis]) = (plane, plane);
                self.build(low, low_cell).union(self.build(high, high_cell))
            }
        };
        self.bounds[subtree.node]
    }

    fn weigh(&mut self, subtree: Subtree) -> f64 {
        self.least_weight[subtree.node] = match subtree.halves() {
            None => self.weights[subtree.start..subtree.end].iter().copied().fold(f64::INFINITY, f64::min),
            Some([low, high]) => self.weigh(low).min(self.weigh(high)),
        };
        self.least_weight[subtree.node]
    }

    /// Indices of the points in an order that keeps neighbours together.
    pub fn order(&self) -> impl Iterator<Item = u32> {
        self.entries.iter().map(|entry| entry.index)
    }

    #[inline]
    fn gap(&self, subtree: Subtree, to: [f64; D]) -> f64 {
        squared_distance(self.bounds[subtree.node].clamp(to), to)
    }

    /// The indices of the `count` points nearest to `to`, nearest first.
    pub fn nearest(&self, to: [f64; D], count: usize) -> Vec<u32> {
        let mut found = Vec::new();
        self.nearest_to_each(&[to], count, &mut found);
        found.iter().map(|key| self.index_of(key[0])).collect()
    }

    /// A key is a squared distance whose lowest bits give way to the point's place in the tree. So one comparison of
    /// numbers sorts the points, and breaks ties in the same way everywhere.
    #[inline(always)]
    fn place_mask(&self) -> u64 {
        self.entries.len().next_power_of_two() as u64 - 1
    }

    #[inline]
    pub fn index_of(&self, key: f64) -> u32 {
        self.entries[(key.to_bits() & self.place_mask()) as usize].index
    }

    /// Searches for up to eight targets, which should lie close together. Lane i of `keys[k]` is then the key of
    /// target i's kth nearest point.
    pub fn nearest_to_each(&self, targets: &[[f64; D]], count: usize, keys: &mut Vec<Wide>) {
        keys.clear();
        keys.resize(count.min(self.entries.len()), Wide::splat(f64::MAX));
        let Some(last) = keys.len().checked_sub(1) else { return };
        let to: [Wide; D] = std::array::from_fn(|axis| Wide::from_fn(|lane| targets[lane % targets.len()][axis]));
        let (middle, mask) = (to.map(|x| x.sum() / WIDTH as f64), self.place_mask());
        let (mut pending, mut depth, mut seen) = ([self.root(); 40], 1, 0);
        vectorize!(while depth > 0 {
            depth -= 1;
            let (subtree, mut gap) = (pending[depth], Wide::ZERO);
            let Bounds { min, max } = self.bounds[subtree.node];
            for axis in 0..D {
                let outside = (Wide::splat(min[axis]) - to[axis]).max(to[axis] - max[axis]).max(Wide::ZERO);
                gap += outside * outside;
            }
            if seen > last && !gap.map(|gap| f64::from_bits(gap.to_bits() & !mask)).any_below(keys[last]) {
                continue;
            }
            if let Some([low, high]) = subtree.halves() {
                let low_first = self.gap(low, middle) <= self.gap(high, middle);
                pending[depth..depth + 2].copy_from_slice(&if low_first { [high, low] } else { [low, high] });
                depth += 2;
                continue;
            }
            for place in subtree.start..subtree.end {
                let mut key = Wide::ZERO;
                for axis in 0..D {
                    let offset = to[axis] - self.entries[place].point[axis];
                    key += offset * offset;
                }
                key = key.min(Wide::splat(1e308)).map(|square| f64::from_bits(square.to_bits() & !mask | place as u64));
                seen += 1;
                if key.any_below(keys[last]) {
                    // From the back, so that the slots do not wait for each other.
                    for k in (1..seen.min(last + 1)).rev() {
                        keep_lanes();
                        keys[k] = keys[k].min(keys[k - 1].max(key));
                    }
                    keys[0] = keys[0].min(key);
                }
            }
        })
    }

    /// The least of `ceiling` and, over the points, weight + slope·distance. The tree must be weighted.
    pub fn cone(&self, at: [f64; D], slope: f64, ceiling: f64) -> f64 {
        self.lower(self.root(), at, slope, ceiling)
    }

    fn lower(&self, subtree: Subtree, at: [f64; D], slope: f64, ceiling: f64) -> f64 {
        let Some([low, high]) = subtree.halves() else {
            let value = |i: usize| self.weights[i] + slope * squared_distance(self.entries[i].point, at).sqrt();
            return (subtree.start..subtree.end).map(value).fold(ceiling, f64::min);
        };
        let [low, high] =
            [low, high].map(|half| (self.least_weight[half.node] + slope * self.gap(half, at).sqrt(), half));
        let halves = if low.0 <= high.0 { [low, high] } else { [high, low] };
        halves
            .into_iter()
            .fold(ceiling, |best, (floor, half)| if floor < best { self.lower(half, at, slope, best) } else { best })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn agrees_with_exhaustive_search_among_ties(
            sites in prop::collection::vec((prop::array::uniform3(0..6i32), 0.0..3.0f64), 0..300),
            to in prop::array::uniform3(-2..8i32),
            count in 1..40usize,
        ) {
            let (points, weights): (Vec<_>, Vec<_>) = sites.iter().map(|(p, w)| (p.map(f64::from), *w)).unzip();
            let (tree, to) = (KdTree::weighted(&points, &weights), to.map(f64::from));
            let mut all: Vec<(f64, u32)> = points.iter().map(|&p| squared_distance(p, to)).zip(0..).collect();
            let cone = all.iter().map(|&(d, i)| weights[i as usize] + 0.3 * d.sqrt()).fold(2.5, f64::min);
            prop_assert_eq!(tree.cone(to, 0.3, 2.5), cone);
            all.sort_by(|a, b| a.partial_cmp(b).unwrap());
            all.truncate(count);
            let found = tree.nearest(to, count);
            let distances = found.iter().map(|&i| squared_distance(points[i as usize], to));
            prop_assert!(distances.eq(all.iter().map(|entry| entry.0)));
            prop_assert_eq!(found.iter().collect::<std::collections::BTreeSet<_>>().len(), all.len());
        }
    }
}
