//! A bounding volume hierarchy (BVH) over any kind of bounding volume.

mod cones;
mod contour;
mod fit;
mod shape;
mod walk;

use std::sync::OnceLock;

use self::cones::Cones;
pub use self::shape::{Axis, Hierarchy, Point, Split};
use super::volumes::Volume;
use super::{Found, Items, Strategy};
use crate::SimulationError;

#[derive(Debug, Clone, Copy)]
pub struct Settings {
    pub arity: usize,
    pub split: Split,
    /// Whether spheres are minimal, by Welzl's algorithm.
    pub is_tight: bool,
    pub update: Update,
    pub has_cones: bool,
}

/// How a tree is updated when its items move.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Update {
    /// Refits every volume, bottom-up.
    Refit,
    /// Refits only the volumes above an item that has changed.
    Dirty,
    /// Fits each volume from the vertices, when the traversal first needs it.
    Lazy,
    /// Refits the upper half of the levels bottom-up, and the rest lazily.
    Hybrid,
    /// Refits only the volumes above an item that has left its inflated volume.
    Inflated,
    Rebuild,
}

pub struct Tree<V> {
    settings: Settings,
    shape: Hierarchy,
    /// For each node that is fitted eagerly, its own volume and whether the last fit changed it.
    volumes: Vec<(V, bool)>,
    /// For each of those nodes, the volumes of its children field by field. Padding for one more
    /// SIMD read follows.
    blocks: Vec<f32>,
    /// The blocks of the remaining nodes, which are fitted lazily.
    late: Vec<OnceLock<Vec<f32>>>,
    cones: Option<Cones>,
}

impl<V: Volume> Tree<V> {
    pub fn new(settings: Settings) -> Self {
        let (volumes, blocks, late) = (Vec::new(), Vec::new(), Vec::new());
        Self { settings, shape: Hierarchy::default(), volumes, blocks, late, cones: None }
    }

    fn follow(&mut self, items: &Items, is_new: bool) {
        self.fit(items, is_new);
        if let Some(cones) = &mut self.cones {
            cones.fit(&self.shape, items);
        }
    }
}

impl<V: Volume> Strategy for Tree<V> {
    fn build(&mut self, items: &Items) -> Result<(), SimulationError> {
        self.shape = Hierarchy::new(items, self.settings.arity, self.settings.split);
        let triangles = items.triangles().filter(|_| self.settings.has_cones);
        self.cones = triangles.map(|triangles| Cones::new(&self.shape, triangles));
        self.follow(items, true);
        Ok(())
    }

    fn update(&mut self, items: &Items) -> Result<(), SimulationError> {
        if self.settings.update == Update::Rebuild {
            return self.build(items);
        }
        self.follow(items, false);
        Ok(())
    }

    fn pairs(&mut self, items: &Items, found: &mut Found) -> Result<(), SimulationError> {
        self.walk(items, found);
        Ok(())
    }

    fn bytes(&self) -> usize {
        let late = self.late.iter().filter_map(OnceLock::get).map(|block| size_of_val(&block[..]));
        let eager = size_of_val(&self.volumes[..]) + size_of_val(&self.blocks[..]);
        let cones = self.cones.as_ref().map_or(0, Cones::bytes);
        self.shape.bytes() + eager + size_of_val(&self.late[..]) + late.sum::<usize>() + cones
    }
}
