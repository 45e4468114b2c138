//! Refits the volumes of a BVH to its items: bottom-up (van den Bergen, 1997), lazily, or by the
//! hybrid of the two (Larsson and Akenine-Möller, 2001).

use std::sync::OnceLock;

use rayon::prelude::*;

use super::{Tree, Update};
use crate::collision::broad_phase::strategies::Items;
use crate::collision::broad_phase::strategies::volumes::{MAX_CHILDREN, Volume};

/// The fewest nodes that are worth another thread.
const MIN_NODES_PER_TASK: usize = 32;

fn read<V: Volume>(block: &[f32], lane: usize, arity: usize) -> V {
    let mut volume = V::zeroed();
    let fields: &mut [f32] = bytemuck::cast_slice_mut(std::slice::from_mut(&mut volume));
    fields.iter_mut().enumerate().for_each(|(field, value)| *value = block[field * arity + lane]);
    volume
}

fn write<V: Volume>(block: &mut [f32], lane: usize, arity: usize, volume: &V) {
    let fields: &[f32] = bytemuck::cast_slice(std::slice::from_ref(volume));
    fields.iter().enumerate().for_each(|(field, &value)| block[field * arity + lane] = value);
}

impl<V: Volume> Tree<V> {
    pub(super) fn fit(&mut self, items: &Items, is_new: bool) {
        let (settings, shape) = (self.settings, &self.shape);
        let levels = match settings.update {
            Update::Lazy => &[],
            Update::Hybrid => &shape.levels[..shape.levels.len() / 2],
            _ => &shape.levels[..],
        };
        let (arity, is_tight) = (settings.arity, settings.is_tight);
        let eager = levels.last().map_or(0, |level| level.end);
        let (size, is_inflated) = (V::FIELDS * arity, settings.update == Update::Inflated);
        let is_whole = is_new || !(is_inflated || settings.update == Update::Dirty);
        self.late.clear();
        self.late.resize_with(shape.nodes.len() - eager, OnceLock::new);
        self.volumes.resize(eager, (V::zeroed(), true));
        self.blocks.resize(eager * size + MAX_CHILDREN, 0.0);

        for level in levels.iter().rev() {
            let (above, below) = self.volumes.split_at_mut(level.end);
            // The new volume of a child, or `None` if the volume in `block` is still valid.
            let renewed = |block: &[f32], lane: usize, (child, is_inner): (u32, bool)| {
                if is_inner {
                    return match below.get(child as usize - level.end) {
                        Some(&(volume, has_changed)) => has_changed.then_some(volume),
                        None => Some(V::around(items, shape.members(child), is_tight)),
                    };
                }
                let tight = (is_whole || items.has_changed(child))
                    .then(|| V::around(items, &[child], is_tight))?;
                if !is_inflated {
                    return Some(tight);
                }
                (is_new || !read::<V>(block, lane, arity).contains(&tight))
                    .then(|| tight.inflated())
            };
            let blocks = self.blocks[level.start * size..level.end * size].par_chunks_mut(size);
            let nodes = blocks.zip(&mut above[level.start..]).zip(&shape.nodes[level.clone()]);
            nodes.with_min_len(MIN_NODES_PER_TASK).for_each(
                |((block, (volume, has_changed)), node)| {
                    *has_changed = false;
                    let mut parts = [V::zeroed(); MAX_CHILDREN];
                    for (lane, child) in node.each().enumerate() {
                        let renewed = renewed(block, lane, child);
                        *has_changed |=
                            renewed.inspect(|new| write(block, lane, arity, new)).is_some();
                        parts[lane] = renewed.unwrap_or_else(|| read(block, lane, arity));
                    }
                    if *has_changed {
                        *volume = V::merged(&parts[..node.count.into()], is_tight);
                    }
                },
            );
        }
    }

    /// The volumes of the children of a node. The slice may go on past them.
    #[inline(always)]
    pub(super) fn block(&self, items: &Items, node: u32) -> &[f32] {
        match (node as usize).checked_sub(self.volumes.len()) {
            None => &self.blocks[node as usize * V::FIELDS * self.settings.arity..],
            Some(late) => self.late[late].get_or_init(|| self.fit_lazily(items, node)),
        }
    }

    #[inline(never)]
    fn fit_lazily(&self, items: &Items, node: u32) -> Vec<f32> {
        let arity = self.settings.arity;
        let mut block = vec![0.0; V::FIELDS * arity + MAX_CHILDREN];
        for (lane, (child, is_inner)) in self.shape.nodes[node as usize].each().enumerate() {
            let members = if is_inner { self.shape.members(child) } else { &[child] };
            write(&mut block, lane, arity, &V::around(items, members, self.settings.is_tight));
        }
        block
    }
}
