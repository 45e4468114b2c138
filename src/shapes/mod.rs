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
mod subdivide;
pub(crate) mod turntable;
mod weights;

use glam::DVec3;

pub use self::address::AddressError;
use self::grammar::{Cell, Flaw, Grammar};
use self::plan::SubdivisionPlan;
use crate::geometry::Mesh;

pub(crate) const DEEPEST: u32 = 64;
/// The most vertices of a mesh, and the most triangles and lines together.
pub(crate) const LARGEST: f64 = 3e7;

/// A boundary-controlled iterated function system with its control points. Its rules are known to
/// satisfy its relations and to contract.
#[derive(Debug, Clone, PartialEq)]
#[doc(alias("BCIFS", "IFS", "fractal"))]
pub struct Shape {
    pub(crate) plan: SubdivisionPlan,
    depth: u32,
}

/// A shape at one depth. Its pieces share vertices where the relations say so, and nowhere else.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct ShapeMesh {
    /// The vertices. Those of topological cells lie on the limit shape. A plane figure has z = 0.
    pub positions: Vec<DVec3>,
    /// Indices into `positions`, in the order of the pieces' addresses.
    pub triangles: Vec<[u32; 3]>,
    /// The segments of curves.
    pub lines: Vec<[u32; 2]>,
    /// The state of each triangle, and of each line.
    pub(crate) states: [Vec<u8>; 2],
}

impl Shape {
    /// Checks `grammar`, and returns its shape at depth 0.
    pub(crate) fn new(grammar: Grammar) -> Result<Self, Flaw> {
        SubdivisionPlan::new(grammar).map(|plan| Self { plan, depth: 0 })
    }

    /// The count and the name of the most numerous kind of element at `depth`.
    pub(crate) fn largest_count(&self, depth: u32) -> (f64, &'static str) {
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

    /// Sets the depth. If the mesh would be too large, the error gives its size.
    pub(crate) fn with_depth(self, depth: u32) -> Result<Self, String> {
        match self.largest_count(depth) {
            (..=LARGEST, _) => Ok(Self { depth, ..self }),
            (count @ ..1e15, what) => Err(format!("{count:.0} {what}")),
            (count, what) => Err(format!("{count:.2e} {what}")),
        }
    }

    /// Sets the least depth at which no edge is longer than `tolerance`, ignoring the edges of
    /// condensation sets.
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
            // Extrapolate the depth, so that a tolerance far out of reach is refused without
            // building every level.
            let needed = (tolerance / longest).ln() / (longest / before).ln();
            if self.largest_count(depth).0 > 1e4 && needed > 4.0 {
                self = self.with_depth((depth + (0.75 * needed).min(64.0) as u32).min(DEEPEST))?;
            }
            before = longest;
        }
        Err(format!("more than {DEEPEST} subdivisions"))
    }

    /// The number of subdivision levels.
    pub fn depth(&self) -> u32 {
        self.depth
    }

    /// Builds the mesh on the caller's rayon pool. The result is the same for any number of
    /// threads.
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
