//! The scene player: a host of a [`World`] that plays a [`Setup`] frame by frame.
//!
//! It owns the clock, the keyframes and the clips, and uses only what any host can.

mod cast;
mod inspect;
mod live;
#[cfg(feature = "gpu")]
mod mirror;
pub(crate) mod picture;
mod report;
mod skin;
mod snapshot;

use std::sync::Arc;
use std::time::Instant;

use glam::Vec3;

use self::cast::Cast;
pub use self::inspect::FrameStats;
use self::picture::Illustrator;
use self::report::{History, Tally};
pub use self::snapshot::Snapshot;
use crate::SimulationError;
use crate::cloth::{Options, Setup, SetupError, World, WorldDef, WorldError};
use crate::frame::{Frame, Role, Simulation, Surface, View};
use crate::geometry::Mesh;

/// Clips, keyframes and gusts are sampled at least this often, in s.
const LONGEST_STEP: f64 = 1.0 / 60.0;

/// Why a simulation could not start, or could not take up a change.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StartError {
    /// A setting is out of range.
    #[error(transparent)]
    Setup(#[from] SetupError),
    /// The machine cannot run it.
    #[error(transparent)]
    Simulation(#[from] SimulationError),
}

/// Plays a scene of cloth that never passes through itself, other cloth or a collider. To move
/// things from your own code instead, use a [`World`].
///
/// Methods that take the number of a cloth, a collider or a vertex panic if there is no such one.
///
/// ```
/// use nappe::cloth::{Cloth, ClothSimulation, Collider, Options, Setup};
/// use nappe::frame::Simulation;
/// use nappe::geometry::Mesh;
/// use nappe::glam::{Vec2, Vec3};
///
/// let sheet = Mesh::grid(Vec2::ONE, [8, 8]).translated(0.1 * Vec3::Y);
/// let setup = Setup::default().with_cloth(Cloth::new("sheet", sheet));
/// let mut cloth = ClothSimulation::new(setup.with_collider(Collider::floor()), &Options::default())?;
/// for _ in 0..30 {
///     cloth.advance()?;
/// }
/// assert!(cloth.positions(0).iter().all(|at| 0.0 < at.y && at.y < 0.01));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct ClothSimulation {
    setup: Setup,
    world: World,
    cast: Cast,
    history: History,
    #[cfg(feature = "gpu")]
    mirror: Option<mirror::Mirror>,
    /// Each cloth, then each mesh collider, with no positions.
    blanks: Vec<Surface>,
}

impl ClothSimulation {
    /// Checks `setup`, and builds frame 0.
    pub fn new(setup: Setup, options: &Options) -> Result<Self, StartError> {
        setup.validate()?;
        let def = WorldDef::default()
            .with_options(with_global_threads(options))
            .with_gravity(setup.gravity)
            .with_wind(setup.wind)
            .with_time_step(setup.fps.recip())
            .with_substeps(setup.substeps)
            .with_forces(false);
        let mut world = World::new(def).map_err(start_error)?;
        let cast = Cast::new(&setup, &mut world).map_err(start_error)?;
        world.prepare().map_err(start_error)?;
        let mut simulation = Self {
            history: History::new(world.crossings()),
            #[cfg(feature = "gpu")]
            mirror: None,
            blanks: Vec::new(),
            setup,
            world,
            cast,
        };
        simulation.take_up_meshes();
        simulation.publish()?;
        Ok(simulation)
    }

    /// The scene, with every change made since it started.
    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// A cloth where it started, at its finest level and with the tears that it has now. The
    /// vertices that it was given come first.
    pub fn mesh(&self, cloth: usize) -> &Mesh {
        held(self.world.mesh(self.cast.cloths[cloth]))
    }

    /// Where the vertices of a cloth are, in the order of its [`mesh`](Self::mesh).
    pub fn positions(&self, cloth: usize) -> Vec<Vec3> {
        // Welding moves some vertices a little, and the start is shown as it was given.
        if self.cast.time == 0.0 {
            return self.mesh(cloth).positions.clone();
        }
        held(self.world.positions(self.cast.cloths[cloth]))
    }

    /// Their velocities, in m/s.
    pub fn velocities(&self, cloth: usize) -> Vec<Vec3> {
        held(self.world.velocities(self.cast.cloths[cloth]))
    }

    /// The vertices of all cloths.
    fn vertex_count(&self) -> usize {
        (0..self.cast.cloths.len()).map(|cloth| self.mesh(cloth).positions.len()).sum()
    }

