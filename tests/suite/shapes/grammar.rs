//! Grammars that are refused.

use nappe::scene::BuiltIn;

use super::*;
use crate::support::assert_mentions;
use crate::support::random::Random;

#[test]
fn a_bad_rule_is_refused_with_its_name_and_its_line() {
    for (name, from, to, parts) in [
        (
            "koch",
            "[0, \"2/3\", \"1/3\"]",
            "[0, \"2/3\", \"1/2\"]",
            ["rule.c`", "sum to 1.166666666667 in column 1"],
        ),
        (
            "koch",
            "rule.d.columns.1",
            "rule.d.columns.0 = [0.5, 0, 0.5]\nrule.d.columns.1",
            ["rule.d`", "breaks the relation `c.end = d.start`"],
        ),
        (
            "koch",
            "rule.a.columns.1",
            "rule.a.columns.0 = [0.9, 0.1, 0]\nrule.a.columns.1",
            ["rule.a`", "weight 1 of column 0 is 0.1, and must be 0"],
        ),
        (
            "koch",
            "rule.d.columns.1 = [0, \"1/3\", \"2/3\"]",
            "rule.d = {}",
            ["rule.d`", "free weights in column 1"],
        ),
        ("koch", "[0, \"1/3\", \"2/3\"]", "[0, 1, 0]", ["rule.d`", "does not contract"]),
        ("koch", "[0, \"1/3\", \"2/3\"]", "[0, \"1/0\", 0]", ["rule.d.columns.1.1`", "gives inf"]),
        (
            "koch",
            "b.end = c.start",
            "b.end = c.strat",
            ["relations.2`", "`strat`, which is no rule or boundary of `arc`"],
        ),
        ("koch", "b.end = c.start", "b.end = end", ["relations.2`", "one rule on each side"]),
        (
            "pentagon",
            "rule.first = {}",
            "rule.first.columns.1 = [0.4, 0.6]",
            ["rule.first`", "the same from either end"],
        ),
        ("shear-mountain", "[0, \"fade\"]", "[0, 1.01]", ["rule.self`", "does not contract"]),
        (
            "shear-mountain",
            "[0, \"fade\"]",
            "[0.2, \"fade\"]",
            ["rule.self`", "those of a vector must sum to 0"],
        ),
    ] {
        let text = BuiltIn::find(name).unwrap().text();
        let error = Scene::from_toml(&text.replacen(from, to, 1), "", &[]).unwrap_err();
        assert_mentions(&error.to_string(), &parts);
        assert_eq!(
            error.line(),
            Some(1 + text[..text.find(from).unwrap()].matches('\n').count()),
            "{error}"
        );
    }
}

/// Each rule alone flattens the plane in two steps, and the two in turn stretch it.
#[test]
fn a_cycle_of_rules_that_each_contract_is_refused_if_it_does_not() {
    let scene = |stretch: f64| {
        let rules = format!(
            "rule.a.columns = [[1, 0, 0], [0, 0, {stretch}], [0, 0, 0]]\nrule.b.columns = [[1, 1, 0], [0, 0, 0], [0, 0.5, 0]]"
        );
        Scene::from_toml(
            &format!(
                "version = 1\n[shape]\nstart = 'p'\npoints = [[0, 0], [1, 0], [0, 1]]\n[shape.state.p]\nsize = 1\nvectors = 2\n{rules}"
            ),
            "",
            &[],
        )
    };
    assert_mentions(&scene(2.5).unwrap_err().to_string(), &["`a.b`"]);
    assert!(scene(1.9).is_ok());
}

#[test]
fn a_depth_past_the_limit_is_refused_with_its_count() {
    for (name, change, count) in [
        ("fractal-torus", "depth=12", "805306368 triangles"),
        ("koch", "depth=500", "e301 segments"),
        ("koch", "tolerance=1e-30", "segments"),
    ] {
        assert_mentions(
            &try_shape(name, &[change]).unwrap_err().to_string(),
            &[change, count, "the limit is 30000000"],
        );
    }
}

#[test]
fn no_change_to_a_word_or_a_line_panics() {
    let mut random = Random(1);
    for scene in BuiltIn::ALL.iter().filter(|scene| scene.text().contains("[shape]")) {
        let words =
            Vec::from_iter(scene.text().split_inclusive(|letter: char| !letter.is_alphanumeric()));
        for _ in 0..400 {
            let mut pick =
                |count: usize| (random.between(0.0, count as f64) as usize).min(count - 1);
            let mut changed = Vec::from_iter(words.iter().map(|word| word.to_string()));
            let (place, other) = (
                pick(words.len()),
                words[pick(words.len())].trim_end_matches(|letter: char| !letter.is_alphanumeric()),
            );
            changed[place] =
                other.to_owned() + words[place].trim_start_matches(char::is_alphanumeric);
            let mut lines = Vec::from_iter(changed.concat().lines().map(str::to_owned));
            if pick(3) == 0 {
                lines = Vec::from_iter(scene.text().lines().map(str::to_owned));
                lines.remove(pick(lines.len()));
            }
            match Scene::from_toml(&lines.join("\n"), "", &["shape.depth=2".parse().unwrap()]) {
                Ok(scene) => {
                    let mesh = scene.shape().unwrap().mesh();
                    assert!(
                        mesh.triangles
                            .concat()
                            .iter()
                            .chain(&mesh.lines.concat())
                            .all(|&vertex| mesh.positions[vertex as usize].is_finite())
                    );
                }
                Err(error) => assert!(
                    error.line().is_some() || error.origin().starts_with("--set"),
                    "{error}"
                ),
            }
        }
    }
}
