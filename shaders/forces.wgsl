// Slow forces shift the point where a leg would end. The shift is then held as an acceleration.

fn coasting(index: u32) -> vec4<f32> {
    return fma(velocities[index], vec4(params.force_interval), offsets[index]);
}

@compute @workgroup_size(WORKGROUP)
fn look_ahead(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x < params.extent {
        ahead[id.x] = coasting(id.x);
    }
}

@compute @workgroup_size(WORKGROUP)
fn hold(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x < params.extent {
        let free = coasting(id.x);
        let pushed = (ahead[id.x].xyz - free.xyz) / (params.force_interval * params.force_interval);
        ahead[id.x] = select(vec4(0.0), vec4(params.gravity + pushed, 0.0), free.w > 0.0);
    }
}
