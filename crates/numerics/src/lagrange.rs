//! Polynomial interpolation between evenly spaced samples.

/// The samples nearest to `place`, `span` of them at most and none outside `first..=last`, with their weights.
/// A place within rounding of a sample takes that one alone.
pub fn within(place: f64, span: usize, first: i64, last: i64) -> impl Iterator<Item = (i64, f64)> + Clone {
    let is_sample = (place - place.round()).abs() < 1e-9 && (first as f64..=last as f64).contains(&place.round());
    let span = if is_sample { 1 } else { (span as i64).min(last - first + 1) };
    let start = ((place - 0.5 * (span - 1) as f64).round() as i64).min(last - span + 1).max(first);
    let weight = move |n: i64| -> f64 {
        (start..start + span)
            .filter(|&other| other != n)
            .map(|other| (place - other as f64) / (n - other) as f64)
            .product()
    };
    (start..start + span).map(move |n| (n, weight(n)))
}

/// The same, where the samples have no end.
pub fn around(place: f64, span: usize) -> impl Iterator<Item = (i64, f64)> + Clone {
    within(place, span, i64::MIN / 4, i64::MAX / 4)
}

#[cfg(test)]
mod tests {
    proptest::proptest! {
        #![proptest_config(proptest::test_runner::Config { rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]
        #[test]
        fn is_exact_for_a_cubic_up_to_the_ends(place in -0.5..9.5f64) {
            let cubic = |x: f64| (x - 2.0) * (x + 1.0) * (x - 7.5);
            let found: f64 = super::within(place, 4, 0, 9).map(|(n, weight)| weight * cubic(n as f64)).sum();
            assert!((found - cubic(place)).abs() < 1e-7);
        }
    }
}
