//! Strategies by name, with their options.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::Strategy;
use super::space::{self, Cells, SweepAndPrune};
use super::stochastic::Stochastic;
use super::tree::{Axis, Point, Settings, Split, Tree, Update};
use super::volumes::{Dop, OrientedBox, Sphere};
use crate::SimulationError;

/// A strategy and its options, written as `aabb-tree` or `aabb-tree:arity=4,update=lazy`.
///
/// ```
/// use nappe::culling::Method;
///
/// let method: Method = "sphere-tree:sphere=cheap".parse()?;
/// assert_eq!(method.name(), "sphere-tree");
/// assert!("grid:arity=4".parse::<Method>().is_err());
/// # Ok::<(), nappe::culling::MethodError>(())
/// ```
#[derive(Clone)]
#[doc(alias("BVH", "k-DOP", "spatial hash", "sweep and prune"))]
pub struct Method {
    name: Arc<str>,
    /// The value of each of [`OPTIONS`].
    values: [&'static str; OPTIONS.len()],
    custom: Option<Arc<dyn Fn() -> Box<dyn Strategy> + Send + Sync>>,
}

/// The error for an unknown strategy, option or value.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct MethodError(String);

/// Which strategies take an option.
#[derive(Clone, Copy)]
enum Scope {
    All,
    Trees,
    /// Every tree except the linear BVH.
    TopDown,
    Only(&'static str),
}

/// Each key, and its values with the default first.
const OPTIONS: [(&str, &[&str], Scope); 9] = [
    ("arity", &["8", "4", "2"], Scope::Trees),
    ("axis", &["variance", "min-sum", "min-max"], Scope::TopDown),
    ("point", &["mean", "median"], Scope::TopDown),
    ("sphere", &["welzl", "cheap"], Scope::Only("sphere-tree")),
    ("update", &["refit", "dirty", "lazy", "hybrid", "inflated", "rebuild"], Scope::Trees),
    ("cones", &["off", "on"], Scope::Trees),
    ("samples", &["1", "4", "16"], Scope::Only("stochastic")),
    ("representatives", &["on", "off"], Scope::All),
    ("filter", &["off", "on"], Scope::All),
];

impl Method {
    /// The built-in strategies, the default first.
    pub const NAMES: &[&str] = &[
        "sphere-tree",
        "aabb-tree",
        "obb-tree",
        "dop14-tree",
        "dop18-tree",
        "dop26-tree",
        "lbvh",
        "grid",
        "octree",
        "sweep-and-prune",
        "gpu-sphere-tree",
        "brute-force",
        "stochastic",
    ];

    /// A strategy of one's own. `make` is called for each run that needs one.
    pub fn custom<S: Strategy + 'static>(
        name: &str,
        make: impl Fn() -> S + Send + Sync + 'static,
    ) -> Self {
        Self { custom: Some(Arc::new(move || Box::new(make()))), ..Self::named(name) }
    }

    /// The name of the strategy, without its options.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// False if the strategy may miss pairs by design.
    pub fn is_exact(&self) -> bool {
        self.custom.as_ref().map_or(self.name() != "stochastic", |make| make().is_exact())
    }

    /// Returns this method with one option set.
    pub fn with_option(mut self, key: &str, value: &str) -> Result<Self, MethodError> {
        let Some((index, _, values)) = self.options().find(|option| option.1 == key) else {
            let keys = listed(self.options().map(|option| option.1));
            return Err(MethodError(format!(
                "`{}` has no option `{key}`; it has {keys}",
                self.name
            )));
        };
        self.values[index] = values.iter().find(|known| **known == value).ok_or_else(|| {
            MethodError(format!(
                "`{key}` cannot be `{value}`; it is one of {}",
                listed(values.iter().copied())
            ))
        })?;
        Ok(self)
    }

    /// Every method that differs from it in one option.
    pub fn variants(&self) -> Vec<Self> {
        let mut variants = Vec::new();
        for (index, _, values) in self.options() {
            for value in values.iter().filter(|value| **value != self.values[index]) {
                let mut variant = self.clone();
                variant.values[index] = value;
                variants.push(variant);
            }
        }
        variants
    }

