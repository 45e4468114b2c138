//! How pins and colliders move.

use glam::Vec3;

use crate::animation::Animation;
use crate::cloth::{Collider, Follow, Key, Keyframes, Motion, Spin};
use crate::formats::MeshFile;
use crate::scene::field::{Field, Read, Table};

pub(super) const MOTION_KEYS: &[&str] =
    &["velocity", "spin", "keyframes", "pivot", "smooth", "loop", "follow", "joint"];
pub(super) const ANIMATION_KEYS: &[&str] = &["animation", "lead_in", "speed"];

/// `follow` may name any of `colliders`.
pub(super) fn motion(table: &Table, colliders: &[Collider]) -> Read<Motion> {
    Ok(Motion {
        velocity: table.read("velocity", Field::vector)?.unwrap_or_default(),
        spin: table.read("spin", spin)?,
        keyframes: keyframes(table)?,
        follow: follow(table, colliders)?,
    })
}

fn spin(field: &Field) -> Read<Spin> {
    let table = field.table(&["axis", "origin", "rate"])?;
    Ok(Spin {
        axis: table.read("axis", Field::vector)?.unwrap_or(Vec3::Y),
        origin: table.read("origin", Field::vector)?,
        rate: table.require("rate")?.float()?,
    })
}

fn keyframes(table: &Table) -> Read<Option<Keyframes>> {
    let Some(list) = table.child("keyframes") else {
        return table.forbid(&["pivot", "smooth"], "`keyframes`").map(|()| None);
    };
    // What a key leaves out stays as it was.
    let mut key = Key::default();
    let mut keyframes = Keyframes::new(list.list(|item| {
        let item = item.table(&["time", "move", "turn"])?;
        key.time = item.require("time")?.number()?;
        item.update("move", &mut key.shift, Field::vector)?;
        item.update("turn", &mut key.turn, Field::vector)?;
        Ok(key)
    })?);
    keyframes.pivot = table.read("pivot", Field::vector)?;
    table.update("smooth", &mut keyframes.smooth, Field::flag)?;
    table.update("loop", &mut keyframes.looping, Field::flag)?;
    Ok(Some(keyframes))
}

fn follow(table: &Table, colliders: &[Collider]) -> Read<Option<Follow>> {
    let Some(field) = table.child("follow") else {
        return table.forbid(&["joint"], "`follow`").map(|()| None);
    };
    if colliders.is_empty() {
        return Err(field
            .refuse("has no collider to follow")
            .with_help("a pin follows any collider, and a collider one that comes before it"));
    }
    let collider = field.pick(&Vec::from_iter(colliders.iter().map(|it| it.name.as_str())))?;
    let joint = table.read("joint", |field| {
        let Collider { name, animation, .. } = &colliders[collider];
        let unposed = || field.refuse(format!("needs `{name}` to play an animation"));
        let joints = &animation.as_ref().ok_or_else(unposed)?.rig.joints;
        field.pick(&Vec::from_iter(joints.iter().map(|joint| joint.name.as_str())))
    })?;
    Ok(Some(Follow { collider, joint }))
}

/// The clip of `file` that a collider plays: by default the first, if there is one.
pub(super) fn animation(table: &Table, file: &MeshFile) -> Read<Option<Animation>> {
    let clips = file.clips();
    let clip = table.read("animation", |field| match field.flag() {
        Ok(false) => Ok(None),
        _ if clips.is_empty() => Err(field.refuse("is given, but the mesh's file has none")),
        Ok(true) => Ok(Some(0)),
        Err(_) => field.pick(&clips).map(Some),
    })?;
    let Some(mut animation) = clip.unwrap_or(Some(0)).and_then(|clip| file.animation(clip)) else {
        if clips.is_empty() {
            table.forbid(ANIMATION_KEYS.split_at(1).1, "a file with an animation")?;
        }
        return Ok(None);
    };
    table.update("loop", &mut animation.looping, Field::flag)?;
    table.update("lead_in", &mut animation.lead_in, Field::number)?;
    table.update("speed", &mut animation.speed, Field::positive)?;
    Ok(Some(animation))
}
