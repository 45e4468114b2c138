//! A `[[seam]]` table, and the `sewing` key.

use crate::cloth::{Cloth, Join, Seam, Sewing};
use crate::geometry::Stitch;
use crate::scene::field::{Field, Read};

pub(super) fn read(field: &Field, cloths: &[Cloth]) -> Read<Seam> {
    let table = field.table(&["cloths", "pairs", "borders"])?;
    let names: Vec<_> = cloths.iter().map(|cloth| cloth.name.as_str()).collect();
    let sides = match table.child("cloths") {
        _ if names.is_empty() => return Err(field.refuse("has no cloth to sew")),
        None if names.len() == 1 => [0; 2],
        None => return Err(field.refuse("needs `cloths`, since the scene has several")),
        Some(list) if list.is_list() => two(&list, "two cloths", |cloth| cloth.pick(&names))?,
        Some(one) => [one.pick(&names)?; 2],
    };
    let vertex = |vertex: &Field| vertex.whole(0..=u32::MAX);
    let join = match table.one_of(&["pairs", "borders"])? {
        ("pairs", pairs) => Join::Stitches(
            pairs
                .list(|pair| two(pair, "two vertices", vertex).map(|[a, b]| Stitch::pair(a, b)))?,
        ),
        (_, borders) => {
            Join::Borders(two(&borders, "two lists of vertices", |side| side.list(vertex))?)
        }
    };
    Ok(Seam::new(sides, join))
}

fn two<T>(field: &Field, items: &str, read: impl FnMut(&Field) -> Read<T>) -> Read<[T; 2]> {
    field.list(read)?.try_into().map_err(|_| field.must_be(format!("a list of {items}")))
}

pub(super) fn sewing(field: &Field) -> Read<Sewing> {
    let (table, mut sewing) = (field.table(&["time", "width", "weightless"])?, Sewing::default());
    table.update("time", &mut sewing.time, Field::number)?;
    table.update("width", &mut sewing.width, Field::float)?;
    table.update("weightless", &mut sewing.weightless, Field::flag)?;
    Ok(sewing)
}
