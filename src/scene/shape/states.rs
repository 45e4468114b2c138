//! The `[shape.state.NAME]` tables, but for their rules and relations.

use super::expression::Scope;
use super::{indices, named, rules};
use crate::keys::shape::{BOUNDARY, CELLS, FIGURE, GRID_SIDE, STATE};
use crate::scene::field::{Field, Read, Table};
use crate::scene::keyed::Keyed;
use crate::shapes::grammar::{
    Boundary, Cell, Figure, MOST_SIDES, MOST_SIZE, MOST_STATES, SAME, State, fan,
};

pub fn read(field: &Field, scope: &Scope) -> Read<Vec<State>> {
    let tables = named(field, MOST_STATES)?
        .into_iter()
        .map(|(name, field)| Ok((name, field.keyed(&STATE)?)))
        .collect::<Read<Vec<_>>>()?;
    if tables.is_empty() {
        return Err(field.refuse("needs a state, such as `[shape.state.arc]`"));
    }
    let mut states =
        tables.iter().map(|(name, table)| space(name, table, scope)).collect::<Read<Vec<_>>>()?;
    let mut weights = 0;
    for (number, (_, table)) in tables.iter().enumerate() {
        states[number].boundaries = boundaries(table, &states[number], &states)?;
        states[number].rules = rules::read(table, number, &states, scope, &mut weights)?;
    }
    for (number, (_, table)) in tables.iter().enumerate() {
        states[number].relations = rules::relations(table, number, &states)?;
    }
    Ok(states)
}

pub fn pick(field: &Field, states: &[State]) -> Read<usize> {
    field
        .text()
        .and_then(|_| field.pick(&Vec::from_iter(states.iter().map(|state| &state.name[..]))))
}

/// The columns and rows of a state's points: a count, or a grid of them.
pub fn grid(field: &Field) -> Read<[usize; 2]> {
    let side = |field: &Field| Ok(field.typed::<u32>(&GRID_SIDE)? as usize);
    if field.is_list() { field.numbers(side) } else { Ok([side(field)?, 1]) }
}

fn space(name: &str, table: &Keyed, scope: &Scope) -> Read<State> {
    let cell = table.read("cell", |field| field.choice(&CELLS))?;
    let points: usize = grid(&table.require("size")?)?.iter().product();
    let size = points + table.get::<u32>("vectors")? as usize;
    if size > MOST_SIZE {
        return Err(table
            .nearest("size")
            .refuse(format!("makes {size} coordinates; the limit is {MOST_SIZE}")));
    }
    table.forbid(
        if cell.is_some() { &["figure"] } else { &[] },
        "a state that is no `cell`; a cell is drawn through its vertices",
    )?;
    table.forbid(
        if cell > Some(Cell::Vertex) { &[] } else { &["boundary"] },
        "`cell = \"edge\"` or `\"face\"`",
    )?;
    let reverse = table.read("reverse", |field| {
        let order = indices(field, size)?;
        let is_swap = order.len() == size && order.iter().enumerate().all(|(place, &other)| order[other] == place && (place < points) == (other < points));
        if is_swap { Ok(order) } else { Err(field.refuse("must list all the coordinates, each in its own place or swapped with one of its kind")) }
    })?;
    let (boundaries, rules, relations) = Default::default();
    Ok(State {
        name: name.to_owned(),
        cell,
        size,
        points,
        boundaries,
        reverse: reverse.unwrap_or_else(|| (0..points).rev().chain(points..size).collect()),
        rules,
        relations,
        figure: if cell.is_some() {
            Figure::default()
        } else {
            figure(table, [size, points], scope)?
        },
        color: table.given("color")?,
    })
}

fn boundaries(table: &Table, own: &State, states: &[State]) -> Read<Vec<Boundary>> {
    let (kind, counts, wanted) = match own.cell {
        Some(Cell::Edge) => {
            (Cell::Vertex, 2..=2, "two vertices: its start, and then its end".to_owned())
        }
        Some(Cell::Face) => (Cell::Edge, 3..=MOST_SIDES, format!("from 3 to {MOST_SIDES} edges")),
        _ => return Ok(Vec::new()),
    };
    let (field, mut boundaries) = (table.require("boundary")?, Vec::new());
    for (name, field) in named(&field, 100)? {
        let table = field.keyed(&BOUNDARY)?;
        let (state, points) = (
            pick(&table.require("state")?, states)?,
            indices(&table.require("points")?, own.size)?,
        );
        let fits = |(place, point): (usize, &usize)| {
            !points[..place].contains(point)
                && (place < states[state].points) == (*point < own.points)
        };
        if points.len() != states[state].size || !points.iter().enumerate().all(fits) {
            let State { name, size, .. } = &states[state];
            return Err(table.nearest("points").refuse(format!("must be {size} different coordinates, as `{name}` has, with points for its points and vectors for its vectors")));
        }
        boundaries.push(Boundary { name: name.to_owned(), state, points });
    }
    let is_fit = counts.contains(&boundaries.len())
        && boundaries.iter().all(|it| states[it.state].cell == Some(kind));
    if is_fit { Ok(boundaries) } else { Err(field.refuse(format!("must be {wanted}"))) }
}

/// By default it is the polygon of the control points, or the line between two.
fn figure(state: &Table, [size, points]: [usize; 2], scope: &Scope) -> Read<Figure> {
    let own = Vec::from_iter(
        (0..points).map(|point| (0..size).map(|row| f64::from(row == point)).collect()),
    );
    let Some(field) = state.child("figure") else {
        let corners = Vec::from_iter(0..points as u32);
        return Ok(Figure {
            points: own,
            triangles: fan(&corners).collect(),
            lines: Vec::from_iter((points == 2).then_some([0, 1])),
        });
    };
    let table = field.keyed(&FIGURE)?;
    let point = |field: &Field| {
        let weights = Some(field.list(|weight| scope.number(weight))?)
            .filter(|weights| weights.len() == size)
            .ok_or_else(|| field.must_be(format!("a list of {size} weights")))?;
        let sum: f64 = weights[..points].iter().sum();
        if (sum - 1.0).abs() <= SAME {
            Ok(weights)
        } else {
            Err(field.refuse(format!(
                "has weights that sum to {sum}, but those of a point must sum to 1"
            )))
        }
    };
    let points = table.read("points", |field| field.list(point))?.unwrap_or(own);
    let lists = |key: &str, least: usize| {
        let list = |field: &Field| {
            Some(indices(field, points.len())?)
                .filter(|list| list.len() >= least)
                .ok_or_else(|| field.must_be(format!("a list of {least} points or more")))
        };
        let lists = table.read(key, |field| field.list(list))?.unwrap_or_default();
        Read::Ok(Vec::from_iter(
            lists.iter().map(|list| Vec::from_iter(list.iter().map(|&point| point as u32))),
        ))
    };
    let triangles = Vec::from_iter(lists("faces", 3)?.iter().flat_map(|corners| fan(corners)));
    let lines =
        Vec::from_iter(lists("lines", 2)?.iter().flat_map(|line| line.array_windows().copied()));
    Ok(Figure {
        points: if triangles.is_empty() && lines.is_empty() { Vec::new() } else { points },
        triangles,
        lines,
    })
}
