//! The world as a host drives it, on both back ends.

mod driving;
mod handles;
mod islands;
mod loads;
mod queries;
mod random_hosts;
mod sleep;
mod state;
mod threads;

use std::ops::{Deref, DerefMut};

use nappe::cloth::{
    Backend, ClothDef, ClothId, ColliderId, Fabric, Options, StepStats, World, WorldDef,
};
use nappe::geometry::Mesh;
use nappe::glam::{DVec3, Vec2, Vec3};

use crate::support::crossings::{self, Sheet};
use crate::support::run::mean;

const DT: f64 = 1.0 / 60.0;
/// The default gravity, in m/s².
const G: f64 = 9.81;
/// That of cotton, in kg/m².
const DENSITY: f64 = 0.2;

/// A world whose every step is judged by the exact checker.
struct Host {
    world: World,
    /// The mesh colliders that cloth must not cross, with their triangles and their vertex counts.
    meshes: Vec<(ColliderId, Mesh)>,
}

impl Host {
    /// On one thread, since tests run side by side.
    fn new(backend: Backend, def: WorldDef) -> Self {
        let options = Options::default().with_backend(backend).with_threads(1);
        Self { world: World::new(def.with_options(options)).unwrap(), meshes: Vec::new() }
    }

    fn on_earth(backend: Backend) -> Self {
        Self::new(backend, WorldDef::default())
    }

    fn in_space(backend: Backend) -> Self {
        Self::new(backend, WorldDef::default().with_gravity(Vec3::ZERO))
    }

    fn add(&mut self, cloth: ClothDef) -> ClothId {
        self.world.add_cloth(cloth).unwrap()
    }

    #[track_caller]
    fn checked_step(&mut self, dt: f64) -> StepStats {
        let stats = self.world.step(dt).unwrap();
        assert!(stats.guarantee_held && stats.violations.is_empty(), "{stats:?}");
        assert_eq!(self.exact_crossings(), 0, "at {} s", self.world.time());
        stats
    }

    /// Takes `steps` of the usual length, and gives the statistics of the last.
    #[track_caller]
    fn run(&mut self, steps: u32) -> StepStats {
        (1..steps).for_each(|_| _ = self.checked_step(DT));
        self.checked_step(DT)
    }

    fn exact_crossings(&self) -> usize {
        let cloths =
            self.world.cloths().map(|it| (self.at(it), &self.world.mesh(it).unwrap().triangles));
        let meshes = self.meshes.iter().map(|(collider, mesh)| {
            let mut positions = mesh.positions.clone();
            self.world.read_collider_vertices(*collider, &mut positions).unwrap();
            (positions, &mesh.triangles)
        });
        let (surfaces, cloths) =
            (Vec::from_iter(cloths.chain(meshes)), self.world.cloths().count());
        let sheets = surfaces.iter().map(|(positions, triangles)| Sheet { positions, triangles });
        crossings::count(&Vec::from_iter(sheets), |a, b| a.min(b) < cloths)
    }

    fn at(&self, cloth: ClothId) -> Vec<Vec3> {
        self.world.positions(cloth).unwrap()
    }

    fn centre(&self, cloth: ClothId) -> DVec3 {
        mean(&self.at(cloth))
    }

    fn is_asleep(&self, cloth: ClothId) -> bool {
        self.world.cloth_info(cloth).unwrap().is_asleep
    }
}

impl Deref for Host {
    type Target = World;

    fn deref(&self) -> &World {
        &self.world
    }
}

impl DerefMut for Host {
    fn deref_mut(&mut self) -> &mut World {
        &mut self.world
    }
}

/// A level square of `side` m with `count` vertices each way, centred on `centre`.
fn square(side: f32, count: u32, centre: Vec3) -> Mesh {
    Mesh::grid(Vec2::splat(side), [count; 2]).translated(centre)
}

/// Such a square of cotton, in a vacuum.
fn sheet(side: f32, count: u32, centre: Vec3) -> ClothDef {
    ClothDef::new(square(side, count, centre)).with_fabric(cotton(|fabric| fabric.drag = 0.0))
}

fn cotton(change: impl FnOnce(&mut Fabric)) -> Fabric {
    let mut fabric = Fabric::default();
    change(&mut fabric);
    fabric
}

/// The corners of a square with `count` vertices each way.
fn corners(count: u32) -> [u32; 4] {
    [0, count - 1, count * (count - 1), count * count - 1]
}
