//! A scene file that gives a setup that was changed while it ran.

use glam::Vec3;

use super::cloth::FABRIC;
use super::document::Document;
use super::{Source, write};
use crate::cloth::{Cloth, Collider, Key, Keyframes, Pin, Setup, Spin};
use crate::formats::InputError;
use crate::frame::Camera;

impl Source {
    /// This scene's text, with its overrides, `camera`, and all in which `now` differs from
    /// `start`, its own setup. Comments are not kept.
    pub(crate) fn tuned(
        &self,
        start: &Setup,
        now: &Setup,
        camera: Option<Camera>,
    ) -> Result<String, InputError> {
        let mut changes = Changes(Vec::new());
        changes.note("wind", start.wind, now.wind, vector);
        changes.note("gravity", start.gravity, now.gravity, vector);
        changes.0.extend(camera.map(|Camera { position, target, fov }| {
            let [position, target] = [position, target].map(vector);
            format!("camera={{ position = {position}, target = {target}, fov = {fov} }}")
        }));
        for (index, (start, now)) in start.cloths.iter().zip(&now.cloths).enumerate() {
            changes.cloth(&format!("cloth.{index}"), start, now);
        }
        for (index, (start, now)) in start.colliders.iter().zip(&now.colliders).enumerate() {
            changes.collider(&format!("collider.{index}"), start, now);
        }
        let mut changed = self.clone();
        for change in changes.0 {
            changed.overrides.push(change.parse()?);
        }
        changed.edited()
    }

    /// This scene's text, with its overrides in their places.
    pub(crate) fn edited(&self) -> Result<String, InputError> {
        let origin = self.path.display().to_string();
        Ok(write::toml(&Document::parse(&origin, &self.text, &self.overrides)?.root))
    }
}

/// Each is `KEY=VALUE`.
struct Changes(Vec<String>);

impl Changes {
    fn note<T: PartialEq>(&mut self, key: &str, start: T, now: T, show: impl Fn(T) -> String) {
        if start != now {
            self.0.push(format!("{key}={}", show(now)));
        }
    }

    fn cloth(&mut self, path: &str, start: &Cloth, now: &Cloth) {
        let mut fabrics = [start.fabric, now.fabric];
        for (key, setting) in FABRIC {
            let [start, now] = fabrics.each_mut().map(|fabric| *setting(fabric));
            self.note(&format!("{path}.{key}"), start, now, number);
        }
        let key = format!("{path}.self_collision");
        self.note(&key, start.self_collision, now.self_collision, |flag| flag.to_string());
        self.note(&format!("{path}.pin"), &start.pins, &now.pins, |pins| {
            format!("[{}]", pins.iter().map(pin).collect::<Vec<_>>().join(", "))
        });
    }

    fn collider(&mut self, path: &str, start: &Collider, now: &Collider) {
        self.note(&format!("{path}.friction"), start.friction, now.friction, number);
        self.note(&format!("{path}.translate"), start.position, now.position, vector);
        if let Some((start, now)) = start.motion.spin.zip(now.motion.spin) {
            self.note(&format!("{path}.spin"), start, now, spin);
        }
        let pivot = |collider: &Collider| collider.motion.keyframes.as_ref()?.pivot;
        if let Some((start, now)) = pivot(start).zip(pivot(now)) {
            self.note(&format!("{path}.pivot"), start, now, vector);
        }
    }
}

fn number(number: f32) -> String {
    format!("{number:?}")
}

fn vector(vector: Vec3) -> String {
    format!("{:?}", vector.to_array())
}

fn spin(Spin { axis, origin, rate }: Spin) -> String {
    let origin = origin.map(|origin| format!("origin = {}, ", vector(origin))).unwrap_or_default();
    format!("{{ axis = {}, {origin}rate = {rate:?} }}", vector(axis))
}

fn keyframes(Keyframes { keys, pivot, smooth, looping }: &Keyframes) -> String {
    let key = |&Key { time, shift, turn }: &Key| {
        format!("{{ time = {time:?}, move = {}, turn = {} }}", vector(shift), vector(turn))
    };
    let keys = keys.iter().map(key).collect::<Vec<_>>().join(", ");
    let pivot = pivot.map(|pivot| format!("pivot = {}, ", vector(pivot))).unwrap_or_default();
    format!("keyframes = [{keys}], {pivot}smooth = {smooth}, loop = {looping}")
}

fn pin(Pin { vertices, motion, until }: &Pin) -> String {
    let keys = [
        Some(format!("vertices = {vertices:?}")),
        (motion.velocity != Vec3::ZERO).then(|| format!("velocity = {}", vector(motion.velocity))),
        motion.spin.map(|turn| format!("spin = {}", spin(turn))),
        motion.keyframes.as_ref().map(keyframes),
        motion.follow.map(|follow| format!("follow = {}", follow.collider)),
        motion.follow.and_then(|follow| follow.joint).map(|joint| format!("joint = {joint}")),
        until.map(|until| format!("until = {until:?}")),
    ];
    format!("{{ {} }}", keys.into_iter().flatten().collect::<Vec<_>>().join(", "))
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::cloth::Fabric;
    use crate::scene::{BuiltIn, Scene, Subject};

    fn read(name: &str, overrides: &[&str]) -> (Source, Setup) {
        let overrides: Vec<_> = overrides.iter().map(|text| text.parse().unwrap()).collect();
        let source = Source::read(Path::new(name), &overrides).unwrap();
        let setup = source.scene().unwrap().cloth_setup().unwrap().clone();
        (source, setup)
    }

    #[test]
    fn a_scene_saved_untouched_reads_back_the_same() {
        let overrides = ["cloth.0.name=say \"é\"", "collider.0.box.size=[1, 1e-5, 3]"];
        for scene in BuiltIn::ALL.iter().filter(|scene| scene.text().contains("[[cloth]]")) {
            let (source, setup) = read(scene.name(), &overrides);
            let text = source.tuned(&setup, &setup, None).unwrap();
            assert_eq!(Scene::from_toml(&text, "", &[]), source.scene(), "{text}");
        }
    }

    #[test]
    fn every_live_change_is_saved() {
        let spinning = "collider.0={ sphere.radius = 1, spin = { origin = [0, 0, 1], rate = 9 } }";
        let keyed = "cloth.0.pin.1.keyframes=[{ time = 1, move = [0, 0.1, 0] }]";
        let (source, start) =
            read("twist", &[spinning, keyed, "cloth.0.pin.0.follow=0", "cloth.0.pin.1.until=0.7"]);
        let mut now = start.clone();
        (now.wind, now.gravity) = (Vec3::new(0.1, 1e-7, 3.0), Vec3::ZERO);
        now.cloths[0].fabric = Fabric::preset("silk").unwrap();
        now.cloths[0].self_collision = false;
        now.cloths[0].pins[0].vertices.pop();
        now.cloths[0].pins.push(Pin::new([17]));
        now.colliders[0].position.x = 1.0 / 3.0;
        now.colliders[0].friction = 0.0;
        now.colliders[0].motion.spin.as_mut().unwrap().origin = Some(Vec3::ONE);
        let camera = Camera { position: Vec3::ONE, target: Vec3::Y, fov: 25.0 };

        let text = source.tuned(&start, &now, Some(camera)).unwrap();
        let saved = Scene::from_toml(&text, "", &[]).unwrap();
        assert_eq!(saved.cloth_setup(), Some(&now), "{text}");
        assert!(matches!(saved.subject, Subject::Cloth(_, looks) if looks.camera == Some(camera)));
    }
}
