//! The constraints and force elements that act on particles. The shaders read these structs with
//! the same layout.

use bytemuck::{Pod, Zeroable};

use crate::collision::Layers;
use crate::collision::pair::Pair;
use crate::geometry::index::ParticleIndex;

/// A constraint or a force element that couples a few particles.
pub trait Element: Copy {
    fn vertices(&self) -> &[u32];

    fn vertices_mut(&mut self) -> &mut [u32];
}

/// The springs along the sides of one triangle. Solving them together halves the particles that
/// are read and written. Spring `k` runs from vertex `k` to the next.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct TriangleSprings {
    pub vertices: [u32; 3],
    pub springs: [Spring; 3],
    /// How many of the springs, from the first, lie on diagonals of a quad.
    pub shear_sides: u32,
}

/// A distance constraint along one edge, with a strain limit.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Spring {
    /// The rest length, in m.
    pub rest: f32,
    /// The greatest length that strain limiting allows, in m.
    pub limit: f32,
    /// In N/m.
    pub stiffness: f32,
    /// The most that the stiffness times the square of the substep may be, in kg. It makes the coarse
    /// parts of adaptive cloth no stiffer than the solver can make the fine ones.
    pub max_inertia: f32,
}

impl Spring {
    /// A placeholder that never acts, for a side whose spring belongs to the neighbouring triangle.
    pub const ABSENT: Self = Self { rest: 0.0, limit: 1e18, stiffness: 0.0, max_inertia: 0.0 };
}

impl TriangleSprings {
    /// The springs that are not absent, each with its two particles, from side `first` on.
    pub fn sides(&self, first: usize) -> impl Iterator<Item = ([ParticleIndex; 2], Spring)> {
        let side = |k: usize| {
            ([k, (k + 1) % 3].map(|end| ParticleIndex(self.vertices[end])), self.springs[k])
        };
        (first..3).map(side).filter(|(_, spring)| spring.rest > 0.0)
    }

    /// The structural springs, which are those that do not lie on the diagonal of a quad.
    pub fn structural_springs(&self) -> impl Iterator<Item = ([ParticleIndex; 2], Spring)> {
        self.sides(self.shear_sides as usize)
    }
}

/// A structural spring that is near its strain limit in this step, and gets extra passes.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct StrainLimit {
    pub vertices: [ParticleIndex; 2],
    /// The greatest length allowed, in m.
    pub limit: f32,
    /// The reduced mass of the two particles, in kg.
    pub mass: f32,
}

/// A dihedral bending constraint, which keeps the angle between two triangles.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct DihedralHinge {
    /// The two ends of the shared edge, then the two opposite vertices (the wings).
    pub vertices: [u32; 4],
    /// In N·m per radian.
    pub stiffness: f32,
    /// The cosine of the rest angle. The angle is 0 when the hinge is flat.
    pub cos: f32,
    /// The sine of the rest angle.
    pub sin: f32,
}

/// A triangle that aerodynamic drag, lift and gas pressure act on.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct AeroTriangle {
    pub vertices: [u32; 3],
    /// For each corner, this triangle's fraction of the area of all triangles at that corner.
    pub shares: [f32; 3],
    /// The deceleration over the speed squared when the triangle moves face on, in 1/m.
    pub drag: f32,
    /// The lift, as a fraction of that of a flat plate.
    pub lift: f32,
    /// The number of the pressure chamber behind the triangle, counted from 1, or 0 for none.
    pub chamber: u32,
}

/// A stitch during one step: it limits the distance from the first vertex to a point on the edge
/// between the other two.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct StitchConstraint {
    pub vertices: [ParticleIndex; 3],
    /// Where that point lies, from the second vertex (0) to the third (1).
    pub along: f32,
    /// The length of the stitch at the start of the step, in m.
    pub limit: f32,
    /// How fast the stitch shortens, in m/s.
    pub rate: f32,
    /// The reduced mass, in kg.
    pub mass: f32,
}

/// A long-range attachment: the farthest that a particle may be from a pinned particle.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Tether {
    /// The pinned particle.
    pub anchor: ParticleIndex,
    /// In m.
    pub length: f32,
}

impl Tether {
    /// A tether so long that it never pulls.
    pub const SLACK: Self = Self { anchor: ParticleIndex(0), length: 1e18 };
}

/// The properties of a cloth that its contacts with analytic colliders depend on.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct ContactMaterial {
    pub thickness: f32,
    pub friction: f32,
    pub layers: Layers,
}

macro_rules! elements {
    ($($name:ty),*) => {$(
        impl Element for $name {
            fn vertices(&self) -> &[u32] {
                bytemuck::cast_slice(&self.vertices)
            }

            fn vertices_mut(&mut self) -> &mut [u32] {
                bytemuck::cast_slice_mut(&mut self.vertices)
            }
        }
    )*};
}

elements!(TriangleSprings, StrainLimit, StitchConstraint, DihedralHinge, AeroTriangle, Pair);
