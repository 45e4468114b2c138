//! Every geometric tolerance. Lengths are fractions of a pair's gap or of an edge where they can be.

/// Features nearer than this, in m, already touch, and nothing can say which side is which.
pub const TOUCH: f64 = 1e-10;

/// Bounds the rounding of a few f64 operations, relative to the largest operand.
pub const ROUNDING_F64: f64 = 1e-14;

/// Bounds the rounding of a few f32 operations, relative to the largest operand.
pub const ROUNDING_F32: f32 = 2e-6;

/// Added to f32 divisors that may be zero.
pub const TINY: f32 = 1e-30;

/// No motion may bring a pair within this fraction of its gap,
pub const GUARD_OF_GAP: f32 = 0.1;

/// or, if it starts that close, within this fraction of its distance.
pub const GUARD_OF_DISTANCE: f64 = 0.75;

/// How far a vertex may stray from the path that its pairs were listed for, in edge lengths.
pub const SKIN_OF_EDGE: f32 = 0.1;

/// A correction of more than this many skins would visibly dent the cloth.
pub const DEEP_OF_SKIN: f32 = 2.0;

/// Within one piece of cloth, a pair's gap is at most this fraction of its distance at rest,
/// so that a mesh finer than its thickness can still shear and bend.
pub const GAP_OF_REST: f32 = 0.5;

/// Between leaves of one piece that are close at rest, it is also at most this fraction of an edge,
/// so that the neighbours of a flat fine mesh need not be looked at.
pub const GAP_OF_EDGE: f32 = 0.32;

/// [`GAP_OF_REST`] between two pieces of one cloth, which only must not push their seam open.
pub const SEAM_GAP_OF_REST: f32 = 0.9;

/// Across a seam, cloth keeps this fraction of the length of a stitch,
pub const GAP_OF_STITCH: f32 = 0.5;

/// and this fraction of the way from each side to the seam.
pub const GAP_OF_WAY: f32 = 0.3;

/// An angle whose cosine is below this is a right angle.
pub const RIGHT_ANGLE: f32 = 5e-3;

/// Faces and edges keep this fraction of their thickness from a sphere or a capsule. Vertices
/// keep all of it, so on a large ball the cheap vertex test does the work.
pub const GAP_OF_ROD: f32 = 0.75;

/// A sphere or a capsule is as coarse as a mesh with edges of this fraction of its radius.
pub const EDGE_OF_CORE: f32 = 0.1;

/// An impulse leaves a pair at this fraction of its gap, or as far apart as it started.
pub const GAP_AFTER_IMPACT: f64 = 0.5;

/// A contact near a driven vertex moves the free ones by at most its depth over this.
pub const LEAST_LEVER: f32 = 0.25;

/// A pair that is nearer than this fraction of its gap is crushed.
pub const CRUSHED_OF_GAP: f32 = 0.25;

/// In a crevice, cloth keeps this fraction of the room between the walls, so two layers fit,
pub const GAP_OF_ROOM: f32 = 0.3;

/// but no less than this fraction of its thickness.
pub const LEAST_SQUEEZED_GAP: f32 = 0.02;

/// Colliders that leave cloth less room than this fraction of its thickness pinch it,
pub const PINCH_OF_GAP: f64 = 0.25;

/// until it has this much again.
pub const RELEASE_OF_GAP: f64 = 0.6;

/// Meanwhile it keeps this fraction of its thickness.
pub const PINCHED_GAP: f32 = 0.1;

/// Next to it, cloth that the collider goes through keeps this fraction.
pub const CROSSED_GAP: f32 = 0.2;

/// Once cloth has crossed cloth, a distance at rest near zero means nothing. Every pair then keeps
/// a skin, or this fraction of the least height of its triangles if that is less.
pub const LEAST_GAP_OF_HEIGHT: f32 = 0.3;

/// A collider has an inside if its holes, seen from any side, are less than this much of its area.
pub const OPENING_OF_AREA: f64 = 0.1;

/// Borders that are nearer than this, in m, and than a skin, are a seam.
pub const SEAM_WIDTH: f64 = 5e-4;

/// Such a seam may open by this many skins.
pub const SEAM_OF_SKIN: f64 = 2.0;

/// A triangle whose height squared is below this fraction of its edge squared has no normal.
pub const FLAT_TRIANGLE: f32 = 1e-7;

/// A triangle has no area if twice that is at most this, in m².
pub const NO_AREA: f32 = 1e-14;

/// Vertices within this fraction of their mesh's size are copies of one,
pub const WELD_OF_SIZE: f32 = 1e-5;

/// unless that is more than this fraction of its median edge.
pub const WELD_OF_EDGE: f32 = 1e-2;
