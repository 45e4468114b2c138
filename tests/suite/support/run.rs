//! A simulation under watch.

use nappe::cloth::{Backend, ClothSimulation, Options, Setup};
use nappe::frame::Simulation;
use nappe::glam::{DVec3, Vec3};
use nappe::scene::Scene;

use super::crossings::{self, Sheet};
use super::obstacles::{pose, triangles_inside};

/// Makes two tests, `cpu::name` and `gpu::name`, of each function that takes a back end.
macro_rules! on_both_back_ends {
    ($($name:ident),* $(,)?) => {
        mod cpu {
            $(#[test]
            fn $name() {
                super::$name(nappe::cloth::Backend::Cpu);
            })*
        }
        mod gpu {
            $(#[test]
            fn $name() {
                if crate::support::needs::gpu() {
                    super::$name(nappe::cloth::Backend::Gpu);
                }
            })*
        }
    };
}
pub(crate) use on_both_back_ends;

/// A software adapter is slow, so the GPU gets the smaller of two sizes.
pub fn sized<T>(backend: Backend, cpu: T, gpu: T) -> T {
    if backend == Backend::Cpu { cpu } else { gpu }
}

/// The setup of a scene file, whose `version` line is left out.
pub fn setup(toml: &str) -> Setup {
    let scene = Scene::from_toml(&format!("version = 1\n{toml}"), "", &[]).unwrap();
    scene.cloth_setup().unwrap().clone()
}

pub fn mean(vectors: &[Vec3]) -> DVec3 {
    vectors.iter().map(|vector| vector.as_dvec3()).sum::<DVec3>() / vectors.len() as f64
}

/// Checks the guarantee after every frame.
pub struct Run {
    pub setup: Setup,
    pub simulation: ClothSimulation,
    /// Tells the cases of one test apart in a failure.
    label: String,
}

impl Run {
    /// On one thread, since tests run side by side.
    pub fn start(setup: Setup, backend: Backend, label: impl Into<String>) -> Self {
        let options = Options::default().with_backend(backend).with_threads(1);
        let simulation = ClothSimulation::new(setup.clone(), &options).unwrap();
        assert_eq!(simulation.report()["backend"], sized(backend, "cpu", "gpu"));
        let run = Self { setup, simulation, label: label.into() };
        run.check();
        run
    }

    pub fn advance(&mut self, frames: u32) {
        for _ in 0..frames {
            self.simulation.advance().unwrap();
            self.check();
        }
    }

    /// The mean of `measure` over the next `frames` frames.
    pub fn average(&mut self, frames: u32, measure: impl Fn(&Self) -> f64) -> f64 {
        let next = |_| {
            self.advance(1);
            measure(self)
        };
        (0..frames).map(next).sum::<f64>() / f64::from(frames)
    }

    pub fn positions(&self, cloth: usize) -> Vec<Vec3> {
        self.simulation.positions(cloth)
    }

    pub fn centre(&self, cloth: usize) -> DVec3 {
        mean(&self.positions(cloth))
    }

    /// The least and the greatest y.
    pub fn heights(&self, cloth: usize) -> [f32; 2] {
        let widen = |[low, high]: [f32; 2], at: &Vec3| [low.min(at.y), high.max(at.y)];
        self.positions(cloth).iter().fold([f32::MAX, f32::MIN], widen)
    }

    /// How far each vertex has come from its start.
    pub fn displacements(&self, cloth: usize) -> Vec<Vec3> {
        let start = &self.setup.cloths[cloth].mesh.positions;
        self.positions(cloth).iter().zip(start).map(|(now, start)| now - start).collect()
    }

    pub fn stretch(&self, cloth: usize) -> [f64; 2] {
        crossings::stretch(&self.setup.cloths[cloth].mesh, &self.positions(cloth))
    }

    fn check(&self) {
        let (frame, cloths) = (self.simulation.frame(), &self.setup.cloths);
        let place = format!("{}, frame {}", self.label, frame.index);
        let surfaces = frame.surfaces.iter();
        let sheets: Vec<_> =
            surfaces.map(|s| Sheet { positions: &s.positions, triangles: &s.triangles }).collect();
        assert!(
            sheets.iter().flat_map(|sheet| sheet.positions).all(|at| at.is_finite()),
            "{place}"
        );

        let matters =
            |a: usize, b: usize| a.min(b) < cloths.len() && (a != b || cloths[a].self_collision);
        assert_eq!(crossings::count(&sheets, matters), 0, "{place}: surfaces cross");
        for (index, collider) in self.setup.colliders.iter().enumerate() {
            // Keyframes and following have tests of their own.
            let is_steady = collider.motion.keyframes.is_none() && collider.motion.follow.is_none();
            let given = self.simulation.collider_pose(index).as_daffine3();
            let pose = if is_steady { pose(collider, frame.time) } else { given };
            for sheet in &sheets[..cloths.len()] {
                let inside = triangles_inside(collider, pose, sheet);
                assert_eq!(inside, 0, "{place}: triangles are inside {}", collider.name);
            }
        }
        let report = self.simulation.report();
        assert_eq!(report["initial_intersections"], 0, "{place}: initial_intersections");
        assert_eq!(report["unresolved_frames"], 0, "{place}: unresolved_frames");
    }
}
