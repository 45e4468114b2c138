//! A culling strategy of one's own: measured beside the sphere tree, and then driving the cloth.

use nappe::SimulationError;
use nappe::cloth::Options;
use nappe::culling::{Found, Items, Method, Strategy};
use nappe::glam::Vec3;
use nappe::lab::{Lab, Recording};
use nappe::scene::Scene;

/// Sorts the boxes by their left side, so each meets only the few that follow it.
#[derive(Default)]
struct LeftToRight {
    boxes: Vec<([Vec3; 2], u32)>,
}

impl Strategy for LeftToRight {
    fn build(&mut self, items: &Items) -> Result<(), SimulationError> {
        self.boxes = (0..items.len() as u32).map(|item| (items.bounds(item), item)).collect();
        self.boxes.sort_by(|a, b| a.0[0].x.total_cmp(&b.0[0].x));
        Ok(())
    }

    fn pairs(&mut self, _: &Items, found: &mut Found) -> Result<(), SimulationError> {
        for (place, &([low, high], item)) in self.boxes.iter().enumerate() {
            let following = self.boxes[place + 1..].iter();
            for &([least, most], other) in following.take_while(|next| next.0[0].x <= high.x) {
                found.count_tests(1);
                if least.cmple(high).all() && most.cmpge(low).all() {
                    found.push(item, other);
                }
            }
        }
        Ok(())
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (scene, ours) =
        (Scene::load("drape", &[])?, Method::custom("left-to-right", LeftToRight::default));

    let lab = Lab::new(Recording::of(scene.start(&Options::default())?.as_mut(), 30)?);
    for method in [&Method::default(), &ours] {
        let found = lab.measure(method)?;
        println!("{method}: {:.2} ms a query, {} missed", found.query.median, found.missed);
    }

    let mut simulation = scene.start(&Options::default().with_culling(ours))?;
    (0..60).try_for_each(|_| simulation.advance())?;
    println!("{} crossings after a second", simulation.report()["final_intersections"]);
    Ok(())
}
