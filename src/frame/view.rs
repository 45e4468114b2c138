//! The ways to picture a frame.

use std::str::FromStr;

/// What a picture brings out. It parses from `shaded`, `wireframe`, `strain`, `contacts`,
/// `levels`, `tree`, `tree:DEPTH`, `names`, `darts` and `block`. One that does not suit what is
/// shown is the same as `shaded`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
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
}

impl View {
    /// The depth of a plain `tree`.
    pub(crate) const TREE_DEPTH: u8 = 3;
}

/// Text that names no [`View`].
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(
    "a view is shaded, wireframe, strain, contacts, levels, tree or tree:DEPTH, as in tree:4; or, of a section, names, darts or block"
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
            "tree" => Self::Tree(Self::TREE_DEPTH),
            _ => {
                let depth = text.strip_prefix("tree:").and_then(|depth| depth.parse().ok());
                Self::Tree(depth.ok_or(UnknownView)?)
            }
        })
    }
}
