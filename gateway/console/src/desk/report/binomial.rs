//! The exact (Clopper–Pearson) upper bound of a rate.

/// The bound is one-sided, at 95% confidence.
const RISK: f64 = 0.05;
/// Enough halvings of 0..1 for every digit of an `f64`.
const HALVINGS: usize = 60;

/// The highest rate under which as few as `found` in `trials` would still be plausible.
pub fn upper_bound(found: usize, trials: usize) -> f64 {
    if found >= trials {
        return 1.0;
    }
    let (mut low, mut high) = (found as f64 / trials as f64, 1.0);
    for _ in 0..HALVINGS {
        let rate = f64::midpoint(low, high);
        *if chance_of_at_most(found, trials, rate) > RISK { &mut low } else { &mut high } = rate;
    }
    high
}

/// How many trials without a failure bring the bound down to `rate`.
pub fn trials_for(rate: f64) -> usize {
    (RISK.ln() / (-rate).ln_1p()).ceil() as usize
}

/// Each term is built as a logarithm, since its factors alone would overflow.
fn chance_of_at_most(found: usize, trials: usize, rate: f64) -> f64 {
    let log_odds = rate.ln() - (-rate).ln_1p();
    let mut log_term = trials as f64 * (-rate).ln_1p();
    let mut sum = log_term.exp();
    for count in 1..=found {
        log_term += ((trials - count + 1) as f64 / count as f64).ln() + log_odds;
        sum += log_term.exp();
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The expected values are SciPy's `beta.ppf(0.95, found + 1, trials - found)`.
    #[test]
    fn the_bound_is_the_exact_one() {
        for (found, trials, bound) in [
            (0, 0, 1.0),
            (3, 3, 1.0),
            (0, 1, 0.950000000),
            (0, 300, 0.009936082),
            (1, 20, 0.216106164),
            (5, 100, 0.102253378),
            (2000, 100000, 0.020743592),
        ] {
            assert!((upper_bound(found, trials) - bound).abs() < 1e-8, "{found} of {trials}");
        }
        assert_eq!(trials_for(0.01), 299);
    }
}
