//! The keys of `[plates]` that only the bonded model has.

use glam::DVec2;

use super::{corners, tangent};
use crate::geology::plates::setup::{Forces, Grip, MOST_WALLS, Wall};
use crate::keys::mountains::{AXES, FLOOR, GRIP, MANTLE, WALL, default_mantle};
use crate::scene::field::{Field, Read};
use crate::scene::keyed::Keyed;

/// `check_speed` refuses a table whose `velocity` goes too far.
pub fn read(
    table: &Keyed,
    is_section: bool,
    check_speed: &dyn Fn(&Keyed) -> Read<()>,
) -> Read<Forces> {
    let velocity = |table: &Keyed| check_speed(table).and_then(|()| table.get("velocity"));
    let wall = |table: &Keyed, point: DVec2, normal: DVec2| {
        let (velocity, friction) = (velocity(table)?, tangent(table.get("friction_angle")?));
        Ok(Wall { point, normal, velocity, friction })
    };
    let floor = table.read("floor", |field| wall(&field.keyed(&FLOOR)?, DVec2::ZERO, DVec2::Y))?;
    let other = |field: &Field| {
        let table = field.keyed(&WALL)?;
        let normal = table
            .get::<DVec2>("normal")?
            .try_normalize()
            .ok_or_else(|| table.nearest("normal").refuse("must not be zero"))?;
        wall(&table, table.get("point")?, normal)
    };
    let walls = Vec::from_iter(
        table.read("wall", |field| field.list(other))?.into_iter().flatten().chain(floor),
    );
    if walls.len() > MOST_WALLS {
        return Err(table
            .nearest("wall")
            .refuse(format!("may have at most {MOST_WALLS} walls, the floor included")));
    }
    let grip = |field: &Field| {
        let table = field.keyed(&GRIP)?;
        let holds = table.read("axis", |field| field.choice(&AXES))?;
        Ok(Grip {
            corners: corners(&table.require("box")?)?,
            velocity: velocity(&table)?,
            holds: holds.unwrap_or([true; 2]),
        })
    };
    if !is_section {
        table.forbid(&["gravity", "mantle"], "`view = \"section\"`")?;
    }
    let forces = Forces {
        gravity: if is_section { table.get("gravity")? } else { 0.0 },
        walls,
        grips: table.read("grip", |field| field.list(grip))?.unwrap_or_default(),
        mantle: table.read("mantle", |field| field.filled(&MANTLE, default_mantle()))?,
        substeps: table.given("substeps")?,
    };
    if forces.gravity > 0.0
        && forces.mantle.is_none()
        && forces.grips.is_empty()
        && forces.walls.iter().all(|wall| wall.normal.y <= 0.0)
    {
        return Err(table
            .refuse("has nothing to hold its cells up")
            .with_help("add `floor = { friction_angle = 20 }`, a `mantle`, or `gravity = 0`"));
    }
    Ok(forces)
}
