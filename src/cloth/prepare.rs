//! The step in front of the model: meshes as users give them are welded and subdivided.

use super::adaptivity::{Hierarchy, Levels, Outline};
use super::model::{
    BuildSettings, IDLE, MaterialFrame, Model, Props, Sheet, SubstepPolicy, sound_triangles,
};
use super::tearing::TearingMesh;
use super::{Cloth, Collider, Refine, Setup, Shape};
use crate::collision::surfaces::Surfaces;
use crate::geometry::Mesh;
use crate::geometry::weld::{Welded, weld};

/// What models are made from. Their `cloths` and `colliders` are indexed by the vertices that
/// users see, so several entries may name one particle.
#[derive(Clone)]
pub struct Stock {
    /// For each cloth with more than one level.
    pub layered: Vec<Option<Layered>>,
    /// For each cloth that can tear.
    pub torn: Vec<Option<TearingMesh>>,
    /// As in [`BuildSettings`]. It starts at 0 if any cloth has a rest shape.
    pub eased: f64,
    /// Kept only if the model may change as it runs.
    parts: Option<Parts>,
}

#[derive(Clone)]
pub struct Layered {
    pub levels: Levels,
    pub outline: Outline,
    pub refine: Refine,
}

/// What such a change leaves as it is.
#[derive(Clone)]
struct Parts {
    /// For each cloth that neither changes level nor tears, its sheet and, if it has only one
    /// level, the name of each vertex.
    fixed: Vec<Option<(Sheet, Vec<u32>)>>,
    props: Props,
    /// That of the finest levels.
    policy: Option<SubstepPolicy>,
}

pub struct Made {
    pub model: Model,
    pub surfaces: Surfaces,
    pub policy: SubstepPolicy,
}

impl Stock {
    pub fn new(setup: &Setup) -> Self {
        let layered: Vec<_> = setup.cloths.iter().map(Layered::new).collect();
        let torn = setup
            .cloths
            .iter()
            .zip(&layered)
            .map(|(cloth, own)| torn(cloth, own.as_ref()))
            .collect();
        let eased = if setup.cloths.iter().any(|cloth| cloth.rest.is_some()) { 0.0 } else { 1.0 };
        Self { layered, torn, eased, parts: None }
    }

    /// The mesh that users see of the cloth at `index`, and the name of each of its vertices,
    /// unless it is the mesh that they gave.
    pub fn outline(&self, index: usize) -> Option<(&Mesh, &[u32])> {
        let torn = self.torn[index].as_ref().map(|own| (&own.mesh, &own.names[..]));
        torn.or(self.layered[index].as_ref().map(|own| (&own.outline.mesh, &own.outline.names[..])))
    }

    /// The mesh that users see of the cloth at `index`.
    pub fn mesh<'a>(&'a self, setup: &'a Setup, index: usize) -> &'a Mesh {
        self.outline(index).map_or(&setup.cloths[index].mesh, |own| own.0)
    }

    /// How many vertices tears have made.
    pub fn splits(&self) -> usize {
        self.torn.iter().flatten().map(|torn| torn.splits).sum()
    }

    /// The cloth at `index`, if it changes level.
    pub fn adaptive(&self, index: usize) -> Option<&Levels> {
        let own = self.layered[index].as_ref().filter(|own| own.refine == Refine::Adaptive);
        own.map(|own| &own.levels)
    }

    pub fn adaptive_mut(&mut self, index: usize) -> Option<&mut Levels> {
        let own = self.layered[index].as_mut().filter(|own| own.refine == Refine::Adaptive);
        own.map(|own| &mut own.levels)
    }

    /// The model for the settings of `setup`. If it may change as it runs, `at_finest` is first
    /// shown the one that is all fine, and in its rest shape.
    pub fn make(&mut self, setup: &Setup, at_finest: impl FnOnce(&Made)) -> Made {
        let mut parts = self.parts(setup);
        let finest = self.assemble(setup, &parts, Levels::finest_sheet, BuildSettings::PLAIN);
        if parts.fixed.iter().all(Option::is_some) && self.eased == 1.0 {
            return finest;
        }
        at_finest(&finest);
        parts.policy = Some(finest.policy);
        self.parts = Some(parts);
        self.remake(setup)
    }

    /// The model that is all fine, and in its rest shape.
    pub fn finest(&self, setup: &Setup) -> Made {
        self.assemble(setup, &self.parts(setup), Levels::finest_sheet, BuildSettings::PLAIN)
    }

    fn parts(&self, setup: &Setup) -> Parts {
        let fixed =
            setup.cloths.iter().zip(&self.layered).map(|(cloth, own)| fixed(cloth, own.as_ref()));
        Parts { fixed: fixed.collect(), props: props(setup), policy: None }
    }

    /// The model for the same settings, after a change of level, a tear or more easing.
    pub fn remake(&self, setup: &Setup) -> Made {
        let parts = self.parts.as_ref().expect("a model that may change keeps its parts");
        let settings = BuildSettings {
            substep: parts.policy.map_or(1.0, |policy| policy.substep),
            eased: self.eased,
        };
        self.assemble(setup, parts, Levels::sheet, settings)
    }

