//! What plates and terrains are made of.

use crate::frame::Color;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rock {
    pub name: &'static str,
    pub color: Color,
    /// kg/m³.
    pub density: f64,
    /// Young's modulus, in Pa.
    pub young: f64,
    /// The tensile strength, in Pa. At 0 the rock is loose.
    pub strength: f64,
    /// The friction coefficient between two cells. The bulk friction is higher, because cells
    /// interlock.
    pub friction: f64,
    /// The rate of weathering to soil, relative to granite.
    pub weathering: f64,
    /// The rate of erosion by rivers and ice, relative to granite.
    pub erodibility: f64,
}

/// The modulus is in GPa, and the strength in MPa.
const fn rock(
    name: &'static str,
    color: Color,
    [density, young, strength, friction, weathering, erodibility]: [f64; 6],
) -> Rock {
    Rock {
        name,
        color,
        density,
        young: 1e9 * young,
        strength: 1e6 * strength,
        friction,
        weathering,
        erodibility,
    }
}

pub const GRANITE: Rock = rock("granite", [0xd9, 0x95, 0x8c], [2700.0, 60.0, 15.0, 0.3, 1.0, 1.0]);

/// The density of what basalt becomes deep in the mantle.
pub const ECLOGITE: f64 = 3550.0;

pub const ROCKS: [Rock; 9] = [
    GRANITE,
    rock("gneiss", [0xb4, 0x96, 0xbc], [2750.0, 55.0, 13.0, 0.3, 1.0, 0.9]),
    rock("basalt", [0x5f, 0x7e, 0x70], [3000.0, 70.0, 18.0, 0.3, 2.0, 1.1]),
    rock("peridotite", [0x8f, 0xae, 0x5c], [3380.0, 150.0, 25.0, 0.3, 2.5, 1.1]),
    rock("limestone", [0x8c, 0xb8, 0xd4], [2600.0, 45.0, 9.0, 0.3, 1.5, 1.3]),
    rock("sandstone", [0xe8, 0xc4, 0x6c], [2350.0, 20.0, 5.0, 0.3, 2.0, 1.8]),
    rock("shale", [0x8c, 0x94, 0x84], [2450.0, 15.0, 2.0, 0.1, 4.0, 3.0]),
    rock("salt", [0xe4, 0xd0, 0xe8], [2160.0, 20.0, 0.0, 0.0, 10.0, 6.0]),
    rock("sand", [0xdc, 0xb4, 0x7c], [1700.0, 0.05, 0.0, 0.25, 10.0, 10.0]),
];
