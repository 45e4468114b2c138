//! Materials.

/// What a cloth is made of. The units do not depend on the mesh. The default is cotton.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Fabric {
    /// In kg/m².
    pub density: f32,
    /// Force per metre of width and per unit strain, in N/m.
    pub stretch: f32,
    /// The stiffness along the warp, as a multiple of `stretch`.
    pub warp: f32,
    /// The same across it.
    pub weft: f32,
    /// Resistance of quads to skewing, as a fraction of `stretch`.
    pub shear: f32,
    /// Moment per metre of width and per unit curvature, in N·m.
    pub bend: f32,
    /// The strain at which a spring stops yielding. Tethers stop there too, or sooner if the
    /// substeps are too few for `stretch`.
    pub stretch_limit: f32,
    /// The rate at which deformation slows, in 1/s. It never slows a free fall.
    pub damping: f32,
    /// The air drag coefficient. 0 removes the air, lift included.
    pub drag: f32,
    /// Lift, as a fraction of that of a flat plate.
    pub lift: f32,
    /// The distance kept from any other surface, in m. Two cloths keep their mean.
    pub thickness: f32,
    /// Coulomb's coefficient. A pair of surfaces uses the geometric mean.
    pub friction: f32,
}

impl Default for Fabric {
    fn default() -> Self {
        crate::keys::cloth::default_fabric()
    }
}

impl Fabric {
    /// The names that [`preset`](Self::preset) knows.
    pub const PRESETS: &[&str] = &["cotton", "silk", "wool", "denim", "leather"];

    /// A typical fabric, by name. Its `bend` is calibrated on Cusick's drape test.
    pub fn preset(name: &str) -> Option<Self> {
        let (density, stretch, shear, bend, friction) = match name {
            "cotton" => return Some(Self::default()),
            "silk" => (0.06, 2000.0, 0.004, 1.8e-6, 0.3),
            "wool" => (0.28, 4000.0, 0.01, 2.6e-5, 0.6),
            "denim" => (0.42, 12000.0, 0.02, 1.15e-4, 0.6),
            "leather" => (0.8, 25000.0, 0.3, 9.5e-5, 0.7),
            _ => return None,
        };
        Some(Self { density, stretch, shear, bend, friction, ..Self::default() })
    }
}
