// Parallel Gauss-Seidel by graph colouring: the entry point of every stage that solves constraints.
// It calls that stage's `solve`.
//
// A workgroup takes its colours in turn, and two constraints of one colour write no common
// particle. The colours come from src/cloth/model/schedule.rs.

// The threads that share a colour. Any number gives the same result.
override LANES: u32 = WORKGROUP;

// For each colour its range of elements, and for each workgroup its range of colours.
@group(1) @binding(0) var<storage, read> plan: array<vec2<u32>>;

// The index in its pool of the element at `index` of the active list.
fn listed(index: u32) -> u32 {
    return plan[params.list + index / 2u][index % 2u];
}

@compute @workgroup_size(LANES)
fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) lane: u32) {
    let colours = plan[params.extent + group.x];
    for (var colour = colours.x; colour < colours.y; colour++) {
        let range = plan[colour];
        for (var index = range.x + lane; index < range.y; index += LANES) {
            solve(index);
        }
        storageBarrier();
    }
}
