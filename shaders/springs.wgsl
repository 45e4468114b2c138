// Distance constraints by small-step XPBD (Macklin et al., 2019), with the strain limit of Provot
// (1995). The twin is cpu/springs.rs, which says why the factor is not XPBD's a / (1 + a).
//
//   a = min(k (w₁ + w₂) h², 2)
//   shortening = max(2a / (2 + a) · (length − rest), length − limit)

struct Spring {
    rest: f32,
    limit: f32,
    stiffness: f32,
    max_inertia: f32,
}

struct TriangleSprings {
    vertices: array<u32, 3>,
    springs: array<Spring, 3>,
    shear_sides: u32,
}

const MAX_SPRING_RATE = 2.0;

@group(1) @binding(1) var<storage, read> triangles: array<TriangleSprings>;

// Returns the impulse on end `a`. `start` is the vector from the base position of `a` to that of
// `b`.
fn spring_impulse(spring: Spring, start: vec3<f32>, a: vec4<f32>, b: vec4<f32>) -> vec4<f32> {
    let span = start + (b - a).xyz;
    let inverse_mass_sum = a.w + b.w;
    let usual = params.usual_substep * params.usual_substep;
    let rate = min(min(spring.stiffness * usual, spring.max_inertia) * inverse_mass_sum, MAX_SPRING_RATE)
        * params.substep * params.substep / usual;
    let extent = sqrt(square(span) + TINY);
    let elastic = 2.0 * rate / (2.0 + rate) * (extent - spring.rest);
    let excess = max(elastic, extent - relaxed_limit(spring.limit, start));
    return vec4(span * select(0.0, excess / extent / max(inverse_mass_sum, TINY), inverse_mass_sum > 0.0), 0.0);
}

fn solve(index: u32) {
    let triangle = triangles[listed(index)];
    let v = vec3(slots[triangle.vertices[0]], slots[triangle.vertices[1]], slots[triangle.vertices[2]]);
    let ab = base[v[1]].xyz - base[v[0]].xyz;
    let bc = base[v[2]].xyz - base[v[1]].xyz;
    var a = offsets[v[0]];
    var b = offsets[v[1]];
    var c = offsets[v[2]];
    var impulse = spring_impulse(triangle.springs[0], ab, a, b);
    a += impulse * a.w;
    b -= impulse * b.w;
    let first = impulse.xyz;
    impulse = spring_impulse(triangle.springs[1], bc, b, c);
    b += impulse * b.w;
    c -= impulse * c.w;
    let second = impulse.xyz;
    impulse = spring_impulse(triangle.springs[2], ab + bc, a, c);
    offsets[v[0]] = a + impulse * a.w;
    offsets[v[1]] = b;
    offsets[v[2]] = c - impulse * c.w;
    record_if_driven(v[0], first + impulse.xyz);
    record_if_driven(v[1], second - first);
    record_if_driven(v[2], -second - impulse.xyz);
}
