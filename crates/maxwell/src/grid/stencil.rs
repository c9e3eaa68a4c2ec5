//! The derivative Du(x) = Σ aₘ[u(x + oₘh) − u(x − oₘh)]/h, and the kicks of a step.

use crate::problem::{Integrator, StencilKind};
use fieldloom_numerics::quadrature::gauss;
use std::f64::consts::PI;

#[derive(Clone, Copy, Debug)]
pub struct Stencil {
    pub is_staggered: bool,
    /// From the outermost to the innermost.
    pub weights: [f64; 3],
}

pub fn is_staggered(kind: StencilKind) -> bool {
    !matches!(kind, StencilKind::Collocated | StencilKind::CollocatedPhase)
}

impl Stencil {
    /// With a second-order error of q·h²u‴/24, which can cancel that of the step.
    fn of(is_staggered: bool, q: f64, a1: f64) -> Self {
        let weights = if is_staggered {
            [a1, (q - 1.0) / 24.0 - 5.0 * a1, (9.0 - q) / 8.0 + 10.0 * a1]
        } else {
            [a1, (q - 4.0) / 48.0 - 4.0 * a1, (16.0 - q) / 24.0 + 5.0 * a1]
        };
        Self { is_staggered, weights }
    }

    /// The optimised kinds are tuned for waves along a unit vector, at a Courant number.
    pub fn new(kind: StencilKind, dimension: usize, courant: f64, direction: [f64; 3]) -> Self {
        let (c2, d, staggered) = (courant * courant, dimension as f64, is_staggered(kind));
        match kind {
            StencilKind::Yee => Self::of(true, 1.0, 0.0),
            StencilKind::Taylor => Self::of(true, 0.0, 3.0 / 640.0),
            StencilKind::Balanced => Self::of(true, 2.0 * d * c2 / (d + 1.0), 3.0 / 640.0),
            StencilKind::Collocated => Self::of(false, 0.0, 2.0 * (10.0 - 3.0 * PI) / (3.0 * (15.0 * PI - 32.0))),
            StencilKind::Phase | StencilKind::CollocatedPhase => Self::tuned(staggered, c2, |stencil, gamma| {
                let [q, _, q_a3, _] = stencil.squares(gamma, direction);
                (q - (libm::sin(0.5 * courant * gamma) / courant).powi(2)) * q_a3
            }),
            StencilKind::Group | StencilKind::GroupPrinted => {
                Self::tuned(true, if kind == StencilKind::Group { c2 } else { 2.0 * c2 }, |stencil, gamma| {
                    let [q, slope, q_a3, slope_a3] = stencil.squares(gamma, direction);
                    (slope * slope - q * (1.0 - c2 * q)) * (2.0 * slope * slope_a3 - q_a3 * (1.0 - 2.0 * c2 * q))
                })
            }
        }
    }

    /// The a₁ at which ∫ γ⁻⁴·condition dγ vanishes over the waves of four cells or more, by the secant method.
    fn tuned(is_staggered: bool, q: f64, condition: impl Fn(Self, f64) -> f64) -> Self {
        let residual = |a1: f64| -> f64 {
            gauss(0.0, 0.5 * PI, 4)
                .map(|(gamma, w)| w * condition(Self::of(is_staggered, q, a1), gamma) / gamma.powi(4))
                .sum()
        };
        let (mut older, mut newer): (f64, f64) = (0.0, 0.005);
        for _ in 0..50 {
            let (before, now) = (residual(older), residual(newer));
            if (newer - older).abs() < 1e-13 || now == before {
                break;
            }
            (older, newer) = (newer, newer - now * (newer - older) / (now - before));
        }
        Self::of(is_staggered, q, newer)
    }

    /// Q = ΣF(γnᵢ)², dQ/dγ, and the derivative of each with respect to a₃.
    fn squares(self, gamma: f64, direction: [f64; 3]) -> [f64; 4] {
        let inner = 0.5 * self.offsets()[2] as f64;
        direction.iter().fold([0.0; 4], |sum, &n| {
            let turns = self.weights.iter().zip(self.offsets()).map(|(a, o)| (a, 0.5 * o as f64));
            let slope: f64 = turns.map(|(a, o)| a * o * n * libm::cos(o * gamma * n)).sum();
            let (f, (sin, cos)) = (self.symbol(gamma * n), libm::sincos(inner * gamma * n));
            let terms = [f * f, 2.0 * f * slope, 2.0 * f * sin, 2.0 * (sin * slope + f * inner * n * cos)];
            std::array::from_fn(|i| sum[i] + terms[i])
        })
    }

    /// In half cells.
    fn offsets(self) -> [i64; 3] {
        if self.is_staggered { [5, 3, 1] } else { [6, 4, 2] }
    }

    pub fn is_wide(self) -> bool {
        self.weights[..2] != [0.0; 2]
    }

    /// The offsets in half cells and their weights: two, or six for a wide stencil.
    pub fn taps(self) -> impl Iterator<Item = (i64, f64)> + Clone {
        let pairs = self.offsets().into_iter().zip(self.weights).skip(if self.is_wide() { 0 } else { 2 });
        pairs.flat_map(|(offset, weight)| [(offset, weight), (-offset, -weight)])
    }

    /// F(γ), where a wave of γ radians a cell has the derivative 2jF/h.
    pub fn symbol(self, gamma: f64) -> f64 {
        self.weights.iter().zip(self.offsets()).map(|(a, o)| a * libm::sin(0.5 * o as f64 * gamma)).sum()
    }

    pub fn largest_symbol(self) -> f64 {
        (0..=2000).map(|i| self.symbol(PI * f64::from(i) / 2000.0).abs()).fold(0.0, f64::max)
    }
}

/// One field moves by `weight` steps.
#[derive(Clone, Copy, Debug)]
pub struct Kick {
    pub magnetic: bool,
    pub weight: f64,
    /// The share of the step that the other field has reached, at which currents are taken.
    pub time: f64,
    /// Whether it is this field's last in the step.
    pub is_last: bool,
    /// Whether it only mixes, at interfaces, what the kick of E before it left.
    pub mixes: bool,
}

impl Integrator {
    /// Verlet's two half kicks of H are merged, so its H stands half a step early.
    /// Gauss has no kicks; these two are the halves of its operator.
    pub(super) fn kicks(self) -> Vec<Kick> {
        // Omelyan, Mryglod and Folk (2002)
        let (xi, lambda, chi) = (0.178_617_895_844_809_1, -0.212_341_831_062_605_4, -0.066_264_582_669_818_5);
        let weights: &[f64] = match self {
            Self::Splitting => &[xi, 0.5 - lambda, chi, lambda, 1.0 - 2.0 * (chi + xi), lambda, chi, 0.5 - lambda, xi],
            _ => &[1.0, 1.0],
        };
        let mut reached = [0.0, -self.lag(true)];
        let kick = |(i, &weight): (usize, &f64)| {
            reached[1 - i % 2] += weight;
            Kick {
                magnetic: i % 2 == 0,
                weight,
                time: reached[i % 2],
                is_last: self != Self::Gauss && i + 2 >= weights.len(),
                mixes: false,
            }
        };
        weights.iter().enumerate().map(kick).collect()
    }

    /// The steps by which a field stands early.
    pub(super) fn lag(self, magnetic: bool) -> f64 {
        if self == Self::Verlet && magnetic { 0.5 } else { 0.0 }
    }

    /// The largest stable ω·Δt.
    pub(super) fn reach(self) -> f64 {
        match self {
            Self::Verlet => 2.0,
            Self::Splitting => 2.98,
            Self::Gauss => f64::INFINITY,
        }
    }
}
