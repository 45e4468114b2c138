// Broad phase on a bounding volume hierarchy of moving spheres: a bottom-up refit, and then a
// stackless traversal along skip links, one item to an invocation.
//
// `fit` centres a sphere on the bounding box of its parts, at each end of the step. Its radius is
// the greatest |c_part − c| + r_part over both ends, so it holds the parts throughout the step.
//
// `walk` tests two spheres at their closest approach. With d the offset between their centres at
// the start and e its change, t = clamp(−d·e / e·e, 0, 1), and they meet if |d + t e| ≤ r₁ + r₂.
//
// A cell is an item or a node. The items come first, in the order of the tree.

struct Job {
    // The range of cells that this dispatch fits.
    first: u32,
    count: u32,
    items: u32,
    // The number of vertices in an item.
    width: u32,
    // Where the ends of the paths start in `points`.
    vertices: u32,
    // The capacity of `found`, in pairs.
    room: u32,
    spare: vec2u,
}

struct Link {
    // The first child of a node, or the number of an item.
    down: u32,
    // The skip link: the cell that a walk visits after this cell and its subtree.
    next: u32,
    // The last item in this cell's subtree.
    last: u32,
    children: u32,
}

// The centre at the start with the radius in w, and the centre at the end.
struct Sphere {
    start: vec4f,
    end: vec4f,
}

struct Found {
    count: atomic<u32>,
    unfinished: atomic<u32>,
    // The number of sphere tests, as a low and a high word.
    tests: array<atomic<u32>, 2>,
    pairs: array<vec2u>,
}

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(1) var<storage> links: array<Link>;
@group(0) @binding(2) var<storage> vertices: array<u32>;
@group(0) @binding(3) var<storage> points: array<vec4f>;
@group(0) @binding(4) var<storage> margins: array<f32>;
@group(0) @binding(5) var<storage, read_write> spheres: array<Sphere>;
// For each item, the cell that its walk has reached.
@group(0) @binding(6) var<storage, read_write> cursors: array<u32>;
@group(0) @binding(7) var<storage, read_write> found: Found;

const END: u32 = 0xffffffffu;
// A walk pauses after this many cells, well short of where drivers cut a loop off.
const STEPS: u32 = 16384u;
// Radii grow by this factor, to allow for a compiler that reorders arithmetic.
const ROUNDING: f32 = 1.00002;

// One of the things that the sphere of `link` must hold: a vertex, or a child.
fn part(link: Link, index: u32) -> Sphere {
    if link.children > 0u {
        return spheres[index];
    }
    let vertex = vertices[index];
    return Sphere(vec4f(points[vertex].xyz, margins[link.down]), points[job.vertices + vertex]);
}

fn next_part(link: Link, index: u32) -> u32 {
    if link.children > 0u {
        return links[index].next;
    }
    return index + 1u;
}

@compute @workgroup_size(64)
fn fit(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= job.count {
        return;
    }
    let cell = job.first + id.x;
    let link = links[cell];
    let count = select(job.width, link.children, link.children > 0u);
    let first = select(link.down * job.width, link.down, link.children > 0u);

    var low = array(vec3f(3e38), vec3f(3e38));
    var high = array(vec3f(-3e38), vec3f(-3e38));
    var index = first;
    for (var k = 0u; k < count; k++) {
        let own = part(link, index);
        low = array(min(low[0], own.start.xyz - own.start.w), min(low[1], own.end.xyz - own.start.w));
        high = array(max(high[0], own.start.xyz + own.start.w), max(high[1], own.end.xyz + own.start.w));
        index = next_part(link, index);
    }
    let start = 0.5 * (low[0] + high[0]);
    let end = 0.5 * (low[1] + high[1]);

    var radius = 0.0;
    index = first;
    for (var k = 0u; k < count; k++) {
        let own = part(link, index);
        let far = max(distance(own.start.xyz, start), distance(own.end.xyz, end));
        radius = max(radius, far + own.start.w);
        index = next_part(link, index);
    }
    spheres[cell] = Sphere(vec4f(start, ROUNDING * radius), vec4f(end, 0.0));
}

fn meet(ours: Sphere, theirs: Sphere) -> bool {
    let apart = theirs.start.xyz - ours.start.xyz;
    let travel = theirs.end.xyz - ours.end.xyz - apart;
    let time = clamp(-dot(apart, travel) / (dot(travel, travel) + 1e-30), 0.0, 1.0);
    let nearest = apart + time * travel;
    let reach = ours.start.w + theirs.start.w;
    return dot(nearest, nearest) <= reach * reach;
}

// Pairs each item with the later ones. `job.first` is the root, or END to go on from the cursors.
@compute @workgroup_size(64)
fn walk(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= job.items {
        return;
    }
    let own = spheres[id.x];
    var cell = select(job.first, cursors[id.x], job.first == END);
    var tests = 0u;
    for (var step = 0u; step < STEPS && cell != END; step++) {
        let link = links[cell];
        var next = link.next;
        if link.last > id.x {
            tests++;
            if meet(own, spheres[cell]) {
                if link.children > 0u {
                    next = link.down;
                } else {
                    let place = atomicAdd(&found.count, 1u);
                    // The host empties the list, and the walk goes on from this cell.
                    if place >= job.room {
                        break;
                    }
                    found.pairs[place] = vec2u(links[id.x].down, link.down);
                }
            }
        }
        cell = next;
    }
    cursors[id.x] = cell;
    if cell != END {
        atomicStore(&found.unfinished, 1u);
    }
    if atomicAdd(&found.tests[0], tests) > END - tests {
        atomicAdd(&found.tests[1], 1u);
    }
}