    fn assemble(
        &self,
        setup: &Setup,
        parts: &Parts,
        sheet: fn(&Levels, bool) -> Sheet,
        settings: BuildSettings,
    ) -> Made {
        let cloths = 0..self.layered.len();
        let adapted =
            |cloth: usize| Some(sheet(self.adaptive(cloth)?, has_cuts(&setup.cloths[cloth])));
        let made: Vec<_> = cloths.clone().map(adapted).collect();
        let sheets = cloths.clone().filter_map(|cloth| {
            let kept = self.torn[cloth].as_ref().map(|torn| &torn.sheet);
            made[cloth].as_ref().or(kept).or(parts.fixed[cloth].as_ref().map(|it| &it.0))
        });
        let (mut model, surfaces) =
            Model::new(setup, &sheets.collect::<Vec<_>>(), &parts.props, settings);
        for (cloth, own) in self.layered.iter().enumerate() {
            let by_name = &model.cloths[cloth];
            let particle = |&name: &u32| by_name.get(name as usize).copied().unwrap_or(IDLE);
            let lineage = own.iter().flat_map(|own| own.levels.lineage());
            let lineage = lineage.map(|(name, [a, b])| [name, a, b].map(|name| particle(&name)));
            model.lineage.extend(lineage);
            let names = self
                .outline(cloth)
                .map(|own| own.1)
                .or(parts.fixed[cloth].as_ref().map(|it| &it.1[..]));
            model.cloths[cloth] = names.into_iter().flatten().map(particle).collect();
        }
        let unused = cloths.map(|cloth| self.adaptive(cloth).map_or(0, Levels::unused_levels));
        let policy = match parts.policy {
            Some(finest) => finest.coarser(unused.min().unwrap_or(0)),
            None => SubstepPolicy::new(setup, &model),
        };
        Made { model, surfaces, policy }
    }
}

impl Layered {
    fn new(cloth: &Cloth) -> Option<Self> {
        (cloth.levels > 1).then(|| {
            let (sheet, names, sound) = coarsest(cloth, true);
            let (hierarchy, refine) = (Hierarchy::new(&sheet, cloth.levels), cloth.refinement());
            Self {
                outline: Outline::new(&cloth.mesh, &sound, names, &hierarchy),
                levels: Levels::new(hierarchy, refine == Refine::Always),
                refine,
            }
        })
    }
}

fn has_cuts(cloth: &Cloth) -> bool {
    cloth.rest.is_some() || cloth.fabric.warp != cloth.fabric.weft
}

/// The sheet of the mesh as it was given, the name of each vertex, and the triangles that it has.
fn coarsest(cloth: &Cloth, has_cuts: bool) -> (Sheet, Vec<u32>, Vec<usize>) {
    let Welded { mesh, vertices } = welded(cloth);
    let sound = sound_triangles(&mesh);
    let cuts =
        sound.iter().filter(|_| has_cuts).map(|&index| MaterialFrame::of(cloth, index)).collect();
    (Sheet { cuts, ..Sheet::new(&mesh, &sound) }, vertices, sound)
}

fn fixed(cloth: &Cloth, layered: Option<&Layered>) -> Option<(Sheet, Vec<u32>)> {
    match layered {
        _ if cloth.tear.is_some() => None,
        Some(Layered { refine: Refine::Adaptive, .. }) => None,
        Some(Layered { refine: Refine::Always, levels, .. }) => {
            Some((levels.finest_sheet(has_cuts(cloth)), Vec::new()))
        }
        _ => Some(coarsest(cloth, has_cuts(cloth))).map(|(sheet, names, _)| (sheet, names)),
    }
}

fn torn(cloth: &Cloth, layered: Option<&Layered>) -> Option<TearingMesh> {
    cloth.tear?;
    let Some(Layered { levels, outline: Outline { mesh, names }, .. }) = layered else {
        let (sheet, names, sound) = coarsest(cloth, true);
        return Some(TearingMesh::new(sheet, cloth.mesh.clone(), names, sound));
    };
    Some(TearingMesh::new(
        levels.finest_sheet(true),
        mesh.clone(),
        names.clone(),
        (0..mesh.triangles.len()).collect(),
    ))
}

fn welded(cloth: &Cloth) -> Welded {
    match cloth.weld {
        Some(distance) => weld(&cloth.mesh, distance, |_, _| true),
        None => Welded {
            mesh: cloth.mesh.clone(),
            vertices: (0..cloth.mesh.positions.len() as u32).collect(),
        },
    }
}

fn props(setup: &Setup) -> Props {
    let (mut colliders, mut maps) = (setup.colliders.clone(), Vec::new());
    for Collider { shape, animation, .. } in &mut colliders {
        let Shape::Mesh(mesh) = shape else {
            maps.push(None);
            continue;
        };
        if let Some(animation) = animation {
            mesh.positions = animation.positions(0.0);
        }
        let welded =
            weld(mesh, 0.0, |a, b| animation.as_ref().is_none_or(|it| it.rig.move_alike(a, b)));
        *mesh = welded.mesh;
        maps.push(Some(welded.vertices));
    }
    let mut props = Props::new(&colliders);
    for (particles, map) in props.particles.iter_mut().zip(maps) {
        if let Some(map) = map {
            *particles = map.iter().map(|&vertex| particles[vertex as usize]).collect();
        }
    }
    props
}
