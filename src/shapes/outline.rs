//! Derives the order of a face's sides and of an edge's parts from their operators and relations.

use super::grammar::{Cell, Flaw, Grammar, Relation, Symbol};
use crate::geometry::DisjointSets;

/// The sides of a face in cyclic order from its first, or the rules of an edge from its start. Each
/// has a flag that says whether it runs against that order. Other states have an empty outline.
pub type Outline = Vec<(usize, bool)>;

pub fn outline(grammar: &Grammar, state: usize) -> Result<Outline, Flaw> {
    let own = &grammar.states[state];
    for relation in &own.relations {
        let [ours, theirs] = relation.paths.each_ref().map(|path| grammar.follow(state, path));
        if ours.rule.is_none() && ours.columns != theirs.columns {
            let problem = format!(
                "does not hold: one side has the coordinates {:?}, and the other {:?}",
                ours.columns, theirs.columns
            );
            return Err(Flaw(relation.key.clone(), problem));
        }
    }
    match own.cell {
        Some(Cell::Face) => {
            let corner =
                |side: usize, end: usize| grammar.follow(state, &[side, end].map(Symbol::Boundary));
            let ends = Vec::from_iter((0..own.boundaries.len()).map(|side| {
                [0, 1].map(|end| corner(side, end)).map(|term| (term.state, term.columns))
            }));
            let problem = "must close into one ring: each end of a side needs the coordinates of an end of one other";
            chain(&ends, [&ends[0][0]; 2])
                .ok_or_else(|| Flaw(format!("{}.boundary", own.key()), problem.into()))
        }
        Some(Cell::Edge) => {
            let (count, mut sets) = (own.rules.len(), DisjointSets::default());
            sets.reset(2 * count + 2);
            for Relation { paths, .. } in &own.relations {
                let [a, b] = paths.each_ref().map(|path| match path[..] {
                    [Symbol::Rule(rule), Symbol::Boundary(end), ..] => 2 + 2 * rule + end,
                    [Symbol::Boundary(end), ..] => end,
                    _ => 0,
                });
                sets.join(a as u32, b as u32);
            }
            let ends = Vec::from_iter(
                (1..=count as u32).map(|rule| [0, 1].map(|end| sets.root(2 * rule + end))),
            );
            let problem =
                "must chain the edge's rules end to end, from its first boundary to its second";
            chain(&ends, [&0, &1])
                .ok_or_else(|| Flaw(format!("{}.relations", own.key()), problem.into()))
        }
        _ => Ok(Vec::new()),
    }
}

/// The path from `first` to `last` through all of `links`, if it is unique.
fn chain<T: PartialEq>(links: &[[T; 2]], [first, last]: [&T; 2]) -> Option<Outline> {
    let (mut order, mut at) = (Outline::new(), first);
    while order.len() < links.len() {
        let unused = (0..links.len()).filter(|link| order.iter().all(|used| used.0 != *link));
        let mut next = unused
            .flat_map(|link| [(link, false), (link, true)])
            .filter(|&(link, is_back)| links[link][usize::from(is_back)] == *at);
        let found = next.next()?;
        // A ring has two ways from its start.
        if next.count() != usize::from(order.is_empty() && first == last) {
            return None;
        }
        at = &links[found.0][usize::from(!found.1)];
        order.push(found);
    }
    (at == last).then_some(order)
}

/// The relations that make the edges in `reversed`, and hence their parts, symmetric under
/// reversal.
pub fn symmetries(
    grammar: &Grammar,
    outlines: &[Outline],
    mut reversed: Vec<usize>,
) -> Result<Vec<(usize, Relation)>, Flaw> {
    let (mut relations, mut is_done) = (Vec::new(), vec![false; grammar.states.len()]);
    while let Some(state) = reversed.pop() {
        if std::mem::replace(&mut is_done[state], true) {
            continue;
        }
        let (own, outline) = (
            &grammar.states[state],
            if outlines[state].is_empty() { &[(0, false)] } else { &outlines[state][..] },
        );
        let part = |&(rule, is_back): &(usize, bool)| {
            [Symbol::Rule(rule)].into_iter().chain(is_back.then_some(Symbol::Reverse))
        };
        let ends = (own.cell == Some(Cell::Edge)).then(|| {
            [vec![Symbol::Reverse, Symbol::Boundary(0)], vec![Symbol::Boundary(1), Symbol::Reverse]]
        });
        let parts = outline.iter().zip(outline.iter().rev()).map(|(near, far)| {
            [
                [Symbol::Reverse].into_iter().chain(part(near)).collect(),
                part(far).chain([Symbol::Reverse]).collect(),
            ]
        });
        for paths in ends.into_iter().chain(parts) {
            let [ours, theirs] = paths.each_ref().map(|path| grammar.follow(state, path));
            if ours.state != theirs.state || ours.rule.is_none() && ours.columns != theirs.columns {
                return Err(Flaw(own.key(), "is met from both ends, so it must be the same from both, and its `reverse` must swap them".into()));
            }
            reversed.push(ours.state);
            relations.push((
                state,
                Relation { paths, text: "the same from either end".into(), key: own.key() },
            ));
        }
    }
    Ok(relations)
}
