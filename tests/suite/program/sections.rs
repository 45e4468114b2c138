//! `nappe run` on geological sections.

use serde_json::Value;

use super::{nappe, workplace};
use crate::support::assert_mentions;
use crate::support::folder::Folder;

const BASIN: &str = "local s = nappe.section{ width = 8, height = 6 }
s:profile{ name = 'C<1>', points = {{0, 5}, {4, 1}, {8, 5}} }
s:sediment{ name = 'mud', start = 10, duration = 10, level = 3, lithology = 'shale' }
return s";

/// The area of the mud in a GeoJSON file.
fn mud(folder: &Folder, name: &str) -> f64 {
    let file: Value = serde_json::from_str(&folder.read(name)).unwrap();
    let features = file["features"].as_array().unwrap();
    assert!(
        file["type"] == "FeatureCollection"
            && features.iter().all(|own| own["properties"]["name"].is_string())
    );
    let own = features.iter().filter(|own| own["properties"]["layer"] == "mud");
    let rings = own.flat_map(|own| {
        serde_json::from_value::<Vec<Vec<[f64; 2]>>>(own["geometry"]["coordinates"].clone())
            .unwrap()
    });
    rings
        .map(|ring| {
            ring.windows(2)
                .map(|ends| 0.5 * (ends[0][0] * ends[1][1] - ends[0][1] * ends[1][0]))
                .sum::<f64>()
        })
        .sum()
}

#[test]
fn stills_show_the_date_asked_for_and_a_series_spans_the_history() {
    let folder = Folder::new();
    folder.write("basin.lua", BASIN);
    let line = "run basin.lua --at 15 --frames 4 --out a.geojson --out a.svg --out f%d.geojson --out again.lua --report -";
    let report = nappe(&folder, line, 0).report();
    assert!(
        report["keyframes"] == 2
            && report["darts"] == 4 * (8 + 11)
            && report["events"].is_u64()
            && report["build_ms"].is_f64()
    );
    assert_eq!(
        ["a.geojson", "f2.geojson", "f3.geojson", "f4.geojson"].map(|name| mud(&folder, name)),
        [1.0, 0.0, 1.0, 4.0]
    );
    assert_mentions(&folder.read("a.svg"), &["date 15", "C&lt;1&gt;", "shale"]);

    nappe(&folder, "run again.lua --at 15 --out b.geojson", 0);
    assert_eq!(folder.read("b.geojson"), folder.read("a.geojson"));
    nappe(&folder, "run basin.lua --set mud.level=2 --out b.geojson", 0);
    assert_eq!(mud(&folder, "b.geojson"), 1.0);
    assert_mentions(
        &nappe(&folder, "run basin.lua --set mud.level=0", 0).err,
        &["warning: basin.lua:3: `mud` has no effect"],
    );
}

#[cfg(all(feature = "render", target_os = "linux"))]
#[test]
fn pictures_of_a_section_need_no_adapter() {
    let folder = Folder::new();
    folder.write("basin.lua", BASIN.replace("lithology = 'shale'", "color = '#10c010'"));
    for view in ["shaded", "names", "block"] {
        let mut command = super::command(
            &folder,
            &format!(
                "run basin.lua --view {view} --frames 3 --size 400x300 --out a.png --out a.gif"
            ),
        );
        super::finish(super::without_drivers(&mut command, &folder), 0);
        let [x, y] = crate::support::image::Image::read_png(&folder.path("a.png"))
            .centre(crate::support::image::is_green)
            .unwrap();
        assert!((100.0..220.0).contains(&x) && (130.0..220.0).contains(&y), "{view}: {x}, {y}");
    }
}

#[test]
fn a_bad_request_gives_status_2() {
    let folder = workplace();
    folder.write("basin.lua", BASIN);
    for (line, cause) in [
        ("run fall.toml --at 1", "--at is for geology"),
        ("run fall.toml --out a.svg", "only a geological section"),
        ("run basin.lua --out basin.lua", "is an input"),
        ("run basin.lua --set mod.level=1", "did you mean `mud`"),
        ("run basin.lua --set mud.duration=-1", "--set mud.duration=-1"),
        ("cull basin.lua", "not a scene of cloth"),
    ] {
        assert_mentions(&nappe(&folder, line, 2).err, &[cause]);
    }
}
