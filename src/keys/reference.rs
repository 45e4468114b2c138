//! Holds the reference pages to the table.
//!
//! The Markdown table after a line `<!-- keys: NAME -->` is generated. With `NAPPE_WRITE_DOCS=1`
//! the test rewrites it, and otherwise fails if it is out of date.

use std::path::{Path, PathBuf};

use super::{Fallback, KeyTable, SceneKey, ValueType, cloth, common, shape};
use crate::cloth::Fabric;

/// The page, the name and the keys of each generated table.
static SECTIONS: &[(&str, &str, &KeyTable)] = &[
    ("scenes.md", "scene", &cloth::SCENE),
    ("scenes.md", "cloth", &cloth::CLOTH),
    ("scenes.md", "fabric", &cloth::FABRIC),
    ("scenes.md", "pin", &cloth::PIN),
    ("scenes.md", "seam", &cloth::SEAM),
    ("scenes.md", "collider", &cloth::COLLIDER),
    ("scenes.md", "mesh file", &cloth::MESH_FILE),
    ("scenes.md", "motion", &cloth::MOTION),
    ("scenes.md", "camera", &common::CAMERA),
    ("shape-reference.md", "scene", &shape::SCENE),
    ("shape-reference.md", "shape", &shape::SHAPE),
    ("shape-reference.md", "piece", &shape::PIECE),
    ("shape-reference.md", "state", &shape::STATE),
    ("shape-reference.md", "taken", &shape::TAKEN),
];

#[cfg(feature = "geology")]
static MOUNTAIN_SECTIONS: &[(&str, &str, &KeyTable)] = {
    use super::mountains::*;
    &[
        ("terrain.md", "scene", &SCENE),
        ("terrain.md", "terrain", &TERRAIN),
        ("terrain.md", "crust", &CRUST),
        ("terrain.md", "processes", &PROCESSES),
        ("plates.md", "plates", &PLATES),
        ("plates.md", "plate", &PLATE),
        ("plates.md", "rock", &ROCK),
        ("plates.md", "forces", &FORCES),
    ]
};
#[cfg(not(feature = "geology"))]
static MOUNTAIN_SECTIONS: &[(&str, &str, &KeyTable)] = &[];

fn sections() -> impl Iterator<Item = (&'static str, &'static str, &'static KeyTable)> {
    SECTIONS.iter().chain(MOUNTAIN_SECTIONS).copied()
}

fn path(page: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("docs").join(page)
}

fn read(page: &str) -> String {
    std::fs::read_to_string(path(page)).unwrap().replace("\r\n", "\n")
}

/// Adds a row for each key and for the keys under it, but for those that have a section elsewhere.
fn add_rows(rows: &mut Vec<[String; 5]>, prefix: &str, table: &KeyTable) {
    let has = |table: &KeyTable, key: &SceneKey| {
        table.iter().any(|own| (own.name, own.doc) == (key.name, key.doc))
    };
    let parts = sections().map(|section| section.2).filter(|part| part.len() < table.len());
    let parts = Vec::from_iter(parts.filter(|part| part.iter().all(|key| has(table, key))));
    for key in table.iter().filter(|key| !parts.iter().any(|part| has(part, key))) {
        let path = format!("{prefix}{}", key.name);
        rows.push([
            format!("`{path}`{}", if key.is_rival { " †" } else { "" }),
            key.value_type.describe(),
            key.unit.to_owned(),
            default_cell(key),
            key.doc.to_owned(),
        ]);
        add_nested_rows(rows, &path, &key.value_type);
    }
}

fn add_nested_rows(rows: &mut Vec<[String; 5]>, path: &str, value_type: &ValueType) {
    match value_type {
        ValueType::Table(table) if sections().all(|section| !std::ptr::eq(section.2, *table)) => {
            add_rows(rows, &format!("{path}."), table);
        }
        ValueType::List(each) => add_nested_rows(rows, &format!("{path}.N"), each),
        ValueType::Named(each) => add_nested_rows(rows, &format!("{path}.NAME"), each),
        ValueType::Either(forms) => forms.iter().for_each(|it| add_nested_rows(rows, path, it)),
        _ => {}
    }
}

