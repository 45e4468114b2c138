// Multirate integration of bending, aerodynamic and pressure forces over a force interval T. The
// twin is cpu/forces.rs.
//
//   predicted = x + T v,   acceleration = gravity + (displaced − predicted) / T²

fn predicted(index: u32) -> vec4<f32> {
    return fma(velocities[index], vec4(params.force_interval), offsets[index]);
}

@compute @workgroup_size(WORKGROUP)
fn predict_offsets(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x < params.extent {
        ahead[id.x] = predicted(id.x);
    }
}

@compute @workgroup_size(WORKGROUP)
fn store_acceleration(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x < params.extent {
        let free = predicted(id.x);
        let pushed = (ahead[id.x].xyz - free.xyz) / (params.force_interval * params.force_interval);
        ahead[id.x] = select(vec4(0.0), vec4(params.gravity + pushed, 0.0), free.w > 0.0);
    }
}
