//! Natural cubic spline through samples.

#[derive(Clone, Debug)]
pub struct Spline {
    x: Vec<f64>,
    y: Vec<f64>,
    curvature: Vec<f64>,
}

impl Spline {
    /// `x` increases strictly and has at least two entries.
    pub fn new(x: Vec<f64>, y: Vec<f64>) -> Self {
        let n = x.len();
        assert!(n >= 2 && y.len() == n);
        // Thomas's algorithm on h₀y″₋ + 2(h₀ + h₁)y″ + h₁y″₊ = 6(slope₁ − slope₀).
        let (mut curvature, mut upper) = (vec![0.0; n], vec![0.0; n]);
        for i in 1..n - 1 {
            let (h0, h1) = (x[i] - x[i - 1], x[i + 1] - x[i]);
            let pivot = 2.0 * (h0 + h1) - h0 * upper[i - 1];
            upper[i] = h1 / pivot;
            curvature[i] = (6.0 * ((y[i + 1] - y[i]) / h1 - (y[i] - y[i - 1]) / h0) - h0 * curvature[i - 1]) / pivot;
        }
        for i in (1..n - 1).rev() {
            curvature[i] -= upper[i] * curvature[i + 1];
        }
        Self { x, y, curvature }
    }

    pub fn span(&self) -> (f64, f64) {
        (self.x[0], self.x[self.x.len() - 1])
    }

    pub fn knots(&self) -> usize {
        self.x.len()
    }

    /// Zero outside the samples.
    pub fn at(&self, x: f64) -> f64 {
        let (first, last) = self.span();
        if x < first || x > last {
            return 0.0;
        }
        let i = self.x.partition_point(|&knot| knot <= x).clamp(1, self.x.len() - 1);
        let h = self.x[i] - self.x[i - 1];
        let (a, b) = ((self.x[i] - x) / h, (x - self.x[i - 1]) / h);
        let bend = (a * a * a - a) * self.curvature[i - 1] + (b * b * b - b) * self.curvature[i];
        a * self.y[i - 1] + b * self.y[i] + bend * h * h / 6.0
    }
}

#[cfg(test)]
mod tests {
    use super::Spline;
    use std::f64::consts::PI;

    #[test]
    fn converges_at_fourth_order_on_uneven_samples() {
        let error = |n: usize| {
            let x: Vec<f64> = (0..=n).map(|i| i as f64 / n as f64).map(|t| PI * t * (0.5 + 0.5 * t)).collect();
            let spline = Spline::new(x.clone(), x.iter().map(|x| x.sin()).collect());
            (0..1000).map(|i| i as f64 * PI / 1000.0).map(|x| (spline.at(x) - x.sin()).abs()).fold(0.0, f64::max)
        };
        assert!(error(20) / error(40) > 14.0);
    }
}
