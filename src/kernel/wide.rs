//! Sums of products with twice the usual number of digits.

/// The number `high + low`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wide {
    high: f64,
    low: f64,
}

impl Wide {
    pub(crate) fn of(value: f64) -> Self {
        Self { high: value, low: 0.0 }
    }

    pub(crate) fn rounded(self) -> f64 {
        self.high + self.low
    }

    #[inline]
    pub(crate) fn add(&mut self, term: f64) {
        let sum = self.high + term;
        let taken = sum - self.high;
        self.low += (self.high - (sum - taken)) + (term - taken);
        self.high = sum;
    }

    /// Adds, and leaves `low` below the last digit of `high`, as a factor must have it.
    pub(crate) fn accumulate(&mut self, term: f64) {
        self.add(term);
        let low = std::mem::take(&mut self.low);
        self.add(low);
    }

    #[inline]
    pub(crate) fn add_product(&mut self, a: f64, b: Self) {
        let product = a * b.high;
        self.add(product);
        self.low += a.mul_add(b.high, -product) + a * b.low;
    }
}