fn default_cell(key: &SceneKey) -> String {
    match &key.fallback {
        Fallback::Required => "required".to_owned(),
        Fallback::Value(value) => format!("`{value}`"),
        Fallback::Described(words) => (*words).to_owned(),
    }
}

/// A column that would be empty is left out.
fn markdown(page: &str, table: &KeyTable) -> String {
    let mut rows = vec![["Key", "Value", "Unit", "Default", "Meaning"].map(String::from)];
    rows.push(["---"; 5].map(String::from));
    add_rows(&mut rows, "", table);
    let columns =
        Vec::from_iter((0..5).filter(|&at| rows[2..].iter().any(|it| !it[at].is_empty())));
    let line = |row: &[String; 5]| {
        let cells = columns.iter().map(|&at| format!(" {} |", row[at]).replace("  ", " "));
        format!("|{}\n", String::from_iter(cells))
    };
    String::from_iter(rows.iter().map(line)).replace(&format!("]({page}#"), "](#")
}

#[test]
fn the_tables_of_keys_are_up_to_date() {
    for (page, name, table) in sections() {
        let (text, marker) = (read(page), format!("<!-- keys: {name} -->\n"));
        let (head, rest) = text.split_once(&marker).unwrap_or_else(|| panic!("{page}: {marker}"));
        let lines = rest.split_inclusive('\n').take_while(|line| line.starts_with('|'));
        let (shown, tail) = rest.split_at(lines.map(str::len).sum());
        let wanted = markdown(page, table);
        if std::env::var_os("NAPPE_WRITE_DOCS").is_some_and(|value| value == "1") {
            std::fs::write(path(page), [head, &marker, &wanted, tail].concat()).unwrap();
        } else {
            assert_eq!(shown, wanted, "`{name}` in {page}: run with NAPPE_WRITE_DOCS=1");
        }
    }
}

/// The cells of each row of the page's tables whose first cell is `name`, as code.
fn rows_of(page: &str, name: &str) -> Vec<Vec<String>> {
    let cells = |line: &str| line.split('|').skip(1).map(|cell| cell.trim().to_owned()).collect();
    read(page).lines().filter(|line| line.starts_with(&format!("| `{name}`"))).map(cells).collect()
}

#[test]
fn the_guides_give_the_same_defaults() {
    for (page, prefix, table) in [
        ("files.md", "", &cloth::MESH_FILE),
        ("motion.md", "", &cloth::MOTION),
        ("motion.md", "", &cloth::ANIMATION),
        ("motion.md", "spin.", &cloth::SPIN),
    ] {
        for key in table.iter().filter(|key| matches!(key.fallback, Fallback::Value(_))) {
            // A guide need not list every key.
            for row in rows_of(page, &format!("{prefix}{}", key.name)) {
                let default = default_cell(key);
                assert_eq!(row[1].trim_matches('`'), default.trim_matches('`'), "{page}: {row:?}");
            }
        }
    }
}

#[test]
fn the_table_of_fabrics_gives_the_presets() {
    for name in Fabric::PRESETS {
        let Fabric { density, stretch, shear, bend, friction, .. } = Fabric::preset(name).unwrap();
        let row = &rows_of("scenes.md", name)[0];
        let shown = Vec::from_iter(row[1..6].iter().map(|cell| cell.parse::<f32>().unwrap()));
        assert_eq!(shown, [density, stretch, shear, bend, friction], "{name}");
    }
}

#[cfg(feature = "geology")]
#[test]
fn the_table_of_rocks_gives_the_presets() {
    for rock in crate::geology::rocks::ROCKS {
        let row = &rows_of("plates.md", rock.name)[0];
        let number = |cell: &String| cell.replace([',', '°'], "").parse::<f64>().unwrap();
        let (young, strength) = (rock.young / 1e9, rock.strength / 1e6);
        let angle = rock.friction.atan().to_degrees().round();
        let wanted = [rock.density, young, strength, angle, rock.weathering, rock.erodibility];
        assert_eq!(Vec::from_iter(row[1..7].iter().map(number)), wanted, "{}", rock.name);
    }
}
