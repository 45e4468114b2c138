//! What a cloth's models are made from: its mesh, welded, and subdivided or torn as it is now.

use crate::cloth::adaptivity::{Hierarchy, Levels, OutputMesh};
use crate::cloth::model::{ClothModel, MaterialFrame, Sheet, valid_triangles};
use crate::cloth::tearing::TearingMesh;
use crate::cloth::{Cloth, Refine};
use crate::geometry::Mesh;
use crate::geometry::index::VertexId;
use crate::geometry::weld::{Welded, weld};

#[derive(Clone)]
pub struct Topology {
    /// For a cloth with more than one level.
    pub multiresolution: Option<Multiresolution>,
    /// For a cloth that can tear.
    pub torn: Option<TearingMesh>,
    /// How far lengths and angles have been taken from the initial shape (0) to the rest shape (1). It
    /// starts at 0 for a cloth that has a rest shape.
    pub rest_blend: f64,
    /// How many of its finest levels have no triangle now, if it changes level.
    pub unused_levels: Option<u32>,
    /// The sheet of a cloth that neither changes level nor tears.
    fixed: Option<Sheet>,
    /// The id of each vertex of the given mesh, unless users see another.
    given_ids: Vec<VertexId>,
    /// For each vertex id, the first of the vertices that users see which has it.
    pub first_vertices: Vec<u32>,
}

#[derive(Clone)]
pub struct Multiresolution {
    pub levels: Levels,
    pub output_mesh: OutputMesh,
    pub refine: Refine,
}

impl Topology {
    pub fn new(cloth: &Cloth) -> Self {
        let multiresolution = Multiresolution::new(cloth);
        let mut topology = Self {
            torn: tearing_mesh(cloth, multiresolution.as_ref()),
            multiresolution,
            rest_blend: if cloth.rest.is_some() { 0.0 } else { 1.0 },
            unused_levels: None,
            fixed: None,
            given_ids: Vec::new(),
            first_vertices: Vec::new(),
        };
        topology.cut_sheet(cloth);
        topology.number_vertices();
        topology.count_unused_levels();
        topology
    }

    /// Makes the sheet of a cloth that neither changes level nor tears. It depends on the fabric.
    pub fn cut_sheet(&mut self, cloth: &Cloth) {
        self.fixed = match &self.multiresolution {
            _ if self.torn.is_some() => None,
            Some(Multiresolution { refine: Refine::Adaptive, .. }) => None,
            Some(Multiresolution { refine: Refine::Always, levels, .. }) => {
                Some(levels.finest_sheet(needs_material_frames(cloth)))
            }
            _ => {
                let (sheet, ids, _) = coarsest(cloth, needs_material_frames(cloth));
                self.given_ids = ids;
                Some(sheet)
            }
        };
    }

    /// Brings [`first_vertices`](Self::first_vertices) up to date.
    pub fn number_vertices(&mut self) {
        let ids = self.vertex_ids();
        let mut firsts = vec![0; ids.iter().max().map_or(0, |&last| last.index() + 1)];
        ids.iter().enumerate().rev().for_each(|(vertex, &id)| firsts[id] = vertex as u32);
        self.first_vertices = firsts;
    }

    pub fn count_unused_levels(&mut self) {
        self.unused_levels = self.adaptive().map(Levels::unused_levels);
    }

    /// Whether its model may change as it runs.
    pub fn may_change(&self) -> bool {
        self.fixed.is_none() || self.rest_blend < 1.0
    }

    /// The mesh that users see.
    pub fn mesh<'a>(&'a self, cloth: &'a Cloth) -> &'a Mesh {
        let finest = self.multiresolution.as_ref().map(|own| &own.output_mesh.mesh);
        self.torn.as_ref().map(|torn| &torn.mesh).or(finest).unwrap_or(&cloth.mesh)
    }

    /// The id of each vertex of that mesh. Vertices that are welded share one.
    pub fn vertex_ids(&self) -> &[VertexId] {
        let finest = self.multiresolution.as_ref().map(|own| &own.output_mesh.vertex_ids);
        self.torn.as_ref().map(|torn| &torn.vertex_ids).or(finest).unwrap_or(&self.given_ids)
    }

