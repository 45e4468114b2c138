//! The narrow phase: continuous collision detection (CCD), which finds whether and when two moving
//! features touch.

pub(crate) mod ccd;
mod certified;
mod cubic;
mod exact;
mod polynomial;
pub(crate) mod proximity;
mod roots;
#[cfg(test)]
mod tests;

use glam::DVec3;

use self::ccd::first_approach;
use crate::geometry::closest::Features;

/// Conservative advancement may stop once the distance exceeds the gap by only this fraction of it.
const SLACK_OF_GAP: f64 = 1e-3;

/// A continuous collision test. Its points move on straight lines from `start` to `end`, and it
/// gives the time of impact as a fraction of that step, or `None`.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
#[doc(alias("CCD", "time of impact"))]
pub enum NarrowPhase {
    /// Exact for the numbers given: no miss and no false alarm. The time is never late.
    #[default]
    Certified,
    /// Conservative advancement. It never misses, and the time is never late. Features that come
    /// within rounding of the gap, or within a thousandth more than it, may be reported,
    /// as are the rare pairs that 256 separating planes do not decide.
    #[doc(alias("conservative advancement"))]
    Advancement {
        /// Features this near count as touching.
        gap: f64,
    },
    /// The roots of the cubic at which the four points lie in one plane. It can miss, above all
    /// when they stay in one plane.
    Cubic,
}

impl NarrowPhase {
    /// For the vertex that is the first point, and the triangle of the other three.
    pub fn vertex_face(self, start: [DVec3; 4], end: [DVec3; 4]) -> Option<f64> {
        self.first_touch(Features::VertexFace, start, end)
    }

    /// For the edge of the first two points, and the edge of the last two.
    pub fn edge_edge(self, start: [DVec3; 4], end: [DVec3; 4]) -> Option<f64> {
        self.first_touch(Features::EdgeEdge, start, end)
    }

    pub(crate) fn first_touch(
        self,
        features: Features,
        start: [DVec3; 4],
        end: [DVec3; 4],
    ) -> Option<f64> {
        match self {
            Self::Certified => certified::first_touch(features, start, end),
            Self::Advancement { gap } => {
                let gap = gap.max(0.0);
                first_approach(features, start, end, gap, SLACK_OF_GAP * gap).map(|(time, _)| time)
            }
            Self::Cubic => cubic::first_touch(features, start, end),
        }
    }
}

/// When a vertex first touches a triangle, as a fraction of the step, or `None` if it never does.
///
/// The points are the vertex and then the three corners, each moving on a straight line from
/// `start` to `end`. The test is [`NarrowPhase::Certified`]. A coordinate that is not finite counts
/// as a touch at 0.
///
/// ```
/// use nappe::glam::DVec3;
///
/// let triangle = [DVec3::ZERO, DVec3::X, DVec3::Z];
/// let at = |y| [DVec3::new(0.2, y, 0.2), triangle[0], triangle[1], triangle[2]];
/// let time = nappe::collision::vertex_face(at(1.0), at(-3.0)).unwrap();
/// assert!((time - 0.25).abs() < 1e-9);
/// ```
#[doc(alias("point_triangle_ccd"))]
pub fn vertex_face(start: [DVec3; 4], end: [DVec3; 4]) -> Option<f64> {
    NarrowPhase::Certified.vertex_face(start, end)
}

/// As [`vertex_face`], for the edge of the first two points and the edge of the last two.
#[doc(alias("edge_edge_ccd"))]
pub fn edge_edge(start: [DVec3; 4], end: [DVec3; 4]) -> Option<f64> {
    NarrowPhase::Certified.edge_edge(start, end)
}
