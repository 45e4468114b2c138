//! A game loop that drives a world: a figure that the game animates itself, its cape, and a ball that
//! is thrown at it and then removed. Frames take uneven times, as they do in a game.
//!
//! It writes what it would draw to `host.glb`, or to the file that is named.

use std::f32::consts::{FRAC_PI_2, TAU};

use nappe::cloth::{
    BodyId, ClothDef, ColliderDef, ColliderId, Fabric, Layers, PinDef, Pose, Shape, World,
    WorldDef, WorldError,
};
use nappe::formats::{OutputOptions, create_writer};
use nappe::frame::{Frame, Role, Surface};
use nappe::geometry::Mesh;
use nappe::glam::{Affine3A, DAffine3, Quat, Vec2, Vec3};

const COLUMNS: u32 = 21;
const BALL_RADIUS: f32 = 0.11;
/// When the ball is thrown, and when it is removed, in s.
const BALL_TIMES: std::ops::Range<f32> = 2.0..3.2;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut world = World::new(WorldDef::default().with_wind(Vec3::new(0.5, 0.0, -1.0)))?;
    world.add_collider(ColliderDef::floor())?;
    let figure = Figure::new(&mut world)?;

    // The cape starts level behind the neck, and its first row is pinned to the chest bone.
    let cut = Mesh::grid(Vec2::new(0.5, 1.0), [COLUMNS, 36]);
    let cut = cut.transformed(DAffine3::from_rotation_y(std::f64::consts::PI));
    let wool = Fabric::preset("wool").unwrap_or_default();
    let cape = ClothDef::new(cut.translated(Vec3::new(0.0, 1.52, -0.66))).with_fabric(wool);
    let cape = world.add_cloth(cape)?;
    let collar = world.add_pin(cape, PinDef::new(0..COLUMNS).with_pose(chest(0.0)))?;

    let path = std::env::args().nth(1).unwrap_or("host.glb".to_owned());
    let mut film = create_writer(&path, &OutputOptions::default())?;
    let (mut positions, mut normals) = (world.positions(cape)?, world.positions(cape)?);
    let (mut time, mut ball, mut hardest) = (0.0, None, 0.0f32);
    for frame in 0..240 {
        let dt = [1.0 / 60.0, 1.0 / 45.0, 1.0 / 90.0][frame as usize % 3];
        time += dt as f32;

        // Say where everything is to be at the end of this step.
        figure.pose(&mut world, time)?;
        world.set_pin_pose(collar, chest(time))?;
        match (ball, BALL_TIMES.contains(&time)) {
            (None, true) => {
                let def = ColliderDef::sphere(BALL_RADIUS).with_pose(throw(time - dt as f32));
                ball = Some(world.add_collider(def)?);
            }
            (Some(thrown), false) => {
                world.remove_collider(thrown)?;
                ball = None;
            }
            _ => {}
        }
        if let Some(ball) = ball {
            world.set_collider_pose(ball, throw(time))?;
        }

        let stats = world.step(dt)?;
        for place in &stats.violations {
            println!("{time:.2} s: the cape was forced through something at {}", place.position);
        }

        // Read the result. A game would upload these slices, or use `World::write_to_buffer`.
        world.read_vertices(cape, &mut positions, &mut normals)?;
        if let Some(ball) = ball {
            hardest = hardest.max(world.collider_load(ball)?.force.length());
        }
        let triangles = world.mesh(cape)?.triangles[..].into();
        let mut surfaces = vec![Surface::new("cape", Role::Subject, positions.clone(), triangles)];
        surfaces.extend(figure.surfaces(&world)?);
        let scale = if ball.is_some() { 1.0 } else { 0.0 };
        let shown = Affine3A::from_scale_rotation_translation(
            Vec3::splat(scale),
            Quat::IDENTITY,
            throw(time),
        );
        surfaces
            .push(surface("ball", Mesh::sphere(BALL_RADIUS, 6).transformed(shown.as_daffine3())));
        film.write(&Frame::new(frame, time.into(), surfaces))?;
    }
    film.finish()?;

    let behind = chest(time).transform_point3(Vec3::new(0.0, -0.3, -3.0));
    let hit = world.cast_ray(behind, chest(time).transform_vector3(Vec3::Z), 9.0, Layers::ALL)?;
    let is_covered = hit.is_some_and(|hit| hit.body == BodyId::Cloth(cape));
    println!("The cape pushed on the ball with up to {hardest:.1} N.");
    println!("It pulls on the collar with {:.1} N.", world.pin_load(collar)?.force.length());
    println!(
        "A ray from behind meets {} first.",
        if is_covered { "the cape" } else { "the figure" }
    );
    println!("Wrote {path}.");
    Ok(())
}

