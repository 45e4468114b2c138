//! Saves a scene by editing its text, so that its comments, order and layout are kept.

mod changes;
mod layout;
mod merge;
#[cfg(test)]
mod tests;

use toml_edit::DocumentMut;

use super::Source;
use super::document::Document;
use crate::cloth::Setup;
use crate::formats::InputError;
use crate::frame::Camera;
use crate::keys::{ANY_SCENE, ValueType};
use changes::Changes;

impl Source {
    /// This scene's text, with its overrides, `camera`, and all in which `now` differs from
    /// `start`, its own setup.
    pub(crate) fn tuned(
        &self,
        start: &Setup,
        now: &Setup,
        camera: Option<Camera>,
    ) -> Result<String, InputError> {
        let Changes { removed, assigned } = Changes::between(start, now, camera);
        let mut document = self.with_overrides()?;
        for path in removed.iter().rev() {
            layout::remove(document.as_item_mut(), path);
        }
        let mut changed = self.clone();
        changed.text = document.to_string();
        changed.overrides = assigned.iter().map(|text| text.parse()).collect::<Result<_, _>>()?;
        changed.edited()
    }

    /// This scene's text, with its overrides in their places.
    pub(crate) fn edited(&self) -> Result<String, InputError> {
        Ok(self.with_overrides()?.to_string())
    }

    fn with_overrides(&self) -> Result<DocumentMut, InputError> {
        let origin = self.path.display().to_string();
        let wanted = Document::parse(&origin, &self.text, &self.overrides)?.root;
        let mut document = self.text.parse::<DocumentMut>().map_err(|error| {
            InputError::new(&origin, format!("cannot be saved: {}", error.message()))
                .at(&self.text, error.span().unwrap_or_default())
        })?;
        merge::merge(document.as_item_mut(), &wanted, Some(&ValueType::Table(&ANY_SCENE)));
        Ok(document)
    }
}
