//! The prescribed motion of pins and colliders.

use glam::{DAffine3, DMat3, DVec3, Vec3};

use super::Keyframes;

/// Keyframes, then a steady turn, then a steady translation, all carried by what is followed.
/// The default stays still.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Motion {
    /// In m/s. It carries the axis of `spin` along.
    pub velocity: Vec3,
    /// The turn, if any.
    pub spin: Option<Spin>,
    /// The poses to pass through, if any.
    pub keyframes: Option<Keyframes>,
    /// The collider that carries it, if any.
    pub follow: Option<Follow>,
}

/// A collider, or one of its joints, as the carrier of a pin or of a later collider.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Follow {
    /// Its index in the scene.
    pub collider: usize,
    /// From [`Animation::joint`](crate::animation::Animation::joint). With none, each vertex of a
    /// pin rides on the nearest point of an animated surface.
    pub joint: Option<usize>,
}

impl Follow {
    /// Follows the collider as a whole.
    pub fn new(collider: usize) -> Self {
        Self { collider, joint: None }
    }
}

/// A steady turn about an axis, anticlockwise seen from the axis's tip.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Spin {
    /// Of any length but zero.
    pub axis: Vec3,
    /// A point of the axis at the start, in world space. `None` is the owner's centre.
    pub origin: Option<Vec3>,
    /// In degrees a second.
    pub rate: f32,
}

impl Spin {
    /// A turn about the owner's centre, at `rate` degrees a second.
    pub fn new(axis: Vec3, rate: f32) -> Self {
        Self { axis, origin: None, rate }
    }
}

impl Motion {
    /// The map from where things start to where they are at `time`, if nothing carries them.
    pub(crate) fn at(&self, time: f64, centre: DVec3) -> DAffine3 {
        let steady = self.steady(time, centre);
        self.keyframes.as_ref().map_or(steady, |keyframes| steady * keyframes.at(time, centre))
    }

    /// The fastest that it turns by itself, in degrees a second.
    pub(crate) fn turn_rate(&self) -> f64 {
        let spin = self.spin.map_or(0.0, |spin| f64::from(spin.rate.abs()));
        spin + self.keyframes.as_ref().map_or(0.0, Keyframes::turn_rate)
    }

    fn steady(&self, time: f64, centre: DVec3) -> DAffine3 {
        let shift = self.velocity.as_dvec3() * time;
        let Some(spin) = self.spin else { return DAffine3::from_translation(shift) };
        let origin = spin.origin.map_or(centre, Vec3::as_dvec3);
        let angle = f64::from(spin.rate).to_radians() * time;
        let turn = DMat3::from_axis_angle(spin.axis.as_dvec3().normalize(), angle);
        DAffine3::from_mat3_translation(turn, origin + shift - turn * origin)
    }
}
