// Dihedral bending (Bridson, Marino and Fedkiw, 2003; Grinspun et al., 2003), as a compliant
// constraint over a force interval T. The twin is cpu/hinges.rs.
//
//   C = 2 sin((θ − θ_rest) / 2),   W = Σ wᵢ |∇ᵢθ|²,   a = min(k W T², 2)
//   Δxᵢ = −2a / (2 + a) · C / W · wᵢ ∇ᵢθ

struct DihedralHinge {
    vertices: array<u32, 4>,
    stiffness: f32,
    cos: f32,
    sin: f32,
}

const FLAT_TRIANGLE = 1e-7;

@group(1) @binding(1) var<storage, read> hinges: array<DihedralHinge>;

fn ahead_of(first: u32, second: u32) -> vec3<f32> {
    return (base[second].xyz - base[first].xyz) + (ahead[second].xyz - ahead[first].xyz);
}

fn solve(index: u32) {
    let hinge = hinges[listed(index)];
    let own = hinge.vertices;
    let v = vec4(slots[own[0]], slots[own[1]], slots[own[2]], slots[own[3]]);
    let edge = ahead_of(v[0], v[1]);
    let to_c = ahead_of(v[0], v[2]);
    let to_d = ahead_of(v[0], v[3]);

    let edge_square = square(edge) + TINY;
    let least = edge_square * edge_square * FLAT_TRIANGLE + TINY;
    let over_first = inverseSqrt(square(cross(edge, to_c)) + least);
    let over_second = inverseSqrt(square(cross(to_d, edge)) + least);
    let first = cross(edge, to_c) * over_first;
    let second = cross(to_d, edge) * over_second;
    let extent = sqrt(edge_square);
    let cosine = dot(first, second);
    let sine = dot(first, to_d) * extent * over_second;
    // The constraint is twice the sine of half the angle's error, which keeps growing up to a full
    // fold.
    let half_cos = sqrt(max((cosine * hinge.cos + sine * hinge.sin + 1.0) * 0.5, 1e-4));
    let error = (sine * hinge.cos - cosine * hinge.sin) / half_cos;

    // The gradients of the angle.
    let by_c = first * (extent * over_first);
    let by_d = second * (extent * over_second);
    let by_b = -(by_c * dot(to_c, edge) + by_d * dot(to_d, edge)) / edge_square;
    let by_a = -(by_b + by_c + by_d);
    let w = vec4(base[v[0]].w, base[v[1]].w, base[v[2]].w, base[v[3]].w);
    let inverse_mass_sum = dot(w, vec4(square(by_a), square(by_b), square(by_c), square(by_d)));
    let rate = min(hinge.stiffness * params.force_interval * params.force_interval * inverse_mass_sum, 2.0);
    let multiplier = -2.0 * error * rate / ((rate + 2.0) * inverse_mass_sum + TINY);
    let turn = w * multiplier;

    ahead[v[0]] += vec4(by_a * turn.x, 0.0);
    ahead[v[1]] += vec4(by_b * turn.y, 0.0);
    ahead[v[2]] += vec4(by_c * turn.z, 0.0);
    ahead[v[3]] += vec4(by_d * turn.w, 0.0);

    // The displacement is spread over the whole force interval, but reactions are counted in
    // substeps.
    let held = multiplier * params.substep / params.force_interval;
    record_if_driven(v[0], by_a * held);
    record_if_driven(v[1], by_b * held);
    record_if_driven(v[2], by_c * held);
    record_if_driven(v[3], by_d * held);
}
