//! The keys that only change pictures: `[camera]`, `color` and `pattern`.

use super::field::{Field, Read, Table};
use crate::frame::{Camera, Color, Look, Pattern};

const PATTERNS: [(&str, Pattern); 4] = [
    ("checker", Pattern::Checker),
    ("stripes", Pattern::Stripes),
    ("weave", Pattern::Weave),
    ("plain", Pattern::Plain),
];
/// The farthest that a camera or its target may be from the origin, in m.
const REACH: f32 = 1e7;

pub(super) fn camera(field: &Field) -> Read<Camera> {
    let table = field.table(&["position", "target", "fov"])?;
    let point = |key: &str| {
        let field = table.require(key)?;
        let point = Some(field.vector()?).filter(|point| point.length() <= REACH);
        point.ok_or_else(|| field.refuse(format!("must be within {REACH} m of the origin")))
    };
    let (position, target) = (point("position")?, point("target")?);
    if position.distance(target) < 1e-6 {
        return Err(table.nearest("target").refuse("must not be at the camera's `position`"));
    }
    let fov = table.read("fov", |field| {
        let fov = Some(field.float()?).filter(|fov| (1.0..=150.0).contains(fov));
        fov.ok_or_else(|| field.must_be("from 1 to 150 degrees"))
    })?;
    Ok(Camera { position, target, fov: fov.unwrap_or(Camera::DEFAULT_FOV) })
}

/// The look of each table in the list under `key`. Their keys have been checked already.
pub(super) fn list(root: &Table, key: &str) -> Read<Vec<Look>> {
    let look = |item: &Field| {
        Ok(Look {
            color: item.child("color").as_ref().map(color).transpose()?,
            pattern: item
                .child("pattern")
                .as_ref()
                .map(|it| it.choice(&PATTERNS))
                .transpose()?
                .unwrap_or_default(),
        })
    };
    Ok(root.read(key, |items| items.list(look))?.unwrap_or_default())
}

pub(super) fn color(field: &Field) -> Read<Color> {
    let digits = field.text().ok().and_then(|text| text.strip_prefix('#'));
    let digits = digits.filter(|it| it.len() == 6 && it.bytes().all(|c| c.is_ascii_hexdigit()));
    let number = digits.and_then(|digits| u32::from_str_radix(digits, 16).ok());
    let number = number.ok_or_else(|| field.must_be("a colour such as \"#c4242e\""))?;
    let [_, red, green, blue] = number.to_be_bytes();
    Ok([red, green, blue])
}
