//! The tree of names. An edge `C1_8` is a child of `C1`, and splits into `C1_8_0` and `C1_8_1`.
//! A face of that layer is `C1.0`, and splits into `C1.0_0` and `C1.0_1`.

use std::collections::HashMap;
use std::fmt::Write;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name(u32);

#[derive(Debug, Clone, PartialEq)]
struct Node {
    /// The parent, with the separator and the number that this name appends to the parent's. A root
    /// has none.
    parent: Option<(Name, char, u32)>,
    /// The children that are edges, and those that are faces.
    children: [Vec<Name>; 2],
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Names {
    nodes: Vec<Node>,
    roots: HashMap<String, Name>,
    spellings: HashMap<Name, String>,
}

impl Names {
    pub fn root(&mut self, text: &str) -> Name {
        *self.roots.entry(text.to_owned()).or_insert_with(|| {
            self.nodes.push(Node { parent: None, children: Default::default() });
            let name = Name(self.nodes.len() as u32 - 1);
            self.spellings.insert(name, text.to_owned());
            name
        })
    }

    /// The next child of `parent`. A face that is the child of a root is marked with a dot.
    pub fn child(&mut self, parent: Name, is_face: bool) -> Name {
        let (name, is_dotted) =
            (Name(self.nodes.len() as u32), is_face && self.parent(parent).is_none());
        let siblings = &mut self.nodes[parent.0 as usize].children[usize::from(is_dotted)];
        siblings.push(name);
        let parent = Some((parent, if is_dotted { '.' } else { '_' }, siblings.len() as u32 - 1));
        self.nodes.push(Node { parent, children: Default::default() });
        name
    }

    /// The roots, in the order that they were made.
    #[cfg(feature = "viewer")]
    pub fn roots(&self) -> impl Iterator<Item = Name> {
        (0..self.nodes.len() as u32).map(Name).filter(|&name| self.parent(name).is_none())
    }

    pub fn parent(&self, name: Name) -> Option<Name> {
        self.nodes[name.0 as usize].parent.map(|parent| parent.0)
    }

    pub fn children(&self, name: Name) -> impl Iterator<Item = Name> {
        self.nodes[name.0 as usize].children.iter().rev().flatten().copied()
    }

    /// The name itself, then its parent, and so on to its root.
    pub fn lineage(&self, name: Name) -> impl Iterator<Item = Name> {
        std::iter::successors(Some(name), |&name| self.parent(name))
    }

    pub fn text(&self, name: Name) -> String {
        let mut text = String::new();
        for name in Vec::from_iter(self.lineage(name)).into_iter().rev() {
            let _ = match self.nodes[name.0 as usize].parent {
                Some((_, mark, number)) => write!(text, "{mark}{number}"),
                None => text.write_str(&self.spellings[&name]),
            };
        }
        text
    }

    pub fn find(&self, mut text: &str) -> Option<Name> {
        let mut steps = Vec::new();
        while !self.roots.contains_key(text) {
            let mark = text.rfind(['_', '.'])?;
            steps.push((
                usize::from(text[mark..].starts_with('.')),
                text[mark + 1..].parse::<usize>().ok()?,
            ));
            text = &text[..mark];
        }
        steps.iter().rev().try_fold(self.roots[text], |name, &(list, number)| {
            self.nodes[name.0 as usize].children[list].get(number).copied()
        })
    }
}
