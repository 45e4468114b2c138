//! Converts rock properties to springs and discs, in units that make a substep stable.

use glam::DVec2;

use super::links::Link;
use crate::SimulationError;
use crate::collision::broad_phase::Method;
use crate::geology::plates::lattice::Cells;
use crate::geology::plates::neighbours::near;
use crate::geology::plates::setup::{Forces, Lattice, Setup, Wall};
use crate::geology::rocks::Rock;
use crate::geometry::noise::white;

/// The stiffness of the stiffest link, in units where the lightest cell has a mass of 1.
pub const STIFFEST: f64 = 0.2;

/// The rocks, disc radii and walls of the bonded model, with its units.
pub struct Materials {
    pub rocks: Vec<Rock>,
    pub radii: Vec<f64>,
    pub walls: Vec<Wall>,
    /// The greatest modulus and the least density, which count as 1.
    young: f64,
    pub density: f64,
    /// The unit of force, in newtons for each metre across the plane.
    pub force: f64,
    /// The acceleration of gravity, in spacings per substep squared.
    pub gravity: f64,
}

impl Materials {
    pub fn new(
        setup: &Setup,
        forces: &Forces,
        cells: &Cells,
        culling: &Method,
    ) -> Result<Self, SimulationError> {
        let young = setup.layers.iter().map(|rock| rock.young).fold(0.0, f64::max);
        let density = setup.layers.iter().map(|rock| rock.density).fold(f64::MAX, f64::min);
        // With diagonals half as stiff, squares are isotropic too. Both have a Poisson's ratio of 1/3.
        let spring = young * if setup.lattice == Lattice::Square { 0.75 } else { 0.75f64.sqrt() };
        let (force, mass) = (
            spring * setup.spacing / STIFFEST,
            density * setup.lattice.pitch() * setup.spacing.powi(2),
        );
        let radii = radii(setup, forces, cells, culling)?;
        Ok(Self {
            rocks: setup.layers.clone(),
            radii,
            walls: forces.walls.clone(),
            young,
            density,
            force,
            gravity: forces.gravity * mass / force,
        })
    }

    /// A link between two layers, and the strain that breaks it. Its halves are springs in series.
    #[inline]
    pub fn between(&self, layers: [u8; 2]) -> (Link, f64) {
        let [a, b] = layers.map(|layer| &self.rocks[usize::from(layer)]);
        let young = 2.0 * (a.young * b.young) / (a.young + b.young);
        let link = Link {
            stiffness: (STIFFEST * young / self.young) as f32,
            friction: a.friction.min(b.friction) as f32,
            ..Link::default()
        };
        (link, a.strength.min(b.strength) / young)
    }
}

/// The radii of the discs. Each starts at a random fraction of the largest radius that fits, and
/// then in turn grows until it touches another. No discs overlap, and a jittered lattice gives
/// sizes that do not crystallize.
fn radii(
    setup: &Setup,
    forces: &Forces,
    cells: &Cells,
    culling: &Method,
) -> Result<Vec<f64>, SimulationError> {
    let (starts, largest) = (&cells.starts, 0.5 + setup.jitter);
    let near = near(culling, starts, |_| largest + 0.01)?;
    let room = |cell: usize, taken: &dyn Fn(usize, f64) -> f64| {
        let apart =
            |&other: &u32| taken(other as usize, starts[cell].distance(starts[other as usize]));
        let walled = forces
            .walls
            .iter()
            .map(|wall: &Wall| wall.normal.dot(starts[cell] - wall.point / setup.spacing));
        near.of(cell).iter().map(apart).chain(walled).fold(largest, f64::min).max(0.05)
    };
    let share = |cell: usize| 1.0 - setup.jitter * white(setup.seed, [cell as i64, 0], 2);
    let mut radii = Vec::from_iter(
        (0..starts.len()).map(|cell| share(cell) * room(cell, &|_, distance| 0.5 * distance)),
    );
    for cell in 0..starts.len() {
        radii[cell] = room(cell, &|other, distance| distance - radii[other]);
    }
    Ok(radii)
}

/// A velocity boundary condition: the held cells, the axes along which they are held, and their
/// velocity in m/year.
pub type Hold = (Vec<u32>, [bool; 2], DVec2);

/// The boundary conditions: the scene's grips, and then one on the last three spacings of each
/// plate that has a velocity.
pub fn holds(setup: &Setup, forces: &Forces, cells: &Cells) -> Vec<Hold> {
    let those = |is_held: &dyn Fn(usize) -> bool| {
        Vec::from_iter((0..cells.count() as u32).filter(|&cell| is_held(cell as usize)))
    };
    let grips = forces.grips.iter().map(|grip| {
        let [low, high] = grip.corners.map(|corner| corner / setup.spacing);
        (
            those(&|cell| cells.starts[cell].clamp(low, high) == cells.starts[cell]),
            grip.holds,
            grip.velocity,
        )
    });
    let middle = cells.starts.iter().sum::<DVec2>() / cells.count() as f64;
    let driven = setup.plates.iter().enumerate().filter_map(|(number, plate)| {
        let (velocity, own) =
            (plate.velocity?, those(&|cell| usize::from(cells.plates[cell]) == number));
        // A plate that stands still is held at its far side.
        let inwards = middle
            - own.iter().map(|&cell| cells.starts[cell as usize]).sum::<DVec2>() / own.len() as f64;
        let inwards = DVec2::AXES[inwards.abs().max_position()] * inwards.signum();
        let ahead = |cell: &u32| velocity.normalize_or(inwards).dot(cells.starts[*cell as usize]);
        let last = own.iter().map(ahead).fold(f64::MAX, f64::min);
        let held = own.iter().copied().filter(|cell| ahead(cell) < last + 2.9).collect();
        Some((held, [true, forces.gravity == 0.0 || velocity.y != 0.0], velocity))
    });
    grips.chain(driven).collect()
}
