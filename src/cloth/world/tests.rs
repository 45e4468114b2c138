//! What a world does that a host cannot bring about or see.

use glam::{Vec2, Vec3};

use super::*;
use crate::cloth::Fabric;
use crate::geometry::Mesh;

const DT: f64 = 1.0 / 60.0;

fn sheet(height: f32) -> ClothDef {
    let mesh = Mesh::grid(Vec2::ONE, [6, 6]).translated(height * Vec3::Y);
    ClothDef::new(mesh).with_fabric(Fabric { drag: 0.0, ..Fabric::default() })
}

/// The envelope of the upper sheet is predicted from a velocity of 0, which is made untrue here.
#[test]
fn a_cloth_that_outruns_its_envelope_stops_at_the_cloth_and_the_collider_beyond_it() {
    for is_cloth in [true, false] {
        let mut world = World::new(WorldDef::default().with_gravity(Vec3::ZERO)).unwrap();
        let upper = world.add_cloth(sheet(0.2)).unwrap();
        let wide = Mesh::grid(Vec2::splat(2.0), [7, 7]);
        let lower = is_cloth.then(|| world.add_cloth(ClothDef::new(wide.clone())).unwrap());
        let _collider = (!is_cloth).then(|| world.add_collider(ColliderDef::mesh(wide)).unwrap());
        world.step(DT).unwrap();
        assert!(world.islands.iter().all(|island| island.bodies.len() == 1));

        world.islands[0].velocities[..36].fill(-30.0 * glam::Vec4::Y);
        for _ in 0..5 {
            assert!(world.step(DT).unwrap().guarantee_held);
            let height = |cloth| world.positions(cloth).unwrap().iter().map(|at| at.y).sum::<f32>();
            let [top, bottom] = [height(upper) / 36.0, lower.map_or(0.0, |it| height(it) / 49.0)];
            assert!(bottom < top && top < 0.15, "{top} over {bottom}");
        }
        assert_eq!(
            (world.crossings().len(), world.colliders().count()),
            (0, usize::from(!is_cloth))
        );
    }
}

/// `auto` never takes a software adapter, so the run starts under `gpu` and is told otherwise.
#[cfg(feature = "gpu")]
#[test]
fn a_destroyed_device_is_an_error_under_gpu_and_auto_goes_on_from_the_last_step() {
    use crate::SimulationError;
    use crate::cloth::Backend;
    use crate::gpu::Device;

    for backend in [Backend::Gpu, Backend::Auto] {
        let Some(device) = Device::for_test().map(|_| Device::open().unwrap()) else { return };
        let options = Options::default().with_backend(Backend::Gpu).with_device(device.clone());
        let mut world = World::new(WorldDef::default().with_options(options)).unwrap();
        let cloth = world.add_cloth(sheet(0.0)).unwrap();
        (0..10).for_each(|_| _ = world.step(DT).unwrap());
        let last = (world.positions(cloth), world.time());
        world.context.engines.options.backend = backend;
        device.device().destroy();
        if backend == Backend::Gpu {
            let failed = world.step(DT);
            assert!(matches!(failed, Err(WorldError::Simulation(SimulationError::Device(_)))));
            assert_eq!((world.positions(cloth), world.time()), last);
            world.set_options(&Options::default().with_backend(Backend::Cpu)).unwrap();
        }
        (0..20).for_each(|_| _ = world.step(DT).unwrap());
        assert_eq!(world.cloth_info(cloth).unwrap().backend, Backend::Cpu);
        let positions = world.positions(cloth).unwrap();
        assert!(positions.iter().all(|at| (at.y + 0.5 * 9.81 * 0.25).abs() < 2e-3));
    }
}
