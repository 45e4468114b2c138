//! A scene as flat arrays: everything about its particles that does not change as they move.
//!
//! Particles are renumbered into *patches*, which are compact in space. A patch is the unit of
//! work of a thread and of a workgroup.

mod elements;
mod pace;
mod regions;
mod schedule;
mod weave;

use std::ops::Range;

use glam::{DAffine3, Vec3, Vec4};

pub use self::elements::{Coat, Element, Hinge, Sail, Spring, Taut, Tether, Trio};
pub use self::pace::{LONGEST_STEP, Pace, STIFFEST, whole};
pub use self::regions::Regions;
use self::regions::patches_round;
pub use self::schedule::{Painter, Schedule};
use self::weave::{Weave, sound_triangles};
use super::{Collider, Setup, Shape};
use crate::collision::surfaces::{Body, Kind, Surfaces};
use crate::geometry::split::{runs, sort_into_runs};
use crate::geometry::{DisjointSets, Mesh};
use crate::simd::LANES;

/// The most particles in a patch: their positions fill half of a level 1 cache.
const PATCH: usize = 1024;

#[derive(Debug, Clone)]
pub struct Patch {
    /// A whole number of SIMD blocks.
    pub particles: Range<usize>,
    /// `None` for the vertices of a collider.
    pub cloth: Option<usize>,
}

pub struct Model {
    /// Where each particle starts, with its inverse mass when unpinned in w. That is 0 for
    /// colliders, for padding, and for a vertex that no triangle uses.
    pub rest: Vec<Vec4>,
    /// For each particle, the lowest particle that springs join it to.
    pub pieces: Vec<u32>,
    /// Those of the cloths come first.
    pub patches: Vec<Patch>,
    pub regions: Regions,
    /// For each cloth, the particle of each vertex.
    pub cloths: Vec<Vec<u32>>,
    /// The same for each collider. A sphere has one vertex, a capsule two and a plane none.
    pub colliders: Vec<Vec<u32>>,
    /// A spare particle, which stands for the hand that grabs the cloth.
    pub hand: u32,
    pub coats: Vec<Coat>,
    pub springs: Schedule<Trio>,
    pub hinges: Schedule<Hinge>,
    pub sails: Schedule<Sail>,
}

impl Model {
    /// The numbering of particles depends on the meshes alone, so a state outlives a change of
    /// fabric.
    pub fn new(setup: &Setup) -> (Self, Surfaces) {
        let mut layout = Layout::default();
        let (mut springs, mut hinges, mut sails) = (Vec::new(), Vec::new(), Vec::new());
        let mut cloths = Vec::new();
        for (index, cloth) in setup.cloths.iter().enumerate() {
            let (fabric, self_collision) = (&cloth.fabric, cloth.self_collision);
            let kind = Kind::Cloth { thickness: fabric.thickness, self_collision };
            let triangles = sound_triangles(&cloth.mesh);
            let weave = Weave::new(&cloth.mesh, &triangles, fabric);
            let particles = layout.add(&cloth.mesh.positions, &triangles, Some(index));
            layout.add_body(&particles, triangles, kind, fabric.friction);
            for (&particle, mass) in particles.iter().zip(weave.masses) {
                layout.rest[particle as usize].w =
                    if mass > 0.0 { (1.0 / mass) as f32 } else { 0.0 };
            }
            springs.extend(renumbered(weave.springs, &particles));
            hinges.extend(renumbered(weave.hinges, &particles));
            sails.extend(renumbered(weave.sails, &particles));
            cloths.push(particles);
        }
        let colliders = setup.colliders.iter().map(|c| layout.add_collider(c)).collect();
        let hand = layout.add(&[Vec3::ZERO], &[], None)[0];

        let Layout { rest, patches, bodies } = layout;
        let pieces = pieces(rest.len(), &springs);
        let mut surfaces = Surfaces::new(&rest, &pieces);
        for (body, triangles) in bodies {
            surfaces.add(body, &triangles);
        }
        let coat = |cloth: &super::Cloth| Coat {
            thickness: cloth.fabric.thickness,
            friction: cloth.fabric.friction,
        };
        let regions = Regions::new(&patches);
        let model = Self {
            springs: Schedule::new(springs, &regions),
            hinges: Schedule::new(hinges, &regions),
            sails: Schedule::new(sails, &regions),
            coats: setup.cloths.iter().map(coat).collect(),
            rest,
            pieces,
            patches,
            regions,
            cloths,
            colliders,
            hand,
        };
        (model, surfaces)
    }

    /// The particles of all cloths are those below this.
    pub fn cloth_particles(&self) -> usize {
        let last = self.patches.iter().rfind(|patch| patch.cloth.is_some());
        last.map_or(0, |patch| patch.particles.end)
    }
}

