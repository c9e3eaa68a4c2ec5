//! The distance between nodes as a function of position.

use crate::kdtree::KdTree;

/// Spacing grows by this much per unit distance from a refined place.
pub const GROWTH: f64 = 0.25;

/// h(x) = min(largest, min_i h_i + GROWTH·|x − x_i|)
pub struct Sizing<const D: usize> {
    pub largest: f64,
    seeds: KdTree<D>,
}

impl<const D: usize> Sizing<D> {
    pub fn new(largest: f64, seeds: impl IntoIterator<Item = ([f64; D], f64)>) -> Self {
        let (points, sizes): (Vec<_>, Vec<_>) = seeds.into_iter().filter(|seed| seed.1 < largest).unzip();
        Self { largest, seeds: KdTree::weighted(&points, &sizes) }
    }

    pub fn at(&self, point: [f64; D]) -> f64 {
        self.seeds.cone(point, GROWTH, self.largest)
    }
}
