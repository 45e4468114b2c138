//! Where things start.

use glam::{DAffine3, DQuat, DVec3};

use crate::scene::field::{Field, Read, Table};

pub(super) const PLACEMENT_KEYS: &[&str] = &["scale", "rotate", "translate"];

/// Applied in the order of its fields.
pub(super) struct Placement {
    pub(super) scale: DVec3,
    pub(super) rotation: DQuat,
    pub(super) translation: DVec3,
}

impl Placement {
    pub(super) fn read(table: &Table) -> Read<Self> {
        let degrees = table.read("rotate", Field::precise_vector)?.unwrap_or_default();
        let [x, y, z] = degrees.to_array().map(f64::to_radians);
        Ok(Self {
            scale: table.read("scale", scale)?.unwrap_or(DVec3::ONE),
            rotation: DQuat::from_rotation_z(z)
                * DQuat::from_rotation_y(y)
                * DQuat::from_rotation_x(x),
            translation: table.read("translate", Field::precise_vector)?.unwrap_or_default(),
        })
    }

    pub(super) fn transform(&self) -> DAffine3 {
        DAffine3::from_scale_rotation_translation(self.scale, self.rotation, self.translation)
    }
}

fn scale(field: &Field) -> Read<DVec3> {
    if field.is_list() {
        field.numbers(Field::positive).map(DVec3::from_array)
    } else {
        field.positive().map(DVec3::splat)
    }
}
