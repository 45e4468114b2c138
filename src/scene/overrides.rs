//! Changes to a scene that are given beside it, as `KEY=VALUE`.

use std::str::FromStr;

use toml::de::DeValue;

use super::document::{Entry, Node, Place, Value};
use crate::formats::InputError;

/// The most parts that a key may have. No key of a scene comes near it.
const MAX_DEPTH: usize = 16;

/// A new value for one key of a scene, parsed from text such as `cloth.0.density=0.3`.
///
/// The key is a dotted path, in which a number picks an item of a list, or adds one just past
/// its end. The value is TOML, or a bare word for a string.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Override {
    key: String,
    value: String,
}

impl FromStr for Override {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        let is_key = |key: &str| key.split('.').all(|part| !part.is_empty());
        match text.split_once('=').map(|(key, value)| (key.trim(), value.trim())) {
            Some((key, value)) if is_key(key) && !value.is_empty() => {
                Ok(Self { key: key.to_owned(), value: value.to_owned() })
            }
            _ => Err(InputError::new(format!("--set {text}"), "must have the form KEY=VALUE")
                .with_help("for example, `--set cloth.0.density=0.3`")),
        }
    }
}

impl Override {
    /// Sets the key under `root`. All that this adds is marked as coming from `place`.
    pub(super) fn apply(&self, root: &mut Node, place: &Place) -> Result<(), InputError> {
        let parts: Vec<&str> = self.key.split('.').collect();
        if parts.len() > MAX_DEPTH {
            return Err(self.error(format!("a key may have at most {MAX_DEPTH} parts")));
        }
        let mut node = root;
        for (depth, part) in parts.iter().enumerate() {
            let value = match parts.get(depth + 1).map(|next| next.parse::<usize>()) {
                Some(Ok(_)) => Value::List(Vec::new()),
                _ => Value::Table(Vec::new()),
            };
            node =
                descend(node, part, Node { value, place: place.clone() }).map_err(|problem| {
                    self.error(format!("`{}` {problem}", parts[..depth].join(".")))
                })?;
        }
        *node = self.parse_value(place)?;
        Ok(())
    }

    /// The first part of its key.
    #[cfg(feature = "geology")]
    pub(super) fn head(&self) -> &str {
        self.key.split('.').next().unwrap_or_default()
    }

    fn parse_value(&self, place: &Place) -> Result<Node, InputError> {
        match DeValue::parse(&self.value) {
            Ok(value) => Ok(Node::convert(value, &|_| place.clone())),
            Err(error) if self.value.starts_with(['[', '{', '"', '\'']) => {
                Err(self.error(format!("not valid TOML: {}", error.message())))
            }
            Err(_) => Ok(Node { value: Value::Text(self.value.clone()), place: place.clone() }),
        }
    }

    pub(super) fn error(&self, cause: impl AsRef<str>) -> InputError {
        InputError::new(format!("--set {}={}", self.key, self.value), cause)
    }
}

/// The child of `node` called `part`, which is `fresh` if there was none.
fn descend<'a>(node: &'a mut Node, part: &str, fresh: Node) -> Result<&'a mut Node, String> {
    match &mut node.value {
        Value::Table(entries) => {
            let index = entries.iter().position(|entry| entry.key == part).unwrap_or_else(|| {
                let key_place = fresh.place.clone();
                entries.push(Entry { key: part.to_owned(), key_place, node: fresh });
                entries.len() - 1
            });
            Ok(&mut entries[index].node)
        }
        Value::List(items) => {
            let count = items.len();
            let Ok(index) = part.parse::<usize>() else {
                return Err(format!("is a list, so a number from 0 must come before `{part}`"));
            };
            if index == count {
                items.push(fresh);
            }
            items.get_mut(index).ok_or(format!("is a list of {count}, so it has no item {index}"))
        }
        other => Err(format!("is {}, so it has no `{part}`", other.describe())),
    }
}
