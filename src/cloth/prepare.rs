//! The step in front of the model: meshes as users give them are welded and subdivided.

use super::levels::{Hierarchy, Levels, Outline};
use super::model::{IDLE, Model, Pace, Props, Sheet, sound_triangles};
use super::{Cloth, Collider, Refine, Setup, Shape};
use crate::collision::surfaces::Surfaces;
use crate::geometry::Mesh;
use crate::geometry::weld::{Welded, weld};

/// What models are made from. Their `cloths` and `colliders` are indexed by the vertices that
/// users see, so several entries may name one particle.
pub struct Stock {
    /// For each cloth with more than one level.
    pub layered: Vec<Option<Layered>>,
    /// Kept only while some cloth changes level.
    parts: Option<Parts>,
}

pub struct Layered {
    pub levels: Levels,
    pub outline: Outline,
    pub refine: Refine,
}

/// What a change of level leaves as it is.
struct Parts {
    /// For each cloth that does not change level, its sheet and the name of each vertex.
    fixed: Vec<Option<(Sheet, Vec<u32>)>>,
    props: Props,
    /// That of the finest levels.
    pace: Option<Pace>,
}

pub struct Made {
    pub model: Model,
    pub surfaces: Surfaces,
    pub pace: Pace,
}

impl Stock {
    pub fn new(setup: &Setup) -> Self {
        Self { layered: setup.cloths.iter().map(Layered::new).collect(), parts: None }
    }

    /// The mesh that users see of the cloth at `index`.
    pub fn mesh<'a>(&'a self, setup: &'a Setup, index: usize) -> &'a Mesh {
        self.layered[index].as_ref().map_or(&setup.cloths[index].mesh, |own| &own.outline.mesh)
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

    /// The model for the settings of `setup`. If any cloth changes level, `at_finest` is first
    /// shown the model that has it all fine.
    pub fn make(&mut self, setup: &Setup, at_finest: impl FnOnce(&Made)) -> Made {
        let fixed =
            setup.cloths.iter().zip(&self.layered).map(|(cloth, own)| fixed(cloth, own.as_ref()));
        let mut parts = Parts { fixed: fixed.collect(), props: props(setup), pace: None };
        let finest = self.assemble(setup, &parts, Levels::finest_sheet);
        if parts.fixed.iter().all(Option::is_some) {
            return finest;
        }
        at_finest(&finest);
        parts.pace = Some(finest.pace);
        self.parts = Some(parts);
        self.remake(setup)
    }

    /// The model for the same settings, after a change of level.
    pub fn remake(&self, setup: &Setup) -> Made {
        let parts = self.parts.as_ref().expect("only cloth that adapts changes level");
        self.assemble(setup, parts, Levels::sheet)
    }

    fn assemble(&self, setup: &Setup, parts: &Parts, sheet: fn(&Levels) -> Sheet) -> Made {
        let cloths = 0..self.layered.len();
        let made: Vec<_> = cloths.clone().map(|cloth| self.adaptive(cloth).map(sheet)).collect();
        let sheets = made.iter().zip(&parts.fixed);
        let sheets: Vec<_> = sheets
            .filter_map(|(made, fixed)| made.as_ref().or(fixed.as_ref().map(|it| &it.0)))
            .collect();
        let substep = parts.pace.map_or(1.0, |pace| pace.substep);
        let (mut model, surfaces) = Model::new(setup, &sheets, &parts.props, substep);
        for (cloth, own) in self.layered.iter().enumerate() {
            let by_name = &model.cloths[cloth];
            let particle = |&name: &u32| by_name.get(name as usize).copied().unwrap_or(IDLE);
            let lineage = own.iter().flat_map(|own| own.levels.lineage());
            let lineage = lineage.map(|(name, [a, b])| [name, a, b].map(|name| particle(&name)));
            model.lineage.extend(lineage);
            let names = own
                .as_ref()
                .map(|own| &own.outline.names)
                .or(parts.fixed[cloth].as_ref().map(|it| &it.1));
            model.cloths[cloth] = names.into_iter().flatten().map(particle).collect();
        }
        let unused = cloths.map(|cloth| self.adaptive(cloth).map_or(0, Levels::unused_levels));
        let pace = match parts.pace {
            Some(finest) => finest.coarser(unused.min().unwrap_or(0)),
            None => Pace::new(setup, &model),
        };
        Made { model, surfaces, pace }
    }
}

impl Layered {
    fn new(cloth: &Cloth) -> Option<Self> {
        (cloth.levels > 1).then(|| {
            let Welded { mesh, vertices } = welded(cloth);
            let sound = sound_triangles(&mesh);
            let hierarchy = Hierarchy::new(&Sheet::new(&mesh, &sound), cloth.levels);
            Self {
                outline: Outline::new(&cloth.mesh, &sound, vertices, &hierarchy),
                levels: Levels::new(hierarchy, cloth.refine == Refine::Always),
                refine: cloth.refine,
            }
        })
    }
}

/// The sheet of a cloth that keeps its level and, if it has only one, the name of each vertex.
fn fixed(cloth: &Cloth, layered: Option<&Layered>) -> Option<(Sheet, Vec<u32>)> {
    match layered {
        Some(Layered { refine: Refine::Adaptive, .. }) => None,
        Some(Layered { refine: Refine::Always, levels, .. }) => {
            Some((levels.finest_sheet(), Vec::new()))
        }
        _ => {
            let Welded { mesh, vertices } = welded(cloth);
            Some((Sheet::new(&mesh, &sound_triangles(&mesh)), vertices))
        }
    }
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
