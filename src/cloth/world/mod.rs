//! The world that a host drives.
//!
//! This file has the world and its settings. Its other methods are in a file for each kind of thing:
//! cloths, colliders, attachments, queries and the step.

mod attachments;
mod cloths;
mod colliders;
mod defs;
mod error;
#[cfg(feature = "gpu")]
mod gpu_buffer;
mod grouping;
mod handles;
mod inspect;
mod queries;
mod stats;
mod step;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, HashMap};

use glam::Vec3;

pub use self::defs::{ClothDef, ColliderDef, PinDef, SeamDef, WorldDef};
pub use self::error::WorldError;
use self::error::require;
#[cfg(feature = "gpu")]
pub use self::gpu_buffer::VertexAttribute;
use self::grouping::Grouping;
pub(crate) use self::handles::Key;
pub use self::handles::{BodyId, ClothId, ColliderId, GripperId, PinId, SeamId};
pub use self::inspect::{ClothInfo, Stretch};
pub use self::queries::{Contact, Load, RayHit};
pub use self::stats::{Crossing, GpuStats, StepStats, StretchPeak};
use super::Options;
use super::context::{Context, Engines};
use super::instance::ClothInstance;
use super::island::Island;
use super::model::StepSettings;
use super::setup::validate::{check_gravity, check_substeps, check_wind};
use super::solver::Wrench;
use crate::workers::Workers;

/// Cloth that a host drives, and that never passes through itself, other cloth or a collider.
///
/// A world knows no files, clips or clock. The host adds things and keeps their handles, says where
/// colliders and pins are to be, calls [`step`](Self::step), and reads the result. A clone goes on
/// from the same state with the same handles, and on the CPU with the same bits.
///
/// ```
/// use nappe::cloth::{ClothDef, ColliderDef, PinDef, World, WorldDef};
/// use nappe::geometry::Mesh;
/// use nappe::glam::{Vec2, Vec3};
///
/// let mut world = World::new(WorldDef::default())?;
/// let sheet = world.add_cloth(ClothDef::new(Mesh::grid(Vec2::ONE, [9, 9])))?;
/// let corners = world.add_pin(sheet, PinDef::new([0, 8, 72, 80]))?;
/// let ball = world.add_collider(ColliderDef::sphere(0.2).with_pose(-0.5 * Vec3::Y))?;
/// for frame in 1..=40 {
///     world.set_collider_pose(ball, (0.009 * frame as f32 - 0.5) * Vec3::Y)?;
///     assert!(world.step(1.0 / 60.0)?.guarantee_held);
/// }
/// let mut positions = vec![Vec3::ZERO; 81];
/// world.read_positions(sheet, &mut positions)?;
/// assert!(positions[40].y > 0.06 && world.collider_load(ball)?.force.y < 0.0);
/// world.remove_pin(corners)?;
/// # Ok::<(), nappe::cloth::WorldError>(())
/// ```
#[derive(Clone)]
pub struct World {
    context: Context,
    workers: Workers,
    islands: Vec<Island>,
    /// The index of the island that has each cloth.
    island_of: BTreeMap<ClothId, usize>,
    /// The cloth of each pin and each gripper.
    owners: BTreeMap<Key, ClothId>,
    /// The mean force on each collider, pin and gripper in the last step.
    loads: HashMap<Key, Wrench>,
    grouping: Grouping,
    /// How many steps it has taken.
    steps: u32,
    /// Values on their way to a GPU buffer. It is kept only for its memory.
    #[cfg(feature = "gpu")]
    staging: gpu_buffer::Staging,
}

impl std::fmt::Debug for World {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (cloths, colliders) = (self.island_of.len(), self.context.colliders.len());
        let mut out = out.debug_struct("World");
        out.field("time", &self.time()).field("cloths", &cloths).field("colliders", &colliders);
        out.finish_non_exhaustive()
    }
}

