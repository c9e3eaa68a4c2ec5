//! Counter-based random numbers: a value depends on its key alone, not on the order of the calls.

/// A number in [−1, 1) from a key, by the SplitMix64 mixing function.
pub fn signed_unit(key: &[u64]) -> f64 {
    let bits = key.iter().fold(0u64, |state, part| {
        let mut z = (state ^ part).wrapping_add(0x9e37_79b9_7f4a_7c15);
        z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    });
    (bits >> 11) as f64 / (1u64 << 52) as f64 - 1.0
}

/// A fixed vector with no structure, to start an iteration or to test a solve.
pub fn vector(length: usize) -> Vec<f64> {
    (0..length as u64).map(|i| signed_unit(&[i])).collect()
}
