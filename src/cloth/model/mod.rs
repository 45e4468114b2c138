//! A scene as flat arrays: everything about its particles that does not change as they move.
//!
//! Particles are renumbered into *patches*, which are compact in space. A patch is the unit of
//! work of a thread and of a workgroup.

mod constraints;
mod elements;
mod layout;
mod material_frame;
mod props;
mod regions;
mod schedule;
mod sheet;
mod substeps;

use glam::{Vec3, Vec4};

pub use self::constraints::BuildSettings;
use self::constraints::ClothConstraints;
pub use self::elements::{
    AeroTriangle, Chamber, ContactMaterial, DihedralHinge, Element, Spring, StitchConstraint,
    StrainLimit, Tether, TriangleSprings,
};
pub use self::layout::Patch;
use self::layout::{Layout, body};
pub use self::material_frame::MaterialFrame;
pub use self::props::{Props, placement};
pub use self::regions::Regions;
pub use self::schedule::{GraphColoring, Schedule};
pub use self::sheet::{IDLE, Sheet, mass_shares, sound_triangles};
pub use self::substeps::{LONGEST_STEP, STIFFEST, SubstepPolicy, whole};
use super::{Cloth, Setup};
use crate::collision::surfaces::{Body, Kind, Surfaces};
use crate::geometry::DisjointSets;
use crate::simd::LANES;

#[derive(Clone, Default)]
pub struct Model {
    /// Where each particle starts, with its inverse mass when unpinned in w. That is 0 for
    /// colliders, for padding, and for a vertex that no triangle uses.
    pub rest: Vec<Vec4>,
    /// For each particle, the lowest particle that springs join it to.
    pub pieces: Vec<u32>,
    /// Those of the cloths come first.
    pub patches: Vec<Patch>,
    pub regions: Regions,
    /// For each cloth, the particle of each vertex, or [`IDLE`].
    pub cloths: Vec<Vec<u32>>,
    /// The name of each particle of the cloths, counted through them all; [`IDLE`] for padding.
    pub names: Vec<u32>,
    /// The particle of each name, or [`IDLE`].
    pub particles: Vec<u32>,
    /// The first name of each cloth.
    pub first_names: Vec<usize>,
    /// Each particle that halves an edge of a coarser level, and then the ends of that edge.
    pub lineage: Vec<[u32; 3]>,
    /// The most particles that there can be, at any level.
    #[cfg_attr(not(feature = "gpu"), allow(dead_code))]
    pub capacity: usize,
    /// Whether any cloth does.
    pub changes_level: bool,
    /// For each collider, the particle of each vertex. A sphere has one vertex, a capsule two and a plane none.
    pub colliders: Vec<Vec<u32>>,
    /// A spare particle, which stands for the hand that grabs the cloth.
    pub hand: u32,
    pub materials: Vec<ContactMaterial>,
    pub springs: Schedule<TriangleSprings>,
    /// These two are emptied once a solver has its own copy.
    pub hinges: Schedule<DihedralHinge>,
    pub aero_triangles: Schedule<AeroTriangle>,
    pub chambers: Vec<Chamber>,
}

impl Model {
    /// The meshes of `setup` just as they are.
    #[cfg(any(test, feature = "kernels"))]
    pub fn plain(setup: &Setup) -> (Self, Surfaces) {
        let sheet = |cloth: &Cloth| Sheet::new(&cloth.mesh, &sound_triangles(&cloth.mesh));
        let sheets: Vec<_> = setup.cloths.iter().map(sheet).collect();
        Self::new(
            setup,
            &sheets.iter().collect::<Vec<_>>(),
            &Props::new(&setup.colliders),
            BuildSettings::PLAIN,
        )
    }

    /// The numbering of particles depends on the `sheets` alone, so a state outlives a change of
    /// fabric.
    pub fn new(
        setup: &Setup,
        sheets: &[&Sheet],
        props: &Props,
        settings: BuildSettings,
    ) -> (Self, Surfaces) {
        let mut layout = Layout::default();
        let add = |(cloth, sheet): (usize, &&Sheet)| {
            layout.add(&sheet.positions, &sheet.triangles, Some(cloth))
        };
        let placed: Vec<_> = sheets.iter().enumerate().map(add).collect();
        let shift = layout.append(&props.layout);
        let hand = layout.add(&[Vec3::ZERO], &[], None)[0];
        let Layout { rest, patches } = layout;
        let mut model = Self {
            regions: Regions::new(&patches),
            colliders: props
                .particles
                .iter()
                .map(|own| own.iter().map(|p| p + shift).collect())
                .collect(),
            names: vec![IDLE; shift as usize],
            capacity: rest.len() - shift as usize,
            changes_level: sheets.iter().any(|sheet| !sheet.halvings.is_empty()),
            rest: rest.clone(),
            patches,
            hand,
            ..Self::default()
        };
        let ((), (pieces, mut surfaces)) = rayon::join(
            || model.weave(setup, sheets, &placed, settings),
            || surfaces(setup, sheets, &placed, &rest),
        );
        surfaces.append(&props.surfaces, shift);
        (Self { pieces, ..model }, surfaces)
    }

