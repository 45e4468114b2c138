//! Terrains, whose pictures show more detail than their meshes hold.

use std::fmt::Debug;
use std::sync::Arc;

use super::{Frame, View};
use crate::geometry::raster::Raster;

pub(crate) trait Landscape: Debug + Send + Sync {
    fn heights(&self) -> &Raster;

    /// What a picture shows in place of the frame.
    #[cfg_attr(not(feature = "render"), allow(dead_code, reason = "only pictures need it"))]
    fn scenery(&self, view: View) -> Frame;
}

/// A landscape, and the view to draw it in. It equals its clones only.
#[derive(Debug, Clone)]
pub(crate) struct Relief(pub(crate) Arc<dyn Landscape>, pub(crate) View);

impl PartialEq for Relief {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) && self.1 == other.1
    }
}
