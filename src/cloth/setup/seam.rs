//! Seams, and how they are sewn.

use crate::geometry::border::Way;
use crate::geometry::{Mesh, Stitch};

/// Threads that draw two panels together. Those of a [`Mesh`] need none.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Seam {
    /// The numbers of the two cloths, which may be the same.
    pub cloths: [usize; 2],
    /// What is joined.
    pub join: Join,
}

/// The two sides of a [`Seam`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Join {
    /// Each runs from a vertex of the first cloth to an edge of the second.
    Stitches(Vec<Stitch>),
    /// For each cloth, at least two vertices. The shortest ways along the borders through them are
    /// joined from start to end, however long they are and however many vertices they have.
    Borders([Vec<u32>; 2]),
}

impl Seam {
    /// Between the cloths of these numbers.
    pub fn new(cloths: [usize; 2], join: Join) -> Self {
        Self { cloths, join }
    }

    /// Its stitches, and the cloths that they run from and to. The error is a side of
    /// [`Join::Borders`], and the index of a vertex that its border does not lead to.
    pub(crate) fn stitches(
        &self,
        meshes: [&Mesh; 2],
    ) -> Result<([usize; 2], Vec<Stitch>), [usize; 2]> {
        let stops = match &self.join {
            Join::Stitches(stitches) => return Ok((self.cloths, stitches.clone())),
            Join::Borders(stops) => stops,
        };
        let way = |side: usize| {
            Way::along_border(meshes[side], &stops[side]).map_err(|stop| [side, stop])
        };
        let (first, second, [a, b]) = (way(0)?, way(1)?, self.cloths);
        // The side with more vertices starts them, so that none is left loose.
        Ok(match first.vertex_count() >= second.vertex_count() {
            true => ([a, b], first.stitched_to(&second)),
            false => ([b, a], second.stitched_to(&first)),
        })
    }
}

/// How all seams close.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Sewing {
    /// How long it takes, in s.
    pub time: f64,
    /// The length of a stitch once it is shut, in m.
    pub width: f32,
    /// Whether gravity waits until then, if any seam starts open.
    pub weightless: bool,
}

impl Default for Sewing {
    fn default() -> Self {
        crate::keys::cloth::default_sewing()
    }
}
