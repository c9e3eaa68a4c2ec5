//! The profile of a perfectly matched layer around a box.

use crate::problem::PmlOptions;
use fieldloom_space::vector::Bounds;

#[derive(Clone, Copy, Debug)]
pub struct Absorber<const D: usize> {
    inner: Bounds<D>,
    thickness: [f64; D],
    peak: [f64; D],
    power: f64,
}

impl<const D: usize> Absorber<D> {
    /// σ_max = (power + 1)·c·ln(1/R) / 2L, for waves of speed c.
    pub fn new(inner: Bounds<D>, thickness: [f64; D], options: PmlOptions, speed: f64) -> Self {
        let peak =
            thickness.map(|depth| -(options.power + 1.0) * speed * libm::log(options.reflection) / (2.0 * depth));
        Self { inner, thickness, peak, power: options.power }
    }

    /// The rates σ_i in 1/s by which each coordinate is stretched: ∂/∂x_i becomes p/(p + σ_i)·∂/∂x_i.
    #[inline]
    pub fn rates(&self, point: [f64; D]) -> [f64; D] {
        std::array::from_fn(|i| {
            let depth = (self.inner.min[i] - point[i]).max(point[i] - self.inner.max[i]) / self.thickness[i];
            let whole = (0..self.power as usize).fold(self.peak[i], |sigma, _| sigma * depth);
            match self.power.fract() {
                _ if depth <= 1e-6 => 0.0,
                0.0 => whole,
                rest => whole * libm::pow(depth, rest),
            }
        })
    }
}
