//! The step in front of the model: meshes as users give them become meshes fit to simulate.

use super::model::Model;
use super::{Setup, Shape};
use crate::collision::surfaces::Surfaces;
use crate::geometry::Mesh;
use crate::geometry::weld::weld;

/// The model of `setup` with its meshes welded. Its `cloths` and `colliders` are indexed by the
/// vertices of `setup`, so several entries may name one particle.
pub(super) fn model(setup: &Setup) -> (Model, Surfaces) {
    let mut welded = setup.clone();
    let mut maps = Vec::new();
    for cloth in &mut welded.cloths {
        let map = cloth.weld.map(|distance| weld_in_place(&mut cloth.mesh, distance, |_, _| true));
        if let Some(map) = &map {
            let held = cloth.pins.iter_mut().flat_map(|pin| &mut pin.vertices);
            held.for_each(|vertex| *vertex = map[*vertex as usize]);
        }
        maps.push(map);
    }
    for collider in &mut welded.colliders {
        maps.push(match &mut collider.shape {
            Shape::Mesh(mesh) => Some(match &collider.animation {
                Some(animation) => {
                    mesh.positions = animation.positions(0.0);
                    weld_in_place(mesh, 0.0, |a, b| animation.rig.move_alike(a, b))
                }
                None => weld_in_place(mesh, 0.0, |_, _| true),
            }),
            _ => None,
        });
    }
    let (mut model, surfaces) = Model::new(&welded);
    for (particles, map) in model.cloths.iter_mut().chain(&mut model.colliders).zip(maps) {
        if let Some(map) = map {
            *particles = map.iter().map(|&vertex| particles[vertex as usize]).collect();
        }
    }
    (model, surfaces)
}

/// Gives the new number of each vertex.
fn weld_in_place(mesh: &mut Mesh, distance: f32, may_join: impl Fn(u32, u32) -> bool) -> Vec<u32> {
    let welded = weld(mesh, distance, may_join);
    *mesh = welded.mesh;
    welded.vertices
}
