//! What a script asks for. Lengths and dates are in its own units.

use glam::DVec2;

use super::Rock;

#[derive(Debug, Clone, PartialEq)]
pub struct Scenario {
    pub size: DVec2,
    pub phenomena: Vec<Phenomenon>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Phenomenon {
    pub name: String,
    /// When it starts, and when it ends. A profile is there from the first.
    pub dates: [f64; 2],
    pub action: Action,
    /// What its layers are made of.
    pub rock: Rock,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Action {
    /// From the left side to the right. It never crosses itself.
    Profile(Vec<DVec2>),
    Sediment {
        level: f64,
        zone: Zone,
    },
    /// From left to right.
    Erode(Vec<DVec2>),
    Trough {
        zone: Zone,
        depth: f64,
        samples: u32,
    },
    Fault {
        path: Vec<DVec2>,
        stops: bool,
    },
    Dyke {
        path: Vec<DVec2>,
        width: f64,
    },
    /// With the slip at some distances from the fault, from 0 up.
    Slide {
        fault: String,
        slips: Vec<DVec2>,
    },
    /// How far the rock rises at some x, from left to right.
    Warp(Vec<DVec2>),
    /// A surface, from left to right, and its offset on some dates. Rising, it deposits; falling,
    /// it erodes.
    Sea {
        surface: Vec<DVec2>,
        track: Vec<(f64, DVec2)>,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub enum Zone {
    /// From one x to another.
    Span([f64; 2]),
    /// As wide as two named edges and all between them.
    Edges([String; 2]),
}

/// A mistake or a warning, with the number of the phenomenon that it is about.
pub type Remark = (usize, String);
