// More passes of Provot's limit, over the few springs that carry a great load.

struct StrainLimit {
    vertices: array<u32, 2>,
    limit: f32,
    mass: f32,
}

@group(1) @binding(1) var<storage, read> springs: array<StrainLimit>;

fn solve(index: u32) {
    let spring = springs[index];
    let a = spring.vertices[0];
    let b = spring.vertices[1];
    let span = between(a, b);
    if square(span) > spring.limit * spring.limit {
        let impulse = span * ((1.0 - spring.limit * inverseSqrt(square(span))) * spring.mass);
        shift(a, impulse);
        shift(b, -impulse);
        record_if_driven(a, impulse);
        record_if_driven(b, -impulse);
    }
}
