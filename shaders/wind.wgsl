// Aerodynamic drag and lift by the quadratic flat-plate model, and gas pressure, on each triangle.
// The twin is cpu/wind.rs. With u the relative wind and s the skin drag:
//
//   f = (lift − s) (u · n) n + ((1 − lift) (u · n)² / |u|² + s) u,   g = drag · |u| · T
//   Δx = share · f · g T / √(1 + 4g²)

struct AeroTriangle {
    vertices: array<u32, 3>,
    shares: array<f32, 3>,
    drag: f32,
    lift: f32,
    chamber: u32,
}

@group(1) @binding(1) var<storage, read> aero_triangles: array<AeroTriangle>;

fn solve(index: u32) {
    let triangle = aero_triangles[listed(index)];
    let v = vec3(slots[triangle.vertices[0]], slots[triangle.vertices[1]], slots[triangle.vertices[2]]);
    let face = cross(between(v[0], v[1]), between(v[0], v[2]));
    let normal = face * inverseSqrt(square(face) + TINY);
    let air = params.wind - (velocities[v[0]] + velocities[v[1]] + velocities[v[2]]).xyz / 3.0;

    let air_square = square(air) + TINY;
    let across = dot(air, normal);
    let push = normal * (across * (triangle.lift - params.skin_drag))
        + air * ((1.0 - triangle.lift) * across * across / air_square + params.skin_drag);
    // Drag can at most halve the relative speed in one force interval, so it never overshoots.
    let gain = triangle.drag * sqrt(air_square) * params.force_interval;
    let moved = vec4(push * (gain * params.force_interval * inverseSqrt(4.0 * gain * gain + 1.0)), 0.0);
    ahead[v[0]] += moved * triangle.shares[0];
    ahead[v[1]] += moved * triangle.shares[1];
    ahead[v[2]] += moved * triangle.shares[2];

    if triangle.chamber > 0u {
        // The pressure force is evaluated at the middle of the force interval. A force that lagged
        // behind the motion would add energy.
        let to_b = between(v[0], v[1]) + (velocities[v[1]] - velocities[v[0]]).xyz * (0.5 * params.force_interval);
        let to_c = between(v[0], v[2]) + (velocities[v[2]] - velocities[v[0]]).xyz * (0.5 * params.force_interval);
        let pressure = bitcast<f32>(plan[params.pressures + triangle.chamber].x);
        let force = vec4(cross(to_b, to_c) * (pressure * params.force_interval * params.force_interval / 6.0), 0.0);
        for (var corner = 0; corner < 3; corner++) {
            ahead[v[corner]] += force * offsets[v[corner]].w;
        }
    }
}
