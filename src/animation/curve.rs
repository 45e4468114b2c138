//! Keyframed curves, with glTF's three kinds of interpolation.

use glam::{DQuat, DVec4};

/// A step is ramped over this time before its key, in s, because cloth cannot avoid a collider that
/// jumps.
const RAMP: f64 = 1.0 / 60.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Interpolation {
    Step,
    Linear,
    /// Each key has three rows: the slope into it, its value, and the slope out of it.
    Cubic,
}

/// A keyframed curve. It holds its first value before its first key, and its last value after its
/// last.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Curve {
    /// The times of the keys, in s and in order. There is at least one.
    pub(crate) times: Vec<f32>,
    /// Rows of `width` numbers.
    pub(crate) values: Vec<f32>,
    pub(crate) width: usize,
    pub(crate) interpolation: Interpolation,
}

impl Curve {
    /// Fills `out` with the first numbers of the row at `time`.
    pub(crate) fn sample(&self, time: f64, out: &mut [f64]) {
        let (from, to, along) = self.locate(time);
        let span = f64::from(self.times[to] - self.times[from]);
        for (column, out) in out.iter_mut().enumerate().take(self.width) {
            let at = |row: usize| f64::from(self.values[row * self.width + column]);
            *out = match self.interpolation {
                Interpolation::Cubic => {
                    let slopes = [at(3 * from + 2) * span, at(3 * to) * span];
                    hermite([at(3 * from + 1), at(3 * to + 1)], slopes, along)
                }
                _ => at(from) + along * (at(to) - at(from)),
            };
        }
    }

    /// The rotation at `time`, if the rows are quaternions.
    pub(crate) fn rotation(&self, time: f64) -> DQuat {
        let at = |time: f64| {
            let mut row = [0.0; 4];
            self.sample(time, &mut row);
            unit_rotation(row)
        };
        if self.interpolation == Interpolation::Cubic {
            return at(time);
        }
        let (from, to, along) = self.locate(time);
        at(self.times[from].into()).slerp(at(self.times[to].into()), along)
    }

    /// The keys on either side of `time`, and how far it is from the first to the second.
    fn locate(&self, time: f64) -> (usize, usize, f64) {
        let next = self.times.partition_point(|&key| f64::from(key) <= time);
        if next == 0 || next == self.times.len() {
            return (next.saturating_sub(1), next.saturating_sub(1), 0.0);
        }
        let [mut start, end] = [next - 1, next].map(|key| f64::from(self.times[key]));
        if self.interpolation == Interpolation::Step {
            start = start.max(end - RAMP);
        }
        (next - 1, next, ((time - start) / (end - start)).max(0.0))
    }
}

/// The cubic with these `ends` and `slopes`, at `t` from 0 to 1.
pub(crate) fn hermite([start, end]: [f64; 2], [leaving, arriving]: [f64; 2], t: f64) -> f64 {
    let rise = end - start;
    start + t * (rise + (1.0 - t) * ((1.0 - t) * (leaving - rise) - t * (arriving - rise)))
}

/// Files hold quaternions that are only roughly of unit length, and sometimes zero.
pub(crate) fn unit_rotation(xyzw: [f64; 4]) -> DQuat {
    DQuat::from_vec4(DVec4::from_array(xyzw).normalize_or(DVec4::W))
}
