//! Radial kernels and polynomial terms, in coordinates centred on the target and divided by the stencil's radius.

use fieldloom_numerics::simd::Wide;
use serde::Deserialize;
use ts_rs::TS;

#[derive(Clone, Copy, Debug, Deserialize, TS)]
#[serde(tag = "type", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Kernel {
    /// r^power, with an odd power of at least 3.
    Polyharmonic { power: u32 },
    /// exp(−shape·r²)
    Gaussian { shape: f64 },
    /// √(1 + shape·r²)
    Multiquadric { shape: f64 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Operator {
    Value,
    Dx,
    Dy,
    Dz,
    Laplacian,
}

#[derive(Clone, Copy, Debug)]
pub struct Basis {
    pub kernel: Kernel,
    /// Polynomials up to this degree are reproduced exactly.
    pub degree: usize,
}

impl Operator {
    pub(super) fn axis(self) -> Option<usize> {
        [Self::Dx, Self::Dy, Self::Dz].iter().position(|&derivative| derivative == self)
    }

    pub fn order(self) -> usize {
        if self == Self::Laplacian { 2 } else { usize::from(self != Self::Value) }
    }

    /// The operator applied to the monomial with these exponents, at the origin.
    pub(super) fn on_monomial(self, exponents: &[usize]) -> f64 {
        let matches = exponents.iter().sum::<usize>() == self.order();
        match self {
            Self::Value => f64::from(matches),
            Self::Laplacian => 2.0 * f64::from(matches && exponents.contains(&2)),
            _ => f64::from(matches && self.axis().is_some_and(|axis| exponents[axis] == 1)),
        }
    }
}

impl Kernel {
    /// f(s) with s = r², less a constant and signed so that it is conditionally positive definite.
    #[inline(always)]
    pub(super) fn value(self, s: Wide) -> Wide {
        match self {
            Self::Polyharmonic { power } => (1..power / 2).fold(s * s.sqrt(), |f, _| -f * s),
            Self::Gaussian { shape } => (s * -shape).map(libm::expm1),
            Self::Multiquadric { shape } => s * -shape / ((s * shape + 1.0).sqrt() + 1.0),
        }
    }

    /// f′(s) and s·f″(s)
    #[inline(always)]
    pub(super) fn slopes(self, s: Wide) -> (Wide, Wide) {
        match self {
            Self::Polyharmonic { power } => {
                let half = 0.5 * f64::from(power);
                let first = (1..power / 2).fold(s.sqrt(), |f, _| -f * s) * half;
                (first, first * (half - 1.0))
            }
            Self::Gaussian { shape } => {
                let first = (s * -shape).map(libm::exp) * -shape;
                (first, first * s * -shape)
            }
            Self::Multiquadric { shape } => {
                let square = s * shape + 1.0;
                let first = Wide::splat(-0.5 * shape) / square.sqrt();
                (first, first * s * (-0.5 * shape) / square)
            }
        }
    }
}

/// Exponents of the monomials up to `degree`, lowest degree first.
pub(super) fn monomials<const D: usize>(degree: usize) -> Vec<[usize; D]> {
    let digits = |code: usize| std::array::from_fn(|axis| code / (degree + 1).pow(axis as u32) % (degree + 1));
    let mut all: Vec<[usize; D]> = (0..(degree + 1).pow(D as u32)).map(digits).collect();
    all.retain(|exponents| exponents.iter().sum::<usize>() <= degree);
    all.sort_by_key(|exponents| exponents.iter().sum::<usize>());
    all
}
