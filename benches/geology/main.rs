//! How long sections take to build, and how that and their memory grow with their events.

#[path = "../../tests/suite/support/heap.rs"]
mod heap;

use std::time::Instant;

use nappe::scene::{BuiltIn, Scene};

/// A level rises over a profile of `N` points.
const ROUGH: &str = "local s, points = nappe.section{ width = 8, height = 6 }, {}
for i = 0, N do points[i + 1] = { 8 * i / N, 2 + math.sin(i * 0.37) + math.random() * 0.1 } end
s:profile{ points = points }
s:sediment{ start = 0, duration = 1, level = 4 }
return s";

/// `N` channels are cut and filled, side by side and one on another.
const CYCLES: &str = "local s = nappe.section{ width = 100, height = N }
s:profile{ points = {{0, 2}, {100, 2}} }
for i = 1, N do
    local x = 80 * math.random()
    s:erode{ start = 2 * i, duration = 1, from = x, to = x + 20, depth = 1.5, samples = 8 }
    s:sediment{ start = 2 * i + 1, duration = 1, level = 2 + i / 2 }
end
return s";

/// The median time from the script to its history in ms, the memory that takes, and its events.
fn measure(label: &str, script: &str) -> [f64; 3] {
    let build = || Scene::from_lua(script, "", &[]).unwrap();
    let mut times = [(); 15].map(|()| {
        let started = Instant::now();
        let _scene = build();
        1e3 * started.elapsed().as_secs_f64()
    });
    times.sort_by(f64::total_cmp);
    let (scene, bytes) = heap::peak(build);
    let (section, report) =
        (scene.section().unwrap(), scene.start(&Default::default()).unwrap().report());
    let area: f64 = section.at(f64::MAX).faces.iter().map(|face| face.area()).sum();
    assert!((area / section.size().element_product() - 1.0).abs() < 1e-9);
    let (time, [keyframes, darts, events]) =
        (times[times.len() / 2], ["keyframes", "darts", "events"].map(|key| &report[key]));
    println!(
        "{label}: {time:.1} ms, {:.2} MB, {keyframes} keyframes, {darts} darts, {events} events",
        bytes as f64 / 1e6
    );
    [time, bytes as f64, events.as_f64().unwrap()]
}

fn main() {
    for scene in BuiltIn::ALL.iter().filter(|scene| scene.extension() == "lua") {
        measure(scene.name(), scene.text());
    }
    for (label, script, count) in [("profile points", ROUGH, 200), ("channels", CYCLES, 20)] {
        let [few, many] = [count, 10 * count].map(|count| {
            measure(&format!("{count} {label}"), &script.replace('N', &count.to_string()))
        });
        let [time, memory, events] = [0, 1, 2].map(|k| many[k] / few[k]);
        println!("{events:.1} times the events: {time:.1}× the time, {memory:.1}× the memory");
    }
}
