//! Drops a sheet over a ball, and writes the animation to `drape.glb`.

use nappe::cloth::{Cloth, ClothSimulation, Collider, Options, Setup, Shape};
use nappe::formats::{OutputOptions, create_writer};
use nappe::frame::Simulation;
use nappe::geometry::Mesh;
use nappe::glam::{Vec2, Vec3};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let sheet = Mesh::grid(Vec2::splat(2.0), [48, 48]).translated(1.5 * Vec3::Y);
    let setup = Setup::default()
        .with_cloth(Cloth::new("sheet", sheet))
        .with_collider(Collider::new(Shape::Sphere { radius: 0.4 }, 0.8 * Vec3::Y))
        .with_collider(Collider::floor());

    let mut simulation = ClothSimulation::new(setup, &Options::default())?;
    let mut writer = create_writer("drape.glb", &OutputOptions::default())?;
    writer.write(&simulation.frame())?;
    for _ in 0..120 {
        simulation.advance()?;
        writer.write(&simulation.frame())?;
    }
    Ok(writer.finish()?)
}
