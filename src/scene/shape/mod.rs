//! The `[shape]` table, and the key by which other scenes take a shape.

mod expression;
mod rules;
mod start;
mod states;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DVec3;

use self::expression::Scope;
use super::document::Document;
use super::field::{Field, Read};
use super::keyed::Keyed;
use super::{Source, check_version, looks};
use crate::keys::shape::{PARAMETER, PERTURB, SCENE, SHAPE, TAKEN};
use crate::shapes::grammar::{Flaw, Grammar};
use crate::shapes::turntable::{Parameter, Showing};
use crate::shapes::{DEEPEST, LARGEST, Shape};

const MOST_POINTS: usize = 200_000;

/// `depth` takes the place of the scene's own, and is a key of another scene.
pub fn read(root: &Field, depth: Option<Field>) -> Read<Showing> {
    let root = root.keyed(&SCENE)?;
    let (table, mut scope, mut parameters) =
        (root.require("shape")?.keyed(&SHAPE)?, Scope::default(), Vec::new());
    for (name, field) in table.read("parameters", |field| named(field, 200))?.unwrap_or_default() {
        let (value, range) = parameter(&field, &scope)?;
        scope.0.push((name.to_owned(), value));
        parameters.push(Parameter {
            name: name.to_owned(),
            key: field.nearest("value").path().to_owned(),
            value,
            range,
        });
    }
    let point = |field: &Field| match field.list(|part| scope.number(part))?[..] {
        [x, y] => Ok(DVec3::new(x, y, 0.0)),
        [x, y, z] => Ok(DVec3::new(x, y, z)),
        _ => Err(field.must_be("a list of 2 or 3 numbers")),
    };
    let (states, list) =
        (states::read(&table.require("state")?, &scope)?, table.require("points")?);
    let points = Some(list.list(point)?)
        .filter(|points| points.len() <= MOST_POINTS)
        .ok_or_else(|| list.must_be(format!("at most {MOST_POINTS} points")))?;
    let shake = table.read("perturb", |field| {
        let table = field.keyed(&PERTURB)?;
        Ok((scope.number(&table.require("amount")?)?.abs(), table.get("seed")?))
    })?;
    let grammar = Grammar {
        pieces: start::read(&table, &states, points.len())?,
        states,
        points,
        shake: shake.unwrap_or_default(),
    };
    let shape = Shape::new(grammar).map_err(|Flaw(key, problem)| {
        table.nearest(&key).error(format!("`shape.{key}` {problem}"))
    })?;
    let shape = deepened(shape, &table, depth)?;
    let limit = |field: &Field| {
        Ok((
            field.text()?.to_owned(),
            shape.limit(field.text()?).map_err(|error| field.error(error.to_string()))?,
        ))
    };
    Ok(Showing {
        limits: table.read("addresses", |field| field.list(limit))?.unwrap_or_default(),
        fps: root.get("fps")?,
        camera: root.read("camera", looks::camera)?,
        shape: Arc::new(shape),
        parameters,
    })
}

fn deepened(shape: Shape, table: &Keyed, depth: Option<Field>) -> Read<Shape> {
    let own = (depth.is_none() && table.child("depth").or(table.child("tolerance")).is_some())
        .then(|| table.rival())
        .transpose()?;
    let (outcome, field) = match depth.map(|field| ("depth", field)).or(own) {
        Some(("depth", field)) => {
            // A depth past the range is read too, so that its refusal can say what it would make.
            let depth = field.whole(0..=1000)?;
            (
                shape.with_depth(depth).and_then(|shape| {
                    if depth <= DEEPEST {
                        Ok(shape)
                    } else {
                        Err(format!("more than {DEEPEST} subdivisions"))
                    }
                }),
                field,
            )
        }
        Some((_, field)) => (shape.within(table.get("tolerance")?), field),
        None => (shape.with_depth(table.get("depth")?), table.nearest("depth")),
    };
    outcome.map_err(|bulk| {
        field.refuse(format!(
            "would make {bulk}; the limit is {LARGEST} elements, and a depth of {DEEPEST}"
        ))
    })
}

/// A number, or a table with the range of its slider. It may use those before it.
fn parameter(field: &Field, scope: &Scope) -> Read<(f64, [f64; 2])> {
    let table = field.entries().is_ok().then(|| field.keyed(&PARAMETER)).transpose()?;
    let value = scope.number(&table.map_or(Ok(field.clone()), |table| table.require("value"))?)?;
    let range =
        field.child("range").map(|range| range.numbers(|end| scope.number(end))).transpose()?;
    let reach = if value == 0.0 { 0.5 } else { value.abs() };
    Ok((value, range.unwrap_or([value - reach, value + reach])))
}

/// The entries of a table whose keys are the user's own names.
fn named<'a>(field: &Field<'a>, most: usize) -> Read<Vec<(&'a str, Field<'a>)>> {
    let entries = Some(field.entries()?)
        .filter(|entries| entries.len() <= most)
        .ok_or_else(|| field.refuse(format!("may have at most {most} entries")))?;
    let is_name = |name: &str| {
        name.starts_with(char::is_alphabetic)
            && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
    };
    match entries.iter().find(|entry| !is_name(entry.0)) {
        Some((_, field)) => Err(field.refuse(
            "needs a name that starts with a letter, and has only letters, digits and `_`",
        )),
        None => Ok(entries),
    }
}

/// A list of numbers below `count`.
fn indices(field: &Field, count: usize) -> Read<Vec<usize>> {
    field.list(|index| {
        if count == 0 {
            Err(index.refuse("names a point, and there is none"))
        } else {
            Ok(index.whole(0..=count as u32 - 1)? as usize)
        }
    })
}

/// The shape that `field` names: a built-in scene or a file, or a table of that `scene` and a `depth`.
pub fn take(field: &Field, folder: &Path, inputs: &mut Vec<PathBuf>) -> Read<Arc<Shape>> {
    let table = field.text().is_err().then(|| field.keyed(&TAKEN)).transpose()?;
    let name = table.map_or(Ok(field.clone()), |table| table.require("scene"))?;
    let path = Path::new(name.text()?);
    let path = if path.extension().is_some() { folder.join(path) } else { path.to_owned() };
    let (source, origin) = (
        Source::read(&path, &[]).map_err(|error| name.naming(&path, error))?,
        path.display().to_string(),
    );
    let refusal = || name.refuse(format!("names {origin}, which has no `[shape]`"));
    if source.is_lua {
        return Err(refusal());
    }
    let document = Document::parse(&origin, &source.text, &[])?;
    let root = Field::root(&document);
    check_version(&root).and_then(|()| root.child("shape").ok_or_else(refusal))?;
    inputs.extend(path.extension().is_some().then(|| path.clone()));
    Ok(read(&root, field.child("depth"))?.shape)
}
