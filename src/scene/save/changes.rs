//! The keys in which a setup that was changed while it ran differs from its scene.

use std::any::Any;

use crate::cloth::{Cloth, Collider, Follow, Motion, Pin, Setup};
use crate::frame::Camera;
use crate::keys::cloth::{CLOTH, COLLIDER, GUSTS, KEYFRAME, MOTION, PIN, SETUP, SEWING, SPIN};
use crate::keys::common::CAMERA;
use crate::keys::{Fallback, KeyTable, PlainValue, SceneKey};

/// Edits to a scene. The removals come first, from the last to the first.
#[derive(Default)]
pub(super) struct Changes {
    /// Dotted paths into the scene as it was. One that the scene does not have is passed over.
    pub(super) removed: Vec<String>,
    /// Overrides, as `KEY=VALUE`.
    pub(super) assigned: Vec<String>,
}

impl Changes {
    pub(super) fn between(start: &Setup, now: &Setup, camera: Option<Camera>) -> Self {
        let mut changes = Self::default();
        changes.plain_keys("", &SETUP, start, now);
        changes.plain_keys("sewing.", &SEWING, &start.sewing, &now.sewing);
        // The scene may have a number here, so the table is written whole.
        if start.gusts != now.gusts {
            changes.assigned.push(format!("gusts={}", inline_table(&GUSTS, &now.gusts)));
        }
        changes.assigned.extend(camera.map(|it| format!("camera={}", inline_table(&CAMERA, &it))));
        for (index, (start, cloth)) in start.cloths.iter().zip(&now.cloths).enumerate() {
            changes.cloth(&format!("cloth.{index}."), start, cloth, &now.colliders);
        }
        for (index, (start, now)) in start.colliders.iter().zip(&now.colliders).enumerate() {
            changes.collider(&format!("collider.{index}."), start, now);
        }
        changes
    }

    /// Notes each of `keys` whose field differs. `prefix` is the path of their table, with its dot.
    fn plain_keys<T: Any>(&mut self, prefix: &str, keys: &KeyTable, start: &T, now: &T) {
        for key in keys.iter().filter(|key| key.get(start) != key.get(now)) {
            match key.get(now) {
                Some(value) => self.assigned.push(format!("{prefix}{}={value}", key.name)),
                None => self.removed.push(format!("{prefix}{}", key.name)),
            }
        }
    }

    fn cloth(&mut self, prefix: &str, start: &Cloth, now: &Cloth, colliders: &[Collider]) {
        self.plain_keys(prefix, &CLOTH, start, now);
        self.plain_keys(prefix, &CLOTH, &start.fabric, &now.fabric);
        self.pins(&format!("{prefix}pin"), &start.pins, &now.pins, colliders);
    }

    fn collider(&mut self, prefix: &str, start: &Collider, now: &Collider) {
        self.plain_keys(prefix, &COLLIDER, start, now);
        let (start, now) = (&start.motion, &now.motion);
        self.plain_keys(prefix, &MOTION, start, now);
        if let (Some(start), Some(now)) = (&start.spin, &now.spin) {
            self.plain_keys(&format!("{prefix}spin."), &SPIN, start, now);
        }
        if let (Some(start), Some(now)) = (&start.keyframes, &now.keyframes) {
            self.plain_keys(prefix, &MOTION, start, now);
        }
    }

    /// A running scene frees vertices, drops the pins that this empties, and adds pins at the end.
    /// The pins that remain are recognized, so that they stay as the user wrote them.
    fn pins(&mut self, path: &str, start: &[Pin], now: &[Pin], colliders: &[Collider]) {
        let mut kept = 0;
        for (index, old) in start.iter().enumerate() {
            let Some(freed) = now.get(kept).and_then(|new| freed_places(old, new)) else {
                self.removed.push(format!("{path}.{index}"));
                continue;
            };
            // Taking items out keeps the comments of the others. The list also replaces a `box`.
            self.removed.extend(freed.iter().map(|at| format!("{path}.{index}.vertices.{at}")));
            if !freed.is_empty() {
                self.assigned.push(format!("{path}.{kept}.vertices={:?}", now[kept].vertices));
            }
            kept += 1;
        }
        for (index, new) in now.iter().enumerate().skip(kept) {
            self.assigned.push(format!("{path}.{index}={}", pin(new, colliders)));
        }
    }
}

/// The places in `old`'s list of the vertices that `new` lacks, if they differ in nothing else.
fn freed_places(old: &Pin, new: &Pin) -> Option<Vec<usize>> {
    let mut remaining = new.vertices.iter().peekable();
    let places = 0..old.vertices.len();
    let freed = places.filter(|&at| remaining.next_if_eq(&&old.vertices[at]).is_none()).collect();
    let is_same =
        remaining.next().is_none() && *old == Pin { vertices: old.vertices.clone(), ..new.clone() };
    is_same.then_some(freed)
}

fn pin(pin: &Pin, colliders: &[Collider]) -> String {
    let Motion { spin, keyframes, follow, .. } = &pin.motion;
    let mut entries = vec![format!("vertices = {:?}", pin.vertices)];
    entries.extend(unusual_entries(&PIN, pin).chain(unusual_entries(&PIN, &pin.motion)));
    entries.extend(spin.map(|spin| format!("spin = {}", inline_table(&SPIN, &spin))));
    if let Some(keyframes) = keyframes {
        let keys = Vec::from_iter(keyframes.keys.iter().map(|key| inline_table(&KEYFRAME, key)));
        entries.push(format!("keyframes = [{}]", keys.join(", ")));
        entries.extend(unusual_entries(&PIN, keyframes));
    }
    if let Some(Follow { collider, joint }) = *follow {
        let names = Vec::from_iter(colliders.iter().map(|it| it.name.as_str()));
        entries.push(format!("follow = {}", name_or_number(&names, collider)));
        let animation = colliders.get(collider).and_then(|it| it.animation.as_ref());
        let joints = animation.iter().flat_map(|animation| &animation.rig.joints);
        let names = Vec::from_iter(joints.map(|joint| joint.name.as_str()));
        entries.extend(joint.map(|joint| format!("joint = {}", name_or_number(&names, joint))));
    }
    format!("{{ {} }}", entries.join(", "))
}

/// A name still holds when a file is reordered, but it picks only the first item that has it.
fn name_or_number(names: &[&str], index: usize) -> String {
    match names.get(index) {
        Some(&name) if !name.is_empty() && !names[..index].contains(&name) => {
            PlainValue::Text(name.to_owned()).to_string()
        }
        _ => index.to_string(),
    }
}

/// All the plain keys of `owner`.
fn inline_table(keys: &KeyTable, owner: &dyn Any) -> String {
    let entries = Vec::from_iter(keys.iter().filter_map(|key| entry(key, owner)));
    format!("{{ {} }}", entries.join(", "))
}

/// The plain keys of `owner` that are not at their defaults.
fn unusual_entries<'a>(keys: &'a KeyTable, owner: &'a dyn Any) -> impl Iterator<Item = String> {
    let is_unusual =
        |key: &&SceneKey| key.get(owner).map(Fallback::Value).as_ref() != Some(&key.fallback);
    keys.iter().filter(is_unusual).filter_map(|key| entry(key, owner))
}

fn entry(key: &SceneKey, owner: &dyn Any) -> Option<String> {
    Some(format!("{} = {}", key.name, key.get(owner)?))
}
