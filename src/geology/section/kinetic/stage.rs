//! All that acts in one epoch.

use glam::DVec2;

use super::carrier::{Carrier, Carriers, Family, Owner};
use super::flow::{Flow, STILL};
use super::{AIR, Layer, NEAR, OUTSIDE, Plan, Side};
use crate::geology::section::map::End;

/// A polygon that moves without turning.
#[derive(Debug, Clone)]
pub struct Mask {
    pub plan: Plan,
    /// Its offset at the start, and at the end.
    pub shifts: [DVec2; 2],
    /// Its sides are the pieces of this, in order.
    pub feature: u32,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Effect {
    /// Air becomes this layer.
    Deposit(Layer),
    /// Rock becomes this layer, or air.
    Replace(Layer),
    /// It acts where it is *not*: all there is outside. Each side is a feature of its own.
    Frame,
}

/// It acts where all of its masks are.
#[derive(Debug, Clone)]
pub struct Tool {
    pub effect: Effect,
    pub masks: Vec<Mask>,
}

/// An edge that the epoch starts with.
#[derive(Debug, Clone, Copy)]
pub struct Rock {
    pub side: Side,
    pub family: Family,
    pub is_fault: bool,
    /// Its start, if nothing in the epoch reaches it.
    pub inert: Option<End>,
}

#[derive(Default)]
pub struct Stage {
    /// The edges that can change, and then the others that meet them.
    pub rock: Vec<Rock>,
    /// The start of each of the former in the map, in order.
    pub replaced: Vec<End>,
    /// Gives the layer wherever a tool can have an effect.
    pub layers: Plan,
    /// With the fault that it slides on, if any.
    pub flow: Option<(Flow, Option<u32>)>,
    /// They act in this order.
    pub tools: Vec<Tool>,
    /// Each fault, and the part of it that grows.
    pub cracks: Vec<(u32, [DVec2; 2])>,
    /// Whether all is held where it is at the end, so that what meets there coincides.
    pub is_frozen: bool,
}

impl Stage {
    /// The time that the motion has reached.
    pub fn progress(&self, time: f64) -> f64 {
        if self.is_frozen { 1.0 } else { time }
    }

    /// Those of the rock come first.
    pub fn carriers(&self) -> Carriers {
        let mut all = Vec::new();
        for &Rock { side: Side { ends, parts }, family, is_fault, inert } in &self.rock {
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
        let masks =
            self.tools.iter().flat_map(|tool| tool.masks.iter().map(|mask| (tool.effect, mask)));
        for (number, (effect, Mask { plan, shifts, feature })) in masks.enumerate() {
            for (piece, side) in (0..).zip(&plan.sides) {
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

    /// What the tools make of `layer`, where `is_within` says which masks are, by number.
    pub fn worked(
        &self,
        mut layer: Layer,
        mut is_within: impl FnMut(usize, &Mask) -> bool,
    ) -> Layer {
        let mut first = 0;
        for Tool { effect, masks } in &self.tools {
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
