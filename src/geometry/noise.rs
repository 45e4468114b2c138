//! Random numbers that depend on a seed and a place, and on nothing else.

/// From 0 to 1, by the finalizer of SplitMix64.
pub fn white(seed: u32, place: [i64; 2], channel: u32) -> f64 {
    let stir = |state: u64, word: u64| {
        let bits = (state ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ bits >> 31
    };
    let words = [u64::from(seed) << 32 | u64::from(channel), place[0] as u64, place[1] as u64];
    (words.into_iter().fold(0, stir) >> 11) as f64 / (1u64 << 53) as f64
}

/// From 0 to 1: hills about 1 apart, and on them `octaves` - 1 finer kinds, each half the size.
#[cfg(feature = "geology")]
pub fn hills(seed: u32, at: glam::DVec2, octaves: u32) -> f64 {
    let octave = |octave: u32| {
        // Turning each hides the lattice.
        let at =
            glam::DVec2::from_angle(1.0 + f64::from(octave)).rotate(at) * 2f64.powi(octave as i32);
        let (corner, share) =
            (at.floor().as_i64vec2(), at.fract_gl().map(|t| t * t * (3.0 - 2.0 * t)));
        let row = |y: i64| {
            let [left, right] = [0, 1].map(|x| white(seed, [corner.x + x, corner.y + y], octave));
            left + share.x * (right - left)
        };
        (row(0) + share.y * (row(1) - row(0))) / 2f64.powi(octave as i32)
    };
    (0..octaves).map(octave).sum::<f64>() / (2.0 - 2f64.powi(1 - octaves as i32))
}
