//! Builds the history of a faulted basin, and prints the area of each layer as time goes on.

use std::collections::BTreeMap;

use nappe::scene::Scene;

const SCRIPT: &str = "
local s = nappe.section{ width = 8, height = 6 }
s:profile{ name = 'bedrock', points = {{0, 4}, {2, 1}, {4, 2.5}, {6, 1.2}, {8, 4}} }
s:sediment{ name = 'sand', start = 0, duration = 10, level = 3 }
s:fault{ name = 'F1', start = 10, duration = 5, path = {{3, 6}, {5, 0}} }
s:slide{ fault = 'F1', start = 15, duration = 5, slip = 0.3 }
return s";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let scene = Scene::from_lua(SCRIPT, "", &[])?;
    let section = scene.section().ok_or("the script gives no section")?;
    for date in [0.0, 5.0, 10.0, 20.0] {
        let mut areas = BTreeMap::new();
        for face in section.at(date).faces {
            *areas.entry(face.layer.clone()).or_insert(0.0) += face.area();
        }
        println!("date {date}: {areas:.3?}");
    }
    for face in section.at(20.0).faces {
        println!("{} comes from {:?}", face.name, section.ancestors(&face.name));
    }
    Ok(())
}
