//! Composite Gauss-Legendre quadrature.

/// Positive abscissae and weights of the 8-point rule on [−1, 1].
const GAUSS_8: [(f64, f64); 4] = [
    (0.183_434_642_495_649_8, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887_3),
    (0.796_666_477_413_626_7, 0.222_381_034_453_374_5),
    (0.960_289_856_497_536_3, 0.101_228_536_290_376_26),
];

/// Points and weights of the 8-point rule on equal panels of [from, to].
pub fn gauss(from: f64, to: f64, panels: usize) -> impl Iterator<Item = (f64, f64)> {
    let half = (to - from) / (2 * panels) as f64;
    (0..panels).flat_map(move |panel| {
        let middle = from + (2 * panel + 1) as f64 * half;
        GAUSS_8.into_iter().flat_map(move |(x, w)| [(middle - x * half, w * half), (middle + x * half, w * half)])
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn is_exact_to_degree_fifteen() {
        let integral: f64 = super::gauss(0.0, 2.0, 1).map(|(x, w)| w * x.powi(15)).sum();
        assert!((integral / 4096.0 - 1.0).abs() < 1e-14);
    }
}
