//! Extreme eigenvalues of the symmetric pencil A x = λ B x, with B positive definite.

use crate::simd::{add_scaled, dot};
use crate::{Cancel, Result, random};

/// The pencil, by its actions.
pub struct Pencil<A, S> {
    pub size: usize,
    /// y = A x
    pub apply: A,
    /// x ← B⁻¹x
    pub solve: S,
}

#[derive(Clone, Copy)]
pub struct Params {
    pub steps: usize,
    /// How many of the largest eigenvalues to return. For more than one the whole basis is kept and made orthogonal
    /// again, without which copies of them appear.
    pub count: usize,
}

/// The largest Ritz values, in falling order. Each is a lower bound on its eigenvalue.
pub fn largest<A, S>(mut pencil: Pencil<A, S>, params: Params, cancel: &Cancel) -> Result<Vec<f64>>
where
    A: FnMut(&[f64], &mut [f64]),
    S: FnMut(&mut [f64]),
{
    // Pairs (v, Bv), so that B itself is never applied.
    let mut basis: Vec<(Vec<f64>, Vec<f64>)> = Vec::new();
    let (mut diagonal, mut beside) = (Vec::new(), Vec::new());
    let mut bv = random::vector(pencil.size);
    for step in 0..params.steps.min(pencil.size) {
        cancel.check()?;
        let mut v = bv.clone();
        (pencil.solve)(&mut v);
        let norm = dot(&v, &bv).sqrt();
        if diagonal.last().is_some_and(|&last: &f64| norm.is_nan() || norm <= 1e-14 * last.abs()) {
            break;
        }
        beside.push(if step == 0 { 0.0 } else { norm });
        v.iter_mut().chain(&mut bv).for_each(|x| *x /= norm);
        let mut next = vec![0.0; pencil.size];
        (pencil.apply)(&v, &mut next);
        diagonal.push(dot(&v, &next));
        if params.count == 1 && basis.len() == 2 {
            basis.remove(0);
        }
        basis.push((v, bv));
        for _ in 0..params.count.min(2) {
            for (v, bv) in basis.iter().rev() {
                let overlap = dot(v, &next);
                add_scaled(&mut next, -overlap, bv);
            }
        }
        bv = next;
    }
    Ok((0..params.count.min(diagonal.len())).map(|rank| bisect(&diagonal, &beside, rank)).collect())
}

/// The eigenvalue of a tridiagonal matrix that has `rank` others above it, by Sturm counts.
fn bisect(diagonal: &[f64], beside: &[f64], rank: usize) -> f64 {
    let largest = |values: &[f64]| values.iter().fold(0.0f64, |most, x| most.max(x.abs()));
    let radius = largest(diagonal) + 2.0 * largest(beside);
    let (mut low, mut high) = (-radius, radius);
    for _ in 0..80 {
        let middle = 0.5 * (low + high);
        let (mut pivot, mut above) = (1.0, 0);
        for (d, e) in diagonal.iter().zip(beside) {
            pivot = d - middle - e * (e / pivot);
            above += usize::from(pivot >= 0.0);
        }
        if above > rank { low = middle } else { high = middle }
    }
    0.5 * (low + high)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_top_of_a_string_spectrum() {
        let n = 60;
        let apply = |x: &[f64], y: &mut [f64]| {
            for i in 0..n {
                y[i] = 2.0 * x[i] - if i > 0 { x[i - 1] } else { 0.0 } - x.get(i + 1).unwrap_or(&0.0);
            }
        };
        let pencil = Pencil { size: n, apply, solve: |x: &mut [f64]| x.iter_mut().for_each(|x| *x /= 4.0) };
        let found = largest(pencil, Params { steps: 60, count: 5 }, &Cancel::default()).unwrap();
        assert_eq!(found.len(), 5);
        for (rank, value) in found.iter().enumerate() {
            let exact = (std::f64::consts::PI * (rank + 1) as f64 / 122.0).cos().powi(2);
            assert!((value - exact).abs() < 1e-12);
        }
    }
}
