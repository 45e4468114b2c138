//! Seeded hosts that do everything at once, judged exactly after every step.

use nappe::cloth::*;
use nappe::geometry::Mesh;
use nappe::glam::{Quat, Vec3};

use super::{Host, cotton, square};
use crate::support::random::Random;
use crate::support::run::{on_both_back_ends, sized};

on_both_back_ends![no_host_can_cause_a_panic_or_a_crossing_that_is_not_reported];

/// `NAPPE_SEEDS` runs more of them.
fn no_host_can_cause_a_panic_or_a_crossing_that_is_not_reported(backend: Backend) {
    let seeds =
        std::env::var("NAPPE_SEEDS").map_or(sized(backend, 12, 2), |it| it.parse().unwrap());
    for seed in 0..seeds {
        let mut game = Game {
            host: Host::on_earth(backend),
            random: Random(seed),
            pins: Vec::new(),
            grippers: Vec::new(),
            balls: Vec::new(),
        };
        game.host.add_collider(ColliderDef::floor()).unwrap();
        for step in 0..60 {
            (0..2).for_each(|_| game.act());
            let dt = game.random.between(0.002, 0.03);
            let stats = game.host.step(dt).unwrap();
            let (exact, reported) = (game.host.exact_crossings(), game.host.crossings());
            assert!(
                exact == 0 || !reported.is_empty() || !stats.guarantee_held,
                "seed {seed}, step {step}"
            );
            assert_eq!(
                stats.guarantee_held,
                stats.violations.is_empty(),
                "seed {seed}, step {step}"
            );
            assert!(
                game.host.cloths().flat_map(|it| game.host.at(it)).all(|at| at.length() < 100.0),
                "seed {seed}, step {step}"
            );
            for contact in game.host.contacts() {
                assert!((contact.vertex as usize) < game.host.vertex_count(contact.cloth).unwrap());
            }
        }
    }
}

struct Game {
    host: Host,
    random: Random,
    /// Some of these are stale.
    pins: Vec<(PinId, Vec3)>,
    grippers: Vec<GripperId>,
    balls: Vec<ColliderId>,
}

impl Game {
    fn below(&mut self, count: usize) -> usize {
        self.random.between(0.0, count as f64) as usize
    }

    fn offset(&mut self, size: f64) -> Vec3 {
        Vec3::from([(); 3].map(|()| self.random.within(size) as f32))
    }

    fn place(&mut self) -> Vec3 {
        self.offset(0.4) * Vec3::new(1.5, 0.8, 0.5) + 0.45 * Vec3::Y
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        items.get(self.below(items.len())).copied()
    }

    fn act(&mut self) {
        let (cloths, place, nudge) =
            (Vec::from_iter(self.host.cloths()), self.place(), self.offset(0.03));
        let (cloth, vertex) = (self.pick(&cloths), self.below(25) as u32);
        let (ball, pin, gripper) = (
            self.pick(&self.balls.clone()),
            self.pick(&self.pins.clone()),
            self.pick(&self.grippers.clone()),
        );
        let result = match (self.below(20), cloth) {
            (0..=2, _) | (_, None) if cloths.len() < 5 => self.add_cloth(place),
            (3, Some(cloth)) => self.host.remove_cloth(cloth),
            (4, _) if self.balls.len() < 3 => self.add_ball(place),
            (5, _) => ball.map_or(Ok(()), |ball| {
                self.balls.retain(|&it| it != ball);
                self.host.meshes.retain(|it| it.0 != ball);
                self.host.remove_collider(ball)
            }),
            (6..=8, _) => ball.map_or(Ok(()), |ball| {
                let place = self.host.collider_pose(ball)?.position() + 3.0 * nudge;
                self.host
                    .set_collider_pose(ball, Pose::new(place, Quat::from_scaled_axis(10.0 * nudge)))
            }),
            (9, _) => self.host.meshes.first().cloned().map_or(Ok(()), |(ball, mesh)| {
                let swollen = mesh.positions.iter().map(|&at| at * (Vec3::ONE + 5.0 * nudge));
                self.host.set_collider_vertices(ball, &Vec::from_iter(swollen))
            }),
            (10, Some(cloth)) => self
                .host
                .add_pin(cloth, PinDef::new([vertex]))
                .map(|it| self.pins.push((it, nudge))),
            (11, _) => {
                pin.map_or(Ok(()), |(pin, shift)| self.host.set_pin_pose(pin, shift + 0.3 * nudge))
            }
            (12, _) => pin.map_or(Ok(()), |(pin, _)| self.host.remove_pin_after(pin, 0.01)),
            (13, Some(cloth)) => {
                self.host.add_gripper(cloth, vertex).map(|it| self.grippers.push(it))
            }
            (14, _) => gripper.map_or(Ok(()), |it| self.host.set_gripper_target(it, place)),
            (15, _) => gripper.map_or(Ok(()), |it| self.host.remove_gripper(it)),
            (16, Some(cloth)) => {
                self.host.teleport(&[cloth], ball.as_slice(), 8.0 * nudge.with_y(nudge.y.abs()))
            }
            (17, Some(cloth)) => {
                self.host.set_fabric(cloth, cotton(|it| it.thickness = 0.002 + 0.1 * nudge.x.abs()))
            }
            (18, Some(cloth)) => self
                .host
                .vertex_count(cloth)
                .and_then(|count| self.host.set_velocities(cloth, &vec![100.0 * nudge; count])),
            _ => self.host.set_wind(100.0 * nudge),
        };
        assert!(
            matches!(result, Ok(()) | Err(WorldError::StaleHandle("pin" | "gripper"))),
            "{result:?}"
        );
    }

    fn add_cloth(&mut self, place: Vec3) -> Result<(), WorldError> {
        let tilt =
            nappe::glam::DAffine3::from_quat(Quat::from_scaled_axis(self.offset(0.5)).as_dquat());
        let def = ClothDef::new(square(0.35, 5, Vec3::ZERO).transformed(tilt).translated(place));
        let def = match self.below(4) {
            0 => def.with_levels(2),
            1 => def.with_tear(Some(0.2)).with_fabric(cotton(|it| it.stretch = 200.0)),
            _ => def.with_velocity(self.offset(3.0)),
        };
        self.host.add_cloth(def).map(drop)
    }

    fn add_ball(&mut self, place: Vec3) -> Result<(), WorldError> {
        let mesh = Mesh::sphere(0.1, 3);
        let shapes = [
            Shape::Mesh(mesh.clone()),
            Shape::Sphere { radius: 0.1 },
            Shape::Capsule { radius: 0.04, length: 0.3 },
        ];
        let kind = self.below(3);
        let ball =
            self.host.add_collider(ColliderDef::new(shapes[kind].clone()).with_pose(place))?;
        self.host.meshes.extend((kind == 0).then_some((ball, mesh)));
        self.balls.push(ball);
        Ok(())
    }
}