    /// Steps the world to the next frame. A culling strategy that fails does not stop that, and its
    /// error is the inner one.
    fn run_steps(&mut self, tally: &mut Tally) -> Result<Option<SimulationError>, SimulationError> {
        let frame = self.history.frames + 1;
        let (end, mut culling_failure) = (f64::from(frame) / self.setup.fps, None);
        let steps = ((end - self.cast.time) / LONGEST_STEP - 1e-6).ceil().max(1.0) as u32;
        for left in (1..=steps).rev() {
            let (now, before) = (self.cast.time, self.world.time());
            let until = if left == 1 { end } else { now + (end - now) / f64::from(left) };
            let directed = self.cast.direct(&self.setup, &mut self.world, until);
            let stepped = directed.and_then(|()| self.world.step(until - now));
            if self.world.time() > before {
                self.cast.arrive(&self.setup, &mut self.world, until);
            }
            match stepped {
                Ok(stats) => tally.add(&stats, until - now),
                Err(WorldError::Simulation(SimulationError::NotFinite { name, .. })) => {
                    return Err(SimulationError::NotFinite { frame, name });
                }
                Err(WorldError::Simulation(error)) if self.cast.time == until => {
                    culling_failure = Some(error)
                }
                Err(WorldError::Simulation(error)) => return Err(error),
                // Only a pose that has overflowed can be refused.
                Err(error) => {
                    return Err(SimulationError::NotFinite { frame, name: error.to_string() });
                }
            }
        }
        Ok(culling_failure)
    }

    /// Makes the blank surfaces anew, after the triangles may have changed.
    fn take_up_meshes(&mut self) {
        let blank = |name: &String, role, mesh: &Mesh| Surface {
            uvs: mesh.uvs.clone().map(Arc::new),
            ..Surface::new(name, role, Vec::new(), mesh.triangles[..].into())
        };
        let cloths = self.setup.cloths.iter().zip(&self.cast.cloths).map(|(cloth, &id)| {
            let firsts: Arc<[u32]> = held(self.world.first_copies(id)).collect();
            let is_welded = (0..).zip(&firsts[..]).any(|(vertex, &first)| vertex != first);
            let blank = blank(&cloth.name, Role::Subject, held(self.world.mesh(id)));
            Surface { twins: is_welded.then_some(firsts), may_tear: cloth.tear.is_some(), ..blank }
        });
        let colliders = self.setup.colliders.iter();
        let meshes =
            colliders.filter_map(|it| Some(blank(&it.name, Role::MeshCollider, it.shape.mesh()?)));
        self.blanks = cloths.chain(meshes).collect();
    }

    #[cfg(not(feature = "gpu"))]
    fn publish(&mut self) -> Result<(), SimulationError> {
        Ok(())
    }
}

impl Simulation for ClothSimulation {
    fn advance(&mut self) -> Result<(), SimulationError> {
        let (started, mut tally, vertices) =
            (Instant::now(), Tally::default(), self.vertex_count());
        let stepped = self.run_steps(&mut tally);
        if self.vertex_count() != vertices || tally.torn_vertices > 0 {
            self.take_up_meshes();
        }
        let culling_failure = stepped?;
        self.publish()?;
        self.history.record(tally, started.elapsed());
        culling_failure.map_or(Ok(()), Err)
    }

    fn frame(&self) -> Frame {
        let cloths = (0..self.cast.cloths.len()).map(|cloth| self.positions(cloth));
        let places = cloths.chain(self.cast.collider_meshes(&self.world));
        let placed = |(blank, positions): (&Surface, _)| Surface { positions, ..blank.clone() };
        let surfaces = self.blanks.iter().zip(places).map(placed);
        Frame::new(self.history.frames, self.cast.time, surfaces.collect())
    }

    fn picture(&self, view: View) -> Frame {
        Illustrator::new(self, Default::default()).picture(self, view)
    }

    fn report(&self) -> serde_json::Value {
        self.figures()
    }
}

/// The result of a call that has only handles that the player holds, and slices of the right length.
fn held<T>(result: Result<T, WorldError>) -> T {
    result.unwrap_or_else(|error| panic!("{error}"))
}

fn start_error(error: WorldError) -> StartError {
    match error {
        WorldError::Invalid(error) => error.into(),
        WorldError::Simulation(error) => error.into(),
        other => SetupError { key: "cloth".to_owned(), problem: other.to_string() }.into(),
    }
}

/// A world leaves rayon's global pool alone, but a program that has sized that pool means its size.
fn with_global_threads(options: &Options) -> Options {
    let is_global = options.threads.is_none() && rayon::current_thread_index().is_none();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let threads = is_global.then(rayon::current_num_threads).filter(|&threads| threads != cores);
    threads.map_or_else(|| options.clone(), |threads| options.clone().with_threads(threads))
}
