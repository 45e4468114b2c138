//! One cloth as flat arrays: everything about its particles that does not change as they move.
//!
//! Particles are renumbered into *patches*, which are compact in space. A patch is the unit of
//! work of a thread and of a workgroup. A model counts its particles from 0 and knows no other
//! cloth, so an island can put models side by side without building any of them again.

mod constraints;
mod elements;
mod layout;
mod material_frame;
mod regions;
mod schedule;
mod sheet;
mod substeps;
mod validate;

use glam::Vec4;

use self::constraints::ClothConstraints;
pub use self::elements::{
    AeroTriangle, ContactMaterial, DihedralHinge, Element, Spring, StitchConstraint, StrainLimit,
    Tether, TriangleSprings,
};
pub use self::layout::{Layout, Patch, body};
pub use self::material_frame::MaterialFrame;
pub use self::regions::Regions;
pub use self::schedule::{GraphColoring, Schedule};
pub use self::sheet::{IDLE, Sheet, mass_shares, valid_triangles};
pub use self::substeps::{
    LONGEST_STEP, MAX_SPRING_RATE, Scales, StepSettings, SubstepPolicy, ceil_count,
};
use super::Cloth;
use crate::collision::Layers;
use crate::collision::surfaces::{Body, BodyKind, Surfaces};
use crate::geometry::DisjointSets;
use crate::geometry::index::{ParticleIndex, VertexId};
use crate::simd::LANES;

#[derive(Clone, Default)]
pub struct ClothModel {
    /// The initial position of each particle, with its unpinned inverse mass in w. The inverse mass
    /// is 0 for a vertex that no triangle uses, and for the padding that fills the last SIMD block.
    pub rest: Vec<Vec4>,
    /// How many particles there are before the padding.
    pub particle_count: usize,
    /// For each particle, the lowest particle of its connected piece.
    pub pieces: Vec<u32>,
    pub patches: Vec<Patch>,
    pub regions: Regions,
    /// The id of each particle's vertex, or [`VertexId::NONE`] for padding.
    pub vertex_ids: Vec<VertexId>,
    /// The particle of each vertex id, or [`ParticleIndex::NONE`] if it is not simulated now.
    pub particles: Vec<ParticleIndex>,
    /// Whether the cloth is refined and coarsened as it runs.
    #[cfg_attr(not(feature = "gpu"), allow(dead_code))]
    pub changes_level: bool,
    pub springs: Schedule<TriangleSprings>,
    /// The hinges and the aerodynamic triangles are emptied once the CPU solver has its own copy of
    /// them.
    pub hinges: Schedule<DihedralHinge>,
    pub aero_triangles: Schedule<AeroTriangle>,
    /// The volume that each piece under pressure starts with, in m³. It is 0 for an open piece.
    pub chamber_volumes: Vec<f64>,
    /// The collision surface: one body, cut into the leaves of the broad phase's tree.
    pub surfaces: Surfaces,
}

impl ClothModel {
    /// The model of the mesh of `cloth`, just as it is.
    #[cfg(any(test, feature = "kernels"))]
    pub fn plain(cloth: &Cloth) -> Self {
        let sheet = Sheet::new(&cloth.mesh, &valid_triangles(&cloth.mesh));
        Self::new(cloth, &sheet, 1.0)
    }

    /// Builds the model of `sheet`. The numbering of particles depends on the sheet alone, so
    /// positions and velocities stay valid when the fabric changes.
    pub fn new(cloth: &Cloth, sheet: &Sheet, rest_blend: f64) -> Self {
        let mut layout = Layout::default();
        let placed = layout.add(&sheet.positions, &sheet.triangles, Some(0));
        let Layout { rest, patches } = layout;
        let mut model = Self {
            particle_count: placed.len(),
            regions: Regions::new(&patches),
            vertex_ids: vec![VertexId::NONE; rest.len()],
            particles: vec![ParticleIndex::NONE; sheet.id_count],
            changes_level: !sheet.bisections.is_empty(),
            rest: rest.clone(),
            patches,
            ..Self::default()
        };
        let ((), (pieces, surfaces)) = rayon::join(
            || {
                model.add_constraints(
                    ClothConstraints::new(sheet, cloth, rest_blend),
                    sheet,
                    &placed,
                )
            },
            || surfaces(cloth, sheet, &placed, &rest),
        );
        let model = Self { pieces, surfaces, ..model };
        if cfg!(debug_assertions) {
            assert_eq!(model.validate(), Ok(()), "the model of a cloth is inconsistent");
        }
        model
    }

    /// `placed` has the particle of each vertex of `sheet`.
    fn add_constraints(
        &mut self,
        constraints: ClothConstraints,
        sheet: &Sheet,
        placed: &[ParticleIndex],
    ) {
        for ((&particle, mass), &id) in placed.iter().zip(constraints.masses).zip(&sheet.vertex_ids)
        {
            self.rest[particle].w = if mass > 0.0 { (1.0 / mass) as f32 } else { 0.0 };
            self.vertex_ids[particle] = id;
            self.particles[id] = particle;
        }
        self.springs = scheduled(constraints.springs, placed, &self.regions);
        self.hinges = scheduled(constraints.hinges, placed, &self.regions);
        self.aero_triangles = scheduled(constraints.aero_triangles, placed, &self.regions);
        self.chamber_volumes = constraints.volumes;
    }

    /// The most particles that the cloth can come to have, at any level and however it tears.
    #[cfg_attr(not(feature = "gpu"), allow(dead_code))]
    pub fn capacity(&self) -> usize {
        self.particles.len().next_multiple_of(LANES)
    }

    /// The structural springs, each with its two particles.
    pub fn structural_springs(&self) -> impl Iterator<Item = ([ParticleIndex; 2], Spring)> {
        self.springs.elements.iter().flat_map(TriangleSprings::structural_springs)
    }
}

/// Returns the connected piece of each particle, and the collision surface.
fn surfaces(
    cloth: &Cloth,
    sheet: &Sheet,
    placed: &[ParticleIndex],
    rest: &[Vec4],
) -> (Vec<u32>, Surfaces) {
    let ((vertices, triangles), mut sets) =
        (body(placed, sheet.surface()), DisjointSets::default());
    sets.reset(rest.len());
    for &[a, b, c] in &triangles {
        sets.join(a, b);
        sets.join(b, c);
    }
    let pieces: Vec<_> = (0..rest.len() as u32).map(|particle| sets.root(particle)).collect();
    let mut surfaces = Surfaces::new(rest, &pieces);
    let Cloth { fabric, self_collision, .. } = *cloth;
    let kind = BodyKind::Cloth { thickness: fabric.thickness, self_collision };
    surfaces
        .add(Body { vertices, kind, friction: fabric.friction, layers: Layers::ALL }, &triangles);
    (pieces, surfaces)
}

fn scheduled<T: Element>(
    mut elements: Vec<T>,
    placed: &[ParticleIndex],
    regions: &Regions,
) -> Schedule<T> {
    for vertex in elements.iter_mut().flat_map(T::vertices_mut) {
        *vertex = placed[*vertex as usize].raw();
    }
    Schedule::new(elements, regions)
}
