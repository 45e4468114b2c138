// Stitches: each keeps a vertex within its length of a point of an edge.

struct StitchConstraint {
    vertices: array<u32, 3>,
    along: f32,
    limit: f32,
    rate: f32,
    mass: f32,
}

@group(1) @binding(1) var<storage, read> stitches: array<StitchConstraint>;

fn solve(index: u32) {
    let lace = stitches[index];
    let v = lace.vertices;
    let span = mix(between(v[0], v[1]), between(v[0], v[2]), lace.along);
    let limit = lace.limit - lace.rate * params.time;
    if square(span) > limit * limit {
        let impulse = span * ((1.0 - limit * inverseSqrt(square(span))) * lace.mass);
        shift(v[0], impulse);
        shift(v[1], impulse * (lace.along - 1.0));
        shift(v[2], impulse * -lace.along);
    }
}
