//! A convex power as rotated cones.
//!
//! Take x >= 0 and exponents a < c < b. Then x^c is the weighted geometric mean of x^a and x^b, and any numbers with
//! v_c <= v_a^λ v_b^(1-λ) form a convex set. With {a, c, b} = {0, 1, t}, v_0 = 1 and v_1 = x, that is the convex side
//! of v_t = x^t. Adding copies of v_c to both sides makes the weights add up to a power of two, and the mean can then be
//! taken in pairs, level by level (Ben-Tal and Nemirovski, Lectures on Modern Convex Optimization, 3.3.1). Each pair
//! gives a cone v_m² <= v_i v_j with m = (i + j) / 2, which the true powers meet with equality.

/// The exponents `[m, i, j]` of each cone for a whole `power`, which is neither 0 nor 1.
pub(super) fn cones(power: i64) -> Vec<[f64; 3]> {
    let mut ends = [0, 1, power].map(i128::from);
    ends.sort_unstable();
    let [low, middle, high] = ends;
    let total = ((high - low) as u128).next_power_of_two() as i128;
    // Exponents are counted in units of 1 / total, in which every mean is whole.
    let mut weights = vec![
        (low * total, high - middle),
        (high * total, middle - low),
        (middle * total, total - (high - low)),
    ];
    let exponent = |units: i128| units as f64 / total as f64;
    let mut cones = Vec::new();
    for _ in 0..total.trailing_zeros() {
        let odd: Vec<i128> =
            weights.iter().filter(|weight| weight.1 % 2 == 1).map(|weight| weight.0).collect();
        weights.iter_mut().for_each(|weight| weight.1 /= 2);
        for pair in odd.chunks_exact(2) {
            let mean = (pair[0] + pair[1]) / 2;
            weights.push((mean, 1));
            if pair[0] != pair[1] {
                cones.push([mean, pair[0], pair[1]].map(exponent));
            }
        }
    }
    cones
}

#[cfg(test)]
mod tests {
    use super::cones;

    /// If each exponent but the two ends is the mean of two others, log v is convex on them and the cones imply the power.
    #[test]
    fn every_inner_exponent_is_the_mean_of_two_others() {
        for power in [3, 5, 7, -2, -3, 463] {
            let mut ends = [0.0, 1.0, power as f64];
            ends.sort_by(f64::total_cmp);
            let cones = cones(power);
            let is_mean = |exponent: f64| cones.iter().any(|cone| cone[0] == exponent);
            assert!(is_mean(ends[1]) && cones.len() <= 18);
            for &[mean, i, j] in &cones {
                assert!((i + j - 2.0 * mean).abs() < 1e-15 && i != j);
                assert!([i, j].iter().all(|&end| end == ends[0] || end == ends[2] || is_mean(end)));
            }
        }
    }
}
