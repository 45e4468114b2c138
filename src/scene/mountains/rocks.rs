//! The keys of a rock.

use super::tangent;
use crate::geology::rocks::{ROCKS, Rock};
use crate::scene::field::{Field, Read};
use crate::scene::keyed::Keyed;

pub fn preset(field: &Field) -> Read<Rock> {
    field.choice(&ROCKS.map(|rock| (rock.name, rock)))
}

/// The preset that `table` names, or else `rock`, with the changes that it makes.
pub fn read(table: &Keyed, mut rock: Rock) -> Read<Rock> {
    table.update("rock", &mut rock, preset)?;
    table.fill(&mut rock)?;
    rock.friction = table.given("friction_angle")?.map_or(rock.friction, tangent);
    Ok(rock)
}
