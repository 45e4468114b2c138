//! Numbers that depend on a seed alone, so that a failing scene stays the same for ever.

/// Steele, Lea and Flood's SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        low + (high - low) * ((bits ^ (bits >> 31)) as f64 / u64::MAX as f64)
    }

    /// Between `-size` and `size`.
    pub fn within(&mut self, size: f64) -> f64 {
        self.between(-size, size)
    }
}