    fn weave(
        &mut self,
        setup: &Setup,
        sheets: &[&Sheet],
        placed: &[Vec<u32>],
        settings: BuildSettings,
    ) {
        let (mut springs, mut hinges, mut aero_triangles) = (Vec::new(), Vec::new(), Vec::new());
        for ((cloth @ Cloth { fabric, .. }, sheet), particles) in
            setup.cloths.iter().zip(sheets).zip(placed)
        {
            let (weave, first) =
                (ClothConstraints::new(sheet, cloth, settings), self.particles.len());
            self.particles.resize(first + sheet.name_count, IDLE);
            for ((&particle, mass), &name) in particles.iter().zip(weave.masses).zip(&sheet.names) {
                self.rest[particle as usize].w = if mass > 0.0 { (1.0 / mass) as f32 } else { 0.0 };
                self.names[particle as usize] = first as u32 + name;
                self.particles[first + name as usize] = particle;
            }
            springs.extend(renumbered(weave.springs, particles));
            hinges.extend(renumbered(weave.hinges, particles));
            let (before, cloth) = (self.chambers.len() as u32, self.cloths.len());
            let own = |triangle: AeroTriangle| AeroTriangle {
                chamber: triangle.chamber + before * triangle.chamber.min(1),
                ..triangle
            };
            aero_triangles.extend(renumbered(weave.aero_triangles, particles).map(own));
            self.chambers.extend(weave.volumes.iter().map(|&volume| Chamber { cloth, volume }));
            self.first_names.push(first);
            self.cloths.push(self.particles[first..].to_vec());
            self.materials
                .push(ContactMaterial { thickness: fabric.thickness, friction: fabric.friction });
            self.capacity += sheet.name_count.next_multiple_of(LANES);
        }
        self.springs = Schedule::new(springs, &self.regions);
        self.hinges = Schedule::new(hinges, &self.regions);
        self.aero_triangles = Schedule::new(aero_triangles, &self.regions);
    }

    /// The cloth that has `name`, and its own name for it.
    pub fn owner(&self, name: u32) -> (usize, u32) {
        let cloth = self.first_names.partition_point(|&first| first <= name as usize) - 1;
        (cloth, name - self.first_names[cloth] as u32)
    }

    /// The particles of all cloths are those below this.
    pub fn cloth_particles(&self) -> usize {
        self.names.len()
    }
}

/// The piece of each particle, and the surfaces of the cloths.
fn surfaces(
    setup: &Setup,
    sheets: &[&Sheet],
    placed: &[Vec<u32>],
    rest: &[Vec4],
) -> (Vec<u32>, Surfaces) {
    let bodies =
        sheets.iter().zip(placed).map(|(sheet, particles)| body(particles, sheet.surface()));
    let (bodies, mut sets): (Vec<_>, _) = (bodies.collect(), DisjointSets::default());
    sets.reset(rest.len());
    for &[a, b, c] in bodies.iter().flat_map(|body| &body.1) {
        sets.join(a, b);
        sets.join(b, c);
    }
    let pieces: Vec<_> = (0..rest.len() as u32).map(|particle| sets.root(particle)).collect();
    let mut surfaces = Surfaces::new(rest, &pieces);
    for ((vertices, triangles), cloth) in bodies.into_iter().zip(&setup.cloths) {
        let Cloth { fabric, self_collision, .. } = *cloth;
        let kind = Kind::Cloth { thickness: fabric.thickness, self_collision };
        surfaces.add(Body { vertices, kind, friction: fabric.friction }, &triangles);
    }
    (pieces, surfaces)
}

fn renumbered<T: Element>(elements: Vec<T>, particles: &[u32]) -> impl Iterator<Item = T> {
    elements.into_iter().map(|mut element| {
        element.vertices_mut().iter_mut().for_each(|vertex| *vertex = particles[*vertex as usize]);
        element
    })
}
