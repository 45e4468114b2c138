//! A `[[seam]]` table.

use crate::cloth::{Cloth, Join, Seam};
use crate::geometry::Stitch;
use crate::keys::cloth::SEAM;
use crate::scene::field::{Field, Read};

pub(super) fn read(field: &Field, cloths: &[Cloth]) -> Read<Seam> {
    let table = field.keyed(&SEAM)?;
    let names: Vec<_> = cloths.iter().map(|cloth| cloth.name.as_str()).collect();
    let sides = match table.child("cloths") {
        _ if names.is_empty() => return Err(field.refuse("has no cloth to sew")),
        None if names.len() == 1 => [0; 2],
        None => return Err(field.refuse("needs `cloths`, since the scene has several")),
        Some(list) if list.is_list() => list
            .list(|cloth| cloth.pick(&names))?
            .try_into()
            .map_err(|_| list.must_be("a list of two cloths"))?,
        Some(one) => [one.pick(&names)?; 2],
    };
    let join = match table.rival()?.0 {
        "pairs" => {
            let pairs: Vec<[u32; 2]> = table.get("pairs")?;
            Join::Stitches(pairs.into_iter().map(|[a, b]| Stitch::pair(a, b)).collect())
        }
        _ => Join::Borders(table.get("borders")?),
    };
    Ok(Seam::new(sides, join))
}
