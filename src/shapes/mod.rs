//! Fractal and smooth shapes, from boundary-controlled iterated function systems.
//!
//! A `[shape]` [scene](crate::scene::Scene) gives a [`Shape`].
//!
//! ```
//! use nappe::scene::Scene;
//!
//! let scene = Scene::load("koch", &["shape.depth=3".parse()?])?;
//! let shape = scene.shape().unwrap();
//! assert_eq!(shape.mesh().lines.len(), 64);
//! assert!((shape.limit("b(d)")?.y - 3f64.sqrt() / 6.0).abs() < 1e-12);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod address;
mod contraction;
mod counts;
pub(crate) mod grammar;
#[cfg(feature = "viewer")]
pub(crate) mod handles;
mod matrix;
mod outline;
mod pattern;
pub(crate) mod picture;
mod plan;
pub(crate) mod still;
mod subdivide;
mod weights;

use glam::DVec3;

pub use self::address::AddressError;
use self::grammar::{Cell, Flaw, Grammar};
use self::plan::Plan;
use crate::geometry::Mesh;

pub(crate) const DEEPEST: u32 = 64;
/// The most vertices of a mesh, and the most triangles and lines together.
pub(crate) const LARGEST: f64 = 3e7;

/// An automaton of subdivision whose rules keep its relations and contract, with its control points.
#[derive(Debug, Clone, PartialEq)]
pub struct Shape {
    pub(crate) plan: Plan,
    depth: u32,
}

/// A shape at one depth. Its pieces share vertices where the relations say so, and nowhere else.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct ShapeMesh {
    /// Those of cells are points of the limit. A plane figure has z = 0.
    pub positions: Vec<DVec3>,
    /// Indices into `positions`, in the order of the pieces' addresses.
    pub triangles: Vec<[u32; 3]>,
    /// The segments of curves.
    pub lines: Vec<[u32; 2]>,
    /// The state of each triangle, and of each line.
    pub(crate) states: [Vec<u8>; 2],
}

impl Shape {
    /// At depth 0.
    pub(crate) fn new(grammar: Grammar) -> Result<Self, Flaw> {
        Plan::new(grammar).map(|plan| Self { plan, depth: 0 })
    }

    /// How much there is at `depth` of what there is most of, and what that is.
    pub(crate) fn bulk(&self, depth: u32) -> (f64, &'static str) {
        let all = counts::table(&self.plan, depth)[depth as usize + 1][self.plan.steps.len() - 1];
        let drawn = (
            all.triangles + all.lines,
            if all.triangles >= all.lines { "triangles" } else { "segments" },
        );
        let others = [(all.vertices, "vertices"), (all.cells / 10.0, "tens of pieces")];
        others.into_iter().fold(drawn, |most, other| {
            if most.0 <= LARGEST && other.0 > most.0 { other } else { most }
        })
    }

    /// Fails with what that would make.
    pub(crate) fn with_depth(self, depth: u32) -> Result<Self, String> {
        match self.bulk(depth) {
            (..=LARGEST, _) => Ok(Self { depth, ..self }),
            (count @ ..1e15, what) => Err(format!("{count:.0} {what}")),
            (count, what) => Err(format!("{count:.2e} {what}")),
        }
    }

    /// At the least depth where no edge is longer than `tolerance`, those of condensation sets aside.
    pub(crate) fn within(mut self, tolerance: f64) -> Result<Self, String> {
        let mut before = f64::INFINITY;
        for depth in 0..=DEEPEST {
            self = self.with_depth(depth)?;
            let (mesh, states) = (self.mesh(), &self.plan.grammar.states);
            let triangles = mesh
                .triangles
                .iter()
                .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
                .zip(mesh.states[0].iter().flat_map(|state| [state; 3]));
            let edges = triangles
                .chain(mesh.lines.iter().copied().zip(&mesh.states[1]))
                .filter(|edge| !states[usize::from(*edge.1)].rules.is_empty());
            let longest = edges
                .map(|([a, b], _)| mesh.positions[a as usize].distance(mesh.positions[b as usize]))
                .fold(0.0, f64::max);
            // The ends of a closed curve coincide until it is subdivided.
            if longest <= tolerance && (longest > 0.0 || depth > 1) {
                return Ok(self);
            }
            // What is far out of reach is refused without making all the depths on the way.
            let needed = (tolerance / longest).ln() / (longest / before).ln();
            if self.bulk(depth).0 > 1e4 && needed > 4.0 {
                self = self.with_depth((depth + (0.75 * needed).min(64.0) as u32).min(DEEPEST))?;
            }
            before = longest;
        }
        Err(format!("more than {DEEPEST} subdivisions"))
    }

    /// How often it is subdivided.
    pub fn depth(&self) -> u32 {
        self.depth
    }

    /// Subdivides it, on the rayon pool that calls. The result is the same for any number of threads.
    pub fn mesh(&self) -> ShapeMesh {
        subdivide::subdivide(&self.plan, self.depth)
    }

    /// Whether all its control points are in the plane z = 0.
    pub(crate) fn is_plane(&self) -> bool {
        self.plan.grammar.points.iter().all(|point| point.z == 0.0)
    }

    /// Its faces, for cloth and colliders.
    pub(crate) fn surface(&self) -> Mesh {
        let (mesh, states) = (self.mesh(), &self.plan.grammar.states);
        let is_quad = |state: u8| {
            states[usize::from(state)].cell == Some(Cell::Face)
                && states[usize::from(state)].boundaries.len() == 4
        };
        let halves = mesh
            .triangles
            .iter()
            .zip(&mesh.states[0])
            .filter(|(corners, state)| is_quad(**state) && corners[0] < corners[2]);
        let diagonals = halves.map(|(corners, _)| [corners[0], corners[2]]).collect();
        Mesh {
            positions: mesh.positions.iter().map(|at| at.as_vec3()).collect(),
            triangles: mesh.triangles,
            diagonals,
            ..Mesh::default()
        }
    }
}
