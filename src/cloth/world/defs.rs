//! The definitions that a world and the things in it are made from. Each has defaults, and methods
//! that change them. The world checks their ranges when it is given one.

use glam::Vec3;

use super::ClothId;
use crate::cloth::{
    Cloth, Collider, Fabric, Join, Layers, Options, Pose, Refine, Setup, Sewing, Shape, Snag,
};
use crate::geometry::Mesh;

/// Writes one method for each setting, which takes the definition and gives it back changed.
macro_rules! setters {
    ($def:ident: $($(#[$doc:meta])* $name:ident($argument:ident: $type:ty) => $($field:ident).+ = $value:expr;)*) => {
        impl $def {$(
            $(#[$doc])*
            #[must_use]
            pub fn $name(mut self, $argument: $type) -> Self {
                self.$($field).+ = $value;
                self
            }
        )*}
    };
}

/// How a [`World`](super::World) starts.
#[derive(Debug, Clone)]
pub struct WorldDef {
    pub(super) options: Options,
    pub(super) gravity: Vec3,
    pub(super) wind: Vec3,
    pub(super) time_step: f64,
    pub(super) substeps: Option<u32>,
    pub(super) rest_speed: f32,
    pub(super) allows_sleep: bool,
    pub(super) measures_forces: bool,
}

impl Default for WorldDef {
    fn default() -> Self {
        let Setup { gravity, wind, fps, substeps, .. } = Setup::default();
        Self {
            options: Options::default(),
            gravity,
            wind,
            time_step: fps.recip(),
            substeps,
            rest_speed: 1e-3,
            allows_sleep: true,
            measures_forces: true,
        }
    }
}

setters! {
    WorldDef:
    /// Sets the back end, the threads and the culling strategy.
    with_options(options: Options) => options = options;
    /// Sets gravity, in m/s². The default is 9.81 down the y axis.
    with_gravity(gravity: Vec3) => gravity = gravity;
    /// Sets the velocity of the air, in m/s. By default it is still.
    with_wind(wind: Vec3) => wind = wind;
    /// Sets the usual length of a step, in s, which is 1/60 by default. A step may have any length,
    /// but one of this length is cut into whole substeps with nothing to spare.
    with_time_step(time_step: f64) => time_step = time_step;
    /// Sets the substeps in a step of the usual length. By default, and with `None`, each island
    /// chooses them from its fabrics, its meshes and its measured strain.
    with_substeps(substeps: Option<u32>) => substeps = substeps;
    /// Sets the speed below which cloth is at rest, in m/s. The default is 0.001. A cloth is at rest
    /// once no vertex has got further in half a second than this speed would take it, or sooner if it
    /// lies dead still.
    with_rest_speed(speed: f32) => rest_speed = speed;
    /// Sets whether islands at rest sleep, as they do by default.
    with_sleep(allows_sleep: bool) => allows_sleep = allows_sleep;
    /// Sets whether the loads on colliders, pins and grippers are measured, as they are by default.
    /// Measuring changes no motion. It costs a little time, and on a GPU it triples the readback.
    with_forces(measures_forces: bool) => measures_forces = measures_forces;
}

/// A cloth to add to a world.
#[derive(Debug, Clone, PartialEq)]
pub struct ClothDef {
    pub(super) cloth: Cloth,
    pub(super) layers: Layers,
    pub(super) sewing: Sewing,
}

impl ClothDef {
    /// Cotton at rest in the shape of `mesh`, in world space. It is welded, and collides with itself.
    pub fn new(mesh: Mesh) -> Self {
        Self { cloth: Cloth::new("cloth", mesh), layers: Layers::ALL, sewing: Sewing::default() }
    }
}

setters! {
    ClothDef:
    /// Sets its name in messages.
    with_name(name: impl Into<String>) => cloth.name = name.into();
    /// Sets what it is made of.
    with_fabric(fabric: Fabric) => cloth.fabric = fabric;
    /// Sets its velocity at the start, in m/s.
    with_velocity(velocity: Vec3) => cloth.velocity = velocity;
    /// Sets whether it collides with itself.
    with_self_collision(collides: bool) => cloth.self_collision = collides;
    /// Sets what else it collides with.
    with_layers(layers: Layers) => layers = layers;
    /// Sets its number of levels of detail, as in [`Cloth::levels`].
    with_levels(levels: u32) => cloth.levels = levels;
    /// Sets where the finer levels are simulated.
    with_refine(refine: Refine) => cloth.refine = refine;
    /// Sets its shape at rest, as in [`Cloth::rest`].
    with_rest_shape(rest: Option<Mesh>) => cloth.rest = rest;
    /// Sets the direction of its warp, as in [`Cloth::grain`].
    with_grain(grain: Option<Vec3>) => cloth.grain = grain;
    /// Sets the pressure behind it, in Pa, as in [`Cloth::pressure`].
    with_pressure(pressure: f32) => cloth.pressure = pressure;
    /// Sets the strain at which it tears, if it does.
    with_tear(strain: Option<f32>) => cloth.tear = strain;
    /// Sets how near the vertices on its borders must be to be welded, as in [`Cloth::weld`].
    with_weld(distance: Option<f32>) => cloth.weld = distance;
    /// Sets how the stitches of its own mesh close.
    with_sewing(sewing: Sewing) => sewing = sewing;
}

/// A collider to add to a world. It goes where the host puts it, whatever the cloth does.
#[derive(Debug, Clone, PartialEq)]
pub struct ColliderDef {
    pub(in crate::cloth) name: String,
    pub(in crate::cloth) shape: Shape,
    pub(in crate::cloth) pose: Pose,
    pub(in crate::cloth) friction: f32,
    pub(in crate::cloth) layers: Layers,
    pub(in crate::cloth) weld: bool,
    pub(in crate::cloth) snag: Snag,
}

impl ColliderDef {
    /// A collider of `shape` at the origin.
    pub fn new(shape: Shape) -> Self {
        let Collider { name, shape, friction, .. } = Collider::new(shape, Vec3::ZERO);
        Self {
            name,
            shape,
            pose: Pose::IDENTITY,
            friction,
            layers: Layers::ALL,
            weld: true,
            snag: Snag::Hold,
        }
    }

    /// The floor at y = 0.
    pub fn floor() -> Self {
        Self::new(Shape::Plane { normal: Vec3::Y })
    }

    /// A ball of `radius`, in m.
    pub fn sphere(radius: f32) -> Self {
        Self::new(Shape::Sphere { radius })
    }

    /// A two-sided surface, whose vertices the host may move.
    pub fn mesh(mesh: Mesh) -> Self {
        Self::new(Shape::Mesh(mesh))
    }
}

setters! {
    ColliderDef:
    /// Sets its name in messages.
    with_name(name: impl Into<String>) => name = name.into();
    /// Sets where it starts.
    with_pose(pose: impl Into<Pose>) => pose = pose.into();
    /// Sets Coulomb's coefficient, which is 0.5 by default. A pair of surfaces uses the geometric mean.
    with_friction(friction: f32) => friction = friction;
    /// Sets what it collides with.
    with_layers(layers: Layers) => layers = layers;
    /// Sets whether the vertices that a mesh repeats at its seams are welded, as they are by default.
    /// If the host later moves such copies apart, the whole mesh is unwelded.
    with_weld(weld: bool) => weld = weld;
    /// Sets what becomes of cloth that it would overstretch. By default it holds, so that nothing ever goes
    /// through it. The body of a character usually wants [`Snag::Slip`].
    with_snag(snag: Snag) => snag = snag;
}

/// A pin to add to a cloth: vertices that go where the host puts them, whatever pulls on them.
#[derive(Debug, Clone, PartialEq)]
pub struct PinDef {
    pub(super) vertices: Vec<u32>,
    pub(super) pose: Pose,
}

impl PinDef {
    /// Holds `vertices` where they are. They are numbered as in the cloth's mesh.
    pub fn new(vertices: impl IntoIterator<Item = u32>) -> Self {
        Self { vertices: vertices.into_iter().collect(), pose: Pose::IDENTITY }
    }
}

setters! {
    PinDef:
    /// Sets where the pin's frame is now, such as the pose of a bone. By default it is the world's.
    with_pose(pose: impl Into<Pose>) => pose = pose.into();
}

/// A seam to add to a world.
#[derive(Debug, Clone, PartialEq)]
pub struct SeamDef {
    pub(super) cloths: [ClothId; 2],
    pub(super) join: Join,
    pub(super) sewing: Sewing,
}

impl SeamDef {
    /// Between two cloths, which may be the same. Vertices are numbered as in the meshes that those
    /// were given.
    pub fn new(cloths: [ClothId; 2], join: Join) -> Self {
        Self { cloths, join, sewing: Sewing::default() }
    }
}

setters! {
    SeamDef:
    /// Sets how it closes.
    with_sewing(sewing: Sewing) => sewing = sewing;
}