impl World {
    /// An empty world.
    pub fn new(def: WorldDef) -> Result<Self, WorldError> {
        let WorldDef {
            options,
            gravity,
            wind,
            time_step,
            substeps,
            rest_speed,
            allows_sleep,
            measures_forces,
        } = def;
        check_gravity(gravity)?;
        check_wind(wind)?;
        check_substeps(substeps)?;
        require((0.99e-5..=10.0).contains(&time_step), "time_step", || {
            format!("is {time_step}, but must be from 0.00001 to 10")
        })?;
        require((0.0..=10.0).contains(&rest_speed), "rest_speed", || {
            format!("is {rest_speed}, but must be from 0 to 10")
        })?;
        Ok(Self {
            workers: Workers::new(options.threads)?,
            context: Context {
                settings: StepSettings { gravity, time_step, substeps },
                wind,
                rest_speed,
                allows_sleep,
                measures_forces,
                colliders: BTreeMap::new(),
                seams: BTreeMap::new(),
                engines: Engines::new(&options)?,
                clock: 0.0,
                dt: time_step,
            },
            islands: Vec::new(),
            island_of: BTreeMap::new(),
            owners: BTreeMap::new(),
            loads: HashMap::new(),
            grouping: Grouping::default(),
            steps: 0,
            #[cfg(feature = "gpu")]
            staging: Default::default(),
        })
    }

    /// The sum of its steps, in s.
    pub fn time(&self) -> f64 {
        self.context.clock
    }

    /// In m/s².
    pub fn gravity(&self) -> Vec3 {
        self.context.settings.gravity
    }

    /// Sets gravity, in m/s². A change wakes all cloth, and rebuilds none.
    pub fn set_gravity(&mut self, gravity: Vec3) -> Result<(), WorldError> {
        if gravity != self.gravity() {
            check_gravity(gravity)?;
            self.context.settings.gravity = gravity;
            self.islands.iter_mut().for_each(Island::disturb);
        }
        Ok(())
    }

    /// The velocity of the air, in m/s.
    pub fn wind(&self) -> Vec3 {
        self.context.wind
    }

    /// Sets the velocity of the air, in m/s. It rebuilds nothing, so gusts may set it in every step.
    pub fn set_wind(&mut self, wind: Vec3) -> Result<(), WorldError> {
        check_wind(wind)?;
        self.context.wind = wind;
        Ok(())
    }

    /// Its back end, its threads and its culling strategy.
    pub fn options(&self) -> &Options {
        &self.context.engines.options
    }

    /// Goes on from the same state with another back end, other threads or another culling strategy.
    pub fn set_options(&mut self, options: &Options) -> Result<(), WorldError> {
        let engines = self.context.engines.changed_to(options)?;
        if options.threads != self.options().threads {
            self.workers = Workers::new(options.threads)?;
        }
        self.context.engines = engines;
        self.islands.iter_mut().for_each(Island::forget_options);
        Ok(())
    }

    /// Takes the state and the handles of `other`, and keeps its own [options](Self::options).
    pub fn restore(&mut self, other: &Self) {
        let (engines, workers) = (self.context.engines.clone(), self.workers.clone());
        *self = other.clone();
        (self.context.engines, self.workers) = (engines, workers);
    }

    /// How many threads a step may use, if it is called from this thread.
    pub fn threads(&self) -> usize {
        self.workers.apart_from_host().count()
    }

    /// The index of the island that has `cloth`, and its index there.
    fn locate(&self, cloth: ClothId) -> Result<(usize, usize), WorldError> {
        let island = self.island_of.get(&cloth).copied();
        let found = island.and_then(|island| Some((island, self.islands[island].index_of(cloth)?)));
        found.ok_or(WorldError::StaleHandle("cloth"))
    }

    fn cloth(&self, cloth: ClothId) -> Result<&ClothInstance, WorldError> {
        self.locate(cloth).map(|(island, index)| &self.islands[island].cloths[index])
    }

    /// Runs `work` on the world's threads.
    fn run<T: Send>(&mut self, work: impl FnOnce(&mut Self) -> T + Send) -> T {
        self.workers.apart_from_host().run(|| work(self))
    }

    /// Brings `island_of` up to date, after islands have come, gone or changed places.
    fn index_islands(&mut self) {
        let islands = self.islands.iter().enumerate();
        let cloths =
            islands.flat_map(|(index, it)| it.cloths.iter().map(move |own| (own.id, index)));
        self.island_of = cloths.collect();
    }
}
