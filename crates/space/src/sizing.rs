//! The distance between nodes as a function of position.

use crate::kdtree::KdTree;

/// In the plane, spacing grows by this much per unit distance from a refined place.
pub const GROWTH: f64 = 0.25;

/// h(x) = min(largest, zones(x), min_i h_i + growth·|x − x_i|)
pub struct Sizing<const D: usize> {
    pub largest: f64,
    growth: f64,
    seeds: KdTree<D>,
    zones: Option<Box<dyn Fn([f64; D]) -> f64 + Send + Sync>>,
}

impl<const D: usize> Sizing<D> {
    pub fn new(largest: f64, growth: f64, seeds: impl IntoIterator<Item = ([f64; D], f64)>) -> Self {
        let (points, sizes): (Vec<_>, Vec<_>) = seeds.into_iter().filter(|seed| seed.1 < largest).unzip();
        Self { largest, growth, seeds: KdTree::weighted(&points, &sizes), zones: None }
    }

    pub fn with_zones(self, zones: impl Fn([f64; D]) -> f64 + Send + Sync + 'static) -> Self {
        Self { zones: Some(Box::new(zones)), ..self }
    }

    pub fn at(&self, point: [f64; D]) -> f64 {
        let ceiling = self.zones.as_ref().map_or(self.largest, |zones| zones(point).min(self.largest));
        self.seeds.cone(point, self.growth, ceiling)
    }
}