#[derive(Default)]
struct Layout {
    rest: Vec<Vec4>,
    patches: Vec<Patch>,
    bodies: Vec<(Body, Vec<[u32; 3]>)>,
}

impl Layout {
    /// Adds patches for `positions`, and gives the particle of each.
    fn add(
        &mut self,
        positions: &[Vec3],
        triangles: &[[u32; 3]],
        cloth: Option<usize>,
    ) -> Vec<u32> {
        let first = self.rest.len();
        // An even number of equal patches keeps two threads equally busy.
        let count = positions.len().div_ceil(PATCH);
        let count = if count > 1 { count.next_multiple_of(2) } else { 1 };
        let size = positions.len().div_ceil(count).next_multiple_of(LANES);
        let mut order: Vec<u32> = (0..positions.len() as u32).collect();
        sort_into_runs(&mut order, size, &|vertex| positions[vertex as usize]);
        // Another thread may solve a seam, so its particles lie together, in few cache lines.
        let (mut patch_of, mut seam_of) = (vec![0; order.len()], vec![0; order.len()]);
        for (place, &vertex) in order.iter().enumerate() {
            patch_of[vertex as usize] = place / size;
        }
        for corners in triangles.iter().map(|triangle| triangle.map(|vertex| vertex as usize)) {
            let [a, b, c] = corners.map(|corner| patch_of[corner]);
            let seam =
                patches_round(order.len().div_ceil(size), [a.min(b).min(c), a.max(b).max(c)]);
            corners.iter().for_each(|&corner| seam_of[corner] = seam.max(seam_of[corner]));
        }
        order.sort_unstable_by_key(|&v| (patch_of[v as usize], seam_of[v as usize], v));

        let mut particles = vec![0; positions.len()];
        for vertex in order {
            particles[vertex as usize] = self.rest.len() as u32;
            self.rest.push(positions[vertex as usize].extend(0.0));
        }
        self.rest.resize(self.rest.len().next_multiple_of(LANES), positions[0].extend(0.0));
        let patches = runs(first..self.rest.len(), size);
        self.patches.extend(patches.map(|particles| Patch { particles, cloth }));
        particles
    }

    fn add_body(
        &mut self,
        particles: &[u32],
        mut triangles: Vec<[u32; 3]>,
        kind: Kind,
        friction: f32,
    ) {
        let first = particles.iter().min().map_or(0, |&first| first as usize);
        for corner in triangles.as_flattened_mut() {
            *corner = particles[*corner as usize];
        }
        self.bodies
            .push((Body { vertices: first..first + particles.len(), kind, friction }, triangles));
    }

    fn add_collider(&mut self, collider: &Collider) -> Vec<u32> {
        let rod =
            |ends: Vec<Vec3>, radius: f32| (Mesh::new(ends, Vec::new()), Kind::Rod { radius });
        let (mesh, kind) = match collider.shape {
            Shape::Plane { .. } => return Vec::new(),
            Shape::Sphere { radius } | Shape::Capsule { radius, length: 0.0 } => {
                rod(vec![Vec3::ZERO], radius)
            }
            Shape::Capsule { radius, length } => {
                rod(vec![-0.5 * length * Vec3::Y, 0.5 * length * Vec3::Y], radius)
            }
            Shape::Box { size } => (Mesh::cuboid(size), Kind::Shell),
            Shape::Mesh(ref mesh) => (mesh.clone(), Kind::Shell),
        };
        let triangles = sound_triangles(&mesh);
        let mesh = mesh.transformed(placement(collider));
        let particles = self.add(&mesh.positions, &[], None);
        self.add_body(&particles, triangles, kind, collider.friction);
        particles
    }
}

/// The map from a collider's own frame to where it starts.
pub fn placement(collider: &Collider) -> DAffine3 {
    let rotation = collider.rotation.as_dquat().normalize();
    DAffine3::from_rotation_translation(rotation, collider.position.as_dvec3())
}

fn renumbered<T: Element>(elements: Vec<T>, particles: &[u32]) -> impl Iterator<Item = T> {
    elements.into_iter().map(|mut element| {
        element.vertices_mut().iter_mut().for_each(|vertex| *vertex = particles[*vertex as usize]);
        element
    })
}

fn pieces(count: usize, springs: &[Trio]) -> Vec<u32> {
    let mut sets = DisjointSets::default();
    sets.reset(count);
    for &Trio { vertices: [a, b, c], .. } in springs {
        sets.join(a, b);
        sets.join(b, c);
    }
    (0..count as u32).map(|particle| sets.root(particle)).collect()
}
