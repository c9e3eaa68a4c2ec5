//! Solves [Φ P; Pᵀ 0][w; λ] = [Lφ; Lp] for eight stencils at once, one to a lane.
//!
//! The null-space method needs no pivoting, so all lanes take the same path. With P = QR and w = Q[y₁; y₂], Rᵀy₁ = Lp
//! and the trailing block of QᵀΦQ is positive definite. The diagonals of R and of that block show a degenerate stencil.

use super::kernel::{Basis, Kernel, Operator, monomials};
use fieldloom_numerics::simd::{WIDTH, Wide, keep_lanes};
use fieldloom_numerics::vectorize;

/// Least |R_kk|: below it the nodes lie, to rounding, on a curve of the polynomials' degree.
const RANK_TOLERANCE: f64 = 1e-7;
/// Least pivot, relative to the kernel's size: below it nodes coincide or the kernel is too flat.
const PIVOT_TOLERANCE: f64 = 1e-14;

pub struct Batch<const D: usize> {
    kernel: Kernel,
    operators: Vec<Operator>,
    /// Each monomial after the first is an earlier one times a coordinate: (that one, axis).
    recipe: Vec<(usize, usize)>,
    /// Lp, per operator.
    moments: Vec<Vec<f64>>,
    /// Input: the nodes relative to the target.
    pub offsets: Vec<[Wide; D]>,
    /// Output: one run of weights per operator.
    pub weights: Vec<Wide>,
    /// Columns of P; they turn into R above the diagonal and the reflectors from it down.
    polynomials: Vec<Wide>,
    /// Lower triangle of Φ by columns.
    gram: Vec<Wide>,
    scratch: Vec<Wide>,
}

#[inline(always)]
fn dot(a: &[Wide], b: &[Wide]) -> Wide {
    let mut sum = Wide::ZERO;
    for (a, b) in a.iter().zip(b) {
        keep_lanes();
        sum += *a * *b;
    }
    sum
}

/// y −= a·x
#[inline(always)]
fn subtract(y: &mut [Wide], a: Wide, x: &[Wide]) {
    for (y, x) in y.iter_mut().zip(x) {
        keep_lanes();
        *y -= a * *x;
    }
}

/// y ← (I − vvᵀ) y
#[inline(always)]
fn reflect(y: &mut [Wide], v: &[Wide]) {
    subtract(y, dot(v, y), v);
}

impl<const D: usize> Batch<D> {
    pub fn new(basis: Basis, operators: &[Operator]) -> Self {
        let all = monomials::<D>(basis.degree);
        let recipe = all[1..].iter().map(|&exponents| {
            let (axis, mut lower) = (exponents.iter().position(|&e| e > 0).unwrap_or(0), exponents);
            lower[axis] -= 1;
            (all.iter().position(|&other| other == lower).unwrap_or(0), axis)
        });
        Self {
            kernel: basis.kernel,
            operators: operators.to_vec(),
            recipe: recipe.collect(),
            moments: operators.iter().map(|operator| all.iter().map(|e| operator.on_monomial(e)).collect()).collect(),
            offsets: Vec::new(),
            weights: Vec::new(),
            polynomials: Vec::new(),
            gram: Vec::new(),
            scratch: Vec::new(),
        }
    }

    pub fn terms(&self) -> usize {
        self.recipe.len() + 1
    }

    /// Returns each lane's amplification, the largest Σ|w| in scaled coordinates; infinite if it is degenerate.
    pub fn solve(&mut self) -> [f64; WIDTH] {
        let n = self.offsets.len();
        self.weights.resize(self.operators.len() * n, Wide::ZERO);
        self.polynomials.resize(self.terms() * n, Wide::ZERO);
        self.gram.resize(n * n, Wide::ZERO);
        self.scratch.resize(n, Wide::ZERO);
        vectorize!({
            let (inverse_radius, kernel_size) = self.set_up();
            let mut sound = [true; WIDTH];
            self.project(&mut sound);
            self.solve_trailing(kernel_size * PIVOT_TOLERANCE, &mut sound);
            let mut amplification = Wide::ZERO;
            for (weights, operator) in self.weights.chunks_exact_mut(n).zip(&self.operators) {
                for (k, column) in self.polynomials.chunks_exact(n).enumerate().rev() {
                    reflect(&mut weights[k..], &column[k..]);
                }
                let unscale = (0..operator.order()).fold(Wide::splat(1.0), |factor, _| factor * inverse_radius);
                let mut sum = Wide::ZERO;
                for weight in weights {
                    keep_lanes();
                    sum += weight.map(f64::abs);
                    *weight *= unscale;
                }
                amplification = amplification.max(sum);
            }
            std::array::from_fn(|lane| if sound[lane] { amplification[lane] } else { f64::INFINITY })
        })
    }

