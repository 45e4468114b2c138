//! How pins and colliders move.

use crate::animation::Animation;
use crate::cloth::{Collider, Follow, Key, Keyframes, Motion};
use crate::formats::MeshFile;
use crate::keys::cloth::{ANIMATION, KEYFRAME, SPIN, default_spin};
use crate::scene::field::{Read, Table};
use crate::scene::keyed::Keyed;

/// `follow` may name any of `colliders`.
pub(super) fn motion(table: &Keyed, colliders: &[Collider]) -> Read<Motion> {
    let mut motion = Motion::default();
    table.fill(&mut motion)?;
    motion.spin = table.read("spin", |field| field.filled(&SPIN, default_spin()))?;
    motion.keyframes = keyframes(table)?;
    motion.follow = follow(table, colliders)?;
    Ok(motion)
}

fn keyframes(table: &Keyed) -> Read<Option<Keyframes>> {
    let Some(list) = table.child("keyframes") else {
        return table.forbid(&["pivot", "smooth"], "`keyframes`").map(|()| None);
    };
    // What a key leaves out stays as it was.
    let mut key = Key::default();
    let mut keyframes = Keyframes::new(list.list(|item| {
        key = item.filled(&KEYFRAME, key)?;
        Ok(key)
    })?);
    table.fill(&mut keyframes)?;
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
pub(super) fn animation(table: &Keyed, file: &MeshFile) -> Read<Option<Animation>> {
    let clips = file.clips();
    let clip = table.read("animation", |field| match field.flag() {
        Ok(false) => Ok(None),
        _ if clips.is_empty() => Err(field.refuse("is given, but the mesh's file has none")),
        Ok(true) => Ok(Some(0)),
        Err(_) => field.pick(&clips).map(Some),
    })?;
    let Some(mut animation) = clip.unwrap_or(Some(0)).and_then(|clip| file.animation(clip)) else {
        if clips.is_empty() {
            let playback =
                Vec::from_iter(ANIMATION.names().into_iter().filter(|&it| it != "animation"));
            table.forbid(&playback, "a file with an animation")?;
        }
        return Ok(None);
    };
    table.fill(&mut animation)?;
    Ok(Some(animation))
}
