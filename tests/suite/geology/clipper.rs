//! The layers of a section, by a polygon clipper that shares nothing with the engine.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule::{self, Difference, Intersect, Union, Xor};
use i_overlay::float::single::SingleFloatOverlay;
use nappe::geology::Snapshot;
use nappe::glam::DVec2;

/// Rings, of which an odd number enclose each point that it has.
type Region = Vec<Vec<[f64; 2]>>;

const SIZE: DVec2 = DVec2::new(8.0, 6.0);
const FAR: f64 = 12.0;

fn combine(first: &Region, rule: OverlayRule, second: &Region) -> Region {
    first.overlay_as::<i64>(second, rule, FillRule::EvenOdd).concat()
}

fn polygon(points: impl IntoIterator<Item = DVec2>) -> Region {
    vec![points.into_iter().map(Into::into).collect()]
}

fn rectangle(low: DVec2, high: DVec2) -> Region {
    polygon([low, low.with_x(high.x), high, high.with_x(low.x)])
}

/// Between a line and the level `y`.
fn beside(line: &[DVec2], y: f64) -> Region {
    polygon(line.iter().copied().chain([line[line.len() - 1].with_y(y), line[0].with_y(y)]))
}

fn sides(ring: &[[f64; 2]]) -> impl Iterator<Item = [DVec2; 2]> {
    ring.iter().zip(ring.iter().cycle().skip(1)).map(|(&a, &b)| [a.into(), b.into()])
}

#[derive(Default)]
pub struct Layers(Vec<(String, Region)>);

impl Layers {
    fn change(&mut self, change: impl Fn(&Region) -> Region) {
        let frame = rectangle(DVec2::ZERO, SIZE);
        self.0.iter_mut().for_each(|layer| layer.1 = combine(&change(&layer.1), Intersect, &frame));
    }

    pub fn fill_below(&mut self, name: &str, line: &[DVec2]) {
        let below = combine(&beside(line, -FAR), Intersect, &rectangle(DVec2::ZERO, SIZE));
        let air = self.0.iter().fold(below, |air, layer| combine(&air, Difference, &layer.1));
        self.0.push((name.to_owned(), air));
    }

    pub fn erode_above(&mut self, line: &[DVec2]) {
        self.change(|region| combine(region, Difference, &beside(line, FAR)));
    }

    pub fn intrude(&mut self, name: &str, [from, to]: [DVec2; 2], width: f64) {
        let aside = 0.5 * width * (to - from).normalize().perp();
        let strip = polygon([from - aside, to - aside, to + aside, from + aside]);
        let parts = self.0.iter().map(|layer| combine(&layer.1, Intersect, &strip));
        let dyke = parts.fold(Region::new(), |dyke, part| combine(&dyke, Union, &part));
        self.change(|region| combine(region, Difference, &strip));
        self.0.push((name.to_owned(), dyke));
    }

    /// Moves all on the left of a straight fault by `shift`.
    pub fn slide(&mut self, [from, to]: [DVec2; 2], shift: DVec2) {
        let along = 2.0 * FAR * (to - from).normalize();
        let hanging = polygon([
            from - along,
            from + along,
            from + along + along.perp(),
            from - along + along.perp(),
        ]);
        self.change(|region| {
            let wall = combine(&extended(region), Intersect, &hanging);
            let moved = wall
                .iter()
                .map(|ring| ring.iter().map(|&[x, y]| [x + shift.x, y + shift.y]).collect());
            combine(&combine(region, Difference, &hanging), Union, &moved.collect())
        });
    }

    /// Raises each point by a `lift` that is linear between whole x.
    pub fn warp(&mut self, lift: impl Fn(f64) -> f64) {
        let cut = |[a, b]: [DVec2; 2]| {
            let mut shares = Vec::from_iter(
                (0..=8)
                    .map(|x| (f64::from(x) - a.x) / (b.x - a.x))
                    .filter(|share| 0.0 < *share && *share < 1.0),
            );
            shares.sort_by(f64::total_cmp);
            [0.0].into_iter().chain(shares).map(move |share| a.lerp(b, share))
        };
        self.change(|region| {
            extended(region)
                .iter()
                .map(|ring| sides(ring).flat_map(cut).map(|at| [at.x, at.y + lift(at.x)]).collect())
                .collect()
        });
    }

    /// The greatest area by which a layer of `snapshot` differs, and its name.
    pub fn difference(&self, snapshot: &Snapshot) -> (f64, &str) {
        let differences = self.0.iter().map(|(name, region)| {
            let rings = snapshot
                .faces
                .iter()
                .filter(|face| face.layer == *name)
                .flat_map(|face| &face.rings);
            let own: Region =
                rings.map(|ring| ring.iter().map(DVec2::to_array).collect()).collect();
            let wrong = combine(&own, Xor, region);
            (
                0.5 * wrong
                    .iter()
                    .flat_map(|ring| sides(ring))
                    .map(|[a, b]| a.perp_dot(b))
                    .sum::<f64>()
                    .abs(),
                &name[..],
            )
        });
        differences.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    }
}

/// With what it has at the sides drawn out level, and then what it has at the bottom drawn down.
fn extended(region: &Region) -> Region {
    let mut region = region.clone();
    for (axis, wall, away) in
        [(0, 0.0, DVec2::NEG_X), (0, SIZE.x, DVec2::X), (1, 0.0, DVec2::NEG_Y)]
    {
        let touching = region
            .iter()
            .flat_map(|ring| sides(ring))
            .filter(|ends| ends.iter().all(|end| (end[axis] - wall).abs() < 1e-10));
        let strips = Vec::from_iter(touching.map(|[a, b]| {
            polygon([a - 1e-10 * away, b - 1e-10 * away, b + FAR * away, a + FAR * away])
        }));
        region = strips.iter().fold(region, |region, strip| combine(&region, Union, strip));
    }
    region
}
