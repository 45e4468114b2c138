//! Plays a shape as a turntable: every frame has the same mesh, and only the camera moves.

use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::{DVec3, Quat, Vec3};
use serde_json::{Value, json};

use super::Shape;
use super::picture::{DisplayMesh, Plot};
use crate::SimulationError;
use crate::frame::{Camera, Flat, Frame, Role, Simulation, Surface, View};
use crate::workers::Workers;

/// The frames in one turn of the camera.
const TURN: f32 = 120.0;

/// A shape with the other settings of its scene.
#[derive(Debug, Clone, PartialEq)]
pub struct Showing {
    pub shape: Arc<Shape>,
    pub fps: f64,
    pub camera: Option<Camera>,
    /// Each address that the scene asks for, and its limit point.
    pub limits: Vec<(String, DVec3)>,
    pub parameters: Vec<Parameter>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Parameter {
    pub name: String,
    /// The scene key that holds the value.
    pub key: String,
    pub value: f64,
    /// The range of the parameter's slider.
    pub range: [f64; 2],
}

pub struct Turntable {
    showing: Showing,
    pub model: Arc<DisplayMesh>,
    index: u32,
    threads: usize,
    elapsed: Duration,
}

impl Turntable {
    pub fn new(showing: &Showing, threads: Option<usize>) -> Result<Self, SimulationError> {
        let (workers, started) = (Workers::new(threads)?, Instant::now());
        let mesh = workers.run(|| showing.shape.mesh());
        let elapsed = started.elapsed();
        if !mesh.positions.iter().all(|at| at.as_vec3().is_finite()) {
            return Err(SimulationError::NotFinite { frame: 0, name: "shape".into() });
        }
        Ok(Self {
            model: Arc::new(DisplayMesh::new(&showing.shape, mesh)),
            showing: showing.clone(),
            index: 0,
            threads: workers.count(),
            elapsed,
        })
    }
}

impl Simulation for Turntable {
    fn advance(&mut self) -> Result<(), SimulationError> {
        self.index += 1;
        Ok(())
    }

    fn frame(&self) -> Frame {
        let DisplayMesh { positions, triangles, lines, .. } = &*self.model;
        let mut surface =
            Surface::new("shape", Role::Subject, positions.clone(), triangles.clone());
        (surface.lines, surface.paint.look.color) = (lines.clone(), self.model.first_color());
        Frame::new(self.index, f64::from(self.index) / self.showing.fps, vec![surface])
    }

    fn picture(&self, view: View) -> Frame {
        let mut frame = self.frame();
        if self.showing.shape.is_plane() && self.showing.camera.is_none() {
            frame.decor.flat = Some(Flat(
                Arc::new(Plot { model: self.model.clone(), window: self.model.bounds }),
                view,
            ));
            return frame;
        }
        self.model.stage(&mut frame, view);
        let turn = Quat::from_rotation_y(std::f32::consts::TAU * (self.index as f32 / TURN));
        (frame.decor.side, frame.decor.camera) =
            (Some(turn * Vec3::new(0.5, 0.6, 0.87)), self.showing.camera);
        frame
    }

    fn report(&self) -> Value {
        let (Showing { shape, limits, .. }, model) = (&self.showing, &self.model);
        let [weights, zeros, classes] = shape.plan.weights.census();
        json!({
            "frames": self.index,
            "threads": self.threads,
            "depth": shape.depth(),
            "vertices": model.positions.len(),
            "triangles": model.triangles.len(),
            "lines": model.lines.len(),
            "bounds": { "min": model.bounds.min.to_array(), "max": model.bounds.max.to_array() },
            "weights": { "all": weights, "zero": zeros, "tied": weights - zeros - classes, "own": classes },
            "limits": Value::from_iter(limits.iter().map(|(address, at)| (&address[..], json!(at.to_array())))),
            "build_ms": 1e3 * self.elapsed.as_secs_f64(),
        })
    }
}
