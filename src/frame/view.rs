//! The ways to picture a frame.

use std::str::FromStr;

/// The display mode of a picture. It parses from the name of its variant in lower case, or from
/// `tree:DEPTH`. A view that does not apply to the scene is the same as `shaded`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
#[doc(alias("display_mode", "debug_view"))]
pub enum View {
    /// Surfaces in their own colours.
    #[default]
    Shaded,
    /// The edges of the triangles, over the surfaces.
    Wireframe,
    /// A heat map of strain, with its legend.
    Strain,
    /// The places where surfaces touch.
    Contacts,
    /// The triangles that are simulated, coloured by their level.
    Levels,
    /// The spheres of the collision tree at one depth, 0 being the root.
    Tree(u8),
    /// A section, with the name of each face and edge.
    Names,
    /// A section, exploded into the darts of its map.
    Darts,
    /// A section, as the front of a block.
    Block,
    /// Cells, coloured by their plate.
    Plates,
    /// Cells, by the share of their bonds that have broken.
    Bonds,
    /// The fronts that spread from one colliding cell of each plate.
    Fronts,
    /// Cells, by the colliding cell whose layer of velocity is fastest there.
    Layers,
    /// Cells, by how much the crust has thickened.
    Thickness,
    /// A terrain, by its height.
    Height,
    /// A terrain, by the depth of its sediment.
    Sediment,
}

impl View {
    /// The depth of a plain `tree`.
    pub(crate) const TREE_DEPTH: u8 = 3;
}

/// Text that names no [`View`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(
    "a view is shaded, wireframe, strain, contacts, levels, tree or tree:DEPTH, as in tree:4; of a section, names, darts or block; \
     of plates, plates, bonds, fronts, layers or thickness; of a terrain, height or sediment"
)]
#[non_exhaustive]
pub struct UnknownView;

impl FromStr for View {
    type Err = UnknownView;

    fn from_str(text: &str) -> Result<Self, UnknownView> {
        Ok(match text {
            "shaded" => Self::Shaded,
            "wireframe" => Self::Wireframe,
            "strain" => Self::Strain,
            "contacts" => Self::Contacts,
            "levels" => Self::Levels,
            "names" => Self::Names,
            "darts" => Self::Darts,
            "block" => Self::Block,
            "plates" => Self::Plates,
            "bonds" => Self::Bonds,
            "fronts" => Self::Fronts,
            "layers" => Self::Layers,
            "thickness" => Self::Thickness,
            "height" => Self::Height,
            "sediment" => Self::Sediment,
            "tree" => Self::Tree(Self::TREE_DEPTH),
            _ => {
                let depth = text.strip_prefix("tree:").and_then(|depth| depth.parse().ok());
                Self::Tree(depth.ok_or(UnknownView)?)
            }
        })
    }
}
