//! The tree as the shaders read it. Each cell has a skip link to the next cell, so the traversal
//! needs no stack.

use crate::collision::broad_phase::strategies::tree::Hierarchy;

/// The link that ends a traversal.
pub const END: u32 = u32::MAX;

/// The twin of `Link` in the shader.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Link {
    down: u32,
    next: u32,
    last: u32,
    children: u32,
}

/// The links of the items, in the order of the tree, and then the links of the nodes.
pub fn links(shape: &Hierarchy) -> Vec<Link> {
    let items = shape.order.len();
    let mut links = vec![Link { next: END, ..Link::default() }; items + shape.nodes.len()];
    for (index, node) in shape.nodes.iter().enumerate() {
        let mut place = shape.places(index as u32).end;
        let (last, mut next) = (place as u32 - 1, links[items + index].next);
        for (child, is_inner) in node.each().rev() {
            let cell = if is_inner { items + child as usize } else { place - 1 };
            links[cell] = Link { down: child, next, last: place as u32 - 1, children: 0 };
            place = if is_inner { shape.places(child).start } else { place - 1 };
            next = cell as u32;
        }
        let own = &mut links[items + index];
        (own.down, own.last, own.children) = (next, last, node.count.into());
    }
    links
}
