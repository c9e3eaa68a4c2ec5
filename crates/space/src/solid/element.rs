//! Edge functions on a tetrahedron (Nédélec, 1980), and the map of a cell with bent edges.

use super::Point;
use crate::part::EDGES;
use crate::vector::{cross, dot, step, sub};
use std::array::from_fn;

/// The gradients of the barycentric coordinates λ on the unit cell.
const SLOPES: [Point; 4] = [[-1.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
pub const FACES: [[usize; 3]; 4] = [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]];

/// `N` functions at the `Q` points of a quadrature rule.
///
/// The first six are Whitney's, w_ij = λi∇λj − λj∇λi on each of the [`EDGES`]. The second order adds ∇(λiλj) on each
/// edge, then λk·w_ij and λj·w_ik on each of the [`FACES`]. Neighbours agree if all list their corners in one order.
pub struct Element<const N: usize, const Q: usize> {
    pub points: [[f64; 4]; Q],
    pub weights: [f64; Q],
    pub values: [[Point; N]; Q],
    pub curls: [[Point; N]; Q],
}

/// The value and the curl of each function at λ.
pub fn functions<const N: usize>(l: [f64; 4]) -> [(Point, Point); N] {
    let whitney = |i: usize, j: usize| {
        (step(SLOPES[j].map(|x| x * l[i]), -l[j], SLOPES[i]), cross(SLOPES[i], SLOPES[j]).map(|x| 2.0 * x))
    };
    from_fn(|a| {
        let [i, j] = EDGES[a % 6];
        match a {
            0..6 => whitney(i, j),
            6..12 => (step(SLOPES[j].map(|x| x * l[i]), l[j], SLOPES[i]), [0.0; 3]),
            _ => {
                let face = FACES[(a - 12) / 2];
                let ((value, curl), k) = (whitney(face[0], face[1 + a % 2]), face[2 - a % 2]);
                (value.map(|x| x * l[k]), step(cross(SLOPES[k], value), l[k], curl))
            }
        }
    })
}

/// The 4-point rule of degree 2, or the 14-point rule of degree 5 (Walkington, 2000).
pub fn rule<const Q: usize>() -> [([f64; 4], f64); Q] {
    let towards = |corner: usize, a: f64| from_fn(|i| if i == corner { 1.0 - 3.0 * a } else { a });
    let b = 0.045_503_704_125_649_65;
    from_fn(|q| match (Q, q) {
        (4, _) => (towards(q, 0.138_196_601_125_010_5), 1.0 / 24.0),
        (_, 0..4) => (towards(q, 0.310_885_919_263_300_6), 0.018_781_320_953_002_64),
        (_, 4..8) => (towards(q - 4, 0.092_735_250_310_891_23), 0.012_248_840_519_393_66),
        _ => (from_fn(|i| if EDGES[q - 8].contains(&i) { b } else { 0.5 - b }), 0.007_091_003_462_846_911),
    })
}

impl<const N: usize, const Q: usize> Default for Element<N, Q> {
    fn default() -> Self {
        let points = rule::<Q>().map(|entry| entry.0);
        let (values, curls) = (points.map(|l| functions(l).map(|f| f.0)), points.map(|l| functions(l).map(|f| f.1)));
        Self { points, weights: rule::<Q>().map(|entry| entry.1), values, curls }
    }
}

/// A cell: its corners, and how far the middle of each edge stands off its chord.
#[derive(Clone, Copy)]
pub struct Map {
    pub corners: [Point; 4],
    pub bends: [Point; 6],
}

/// The map at one point.
#[derive(Clone, Copy)]
pub struct Sample {
    pub position: Point,
    /// Negative if the corners are listed left-handed.
    pub determinant: f64,
    /// ∇ξ, ∇η and ∇ζ, which carry a function's value from the unit cell.
    pub gradients: [Point; 3],
    /// ∂x/∂ξ and so on, over the determinant, which carry its curl.
    pub tangents: [Point; 3],
}

impl Map {
    pub fn sample(&self, l: [f64; 4]) -> Sample {
        let mut tangents: [Point; 3] = from_fn(|a| sub(self.corners[a + 1], self.corners[0]));
        let mut position = (0..3).fold(self.corners[0], |sum, a| step(sum, l[a + 1], tangents[a]));
        for (&[i, j], &bend) in EDGES.iter().zip(&self.bends).filter(|entry| *entry.1 != [0.0; 3]) {
            position = step(position, 4.0 * l[i] * l[j], bend);
            (0..3)
                .for_each(|a| tangents[a] = step(tangents[a], 4.0 * (l[i] * SLOPES[j][a] + l[j] * SLOPES[i][a]), bend));
        }
        let normals: [Point; 3] = from_fn(|a| cross(tangents[(a + 1) % 3], tangents[(a + 2) % 3]));
        let determinant = dot(tangents[0], normals[0]);
        let over = |vectors: [Point; 3]| vectors.map(|v| v.map(|x| x / determinant));
        Sample { position, determinant, gradients: over(normals), tangents: over(tangents) }
    }

    /// The least Jacobian at the points of both rules, as a share of the straight cell's.
    pub fn least_jacobian(&self) -> f64 {
        let points = rule::<14>().into_iter().chain(rule::<4>());
        points.map(|(l, _)| self.sample(l).determinant / (6.0 * super::volume(self.corners))).fold(f64::MAX, f64::min)
    }
}

/// Σ components[a]·basis[a]
#[inline(always)]
pub fn carry(components: Point, basis: &[Point; 3]) -> Point {
    from_fn(|i| components[0] * basis[0][i] + components[1] * basis[1][i] + components[2] * basis[2][i])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rule_is_exact_to_degree_five() {
        // ∫ λ₀²λ₁²λ₂ = 2!·2!·1!/8!
        let sum: f64 = rule::<14>().iter().map(|(l, w)| w * (l[0] * l[1]).powi(2) * l[2]).sum();
        assert!((sum * 10080.0 - 1.0).abs() < 1e-13);
    }

    #[test]
    fn curls_match_differences_of_the_values() {
        let at = |x: Point| functions::<20>([1.0 - x[0] - x[1] - x[2], x[0], x[1], x[2]]);
        let x = [0.2, 0.3, 0.1];
        for (a, i) in (0..20).flat_map(|a| (0..3).map(move |i| (a, i))) {
            let slope = |of: usize, by: usize| {
                at(step(x, 0.5, SLOPES[by + 1]))[a].0[of] - at(step(x, -0.5, SLOPES[by + 1]))[a].0[of]
            };
            let (j, k) = ((i + 1) % 3, (i + 2) % 3);
            assert!((slope(k, j) - slope(j, k) - at(x)[a].1[i]).abs() < 1e-14);
        }
    }
}
