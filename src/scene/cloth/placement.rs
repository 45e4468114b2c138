//! Where things start.

use glam::{DAffine3, DQuat, DVec3};

use crate::scene::field::Read;
use crate::scene::keyed::Keyed;

/// Applied in the order of its fields.
pub(super) struct Placement {
    pub(super) scale: DVec3,
    pub(super) rotation: DQuat,
    pub(super) translation: DVec3,
}

impl Placement {
    pub(super) fn read(table: &Keyed) -> Read<Self> {
        let degrees: DVec3 = table.get("rotate")?;
        let [x, y, z] = degrees.to_array().map(f64::to_radians);
        Ok(Self {
            scale: table.get("scale")?,
            rotation: DQuat::from_rotation_z(z)
                * DQuat::from_rotation_y(y)
                * DQuat::from_rotation_x(x),
            translation: table.get("translate")?,
        })
    }

    pub(super) fn transform(&self) -> DAffine3 {
        DAffine3::from_scale_rotation_translation(self.scale, self.rotation, self.translation)
    }
}
