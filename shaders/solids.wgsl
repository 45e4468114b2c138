// Collision of particles with planes, spheres and capsules, by projection with position-based
// Coulomb friction (Macklin et al., 2014). The twin is cpu/solids.rs.
//
//   Δx = d n − min(1, μ d / |u_t|) u_t, for a depth d and a tangential slip u_t

struct Layers {
    membership: u32,
    mask: u32,
}

struct ContactMaterial {
    thickness: f32,
    friction: f32,
    layers: Layers,
}

struct AnalyticCollider {
    point: vec3<f32>,
    radius: f32,
    velocity: vec3<f32>,
    friction: f32,
    axis: vec3<f32>,
    is_plane: u32,
    axis_rate: vec3<f32>,
    body: u32,
    spin: vec3<f32>,
    padding: u32,
    layers: Layers,
}

// One for each sixteen particles.
@group(1) @binding(0) var<storage, read> materials: array<ContactMaterial>;
@group(1) @binding(1) var<storage, read> solids: array<AnalyticCollider>;

fn resolve_collider(index: u32, solid: AnalyticCollider, material: ContactMaterial) {
    let offset = offsets[index];
    let axis = solid.axis + params.time * solid.axis_rate;
    let place = (base[index].xyz - solid.point) + (offset.xyz - params.time * solid.velocity);
    var outward = axis;
    if solid.is_plane == 0u {
        outward = place - axis * saturate(dot(place, axis) / (square(axis) + TINY));
    }
    let normal = outward * inverseSqrt(square(outward) + TINY);
    let height = dot(select(outward, place, solid.is_plane == 1u), normal);
    let overlap = solid.radius + material.thickness - height;
    let is_seen = (solid.layers.membership & material.layers.mask) != 0u;
    if overlap <= 0.0 || !is_seen || (material.layers.membership & solid.layers.mask) == 0u {
        return;
    }
    let surface = solid.velocity + cross(solid.spin, place);
    let travel = (offset.xyz - previous[index].xyz) - surface * params.substep;
    let depth = max(min(overlap, params.recovery_speed * params.substep - dot(travel, normal)), 0.0);
    let moved = contact_correction(normal, depth, travel, sqrt(solid.friction * material.friction));
    offsets[index] = offset + vec4(moved, 0.0);
    record_contact(index, solid.body + 1u, moved / offset.w);
}

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= params.extent || base[id.x].w == 0.0 {
        return;
    }
    for (var solid = 0u; solid < params.solids; solid++) {
        resolve_collider(id.x, solids[solid], materials[id.x / 16u]);
    }
}
