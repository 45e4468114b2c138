//! A cloth scene that runs.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Instant;

use glam::{Vec3, Vec4};

use super::picture::Illustrator;
use super::report::History;
use super::world::{Fault, Tally, World};
use super::{Backend, Options, Setup, SetupError, Shape};
use crate::SimulationError;
use crate::collision::broad_phase::ExternalBroadPhase;
use crate::collision::broad_phase::Method;
use crate::frame::{Frame, Role, Simulation, Surface, View};
use crate::geometry::Mesh;
use crate::options::Engine;
use crate::workers::Workers;

/// One thread is kept awake for this many particles.
const PARTICLES_A_THREAD: usize = 768;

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

/// Cloth that never passes through itself, other cloth or a collider.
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
    pub(super) setup: Setup,
    pub(super) options: Options,
    pub(super) engine: Engine,
    pub(super) workers: Workers,
    pub(super) world: World,
    pub(super) history: History,
    #[cfg(feature = "gpu")]
    pub(super) mirror: Option<super::mirror::Mirror>,
    /// Each cloth, then each mesh collider, with no positions.
    blanks: Vec<Surface>,
}

impl ClothSimulation {
    /// Checks `setup`, and builds frame 0.
    pub fn new(setup: Setup, options: &Options) -> Result<Self, StartError> {
        setup.validate()?;
        let workers = Workers::new(options.threads)?;
        let mut engine = Engine::choose(options, setup.particles())?;
        let external = ExternalBroadPhase::of(&options.culling)?;
        let mut world = match workers.run(|| World::new(&setup, &engine)) {
            Err(error @ SimulationError::Device(_)) if options.backend == Backend::Auto => {
                engine = Engine::cpu(error.to_string());
                workers.run(|| World::new(&setup, &engine))?
            }
            built => built?,
        };
        world.broad_phase.host(external);
        let mut simulation = Self {
            blanks: blanks(&setup, &world),
            history: History::new(world.census(&setup)),
            options: options.clone(),
            #[cfg(feature = "gpu")]
            mirror: None,
            setup,
            engine,
            workers,
            world,
        };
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
        self.world.stock.mesh(&self.setup, cloth)
    }

    /// The vertices of all cloths.
    pub(super) fn vertex_count(&self) -> usize {
        self.world.model.cloths.iter().map(Vec::len).sum()
    }

    /// Where the vertices of a cloth are, in the order of its [`mesh`](Self::mesh).
    pub fn positions(&self, cloth: usize) -> Vec<Vec3> {
        // Welding moves some vertices a little, and the start is shown as it was given.
        if self.world.time == 0.0 {
            return self.mesh(cloth).positions.clone();
        }
        self.world.spread(cloth, |particle| self.world.positions[particle].truncate())
    }

    /// Their velocities, in m/s.
    pub fn velocities(&self, cloth: usize) -> Vec<Vec3> {
        self.world.spread(cloth, |particle| self.world.velocities[particle].truncate())
    }

    fn run_steps(&mut self, tally: &mut Tally) -> Result<(), SimulationError> {
        let frame = self.history.frames + 1;
        let (world, setup) = (&mut self.world, &self.setup);
        let time = f64::from(frame) / setup.fps;
        // While a device solves, there is nothing to stay awake for.
        let busy = if self.engine.adapter().is_some() {
            1
        } else {
            world.model.cloth_particles().div_ceil(PARTICLES_A_THREAD)
        };
        self.workers.run_alert(busy, || world.advance_to(setup, time, tally)).map_err(|fault| {
            match fault {
                Fault::Solver(error) => error,
                Fault::NotFinite(particle) => SimulationError::NotFinite {
                    frame,
                    name: self.owner(particle as u32).to_owned(),
                },
            }
        })
    }

    /// The host holds the last good step, so the CPU can go on from there.
    fn fall_back(&mut self, cause: &SimulationError) -> Result<(), SimulationError> {
        self.engine = Engine::cpu(cause.to_string());
        self.workers.run(|| self.world.rebuild(&self.setup, &self.engine))
    }

    /// After the triangles may have changed.
    pub(super) fn take_up_meshes(&mut self) {
        self.blanks = blanks(&self.setup, &self.world);
    }

    fn owner(&self, particle: u32) -> &str {
        let model = &self.world.model;
        let cloths = self.setup.cloths.iter().map(|cloth| &cloth.name).zip(&model.cloths);
        let colliders = self.setup.colliders.iter().map(|c| &c.name).zip(&model.colliders);
        let owner = cloths.chain(colliders).find(|(_, particles)| particles.contains(&particle));
        owner.map_or(&self.setup.cloths[0].name, |(name, _)| name)
    }

    #[cfg(not(feature = "gpu"))]
    pub(super) fn publish(&mut self) -> Result<(), SimulationError> {
        Ok(())
    }
}

