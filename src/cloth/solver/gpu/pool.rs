//! Elements that stay on the device while cloth changes level.
//!
//! A change renumbers the particles, so elements name theirs by *slots* that never change. What a
//! change sends is the new elements, the slots that moved, and the list of what takes part.

use std::collections::HashMap;
use std::ops::Range;

use bytemuck::Pod;

use super::flat::FlatModel;
use crate::cloth::model::{Element, IDLE};

/// A pool is started afresh once it holds this many times the elements that take part.
const MOST_SPARE: usize = 8;
/// Changes this close together in a table are sent as one.
const NEAR: usize = 16;

#[derive(Default)]
pub struct Slots {
    of_name: Vec<u32>,
    /// The particle in each slot. That of an idle one is out of date, and is never read.
    pub particles: Vec<u32>,
}

impl Slots {
    /// Takes up the numbering of `model`, and gives the runs of `particles` that changed.
    pub fn renumber(&mut self, model: &FlatModel) -> Vec<Range<usize>> {
        self.of_name.resize(model.id_count, IDLE);
        let mut changed = Vec::new();
        for (&name, particle) in model.vertex_ids.iter().zip(0..).filter(|(name, _)| **name != IDLE)
        {
            let slot = &mut self.of_name[name as usize];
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
    /// The place of each element on the device, by its bytes. It stays empty if none can change.
    places: HashMap<Box<[u8]>, u32>,
    len: usize,
}

/// What makes a pool hold some elements.
pub struct Update<T> {
    /// The place of each, in their order.
    pub list: Vec<u32>,
    /// Those that were missing, and the place of the first.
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
                *vertex = slots.of_name[model.vertex_ids[*vertex as usize] as usize];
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
