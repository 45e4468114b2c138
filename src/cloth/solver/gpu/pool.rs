//! Keeps constraints on the device while cloth is refined and coarsened.
//!
//! A change of level renumbers the particles, so pooled constraints refer to *slots*, one for each
//! vertex id, which never change. A change uploads only the new constraints, the slots whose
//! particle changed, and the list of active constraints.

use std::collections::HashMap;
use std::ops::Range;

use bytemuck::Pod;

use super::flat::FlatModel;
use crate::cloth::model::{Element, IDLE};

/// A pool is cleared once it holds this many times as many elements as are active.
const MOST_SPARE: usize = 8;
/// Changes this close together in a table are sent as one.
const NEAR: usize = 16;

#[derive(Default)]
pub struct Slots {
    of_id: Vec<u32>,
    /// The particle in each slot. The entry of a vertex that is not simulated now is stale, and is
    /// never read.
    pub particles: Vec<u32>,
}

impl Slots {
    /// Adopts the numbering of `model`, and returns the ranges of `particles` that changed.
    pub fn renumber(&mut self, model: &FlatModel) -> Vec<Range<usize>> {
        self.of_id.resize(model.id_count, IDLE);
        let mut changed = Vec::new();
        for (&id, particle) in model.vertex_ids.iter().zip(0..).filter(|(id, _)| **id != IDLE) {
            let slot = &mut self.of_id[id as usize];
            if *slot == IDLE {
                *slot = self.particles.len() as u32;
                self.particles.push(IDLE);
            }
            if std::mem::replace(&mut self.particles[*slot as usize], particle) != particle {
                changed.push(*slot as usize);
            }
        }
        changed.sort_unstable();
        changed.chunk_by(|a, b| b - a <= NEAR).map(|run| run[0]..run[run.len() - 1] + 1).collect()
    }
}

#[derive(Default)]
pub struct Pool {
    /// The index of each element on the device, keyed by its bytes. The map stays empty unless a
    /// cloth is adaptive.
    places: HashMap<Box<[u8]>, u32>,
    len: usize,
}

/// What must be uploaded for a pool to hold a list of elements.
pub struct Update<T> {
    /// The index in the pool of each element of the list.
    pub list: Vec<u32>,
    /// The elements that the pool did not have. They are stored from index `first` on.
    pub new: Vec<T>,
    pub first: usize,
}

impl Pool {
    /// `room` is how many elements the device has room for.
    pub fn update<T: Element + Pod>(
        &mut self,
        elements: &[T],
        model: &FlatModel,
        slots: &Slots,
        room: usize,
    ) -> Update<T> {
        if self.len > MOST_SPARE * elements.len().max(model.capacity / MOST_SPARE) {
            *self = Self::default();
        }
        let mut update =
            Update { list: Vec::with_capacity(elements.len()), new: Vec::new(), first: self.len };
        for mut element in elements.iter().copied() {
            for vertex in element.vertices_mut() {
                *vertex = slots.of_id[model.vertex_ids[*vertex as usize] as usize];
            }
            let known = self.places.get(bytemuck::bytes_of(&element)).copied();
            update.list.push(known.unwrap_or(self.len as u32));
            if known.is_none() {
                if model.changes_level {
                    self.places.insert(bytemuck::bytes_of(&element).into(), self.len as u32);
                }
                update.new.push(element);
                self.len += 1;
            }
        }
        // A table that grows starts empty.
        if self.len > room && update.first > 0 {
            *self = Self::default();
            return self.update(elements, model, slots, room);
        }
        update
    }
}
