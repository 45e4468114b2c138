// One relaxation pass over the springs, with Provot's limit on their length.

struct Spring {
    vertices: array<u32, 2>,
    rest: f32,
    limit: f32,
    stiffness: f32,
    is_shear: u32,
}

@group(1) @binding(1) var<storage, read> springs: array<Spring>;

fn solve(index: u32) {
    let spring = springs[index];
    let a = spring.vertices[0];
    let b = spring.vertices[1];
    let yielding = base[a].w + base[b].w;
    if yielding == 0.0 {
        return;
    }
    let usual = params.usual_substep * params.usual_substep;
    let rate = min(spring.stiffness * yielding * usual, 2.0) * params.substep * params.substep / usual;
    let span = (base[b].xyz - base[a].xyz) + (offsets[b].xyz - offsets[a].xyz);
    let extent = sqrt(square(span) + TINY);
    let excess = max(2.0 * rate / (2.0 + rate) * (extent - spring.rest), extent - spring.limit);
    let impulse = span * (excess / (yielding * extent));
    shift(a, impulse);
    shift(b, -impulse);
}
