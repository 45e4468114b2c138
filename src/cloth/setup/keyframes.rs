//! Motion that passes through given poses at given times.

use glam::{DAffine3, DMat3, DVec3, EulerRot, Vec3};

use crate::animation::curve::hermite;

/// A path through keys. It starts at time 0 from where its owner is placed.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Keyframes {
    /// In order of time. One at time 0 must not move anything.
    pub keys: Vec<Key>,
    /// The point that turns are about, at the start and in world space. `None` is the owner's
    /// centre.
    pub pivot: Option<Vec3>,
    /// Whether it curves through its keys without overshooting them, and eases at its ends.
    pub smooth: bool,
    /// Whether it repeats, each time from where it ended. If not, it stays at its last key.
    pub looping: bool,
}

/// A pose, relative to the start.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Key {
    /// In s.
    pub time: f64,
    /// In m.
    pub shift: Vec3,
    /// In degrees about x, then y, then z. Each angle is interpolated, so 720 is two turns.
    pub turn: Vec3,
}

impl Key {
    /// A key that has moved by `shift` and turned by `turn` at `time`.
    pub fn new(time: f64, shift: Vec3, turn: Vec3) -> Self {
        Self { time, shift, turn }
    }

    fn channels(&self) -> [f64; 6] {
        let [shift, turn] = [self.shift, self.turn].map(|vector| vector.as_dvec3().to_array());
        std::array::from_fn(|index| if index < 3 { shift[index] } else { turn[index - 3] })
    }
}

impl Keyframes {
    /// Straight paths through `keys`, played once.
    pub fn new(keys: impl IntoIterator<Item = Key>) -> Self {
        Self { keys: keys.into_iter().collect(), ..Self::default() }
    }

    /// The map from where things start to where they are at `time`.
    pub(super) fn at(&self, time: f64, centre: DVec3) -> DAffine3 {
        let pivot = self.pivot.map_or(centre, Vec3::as_dvec3);
        let map = |[x, y, z, roll, yaw, pitch]: [f64; 6]| {
            let [a, b, c] = [pitch, yaw, roll].map(f64::to_radians);
            let turn = DMat3::from_euler(EulerRot::ZYX, a, b, c);
            DAffine3::from_mat3_translation(turn, pivot + DVec3::new(x, y, z) - turn * pivot)
        };
        let last = self.keys.last().copied().unwrap_or_default();
        if !self.looping || last.time == 0.0 {
            return map(self.channels(time));
        }
        let loops = (time / last.time).floor();
        let into = (time - loops * last.time).max(0.0);
        power(map(last.channels()), loops as u64) * map(self.channels(into))
    }

    /// The fastest that it turns, in degrees a second, or a little more.
    pub(super) fn turn_rate(&self) -> f64 {
        let rates = self.legs().map(|[from, to]| {
            f64::from((to.turn - from.turn).abs().element_sum()) / (to.time - from.time)
        });
        rates.fold(0.0, f64::max) * if self.smooth { 2.0 } else { 1.0 }
    }

    /// Each key after time 0, with the pose before it.
    pub(super) fn legs(&self) -> impl Iterator<Item = [Key; 2]> {
        let count = self.later().len();
        (0..count).map(|index| [self.key(index), self.key(index + 1)])
    }

    fn later(&self) -> &[Key] {
        &self.keys[usize::from(self.keys.first().is_some_and(|key| key.time == 0.0))..]
    }

    /// Key 0 is the start.
    fn key(&self, index: usize) -> Key {
        index.checked_sub(1).map_or(Key::default(), |index| self.later()[index])
    }

    fn channels(&self, time: f64) -> [f64; 6] {
        let leg = self.later().partition_point(|key| key.time <= time);
        if leg == self.later().len() {
            return self.key(leg).channels();
        }
        let (from, to) = (self.key(leg), self.key(leg + 1));
        let (span, ends) = (to.time - from.time, [from.channels(), to.channels()]);
        std::array::from_fn(|channel| {
            let ends @ [start, end] = ends.map(|key| key[channel]);
            let slope =
                |key| if self.smooth { span * self.slope(key, channel) } else { end - start };
            hermite(ends, [leg, leg + 1].map(slope), (time - from.time) / span)
        })
    }

    /// The harmonic mean of the slopes on either side of a key, which never overshoots.
    fn slope(&self, key: usize, channel: usize) -> f64 {
        let legs = self.later().len();
        if !self.looping && (key == 0 || key == legs) {
            return 0.0;
        }
        let [before, after] = [key + legs - 1, key].map(|leg| {
            let (from, to) = (self.key(leg % legs), self.key(leg % legs + 1));
            (to.channels()[channel] - from.channels()[channel]) / (to.time - from.time)
        });
        if before * after > 0.0 { 2.0 * before * after / (before + after) } else { 0.0 }
    }
}

fn power(mut map: DAffine3, mut exponent: u64) -> DAffine3 {
    let mut product = DAffine3::IDENTITY;
    while exponent > 0 {
        if exponent % 2 == 1 {
            product *= map;
        }
        (map, exponent) = (map * map, exponent / 2);
    }
    product
}
