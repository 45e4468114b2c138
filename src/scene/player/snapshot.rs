//! Keeping the state of a simulation, and going back to it.

use super::ClothSimulation;
use super::cast::Cast;
use super::report::History;
use crate::SimulationError;
use crate::cloth::{Setup, World};

/// All of a [`ClothSimulation`] at one frame: its setup, motion, levels, tears and figures. It is in
/// memory only, and takes about as much as the simulation does.
///
/// ```
/// use nappe::cloth::{Cloth, ClothSimulation, Options, Setup};
/// use nappe::frame::Simulation;
/// use nappe::geometry::Mesh;
/// use nappe::glam::Vec2;
///
/// let setup = Setup::default().with_cloth(Cloth::new("sheet", Mesh::grid(Vec2::ONE, [8, 8])));
/// let mut cloth = ClothSimulation::new(setup, &Options::default())?;
/// let start = cloth.snapshot();
/// cloth.advance()?;
/// let first = cloth.positions(0);
/// cloth.restore(&start)?;
/// cloth.advance()?;
/// assert_eq!(cloth.positions(0), first);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Snapshot {
    setup: Setup,
    world: World,
    cast: Cast,
    history: History,
}

impl std::fmt::Debug for Snapshot {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Snapshot").field("frame", &self.frame()).finish_non_exhaustive()
    }
}

impl Snapshot {
    /// The number of the frame that it holds.
    pub fn frame(&self) -> u32 {
        self.history.frames
    }
}

impl ClothSimulation {
    /// A copy of the state as it is now.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            setup: self.setup.clone(),
            world: self.world.clone(),
            cast: self.cast.clone(),
            history: self.history.clone(),
        }
    }

    /// Goes back, or on, to a snapshot of this or of any other simulation, and keeps its own options.
    /// From the CPU to the CPU, the frames that follow are those that did, bit for bit.
    pub fn restore(&mut self, snapshot: &Snapshot) -> Result<(), SimulationError> {
        self.world.restore(&snapshot.world);
        (self.setup, self.cast, self.history) =
            (snapshot.setup.clone(), snapshot.cast.clone(), snapshot.history.clone());
        self.take_up_meshes();
        self.publish()
    }
}
