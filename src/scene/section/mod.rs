//! Lua scripts, read into a section.

mod calls;
mod curves;
mod history;
mod phenomena;
mod sandbox;

use std::path::{Path, PathBuf};

use glam::DVec2;

use self::calls::{Call, Returned};
use self::curves::Files;
use super::document::{Document, Node, Place, Value};
use super::field::{Field, Read, Table};
use super::suggest::suggest;
use super::{Override, Scene, check_version};
use crate::formats::InputError;
use crate::geology::Section;
use crate::geology::section::scenario::{Action, Scenario};

const DEFAULT_FRAMES: u32 = 200;
const DEFAULT_FPS: f64 = 25.0;
/// The most that one side of the frame may be times the other. Beyond it, rounding along the longer
/// hides what happens along the shorter.
const MOST_ASPECT: f64 = 1e4;

pub struct Outcome {
    pub section: Section,
    pub frames: u32,
    pub fps: f64,
    pub inputs: Vec<PathBuf>,
}

struct Script<'a> {
    origin: &'a str,
    text: &'a str,
    overrides: &'a [Override],
    /// The bytes of each line, without its indent.
    lines: Vec<std::ops::Range<usize>>,
}

pub fn run(origin: &str, text: &str, folder: &Path, overrides: &[Override]) -> Read<Outcome> {
    let span = |line: &str| {
        let start = line.trim_start().as_ptr().addr() - text.as_ptr().addr();
        start..start + line.trim().len()
    };
    let script = Script { origin, text, overrides, lines: text.lines().map(span).collect() };
    match sandbox::run(text, calls::prepare, calls::take).map_err(|stop| script.error(stop.0, stop.1))? {
        Returned::Section(calls) => script.read(calls, folder),
        Returned::History(history) => {
            script.check_overrides(&[])?;
            let section = history.0.finish().map_err(|cause| script.error(None, cause))?;
            Ok(Outcome { section, frames: DEFAULT_FRAMES, fps: DEFAULT_FPS, inputs: Vec::new() })
        }
        Returned::Nothing => Err(script.error(Some(script.lines.len()), "the script returns no section")
            .with_help("start with `local s = nappe.section{ width = 8, height = 6 }`, and end with `return s`")),
    }
}

impl Script<'_> {
    fn error(&self, line: Option<usize>, cause: impl AsRef<str>) -> InputError {
        let span = line.and_then(|line| self.lines.get(line.min(self.lines.len()).checked_sub(1)?));
        span.into_iter().fold(InputError::new(self.origin, cause), |error, span| {
            error.at(self.text, span.clone())
        })
    }

    fn read(&self, calls: Vec<Call>, folder: &Path) -> Read<Outcome> {
        let lines =
            Vec::from_iter(calls.iter().map(|call| {
                if let Place::Text(span) = &call.table.place { span.start } else { 1 }
            }));
        let names = names(&calls);
        self.check_overrides(&Vec::from_iter(names.iter().map(String::as_str)))?;
        let (mut scenario, mut files) = (
            Scenario { size: DVec2::ONE, phenomena: Vec::new() },
            Files { folder, inputs: Vec::new() },
        );
        let (mut frames, mut fps) = (DEFAULT_FRAMES, DEFAULT_FPS);
        for ((Call { method, mut table }, name), &line) in calls.into_iter().zip(&names).zip(&lines)
        {
            relocate(
                &mut table,
                &Place::Text(self.lines.get(line - 1).cloned().unwrap_or_default()),
            );
            let document = Document::of(self.origin, self.text, self.overrides, name, table)?;
            let field = Field::root(&document).child(name).unwrap_or(Field::root(&document));
            if method != "section" {
                let phenomenon = phenomena::read(method, name, &field, &scenario, &mut files)?;
                scenario.phenomena.push(phenomenon);
                continue;
            }
            field.child("version").map_or(Ok(()), |_| check_version(&field))?;
            let table = field.table(&["version", "width", "height", "frames", "fps"])?;
            scenario.size = read_size(&table)?;
            frames =
                table.read("frames", |field| field.whole(0..=Scene::MAX_FRAMES))?.unwrap_or(frames);
            fps = table.read("fps", Field::positive)?.unwrap_or(fps);
        }
        let remark = |(number, text): (usize, String)| {
            self.error(
                lines.get(number + 1).copied(),
                format!("`{}` {text}", names.get(number + 1).unwrap_or(&names[0])),
            )
        };
        let faults =
            scenario.phenomena.iter().filter(|own| matches!(own.action, Action::Fault { .. }));
        let faults = Vec::from_iter(faults.map(|own| &own.name[..]));
        for (number, phenomenon) in scenario.phenomena.iter().enumerate() {
            if let Action::Slide { fault, .. } = &phenomenon.action
                && !faults.contains(&&fault[..])
            {
                let help = if faults.is_empty() {
                    "add it with `s:fault{ … }`".to_owned()
                } else {
                    suggest(fault, &faults)
                };
                return Err(
                    remark((number, format!("names the unknown fault `{fault}`"))).with_help(help)
                );
            }
        }
        let (mut section, warnings) = Section::build(&scenario).map_err(remark)?;
        section.warnings =
            warnings.into_iter().map(|warning| remark(warning).to_string()).collect();
        Ok(Outcome { section, frames, fps, inputs: files.inputs })
    }

    fn check_overrides(&self, names: &[&str]) -> Read<()> {
        let Some(stray) = self.overrides.iter().find(|change| !names.contains(&change.head()))
        else {
            return Ok(());
        };
        let error = stray.error(format!("the script has nothing called `{}`", stray.head()));
        Err(if names.is_empty() { error } else { error.with_help(suggest(stray.head(), names)) })
    }
}

/// The name of each call. One that gives none is called after its method, as in `slide1`.
fn names(calls: &[Call]) -> Vec<String> {
    let given = |call: &Call| {
        let Value::Table(entries) = &call.table.value else { return None };
        entries.iter().find_map(|entry| {
            if let ("name", Value::Text(name)) = (&entry.key[..], &entry.node.value) {
                Some(name.clone())
            } else {
                None
            }
        })
    };
    let (taken, mut counts) = (
        std::collections::HashSet::<_>::from_iter(calls.iter().filter_map(given)),
        std::collections::HashMap::new(),
    );
    let mut next = |method: &'static str| {
        counts
            .entry(method)
            .or_insert(1..)
            .map(|count| format!("{method}{count}"))
            .find(|name| !taken.contains(name))
    };
    let own =
        calls[1..].iter().map(|call| given(call).or_else(|| next(call.method)).unwrap_or_default());
    ["section".to_owned()].into_iter().chain(own).collect()
}

fn relocate(node: &mut Node, place: &Place) {
    node.place = place.clone();
    match &mut node.value {
        Value::List(items) => items.iter_mut().for_each(|item| relocate(item, place)),
        Value::Table(entries) => entries.iter_mut().for_each(|entry| {
            entry.key_place = place.clone();
            relocate(&mut entry.node, place);
        }),
        _ => {}
    }
}

fn read_size(table: &Table) -> Read<DVec2> {
    let side = |key: &str| {
        let field = table.require(key)?;
        Some(field.number()?)
            .filter(|side| (1e-9..=1e12).contains(side))
            .ok_or_else(|| field.must_be("from 1e-9 to 1e12"))
    };
    let size = DVec2::new(side("width")?, side("height")?);
    if size.max_element() > MOST_ASPECT * size.min_element() {
        return Err(table
            .nearest("height")
            .refuse(format!("must be within a factor of {MOST_ASPECT} of the width")));
    }
    Ok(size)
}
