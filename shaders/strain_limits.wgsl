// Strain limiting (Provot, 1995): extra passes over the few springs that carry a great load. The
// twin is cpu/strain_limits.rs.
//
//   d = x₂ − x₁,   λ = m · max(0, 1 − limit / |d|),   Δx₁ = w₁ λ d,   Δx₂ = −w₂ λ d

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
        apply_impulse(a, impulse);
        apply_impulse(b, -impulse);
        record_if_driven(a, impulse);
        record_if_driven(b, -impulse);
    }
}
