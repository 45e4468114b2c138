//! Every geometric tolerance. Lengths are fractions of a pair's gap or of an edge where they can
//! be.
//!
//! A name of the form `A_OF_B` is the ratio of A to B. The terms *gap*, *guard*, *skin* and
//! *driven* are defined in [`crate::collision`].

/// Features nearer than this, in m, count as touching, since rounding hides which side each is on.
pub const TOUCH: f64 = 1e-10;

/// Bounds the rounding of a few f64 operations, relative to the largest operand.
pub const ROUNDING_F64: f64 = 1e-14;

/// Bounds the rounding of a few f32 operations, relative to the largest operand.
pub const ROUNDING_F32: f32 = 2e-6;

/// Added to f32 divisors that may be zero.
pub const TINY: f32 = 1e-30;

/// The guard of a pair as a fraction of its gap. No motion may bring a pair within its guard.
pub const GUARD_OF_GAP: f32 = 0.1;

/// The guard of a pair is at most this fraction of its distance at the start of the step, so a pair
/// that starts very close can still move.
pub const GUARD_OF_DISTANCE: f64 = 0.75;

/// The Verlet-list skin in edge lengths: how far a vertex may leave its cached path before its
/// pairs must be found again.
pub const SKIN_OF_EDGE: f32 = 0.1;

/// A correction of more than this many skins would visibly deform the cloth, so the step is
/// shortened instead.
pub const DEEP_OF_SKIN: f32 = 2.0;

/// Within one piece of cloth, a pair's gap is at most this fraction of its distance at rest,
/// so that a mesh finer than its thickness can still shear and bend.
pub const GAP_OF_REST: f32 = 0.5;

/// Between leaves of one piece that are close at rest, a pair's gap is at most this fraction of an
/// edge, so that the broad phase does not list the neighbours within a flat fine mesh.
pub const GAP_OF_EDGE: f32 = 0.32;

/// Replaces [`GAP_OF_REST`] between two pieces of one cloth. It can be larger, because the gap only
/// has to avoid pushing their seam open.
pub const SEAM_GAP_OF_REST: f32 = 0.9;

/// The gap between two sewn vertices, as a fraction of the length of their stitch.
pub const GAP_OF_STITCH: f32 = 0.5;

/// Near a seam, each feature adds this fraction of its geodesic distance from the seam to the
/// largest gap that its pairs may keep.
pub const GAP_OF_SEAM_DISTANCE: f32 = 0.3;

/// An angle whose cosine is below this is a right angle.
pub const RIGHT_ANGLE_COSINE: f32 = 5e-3;

/// Faces and edges keep this fraction of their thickness from a sphere or a capsule. Vertices
/// keep all of it, so on a large ball the cheap vertex test does the work.
pub const GAP_OF_CAPSULE: f32 = 0.75;

/// Edges, and the faces of cloth against a collider's vertices, keep this fraction of their gap. Vertices
/// of cloth keep all of it, so between smooth surfaces their few contacts do the work.
pub const EDGE_GAP_OF_GAP: f32 = 0.8;

/// That does not take a gap below this fraction of an edge, since thin cloth has no room to spare.
pub const THIN_OF_EDGE: f32 = 0.2;

/// When relative travel is measured in edge lengths, a sphere or a capsule counts as a mesh with
/// edges of this fraction of its radius.
pub const EDGE_OF_RADIUS: f32 = 0.1;

/// An impulse restores a pair to this fraction of its gap. A pair that started nearer is restored
/// to about its starting distance.
pub const GAP_AFTER_IMPACT: f64 = 0.5;

/// A contact moves a free vertex by at most the penetration divided by this. Without the limit, a
/// contact point next to a driven vertex would lever the free vertices arbitrarily far.
pub const MIN_LEVER: f32 = 0.25;

/// A pair that is nearer than this fraction of its gap counts as crushed, and the response may damp
/// its motion instead of applying an impulse.
pub const CRUSHED_OF_GAP: f32 = 0.25;

/// In a crevice between colliders, the gap is this fraction of the crevice's width, so that two
/// layers of cloth fit.
pub const GAP_OF_CREVICE: f32 = 0.3;

/// The least gap in a crevice, as a fraction of the cloth's thickness.
pub const MIN_CREVICE_GAP: f32 = 0.02;

/// Colliders pinch cloth when the clearance between them falls below this fraction of its
/// thickness.
pub const PINCH_OF_GAP: f64 = 0.25;

/// Pinched cloth is released when its clearance is back to this fraction of its thickness.
pub const RELEASE_OF_GAP: f64 = 0.6;

/// The gap of pinched cloth, as a fraction of its thickness.
pub const PINCHED_GAP: f32 = 0.1;

/// While any cloth is pinched, this is the gap of cloth that a collider passes through, as a
/// fraction of its thickness.
pub const CROSSED_GAP: f32 = 0.2;

/// Once cloth has crossed cloth, a rest distance near zero is no reason for a small gap. Every pair
/// then keeps a gap of one skin, or this fraction of the least height of its triangles if that is
/// less.
pub const MIN_GAP_OF_HEIGHT: f32 = 0.3;

/// A mesh collider counts as solid if its holes, projected along any direction, come to less than
/// this fraction of its area.
pub const OPENING_OF_AREA: f64 = 0.1;

/// Two borders of a mesh form a seam if they are nearer than both this distance, in m, and a skin.
pub const SEAM_WIDTH: f64 = 5e-4;

/// A seam that was found from [`SEAM_WIDTH`] may open by this many skins.
pub const SEAM_OF_SKIN: f64 = 2.0;

/// A triangle whose height squared is below this fraction of its edge squared has no normal.
pub const FLAT_TRIANGLE: f32 = 1e-7;

/// A triangle is degenerate if twice its area is at most this, in m².
pub const NO_AREA: f32 = 1e-14;

/// Vertices are welded if they are within this fraction of their mesh's size of each other.
pub const WELD_OF_SIZE: f32 = 1e-5;

/// The welding distance is at most this fraction of the mesh's median edge.
pub const WELD_OF_EDGE: f32 = 1e-2;