    /// Makes the strategy. It fails if that needs a GPU adapter and there is none.
    pub(crate) fn start(&self) -> Result<Box<dyn Strategy>, SimulationError> {
        if let Some(make) = &self.custom {
            return Ok(make());
        }
        let tree = self.tree_settings();
        Ok(match self.name() {
            "sphere-tree" => Box::new(Tree::<Sphere>::new(tree)),
            "aabb-tree" => Box::new(Tree::<Dop<3>>::new(tree)),
            "obb-tree" => Box::new(Tree::<OrientedBox>::new(tree)),
            "dop14-tree" => Box::new(Tree::<Dop<7>>::new(tree)),
            "dop18-tree" => Box::new(Tree::<Dop<9>>::new(tree)),
            "dop26-tree" => Box::new(Tree::<Dop<13>>::new(tree)),
            "lbvh" => Box::new(Tree::<Dop<3>>::new(Settings { split: Split::Morton, ..tree })),
            "grid" => Box::new(Cells::new(space::grid)),
            "octree" => Box::new(Cells::new(space::octree)),
            "sweep-and-prune" => Box::new(SweepAndPrune::new(true)),
            "brute-force" => Box::new(SweepAndPrune::new(false)),
            "stochastic" => Box::new(Stochastic::new(self.value("samples").parse().unwrap_or(1))),
            #[cfg(feature = "gpu")]
            _ => Box::new(super::gpu::GpuTree::open()?),
            #[cfg(not(feature = "gpu"))]
            _ => {
                return Err(SimulationError::NoAdapter(
                    "this build lacks the `gpu` feature".into(),
                ));
            }
        })
    }

    pub(crate) fn is_on(&self, key: &str) -> bool {
        self.value(key) == "on"
    }

    fn named(name: &str) -> Self {
        let default = |(key, values, _): (&str, &[&'static str], Scope)| match (name, key) {
            ("lbvh", "update") => "rebuild",
            _ => values[0],
        };
        Self { name: name.into(), values: OPTIONS.map(default), custom: None }
    }

    /// The place, the key and the values of each option that it takes.
    fn options(
        &self,
    ) -> impl Iterator<Item = (usize, &'static str, &'static [&'static str])> + use<> {
        let name = if self.custom.is_some() { "" } else { self.name() };
        let is_top_down = name.ends_with("-tree") && name != "gpu-sphere-tree";
        let applies = OPTIONS.map(|(_, _, scope)| match scope {
            Scope::All => true,
            Scope::Trees => is_top_down || name == "lbvh",
            Scope::TopDown => is_top_down,
            Scope::Only(only) => name == only,
        });
        (0..OPTIONS.len())
            .filter(move |&index| applies[index])
            .map(|index| (index, OPTIONS[index].0, OPTIONS[index].1))
    }

    fn value(&self, key: &str) -> &'static str {
        OPTIONS.iter().position(|option| option.0 == key).map_or("", |index| self.values[index])
    }

    fn tree_settings(&self) -> Settings {
        let axis = match self.value("axis") {
            "min-sum" => Axis::MinSum,
            "min-max" => Axis::MinMax,
            _ => Axis::Variance,
        };
        let update = match self.value("update") {
            "dirty" => Update::Dirty,
            "lazy" => Update::Lazy,
            "hybrid" => Update::Hybrid,
            "inflated" => Update::Inflated,
            "rebuild" => Update::Rebuild,
            _ => Update::Refit,
        };
        Settings {
            arity: self.value("arity").parse().unwrap_or(2),
            split: Split::Across(
                axis,
                if self.value("point") == "mean" { Point::Mean } else { Point::Median },
            ),
            is_tight: self.value("sphere") == "welzl",
            update,
            has_cones: self.is_on("cones"),
        }
    }
}

fn listed<'a>(words: impl Iterator<Item = &'a str>) -> String {
    Vec::from_iter(words.map(|word| format!("`{word}`"))).join(", ")
}

impl Default for Method {
    fn default() -> Self {
        Self::named(Self::NAMES[0])
    }
}

impl FromStr for Method {
    type Err = MethodError;

    fn from_str(text: &str) -> Result<Self, MethodError> {
        let (name, options) = text.split_once(':').unwrap_or((text, ""));
        if !Self::NAMES.contains(&name) {
            let names = listed(Self::NAMES.iter().copied());
            return Err(MethodError(format!("there is no strategy `{name}`; there are {names}")));
        }
        options.split_terminator(',').try_fold(Self::named(name), |method, option| {
            let (key, value) = option.split_once('=').unwrap_or((option, "on"));
            method.with_option(key.trim(), value.trim())
        })
    }
}

/// Writes the name, and the options that are not at their default.
impl fmt::Display for Method {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let defaults = Self::named(&self.name).values;
        let changed = self.options().filter(|&(index, ..)| self.values[index] != defaults[index]);
        let changed =
            Vec::from_iter(changed.map(|(index, key, _)| format!("{key}={}", self.values[index])));
        write!(
            out,
            "{}{}{}",
            self.name,
            if changed.is_empty() { "" } else { ":" },
            changed.join(",")
        )
    }
}

impl fmt::Debug for Method {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Method({self})")
    }
}

/// A method of one's own equals its clones only.
impl PartialEq for Method {
    fn eq(&self, other: &Self) -> bool {
        let [ours, theirs] =
            [self, other].map(|it| it.custom.as_ref().map(|make| Arc::as_ptr(make).addr()));
        (&self.name, self.values, ours) == (&other.name, other.values, theirs)
    }
}
