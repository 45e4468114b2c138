//! The keys of `[plates]` that only the bonded model has.

use glam::DVec2;

use super::{REACH, corners, length, number, point, tangent, within};
use crate::geology::plates::setup::{Forces, Grip, MOST_WALLS, Mantle, Wall};
use crate::scene::field::{Field, Read, Table};

pub const KEYS: &[&str] = &["gravity", "floor", "wall", "grip", "mantle", "substeps"];

pub fn read(
    table: &Table,
    is_section: bool,
    velocity: &dyn Fn(&Field) -> Read<DVec2>,
) -> Read<Forces> {
    let wall = |table: &Table, point: DVec2, normal: DVec2| {
        let (velocity, friction) =
            (table.read("velocity", velocity)?, table.read("friction_angle", tangent)?);
        Ok(Wall {
            point,
            normal,
            velocity: velocity.unwrap_or_default(),
            friction: friction.unwrap_or(0.0),
        })
    };
    let floor = table.read("floor", |field| {
        wall(&field.table(&["friction_angle", "velocity"])?, DVec2::ZERO, DVec2::Y)
    })?;
    let other = |field: &Field| {
        let table = field.table(&["point", "normal", "friction_angle", "velocity"])?;
        let normal = point(&table.require("normal")?)?
            .try_normalize()
            .ok_or_else(|| table.nearest("normal").refuse("must not be zero"))?;
        wall(&table, point(&table.require("point")?)?, normal)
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
        let table = field.table(&["box", "velocity", "axis"])?;
        let holds = table
            .read("axis", |field| field.choice(&[("x", [true, false]), ("y", [false, true])]))?;
        Ok(Grip {
            corners: corners(&table.require("box")?)?,
            velocity: table.read("velocity", velocity)?.unwrap_or_default(),
            holds: holds.unwrap_or([true; 2]),
        })
    };
    let mantle = |field: &Field| {
        let table = field.table(&["level", "density", "eclogite", "sinking"])?;
        Ok(Mantle {
            sinking: table.read("sinking", length)?,
            level: within(&table.require("level")?, -REACH..=REACH)?,
            density: number(&table, "density", 3300.0, 1.0..=3e4)?,
            eclogite: number(&table, "eclogite", 35e3, 0.0..=REACH)?,
        })
    };
    if !is_section {
        table.forbid(&["gravity", "mantle"], "`view = \"section\"`")?;
    }
    let forces = Forces {
        gravity: number(table, "gravity", if is_section { 9.81 } else { 0.0 }, 0.0..=1e4)?,
        walls,
        grips: table.read("grip", |field| field.list(grip))?.unwrap_or_default(),
        mantle: table.read("mantle", mantle)?,
        substeps: table.read("substeps", |field| field.whole(1..=10_000_000))?,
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
