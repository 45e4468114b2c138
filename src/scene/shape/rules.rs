//! The rules of a state, and its relations.

use super::expression::Scope;
use super::{named, states};
use crate::keys::shape::RULE;
use crate::scene::field::{Field, Read, Table};
use crate::scene::suggest::suggest;
use crate::shapes::grammar::{Cell, Relation, Rule, State, Symbol};

const MOST_RULES: usize = 1000;
const MOST_WEIGHTS: usize = 500_000;
const MOST_RELATIONS: usize = 10_000;
const REVERSE: &str = "reverse";

/// `weights` counts those of all states.
pub fn read(
    table: &Table,
    state: usize,
    states: &[State],
    scope: &Scope,
    weights: &mut usize,
) -> Read<Vec<Rule>> {
    let (own, mut rules) = (&states[state], Vec::new());
    for (name, field) in table.read("rule", |field| named(field, MOST_RULES))?.unwrap_or_default() {
        let table = field.keyed(&RULE)?;
        let target = table.read("state", |field| states::pick(field, states))?.unwrap_or(state);
        let (cell, size) = (states[target].cell, states[target].size);
        if own.boundaries.iter().any(|boundary| boundary.name == name) || name == REVERSE {
            return Err(field.refuse("has the name of a boundary, or is called `reverse`"));
        } else if cell != own.cell
            && (cell == Some(Cell::Vertex) || matches!(own.cell, Some(Cell::Vertex | Cell::Edge)))
        {
            return Err(table.nearest("state").refuse("does not suit: a vertex divides into a vertex, an edge into edges, and nothing else into a vertex"));
        }
        *weights += own.size * size;
        if *weights > MOST_WEIGHTS {
            return Err(field.refuse(format!("makes more than {MOST_WEIGHTS} weights in all")));
        }
        let mut given = vec![None; own.size * size];
        for (column, field) in
            table.read("columns", |field| columns(field, size))?.unwrap_or_default()
        {
            let weight = |field: &Field| {
                if field.text().is_ok_and(|text| text.trim() == "?") {
                    Ok(None)
                } else {
                    Ok(Some((scope.number(field)?, field.path().to_owned())))
                }
            };
            let found = Some(field.list(weight)?).filter(|found| found.len() == own.size);
            given[column * own.size..][..own.size].clone_from_slice(&found.ok_or_else(|| {
                field.must_be(format!(
                    "a list of {} weights, as `{}` has coordinates",
                    own.size, own.name
                ))
            })?);
        }
        rules.push(Rule { name: name.to_owned(), state: target, given });
    }
    let is_identity = |rule: &Rule| {
        rule.state == state
            && rule.given.iter().enumerate().all(|(place, it)| {
                it.as_ref().is_some_and(|it| it.0 == f64::from(place % (own.size + 1) == 0))
            })
    };
    match (own.cell, &rules[..]) {
        (Some(Cell::Vertex), []) => {
            Ok(vec![Rule { name: "self".into(), state, given: vec![None; own.size.pow(2)] }])
        }
        (Some(Cell::Vertex), [_, _, ..]) => {
            Err(table.nearest("rule").refuse("must be one rule, as a vertex stays one vertex"))
        }
        (Some(_), []) => Err(table.refuse("is a cell, so it needs a `rule` for each of its parts")),
        // That is how a condensation set is often written.
        (None, [only]) if is_identity(only) => Ok(Vec::new()),
        _ => Ok(rules),
    }
}

/// All of them in a list, or some by number.
fn columns<'a>(field: &Field<'a>, count: usize) -> Read<Vec<(usize, Field<'a>)>> {
    if field.is_list() {
        let all = Some(field.list(|column| Ok(column.clone()))?).filter(|all| all.len() == count);
        return Ok(all
            .ok_or_else(|| {
                field.must_be(format!("a list of {count} columns, or a table of some by number"))
            })?
            .into_iter()
            .enumerate()
            .collect());
    }
    let numbered = |(key, field): (&str, Field<'a>)| match key.parse() {
        Ok(column) if column < count => Ok((column, field)),
        _ => Err(field.refuse(format!("is no column: they go from 0 to {}", count - 1))),
    };
    field.entries()?.into_iter().map(numbered).collect()
}

pub fn relations(table: &Table, state: usize, states: &[State]) -> Read<Vec<Relation>> {
    let mut count = 0..;
    let relation = |field: &Field| {
        let (text, number) = (field.text()?, count.next().unwrap_or(0));
        let sides = text.split_once(['=', '≡']).filter(|_| number < MOST_RELATIONS);
        let (left, right) = sides.ok_or_else(|| field.must_be(format!("two paths with `=` between, as in \"left.end = right.start\", and one of at most {MOST_RELATIONS}")))?;
        let ((ours, first), (theirs, second)) =
            (path(field, left, state, states)?, path(field, right, state, states)?);
        let rules = [&ours, &theirs]
            .map(|path| path.iter().filter(|symbol| matches!(symbol, Symbol::Rule(_))).count());
        if first != second {
            return Err(field.refuse(format!(
                "leads to `{}` on the left, and to `{}` on the right",
                states[first].name, states[second].name
            )));
        } else if rules != [0; 2] && rules != [1; 2] {
            return Err(field
                .refuse("must have one rule on each side, or none on either")
                .with_help("a vertex has a rule too, which is `self` unless it is named"));
        } else if !matches!(states[first].cell, Some(Cell::Vertex | Cell::Edge))
            || states[first].cell == states[state].cell
        {
            return Err(field.refuse("must join sides of faces, or ends of edges"));
        }
        Ok(Relation {
            paths: [ours, theirs],
            text: text.to_owned(),
            key: format!("{}.relations.{number}", states[state].key()),
        })
    };
    Ok(table.read("relations", |field| field.list(relation))?.unwrap_or_default())
}

/// With the state that it leads to.
fn path(
    field: &Field,
    text: &str,
    mut state: usize,
    states: &[State],
) -> Read<(Vec<Symbol>, usize)> {
    let mut symbols = Vec::new();
    for word in text.split('.').map(str::trim) {
        let own = &states[state];
        let rules = own
            .rules
            .iter()
            .enumerate()
            .map(|(number, rule)| (&rule.name[..], Symbol::Rule(number), rule.state));
        let sides = own
            .boundaries
            .iter()
            .enumerate()
            .map(|(number, side)| (&side.name[..], Symbol::Boundary(number), side.state));
        let reverse = (own.cell == Some(Cell::Edge) && !symbols.is_empty()).then_some((
            REVERSE,
            Symbol::Reverse,
            state,
        ));
        let steps = Vec::from_iter(
            rules.chain(sides).chain(reverse).filter(|_| symbols.last() != Some(&Symbol::Reverse)),
        );
        let Some(&(_, symbol, next)) = steps.iter().find(|step| step.0 == word) else {
            let error = field.refuse(format!(
                "has `{word}`, which is no rule or boundary of `{}` that can come there",
                own.name
            ));
            return Err(if steps.is_empty() {
                error
            } else {
                error.with_help(suggest(word, &Vec::from_iter(steps.iter().map(|step| step.0))))
            });
        };
        symbols.push(symbol);
        state = next;
    }
    Ok((symbols, state))
}
