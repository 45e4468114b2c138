// Inelastic vertex-face and edge-edge contacts (Müller et al., 2007) with position-based Coulomb
// friction (Macklin et al., 2014). The twins are cpu/contacts.rs and cpu/impulses.rs.
//
//   Δxᵢ = wᵢ βᵢ m (d n − min(1, μ d / |u_t|) u_t), for a depth d and a tangential slip u_t
//
// Unlike the CPU, the shader finds the closest points of every pair in every substep.

struct Pair {
    vertices: array<u32, 4>,
    gap: f32,
    radius: f32,
    friction: f32,
    flags: u32,
}

// The Minkowski difference of two features, as the columns origin, along and across. Its parameters
// s and t cover the unit square for two edges, and half of it for a vertex and a face.
alias MinkowskiDifference = mat3x3<f32>;

struct Nearest {
    // 1, s and t.
    place: vec3<f32>,
    normal: vec3<f32>,
    distance: f32,
    inside: bool,
}

const FACE = 1u;
// Above this many bits, the flags hold the index of the driver of the pair plus one.
const DRIVER_SHIFT = 8u;

@group(1) @binding(1) var<storage, read> pairs: array<Pair>;

fn minkowski_difference(a: vec4<f32>, b: vec4<f32>, c: vec4<f32>, d: vec4<f32>, is_face: bool) -> MinkowskiDifference {
    return MinkowskiDifference((a - c).xyz, select(b - a, c - b, is_face).xyz, (c - d).xyz);
}

fn fraction(part: f32, whole: f32) -> f32 {
    return select(max(part, 0.0) / (whole + TINY), 1.0, part >= whole + TINY);
}

fn nearest(shape: MinkowskiDifference, is_face: bool) -> Nearest {
    let origin = shape[0];
    let along = shape[1];
    let across = shape[2];
    let face = cross(along, across);
    var s = fraction(dot(cross(across, origin), face), square(face));
    var t = fraction(-dot(origin + s * along, across), square(across));
    s = fraction(-dot(origin + t * across, along), square(along));
    let beyond = is_face && s + t >= 1.0;
    if beyond {
        t = fraction(-dot(origin + along, across - along), square(across - along));
        s = 1.0 - t;
    }
    // The Minkowski difference of parallel edges has no area, and so no normal of its own.
    let has_face = square(face) > 1e-6 * square(along) * square(across);
    let inside = min(s, t) > 0.0 && max(s, t) < 1.0 && !beyond && has_face;
    let segment = shape * vec3(1.0, s, t);
    let direction = select(segment, select(face, -face, dot(face, segment) < 0.0), inside);
    let normal = direction * inverseSqrt(square(direction) + TINY);
    return Nearest(vec3(1.0, s, t), normal, dot(normal, segment), inside);
}

fn apply_contact_impulse(particle: u32, tag: u32, impulse: vec3<f32>) {
    apply_impulse(particle, impulse);
    record_contact(particle, tag, impulse);
}

fn solve(index: u32) {
    let pair = pairs[index];
    let v = pair.vertices;
    let is_face = (pair.flags & FACE) != 0u;
    let moved = minkowski_difference(offsets[v[0]], offsets[v[1]], offsets[v[2]], offsets[v[3]], is_face);
    let start = minkowski_difference(base[v[0]], base[v[1]], base[v[2]], base[v[3]], is_face);
    let near = nearest(start + moved, is_face);
    let earlier = minkowski_difference(previous[v[0]], previous[v[1]], previous[v[2]], previous[v[3]], is_face);
    let travel = (moved - earlier) * near.place;
    // A pair that passed through in this substep is pushed back to the side that it came from.
    var side = 1.0;
    if near.inside && dot(near.normal, nearest(start + earlier, is_face).normal) < 0.0 {
        side = -1.0;
    }
    let normal = near.normal * side;
    // The overlap that the pair started the step with is taken from it gradually.
    let overlap = pair.gap + pair.radius - nearest(start, is_face).distance;
    let recovery = clamp(overlap * params.recovery_rate, 0.0, params.recovery_speed);
    let penetration = pair.gap + pair.radius - near.distance * side - max(overlap - recovery * params.time, 0.0);
    let depth = min(penetration, params.rebound_speed * params.substep - dot(travel, normal));
    if depth <= 0.0 {
        return;
    }
    let s = near.place.y;
    let t = near.place.z;
    let weights = select(vec4(1.0 - s, s, t - 1.0, -t), vec4(1.0, -s, t - (1.0 - s), -t), is_face);
    let w = vec4(base[v[0]].w, base[v[1]].w, base[v[2]].w, base[v[3]].w);
    let inverse_mass_sum = max(dot(weights * weights, w), params.min_lever * dot(abs(weights), w));
    let impulse = contact_correction(normal, depth, travel, pair.friction) / max(inverse_mass_sum, 1e-20);
    let tag = pair.flags >> DRIVER_SHIFT;
    apply_contact_impulse(v[0], tag, weights.x * impulse);
    apply_contact_impulse(v[1], tag, weights.y * impulse);
    apply_contact_impulse(v[2], tag, weights.z * impulse);
    apply_contact_impulse(v[3], tag, weights.w * impulse);
}
