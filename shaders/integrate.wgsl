// Symplectic Euler in the Verlet form of position-based dynamics (Müller et al., 2007). The twin is
// cpu/integrate.rs.
//
//   v = (x − x_previous) / h_last + h · acceleration,   x += h v

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = id.x;
    if index >= params.extent {
        return;
    }
    let now = offsets[index];
    var velocity = velocities[index];
    if now.w > 0.0 && params.last > 0.0 {
        velocity += (now - fma(velocity, vec4(params.last), previous[index])) / params.last;
    }
    velocity += ahead[index] * params.substep;
    previous[index] = now;
    velocities[index] = velocity;
    offsets[index] = fma(velocity, vec4(params.substep), now);
}