    /// How many vertices tears have made.
    pub fn splits(&self) -> usize {
        self.torn.as_ref().map_or(0, |torn| torn.splits)
    }

    /// Its levels, unless all of the finest is always simulated.
    pub fn partial_levels(&self) -> Option<&Levels> {
        let own = self.multiresolution.as_ref().filter(|own| own.refine != Refine::Always);
        own.map(|own| &own.levels)
    }

    /// Its levels, if it changes level.
    pub fn adaptive(&self) -> Option<&Levels> {
        let own = self.multiresolution.as_ref().filter(|own| own.refine == Refine::Adaptive);
        own.map(|own| &own.levels)
    }

    pub fn adaptive_mut(&mut self) -> Option<&mut Levels> {
        let own = self.multiresolution.as_mut().filter(|own| own.refine == Refine::Adaptive);
        own.map(|own| &mut own.levels)
    }

    /// The model of what is simulated now.
    pub fn model(&self, cloth: &Cloth) -> ClothModel {
        self.model_of(cloth, Levels::sheet, self.rest_blend)
    }

    /// The model that is as fine as the cloth can get, in its rest shape.
    pub fn finest_model(&self, cloth: &Cloth) -> ClothModel {
        self.model_of(cloth, Levels::finest_sheet, 1.0)
    }

    fn model_of(
        &self,
        cloth: &Cloth,
        sheet: fn(&Levels, bool) -> Sheet,
        rest_blend: f64,
    ) -> ClothModel {
        let adapted = self.adaptive().map(|levels| sheet(levels, needs_material_frames(cloth)));
        let kept = self.torn.as_ref().map(|torn| &torn.sheet).or(self.fixed.as_ref());
        let sheet = adapted.as_ref().or(kept).expect("a cloth changes level, tears or is fixed");
        ClothModel::new(cloth, sheet, rest_blend)
    }
}

impl Multiresolution {
    fn new(cloth: &Cloth) -> Option<Self> {
        (cloth.levels > 1).then(|| {
            let (sheet, ids, sound) = coarsest(cloth, true);
            let (hierarchy, refine) = (Hierarchy::new(&sheet, cloth.levels), cloth.refinement());
            Self {
                output_mesh: OutputMesh::new(&cloth.mesh, &sound, ids, &hierarchy),
                levels: Levels::new(hierarchy, refine == Refine::Always),
                refine,
            }
        })
    }
}

fn needs_material_frames(cloth: &Cloth) -> bool {
    cloth.rest.is_some() || cloth.fabric.warp != cloth.fabric.weft
}

/// The sheet of the mesh as it was given, the id of each vertex, and the triangles that it has.
fn coarsest(cloth: &Cloth, has_frames: bool) -> (Sheet, Vec<VertexId>, Vec<usize>) {
    let Welded { mesh, vertices } = match cloth.weld {
        Some(distance) => weld(&cloth.mesh, distance, |_, _| true),
        None => Welded {
            mesh: cloth.mesh.clone(),
            vertices: (0..cloth.mesh.positions.len() as u32).collect(),
        },
    };
    let sound = valid_triangles(&mesh);
    let frames = sound.iter().filter(|_| has_frames).map(|&index| MaterialFrame::of(cloth, index));
    let sheet = Sheet { material_frames: frames.collect(), ..Sheet::new(&mesh, &sound) };
    (sheet, vertices.into_iter().map(VertexId).collect(), sound)
}

fn tearing_mesh(cloth: &Cloth, multiresolution: Option<&Multiresolution>) -> Option<TearingMesh> {
    cloth.tear?;
    let Some(Multiresolution { levels, output_mesh: OutputMesh { mesh, vertex_ids }, .. }) =
        multiresolution
    else {
        let (sheet, ids, sound) = coarsest(cloth, true);
        return Some(TearingMesh::new(sheet, cloth.mesh.clone(), ids, sound));
    };
    let faces = (0..mesh.triangles.len()).collect();
    Some(TearingMesh::new(levels.finest_sheet(true), mesh.clone(), vertex_ids.clone(), faces))
}
