//! The keys that only change pictures: `[camera]`, `color` and `pattern`.

use super::field::{Field, Read, Table};
use crate::frame::{Camera, Color, Look};
use crate::keys::KeyTable;
use crate::keys::common::{CAMERA, default_camera};

pub(super) fn camera(field: &Field) -> Read<Camera> {
    let camera = field.filled(&CAMERA, default_camera())?;
    if camera.position.distance(camera.target) < 1e-6 {
        return Err(field.nearest("target").refuse("must not be at the camera's `position`"));
    }
    Ok(camera)
}

/// The look of each table in the list under `name`. Those tables have the keys `keys`.
pub(super) fn list(root: &Table, name: &str, keys: &'static KeyTable) -> Read<Vec<Look>> {
    let look = |item: &Field| item.filled(keys, Look::default());
    Ok(root.read(name, |items| items.list(look))?.unwrap_or_default())
}

pub(super) fn color(field: &Field) -> Read<Color> {
    let digits = field.text().ok().and_then(|text| text.strip_prefix('#'));
    let digits = digits.filter(|it| it.len() == 6 && it.bytes().all(|c| c.is_ascii_hexdigit()));
    let number = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
    let number = number.ok_or_else(|| field.must_be("a colour such as \"#c4242e\""))?;
    let [_, red, green, blue] = number.to_be_bytes();
    Ok([red, green, blue])
}
