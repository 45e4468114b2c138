//! The phenomena that a script describes. Lengths and dates are in the script's own units.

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
    /// The start date and the end date. A profile exists from the beginning.
    pub dates: [f64; 2],
    pub action: Action,
    /// What its layers are made of.
    pub rock: Rock,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Action {
    /// A surface from the left side to the right, which never crosses itself.
    Profile(Vec<DVec2>),
    Sediment {
        level: f64,
        zone: Zone,
    },
    /// The surface to erode down to, from left to right.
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
    /// A slide on a fault, with the slip at some distances from the fault, starting at 0.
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

/// An error or a warning, with the index of the phenomenon that it is about.
pub type Remark = (usize, String);
