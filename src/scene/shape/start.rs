//! The first pieces of a shape, and their control points.

use super::{indices, states};
use crate::keys::shape::PIECE;
use crate::keys::{PlainValue, SceneKey};
use crate::scene::field::{Read, Table};
use crate::scene::keyed::Keyed;
use crate::shapes::grammar::{Cell, State};

const MOST_PIECES: usize = 200_000;

type Pieces = Vec<(usize, Vec<usize>)>;

/// The name of a state, a table, or a list of those. `count` is that of the control points.
pub fn read(shape: &Table, states: &[State], count: usize) -> Read<Pieces> {
    let (field, mut pieces) = (shape.require("start")?, Pieces::new());
    for field in
        if field.is_list() { field.list(|item| Ok(item.clone()))? } else { vec![field.clone()] }
    {
        let table = field.text().is_err().then(|| field.keyed(&PIECE)).transpose()?;
        let state = states::pick(
            &table.as_ref().map_or(Ok(field.clone()), |table| table.require("state"))?,
            states,
        )?;
        let own @ State { name, size, .. } = &states[state];
        let points = field
            .child("points")
            .map_or(Ok((0..count).collect()), |field| indices(&field, count))?;
        if own.cell == Some(Cell::Vertex) {
            return Err(field.refuse("starts from a vertex, which has nothing to draw"));
        } else if let Some(table) = table.as_ref().filter(|table| table.child("net").is_some()) {
            let window = states::grid(&shape.nearest(&format!("state.{name}.size")))?;
            pieces.extend(
                net(table, window, own, &points)?.into_iter().map(|points| (state, points)),
            );
        } else if points.len() == *size {
            table.iter().try_for_each(|table| table.forbid(&["closed", "stride"], "a `net`"))?;
            pieces.push((state, points));
        } else {
            return Err(field
                .refuse(format!(
                    "gives {} control points to `{name}`, which takes {size}",
                    points.len()
                ))
                .with_help("choose some with `points`, or lay many pieces with `net`"));
        }
        if pieces.len() > MOST_PIECES {
            return Err(field.refuse(format!("makes more than {MOST_PIECES} pieces")));
        }
    }
    if pieces.is_empty() { Err(field.refuse("has no piece")) } else { Ok(pieces) }
}

/// A piece wherever its `window` fits on a grid of points. Vectors follow the grid, and all share them.
fn net(
    table: &Keyed,
    window: [usize; 2],
    state: &State,
    points: &[usize],
) -> Read<Vec<Vec<usize>>> {
    let (field, vectors) = (table.require("net")?, state.size - state.points);
    let size = states::grid(&field)?;
    let closed = match table.get("closed")? {
        PlainValue::Flag(flag) => [flag, flag && size[1] > 1],
        both => SceneKey::convert(both),
    };
    let stride = match table.get("stride")? {
        PlainValue::Number(both) => [both as usize; 2],
        each => SceneKey::convert::<[u32; 2]>(each).map(|stride| stride as usize),
    };
    if size[0] * size[1] + vectors != points.len() {
        return Err(field.refuse(format!(
            "takes {} control points, but is given {}",
            size[0] * size[1] + vectors,
            points.len()
        )));
    }
    let fits = |axis: usize| {
        size[axis] >= window[axis]
            && (size[axis] - if closed[axis] { 0 } else { window[axis] })
                .is_multiple_of(stride[axis])
    };
    if !fits(0) || !fits(1) {
        return Err(field.refuse(format!(
            "is not filled by pieces of {window:?} points that are {stride:?} apart"
        )));
    }
    let starts = |axis: usize| {
        (0..size[axis] + 1 - if closed[axis] { 1 } else { window[axis] }).step_by(stride[axis])
    };
    let piece = |(x, y): (usize, usize)| {
        let own = (0..state.points).map(|point| {
            (x + point % window[0]) % size[0] + (y + point / window[0]) % size[1] * size[0]
        });
        own.chain(points.len() - vectors..points.len()).map(|place| points[place]).collect()
    };
    Ok(starts(1).flat_map(|y| starts(0).map(move |x| (x, y))).map(piece).collect())
}
