//! The keys of a fabric. Their defaults are those of cotton.

use crate::cloth::Fabric;
use crate::keys::prelude::*;

/// Fabrics and colliders share this row.
pub(super) fn friction() -> SceneKey {
    let doc = "Coulomb's coefficient. A pair of surfaces uses the geometric mean.";
    key("friction", number(0.0, 100.0), doc)
}

settings! {
    pub(crate) static FABRIC;
    fn default_fabric() -> Fabric {}

    density = 0.2 => key("density", number(1e-4, 1e4), "Mass per unit area.").unit("kg/m²");
    stretch = 5000.0 => key("stretch", number(1e-3, 1e12),
        "Force per metre of width, per unit strain.").unit("N/m");
    warp = 1.0 => key("warp", number(0.01, 100.0),
        "The stiffness along the grain, as a multiple of `stretch`.");
    weft = 1.0 => key("weft", number(0.01, 100.0),
        "The stiffness across the grain, as a multiple of `stretch`.");
    shear = 0.01 => key("shear", number(0.0, 1.0),
        "Resistance of quads to skewing, as a fraction of `stretch`.");
    bend = 3.2e-5 => key("bend", number(0.0, 1e6),
        "Moment per metre of width, per unit curvature.").unit("N·m");
    stretch_limit = 0.06 => key("stretch_limit", number(0.0, 100.0),
        "The strain at which a spring stops yielding.");
    damping = 2.0 => key("damping", number(0.0, 1e6),
        "The rate at which deformation slows. It never slows a free fall.").unit("1/s");
    drag = 1.0 => key("drag", number(0.0, 1e3),
        "The air drag coefficient. 0 removes the air, lift included.");
    lift = 1.0 => key("lift", number(0.0, 2.0), "Lift, as a fraction of that of a flat plate.");
    thickness = 0.005 => key("thickness", number(1e-5, 10.0),
        "The [distance kept](guarantee.md#thickness) from any other surface. Two cloths keep their \
         mean.").unit("m");
    friction = 0.5 => friction();
}
