//! The matrix pencil method (Hua and Sarkar, 1990): a real series as a sum of damped cosines.

use faer::linalg::solvers::SolveLstsq;
use faer::{Mat, Side};

/// Eigenvalues of the Hankel matrix below this share of the largest are noise.
const RANK_TOLERANCE: f64 = 1e-9;

/// `y[n] = Re Σ amplitude·exp((growth + j·angle)·n)`
#[derive(Clone, Copy, Debug)]
pub struct Mode {
    pub growth: f64,
    pub angle: f64,
    pub amplitude: [f64; 2],
}

/// The z with H₁v = z·H₀v on the range of H₀, where H_k holds `y[i + j + k]`. One of each conjugate pair.
fn poles(y: &[f64], floor: f64) -> Option<Vec<[f64; 2]>> {
    let size = y.len() / 2;
    let hankel = |shift: usize| Mat::from_fn(size, size, |i, j| y[i + j + shift]);
    let eigen = hankel(0).self_adjoint_eigen(Side::Lower).ok()?;
    let values: Vec<f64> = eigen.S().column_vector().iter().copied().collect();
    let least = values.iter().fold(floor, |least, value| least.max(RANK_TOLERANCE * value.abs()));
    let kept: Vec<usize> = (0..size).filter(|&i| values[i].abs() > least).collect();
    kept.first()?;
    let basis = Mat::from_fn(size, kept.len(), |i, k| eigen.U()[(i, kept[k])] / values[kept[k]].abs().sqrt());
    let signed = Mat::from_fn(kept.len(), size, |k, i| basis[(i, k)] * values[kept[k]].signum());
    let found = (signed * (hankel(1) * basis)).eigenvalues().ok()?;
    Some(found.iter().filter(|z| z.im >= 0.0 && z.re.hypot(z.im) > 0.0).map(|z| [z.re, z.im]).collect())
}

/// `floor` is the size below which the series is noise. Gives no modes if the fit breaks down.
pub fn fit(y: &[f64], floor: f64) -> Vec<Mode> {
    let scale = y.iter().fold(0.0f64, |most, x| most.max(x.abs()));
    let y: Vec<f64> = y.iter().map(|x| x / scale).collect();
    let Some(poles) = (scale > floor && y.len() > 3).then(|| poles(&y, floor / scale)).flatten() else {
        return Vec::new();
    };
    let mode =
        |&[re, im]: &[f64; 2]| Mode { growth: re.hypot(im).ln(), angle: im.abs().atan2(re), amplitude: [0.0; 2] };
    let mut modes: Vec<Mode> = poles.iter().map(mode).collect();
    // A real pole has no sine. Growing terms are counted back from the end, so that no column overflows.
    let columns: Vec<(usize, usize)> =
        (0..poles.len()).flat_map(|k| (0..=usize::from(poles[k][1] != 0.0)).map(move |part| (k, part))).collect();
    let envelope =
        |mode: &Mode, n: usize| (mode.growth * (n as f64 - if mode.growth > 0.0 { y.len() as f64 } else { 0.0 })).exp();
    let design = Mat::from_fn(y.len(), columns.len(), |n, column| {
        let (mode, part) = (&modes[columns[column].0], columns[column].1);
        let (sin, cos) = (mode.angle * n as f64).sin_cos();
        envelope(mode, n) * [cos, -sin][part]
    });
    let weights = design.qr().solve_lstsq(Mat::from_fn(y.len(), 1, |n, _| y[n]));
    for (column, &(k, part)) in columns.iter().enumerate() {
        modes[k].amplitude[part] = weights[(column, 0)] * scale * envelope(&modes[k], 0);
    }
    modes.retain(|mode| mode.amplitude.iter().all(|part| part.is_finite()));
    modes
}

#[cfg(test)]
mod tests {
    use super::fit;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn recovers_damped_cosines(tones in prop::collection::vec((0.0..0.3f64, 0.0..0.05f64, 0.01..1.0f64, -3.0..3.0f64), 1..6)) {
            let angle = |k: usize| 0.2 + 0.5 * k as f64 + tones[k].0;
            let term = |k: usize, n: f64| tones[k].2 * (-tones[k].1 * n).exp() * (angle(k) * n + tones[k].3).cos();
            let y: Vec<f64> = (0..80).map(|n| (0..tones.len()).map(|k| term(k, f64::from(n))).sum()).collect();
            let mut modes = fit(&y, 0.0);
            modes.sort_by(|a, b| a.angle.total_cmp(&b.angle));
            prop_assert_eq!(modes.len(), tones.len());
            for (k, (mode, &(_, decay, size, phase))) in modes.iter().zip(&tones).enumerate() {
                prop_assert!((mode.angle - angle(k)).abs() + (mode.growth + decay).abs() < 1e-10);
                prop_assert!((mode.amplitude[0] - size * phase.cos()).hypot(mode.amplitude[1] - size * phase.sin()) < 1e-9);
            }
        }
    }
}
