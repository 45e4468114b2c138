//! `nappe ccd`.

use super::nappe;
use crate::support::assert_mentions;
use crate::support::folder::Folder;

/// A vertex at a height of 1 goes to `end` quarters, over the middle of a triangle.
fn query(end: i32, truth: &str) -> String {
    let points = |y: i32| [[1, y, 1], [0, 0, 0], [4, 0, 0], [0, 0, 4]];
    [4, end]
        .into_iter()
        .flat_map(points)
        .map(|[x, y, z]| format!("{x},4,{y},4,{z},4{truth}\n"))
        .collect()
}

#[test]
fn queries_are_answered_in_order_and_held_against_their_truth() {
    let folder = Folder::new();
    folder.write("a.csv", query(-12, ",1") + &query(1, ",1") + &query(0, ",0"));
    folder.write("b.csv", format!("\u{feff}x;over\r\n\r\n{}", query(2, "").replace(',', ";")));
    let line =
        "ccd --kind vertex-face a.csv b.csv --answers answers.txt --times times.txt --report -";
    let report = nappe(&folder, line, 0).report();
    assert_eq!(folder.read("answers.txt"), "1\n0\n1\n0\n");
    let first: f64 = folder.read("times.txt").lines().next().unwrap().parse().unwrap();
    assert!((first - 0.25).abs() < 1e-9);
    let keys = ["queries", "hits", "with_truth", "misses", "false_alarms"];
    assert_eq!(keys.map(|key| &report[key]), [4, 2, 3, 1, 1]);

    for (phase, answers) in [("cubic", "1\n0\n1\n0\n"), ("advancement --gap 0.3", "1\n1\n1\n0\n")] {
        let line = format!("ccd --kind vertex-face a.csv b.csv --answers - --narrow-phase {phase}");
        assert_eq!(nappe(&folder, &line, 0).out, answers);
    }
}

#[test]
fn a_bad_table_is_refused_with_its_line() {
    let (folder, good) = (Folder::new(), query(0, ",1"));
    folder.write("answers.txt", "old");
    for (table, cause) in [
        (String::new(), "q.csv: has no queries"),
        (good.clone() + "1,1,1,1,1,1,1", "q.csv:9: the last query has only 1 of its 8 rows"),
        (good.clone() + "1,1,1", "q.csv:9: a row has 6 or 7 numbers"),
        (good.replacen("0,4", "0,0", 1), "q.csv:2: `0` over `0` is not a finite"),
        (good.replacen("0,4", "O,4", 1), "q.csv:2: `O` is not a number"),
        (good.replacen(",1\n", ",0\n", 1), "q.csv:2: the truth is not the same"),
        (good.replacen(",1\n", ",2\n", 1), "q.csv:1: the truth is 0 or 1"),
    ] {
        folder.write("q.csv", table);
        assert_mentions(
            &nappe(&folder, "ccd --kind edge-edge q.csv --answers answers.txt", 2).err,
            &[cause],
        );
    }
    folder.write("q.csv", good);
    assert_mentions(
        &nappe(&folder, "ccd --kind edge-edge q.csv --answers q.csv", 2).err,
        &["is an input"],
    );
    assert_eq!(folder.read("answers.txt"), "old");
}
