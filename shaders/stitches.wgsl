// Stitches, as unilateral distance constraints (Müller et al., 2007) between a vertex and a point
// of an edge. The twin is cpu/stitches.rs.
//
//   Δxᵢ = wᵢ βᵢ m (1 − L / |d|) d if |d| > L, where L = limit − rate · time

struct StitchConstraint {
    vertices: array<u32, 3>,
    along: f32,
    limit: f32,
    rate: f32,
    mass: f32,
}

@group(1) @binding(1) var<storage, read> stitches: array<StitchConstraint>;

fn solve(index: u32) {
    let stitch = stitches[index];
    var v = stitch.vertices;
    let span = mix(between(v[0], v[1]), between(v[0], v[2]), stitch.along);
    let limit = stitch.limit - stitch.rate * params.time;
    if square(span) > limit * limit {
        let impulse = span * ((1.0 - limit * inverseSqrt(square(span))) * stitch.mass);
        let shares = vec3(1.0, stitch.along - 1.0, -stitch.along);
        for (var k = 0; k < 3; k++) {
            apply_impulse(v[k], shares[k] * impulse);
            // The rounds that close a step change no velocity, so they exert no force.
            record_if_driven(v[k], shares[k] * impulse * f32(params.substep > 0.0));
        }
    }
}
