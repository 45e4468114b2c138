//! The inputs of one epoch: the existing edges, the flow, the layer operators and the growing
//! faults.

use glam::DVec2;

use super::carrier::{Carrier, Carriers, Family, Owner};
use super::flow::{Flow, STILL};
use super::{AIR, Layer, NEAR, OUTSIDE, Partition, Side};
use crate::geology::section::map::End;

/// A polygon that translates without rotating.
#[derive(Debug, Clone)]
pub struct Mask {
    pub partition: Partition,
    /// Its offset at the start, and at the end.
    pub shifts: [DVec2; 2],
    /// The feature whose segments are the polygon's sides, in order.
    pub feature: u32,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Effect {
    /// Air becomes this layer.
    Deposit(Layer),
    /// Rock becomes this layer, or air.
    Replace(Layer),
    /// Everything outside the mask becomes the outside. Each side of the mask is a feature of its
    /// own.
    Frame,
}

/// An effect that applies in the intersection of its masks.
#[derive(Debug, Clone)]
pub struct LayerOperator {
    pub effect: Effect,
    pub masks: Vec<Mask>,
}

/// An edge that the epoch starts with.
#[derive(Debug, Clone, Copy)]
pub struct RockEdge {
    pub side: Side,
    pub family: Family,
    pub is_fault: bool,
    /// The edge's start in the map, if nothing in the epoch reaches it.
    pub inert: Option<End>,
}

#[derive(Default)]
pub struct Epoch {
    /// The edges that can change, and then the others that meet them.
    pub rock: Vec<RockEdge>,
    /// The start in the map of each edge that can change, in order.
    pub replaced: Vec<End>,
    /// Gives the layer wherever an operator can have an effect.
    pub layers: Partition,
    /// The motion of the rock, with the fault that it slides on, if any.
    pub flow: Option<(Flow, Option<u32>)>,
    /// The operators, in the order that they apply.
    pub operators: Vec<LayerOperator>,
    /// Each fault, and the part of it that grows.
    pub cracks: Vec<(u32, [DVec2; 2])>,
    /// Whether everything is held at its final position, so that features which meet there
    /// coincide.
    pub is_frozen: bool,
}

impl Epoch {
    /// The time that the motion has reached.
    pub fn progress(&self, time: f64) -> f64 {
        if self.is_frozen { 1.0 } else { time }
    }

    /// The carriers of the epoch, with those of the rock first.
    pub fn carriers(&self) -> Carriers {
        let mut all = Vec::new();
        for &RockEdge { side: Side { ends, parts }, family, is_fault, inert } in &self.rock {
            let rank = if parts.contains(&OUTSIDE) { 0 } else { 3 - u8::from(is_fault) };
            let mut add = |cell, ends| {
                all.push(Carrier {
                    ends,
                    owner: Owner::Rock(cell),
                    parts,
                    family,
                    rank,
                    is_fault,
                    inert,
                })
            };
            match &self.flow {
                Some((flow, _)) => flow.carry(ends, &mut add),
                None => add(STILL, ends.map(|end| [end; 2])),
            }
        }
        let mut add = |ends, owner, parts, [feature, piece]: [u32; 2], rank: u8| {
            all.push(Carrier {
                ends,
                owner,
                parts,
                family: Family { feature, piece },
                rank,
                is_fault: rank == 1,
                inert: None,
            });
        };
        let masks = self
            .operators
            .iter()
            .flat_map(|operator| operator.masks.iter().map(|mask| (operator.effect, mask)));
        for (number, (effect, Mask { partition, shifts, feature })) in masks.enumerate() {
            for (piece, side) in (0..).zip(&partition.sides) {
                let (family, rank) = if effect == Effect::Frame {
                    ([feature + piece, 0], 0)
                } else {
                    ([*feature, piece], 4)
                };
                add(
                    side.ends.map(|end| shifts.map(|shift| end + shift)),
                    Owner::Mask(number),
                    side.parts,
                    family,
                    rank,
                );
            }
        }
        if let Some((flow, fault)) = &self.flow {
            for side in &flow.sides {
                let fault = fault.filter(|_| side.parts[1] == STILL);
                add(
                    side.ends.map(|end| [end; 2]),
                    Owner::Cells,
                    side.parts,
                    [fault.unwrap_or(0), 0],
                    fault.map_or(5, |_| 1),
                );
            }
        }
        for &(fault, [from, to]) in &self.cracks {
            add([[from, from], [from, to]], Owner::Crack, [0; 2], [fault, 0], 1);
        }
        if self.is_frozen {
            all.iter_mut().for_each(|own| own.ends = own.ends.map(|[_, end]| [end; 2]));
        }
        all.retain(|own| own.length() > NEAR);
        Carriers::new(all)
    }

    /// The layer that the operators turn `layer` into. `is_within` says, by index, whether a mask
    /// holds the point.
    pub fn worked(
        &self,
        mut layer: Layer,
        mut is_within: impl FnMut(usize, &Mask) -> bool,
    ) -> Layer {
        let mut first = 0;
        for LayerOperator { effect, masks } in &self.operators {
            let mut is_there =
                || masks.iter().enumerate().all(|(k, mask)| is_within(first + k, mask));
            layer = match *effect {
                Effect::Deposit(new) if layer == AIR && is_there() => new,
                Effect::Replace(new) if layer > AIR && is_there() => new,
                Effect::Frame if !is_there() => OUTSIDE,
                _ => layer,
            };
            first += masks.len();
        }
        layer
    }
}