impl Simulation for ClothSimulation {
    fn advance(&mut self) -> Result<(), SimulationError> {
        let (started, mut tally) = (Instant::now(), Tally::default());
        let splits = self.world.stock.splits();
        let stepped = match self.run_steps(&mut tally) {
            Err(error @ SimulationError::Device(_)) if self.options.backend == Backend::Auto => {
                self.fall_back(&error).and_then(|()| self.run_steps(&mut tally))
            }
            result => result,
        };
        if self.world.stock.splits() > splits {
            self.take_up_meshes();
        }
        stepped?;
        match self.publish() {
            Err(error) if self.options.backend == Backend::Auto => {
                self.fall_back(&error).and_then(|()| self.publish())?;
            }
            published => published?,
        }
        self.history.record(tally, started.elapsed());
        self.world.broad_phase.take_failure().map_or(Ok(()), |error| {
            self.options.culling = Method::default();
            Err(error)
        })
    }

    fn frame(&self) -> Frame {
        let model = &self.world.model;
        let colliders = self.setup.colliders.iter().zip(&model.colliders);
        let meshes = colliders.filter(|(collider, _)| matches!(collider.shape, Shape::Mesh(_)));
        let meshes = meshes.map(|(_, particles)| picked(&self.world.positions, particles));
        let places = (0..model.cloths.len()).map(|cloth| self.positions(cloth)).chain(meshes);
        let placed = |(blank, positions): (&Surface, _)| Surface { positions, ..blank.clone() };
        let surfaces = self.blanks.iter().zip(places).map(placed);
        Frame::new(self.history.frames, self.world.time, surfaces.collect())
    }

    fn picture(&self, view: View) -> Frame {
        Illustrator::new(self, Default::default()).picture(self, view)
    }

    fn report(&self) -> serde_json::Value {
        self.figures()
    }
}

fn blanks(setup: &Setup, world: &World) -> Vec<Surface> {
    let cloths = setup.cloths.iter().enumerate();
    let cloths =
        cloths.map(|(index, cloth)| (&cloth.name, Role::Subject, world.stock.mesh(setup, index)));
    let meshes = setup.colliders.iter().filter_map(|collider| match &collider.shape {
        Shape::Mesh(mesh) => Some((&collider.name, Role::MeshCollider, mesh)),
        _ => None,
    });
    let blanks = cloths.chain(meshes).map(|(name, role, mesh)| Surface {
        uvs: mesh.uvs.clone().map(Arc::new),
        ..Surface::new(name, role, Vec::new(), mesh.triangles[..].into())
    });
    let mut blanks: Vec<_> = blanks.collect();
    for (index, (blank, particles)) in blanks.iter_mut().zip(&world.model.cloths).enumerate() {
        blank.twins = twins(world.stock.outline(index).map_or(particles, |own| own.1));
        blank.may_tear = world.stock.torn[index].is_some();
    }
    blanks
}

/// For each vertex, the first that has the same particle. `None` if no two have.
fn twins(particles: &[u32]) -> Option<Arc<[u32]>> {
    let mut firsts = HashMap::new();
    let twins = (0..).zip(particles).map(|(vertex, own)| *firsts.entry(own).or_insert(vertex));
    Some(twins.collect()).filter(|_| firsts.len() < particles.len())
}

fn picked(all: &[Vec4], particles: &[u32]) -> Vec<Vec3> {
    particles.iter().map(|&particle| all[particle as usize].truncate()).collect()
}

#[cfg(all(test, feature = "gpu"))]
mod tests {
    use glam::Vec2;

    use super::*;
    use crate::cloth::Cloth;
    use crate::gpu::Device;

    /// `auto` never takes a software adapter, so the run starts under `gpu` and is told otherwise.
    #[test]
    fn a_destroyed_device_is_an_error_under_gpu_and_auto_goes_on_from_the_last_frame() {
        for backend in [Backend::Gpu, Backend::Auto] {
            let Some(device) = Device::for_test().map(|_| Device::open().unwrap()) else { return };
            let mut sheet = Cloth::new("sheet", Mesh::grid(Vec2::ONE, [6, 6]));
            sheet.fabric.drag = 0.0;
            let options = Options::default().with_backend(Backend::Gpu).with_device(device.clone());
            let mut cloth =
                ClothSimulation::new(Setup::default().with_cloth(sheet), &options).unwrap();
            (0..10).for_each(|_| cloth.advance().unwrap());
            let last = cloth.frame();
            cloth.options.backend = backend;
            device.device().destroy();
            if backend == Backend::Gpu {
                assert!(
                    matches!(cloth.advance(), Err(SimulationError::Device(_)))
                        && cloth.frame() == last
                );
                cloth.set_backend(Backend::Cpu).unwrap();
            }
            (0..20).for_each(|_| cloth.advance().unwrap());
            assert!(cloth.report()["backend"] == "cpu" && cloth.position_buffer().is_none());
            assert!(cloth.positions(0).iter().all(|at| (at.y + 0.5 * 9.81 * 0.25).abs() < 2e-3));
        }
    }
}