    /// Scales the offsets and fills P, Φ and Lφ. Returns 1/radius and the size of a large Φ_ij.
    #[inline(always)]
    fn set_up(&mut self) -> (Wide, Wide) {
        let n = self.offsets.len();
        let mut radius = Wide::ZERO;
        for offset in &self.offsets {
            keep_lanes();
            radius = radius.max(dot(offset, offset));
        }
        let inverse_radius = radius.sqrt().map(|r| if r > 0.0 { 1.0 / r } else { 1.0 });
        for coordinate in self.offsets.as_flattened_mut() {
            keep_lanes();
            *coordinate *= inverse_radius;
        }
        let kernel = self.kernel;
        for (j, &x) in self.offsets.iter().enumerate() {
            self.polynomials[j] = Wide::splat(1.0);
            for (k, &(lower, axis)) in self.recipe.iter().enumerate() {
                keep_lanes();
                self.polynomials[(k + 1) * n + j] = self.polynomials[lower * n + j] * x[axis];
            }
            self.gram[j * n + j] = Wide::ZERO;
            for (entry, other) in self.gram[j * n..][j + 1..n].iter_mut().zip(&self.offsets[j + 1..]) {
                keep_lanes();
                let mut s = (x[0] - other[0]) * (x[0] - other[0]);
                for axis in 1..D {
                    s += (x[axis] - other[axis]) * (x[axis] - other[axis]);
                }
                *entry = kernel.value(s);
            }
            let s = dot(&x, &x);
            for (o, &operator) in self.operators.iter().enumerate() {
                self.weights[o * n + j] = if operator == Operator::Value {
                    self.kernel.value(s)
                } else {
                    let (first, second) = self.kernel.slopes(s);
                    match operator.axis() {
                        Some(axis) => first * x[axis] * -2.0,
                        None => first * (2.0 * D as f64) + second * 4.0,
                    }
                };
            }
        }
        (inverse_radius, kernel.value(Wide::splat(2.0)).map(f64::abs))
    }

    /// Householder QR of P, applied to both sides of Φ. Leaves [y₁; right side for y₂] in `weights`.
    #[inline(always)]
    fn project(&mut self, sound: &mut [bool; WIDTH]) {
        let n = self.offsets.len();
        for k in 0..self.terms() {
            let (column, later) = self.polynomials[k * n..].split_at_mut(n);
            let (r, v) = column.split_at_mut(k);
            let length = dot(v, v).sqrt();
            let diagonal = Wide::from_fn(|lane| length[lane].copysign(-v[0][lane]));
            (0..WIDTH).for_each(|lane| sound[lane] &= length[lane] > RANK_TOLERANCE);
            v[0] -= diagonal;
            let normalise = Wide::splat(1.0) / (-diagonal * v[0]).sqrt();
            for v in v.iter_mut() {
                keep_lanes();
                *v *= normalise;
            }
            for column in later.chunks_exact_mut(n) {
                reflect(&mut column[k..], v);
            }

            // Φ ← Φ − vqᵀ − qvᵀ, with q = Φv − ½(vᵀΦv)v.
            let q = &mut self.scratch[k..];
            q.fill(Wide::ZERO);
            for j in 0..n - k {
                let column = &self.gram[(k + j) * n..][k + j..n];
                let (vj, mut sum) = (v[j], q[j] + column[0] * v[j]);
                for ((q, &v), &entry) in q[j + 1..].iter_mut().zip(&v[j + 1..]).zip(&column[1..]) {
                    keep_lanes();
                    sum += entry * v;
                    *q += entry * vj;
                }
                q[j] = sum;
            }
            subtract(q, dot(v, q) * 0.5, v);
            for j in 0..n - k {
                let (vj, qj) = (v[j], q[j]);
                for ((entry, &vi), &qi) in self.gram[(k + j) * n..][k + j..n].iter_mut().zip(&v[j..]).zip(&q[j..]) {
                    keep_lanes();
                    *entry -= vi * qj + qi * vj;
                }
            }

            for (y, moments) in self.weights.chunks_exact_mut(n).zip(&self.moments) {
                reflect(&mut y[k..], v);
                let known = (Wide::splat(moments[k]) - dot(r, &y[..k])) / diagonal;
                y[k] = known;
                subtract(&mut y[k + 1..], known, &self.gram[k * n..][k + 1..n]);
            }
        }
    }

    /// y₂, by LDLᵀ.
    #[inline(always)]
    fn solve_trailing(&mut self, least_pivot: Wide, sound: &mut [bool; WIDTH]) {
        let (n, m) = (self.offsets.len(), self.terms());
        for k in m..n {
            let (column, later) = self.gram[k * n..].split_at_mut(n);
            (0..WIDTH).for_each(|lane| sound[lane] &= column[k][lane] > least_pivot[lane]);
            column[k] = Wide::splat(1.0) / column[k];
            for (j, other) in (k + 1..n).zip(later.chunks_exact_mut(n)) {
                subtract(&mut other[j..], column[j] * column[k], &column[j..]);
            }
            for y in self.weights.chunks_exact_mut(n) {
                let scaled = y[k] * column[k];
                subtract(&mut y[k + 1..], scaled, &column[k + 1..]);
            }
        }
        for y in self.weights.chunks_exact_mut(n) {
            for k in (m..n).rev() {
                let column = &self.gram[k * n..][..n];
                y[k] = (y[k] - dot(&column[k + 1..], &y[k + 1..])) * column[k];
            }
        }
    }
}