/// The game's own character: a skinned trunk, and a capsule for each limb.
struct Figure {
    trunk: ColliderId,
    bind_pose: Mesh,
    limbs: Vec<(ColliderId, Limb)>,
}

#[derive(Clone, Copy)]
struct Limb {
    /// Where it is jointed, relative to the chest, in m.
    joint: Vec3,
    length: f32,
    radius: f32,
    /// How far it swings, in radians. Opposite limbs have opposite signs.
    swing: f32,
}

impl Figure {
    fn new(world: &mut World) -> Result<Self, WorldError> {
        let slimmed = DAffine3::from_scale([0.2, 0.42, 0.12].into());
        let bind_pose = Mesh::sphere(1.0, 6).transformed(slimmed).translated(-0.25 * Vec3::Y);
        let trunk = ColliderDef::mesh(bind_pose.clone()).with_pose(chest(0.0));
        let trunk = world.add_collider(trunk)?;
        let mut limbs = vec![Limb { joint: 0.3 * Vec3::Y, length: 0.04, radius: 0.1, swing: 0.0 }];
        for side in [-1.0, 1.0] {
            limbs.push(Limb {
                joint: Vec3::new(0.26 * side, 0.0, 0.0),
                length: 0.55,
                radius: 0.045,
                swing: 0.5 * side,
            });
            limbs.push(Limb {
                joint: Vec3::new(0.1 * side, -0.55, 0.0),
                length: 0.78,
                radius: 0.07,
                swing: -0.5 * side,
            });
        }
        let add = |limb: Limb| {
            let def = ColliderDef::new(Shape::Capsule { radius: limb.radius, length: limb.length });
            Ok((world.add_collider(def.with_pose(limb.pose(0.0)))?, limb))
        };
        Ok(Self {
            trunk,
            bind_pose,
            limbs: limbs.into_iter().map(add).collect::<Result<_, WorldError>>()?,
        })
    }

    /// Tells the world how the figure stands at `time`. The hips twist against the chest.
    fn pose(&self, world: &mut World, time: f32) -> Result<(), WorldError> {
        let twist = |&at: &Vec3| Quat::from_rotation_y(0.8 * stride(time) * at.y) * at;
        world.set_collider_pose(self.trunk, chest(time))?;
        world.set_collider_vertices(
            self.trunk,
            &Vec::from_iter(self.bind_pose.positions.iter().map(twist)),
        )?;
        self.limbs.iter().try_for_each(|(id, limb)| world.set_collider_pose(*id, limb.pose(time)))
    }

    /// What there is to draw of it.
    fn surfaces(&self, world: &World) -> Result<Vec<Surface>, WorldError> {
        let mut trunk = self.bind_pose.clone();
        world.read_collider_vertices(self.trunk, &mut trunk.positions)?;
        let mut surfaces = vec![surface("trunk", trunk)];
        for (index, (id, limb)) in self.limbs.iter().enumerate() {
            let mut mesh = Mesh::sphere(limb.radius, 5);
            mesh.positions.iter_mut().for_each(|at| at.y += 0.5 * limb.length.copysign(at.y));
            let pose = world.collider_pose(*id)?.to_affine();
            surfaces.push(surface(&format!("limb {index}"), mesh.transformed(pose)));
        }
        Ok(surfaces)
    }
}

impl Limb {
    fn pose(&self, time: f32) -> Pose {
        let turn = Quat::from_rotation_x(self.swing * stride(time));
        let middle = self.joint - 0.5 * self.length * (turn * Vec3::Y);
        (chest(time) * Affine3A::from_rotation_translation(turn, middle)).into()
    }
}

fn surface(name: &str, mesh: Mesh) -> Surface {
    Surface::new(name, Role::Subject, mesh.positions, mesh.triangles.into())
}

/// From −1 to 1 and back, with each two steps of the walk.
fn stride(time: f32) -> f32 {
    time.min(1.0) * (TAU * time).sin()
}

/// The chest bone. The figure sets off along z, and walks a curve of 4 m radius.
fn chest(time: f32) -> Affine3A {
    let turn = Quat::from_rotation_y(0.35 * time * time / (time + 0.5));
    let bob = 0.02 * (2.0 * TAU * time - FRAC_PI_2).sin() + 0.02;
    let place = Vec3::new(4.0, 1.42 + bob, 0.0) - 4.0 * (turn * Vec3::X);
    Affine3A::from_rotation_translation(turn, place)
}

/// The ball flies past behind the figure, through the skirt of its cape.
fn throw(time: f32) -> Vec3 {
    let since = time - 2.4;
    let aim = chest(2.4).transform_point3(Vec3::new(-5.0 * since, -0.4, -0.6));
    aim.with_y((aim.y - 4.9 * since * since).max(BALL_RADIUS))
}
