//! Darts, their links, and the operations that keep a map valid.

/// The atom of a [`GMap`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Dart(pub(super) u32);

impl Dart {
    /// Darts are numbered from 0 in the order that they were made.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Why an operation was refused, or a map is not valid.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum MapError {
    /// The dart is already sewn in that dimension.
    #[error("{0:?} is already sewn by α{1}")]
    NotFree(Dart, usize),
    /// The two sides of a seam differ in shape.
    #[error("the cells of {0:?} and {1:?} do not match")]
    Mismatch(Dart, Dart),
    /// Following the link twice does not come back.
    #[error("α{1} is not an involution at {0:?}")]
    NotInvolution(Dart, usize),
    /// Only part of a cell is sewn.
    #[error("α{1} and α{2} do not commute at {0:?}")]
    HalfSewn(Dart, usize, usize),
}

/// A generalized map. Methods panic on a dart of another map, or a dimension above the map's.
///
/// ```
/// use nappe::topology::GMap;
///
/// let mut map = GMap::new(2);
/// let (left, right) = (map.add_polygon(3), map.add_polygon(3));
/// map.sew(2, left, right)?;
/// assert_eq!([0, 1, 2].map(|i| map.cells(i).len()), [4, 5, 2]);
/// # Ok::<(), nappe::topology::MapError>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[doc(alias("generalized_map", "combinatorial_map"))]
pub struct GMap {
    /// `links[i][d]` is αᵢ(d). A free dart links to itself.
    links: Vec<Vec<Dart>>,
}

impl GMap {
    /// An empty map: of curves for `dimension` 1, of surfaces for 2, of volumes for 3.
    pub fn new(dimension: usize) -> Self {
        Self { links: vec![Vec::new(); dimension + 1] }
    }

    /// A surface of polygons that are not sewn yet, as [`add_polygon`](Self::add_polygon) makes them.
    pub(super) fn of_polygons(sizes: impl Iterator<Item = usize>) -> Self {
        let mut corners = Vec::new();
        for count in sizes.map(|sides| 2 * sides as u32) {
            let (first, last) = (corners.len() as u32, corners.len() as u32 + count - 1);
            corners.push(Dart(last));
            corners.extend((1..count - 1).map(|k| Dart(first + ((k - 1) ^ 1) + 1)));
            corners.push(Dart(first));
        }
        let darts = 0..corners.len() as u32;
        let (ends, faces) = (darts.clone().map(|dart| Dart(dart ^ 1)), darts.map(Dart));
        Self { links: vec![ends.collect(), corners, faces.collect()] }
    }

    /// The dimension of its largest cells.
    pub fn dimension(&self) -> usize {
        self.links.len() - 1
    }

    /// Every dart.
    pub fn darts(&self) -> impl ExactSizeIterator<Item = Dart> + use<> {
        (0..self.links[0].len() as u32).map(Dart)
    }

    /// Makes a dart that is free in every dimension.
    pub fn add_dart(&mut self) -> Dart {
        let dart = Dart(self.links[0].len() as u32);
        self.links.iter_mut().for_each(|links| links.push(dart));
        dart
    }

    /// Makes a ring of at least one edge and gives its first dart. Counting from that one,
    /// side `k` runs from dart `2k` to dart `2k + 1`.
    pub fn add_polygon(&mut self, sides: usize) -> Dart {
        let first = self.links[0].len() as u32;
        let count = 2 * sides.max(1) as u32;
        for _ in 0..count {
            self.add_dart();
        }
        for k in (0..count).step_by(2) {
            self.link(0, Dart(first + k), Dart(first + k + 1));
            self.link(1, Dart(first + k + 1), Dart(first + (k + 2) % count));
        }
        Dart(first)
    }

    /// Makes an edge with a face all round it, in a surface. It gives the left and the right dart of
    /// its start, and then those of its end, each as one looks along the edge from there.
    #[cfg(feature = "geology")]
    pub(crate) fn add_closed_edge(&mut self) -> [Dart; 4] {
        let darts @ [a, b, c, d] = [(); 4].map(|()| self.add_dart());
        for (i, from, to) in [(0, a, d), (0, b, c), (1, a, b), (1, c, d), (2, a, b), (2, c, d)] {
            self.link(i, from, to);
        }
        darts
    }

    /// Gives two darts of a closed surface each other's α₁.
    #[cfg(feature = "geology")]
    pub(crate) fn splice(&mut self, a: Dart, b: Dart) {
        let (after_a, after_b) = (self.alpha(1, a), self.alpha(1, b));
        self.link(1, a, after_b);
        self.link(1, b, after_a);
    }

    /// αᵢ(`dart`).
    pub fn alpha(&self, i: usize, dart: Dart) -> Dart {
        self.links[i][dart.index()]
    }

    /// Whether `dart` has no neighbour in dimension `i`.
    pub fn is_free(&self, i: usize, dart: Dart) -> bool {
        self.alpha(i, dart) == dart
    }

    /// Joins two `i`-cells along a whole side, with `a` against `b`. A refusal changes nothing.
    pub fn sew(&mut self, i: usize, a: Dart, b: Dart) -> Result<(), MapError> {
        let left = self.walk(a, self.far_from(i));
        let right = self.walk(b, self.far_from(i));
        if let Some(&dart) = left.iter().chain(&right).find(|&&dart| !self.is_free(i, dart)) {
            return Err(MapError::NotFree(dart, i));
        }
        if a == b || !self.same_shape(i, &left, &right) {
            return Err(MapError::Mismatch(a, b));
        }
        for (&from, &to) in left.iter().zip(&right) {
            self.link(i, from, to);
        }
        Ok(())
    }

    /// Parts the two `i`-cells that meet at `dart`, along their whole side.
    pub fn unsew(&mut self, i: usize, dart: Dart) {
        for near in self.walk(dart, self.far_from(i)) {
            let far = self.alpha(i, near);
            self.link(i, near, near);
            self.link(i, far, far);
        }
    }

    /// Checks that every αᵢ is an involution, and that αᵢ and αⱼ commute for j ≥ i + 2.
    pub fn validate(&self) -> Result<(), MapError> {
        for dart in self.darts() {
            for i in 0..=self.dimension() {
                if self.alpha(i, self.alpha(i, dart)) != dart {
                    return Err(MapError::NotInvolution(dart, i));
                }
                for j in i + 2..=self.dimension() {
                    if self.alpha(i, self.alpha(j, dart)) != self.alpha(j, self.alpha(i, dart)) {
                        return Err(MapError::HalfSewn(dart, i, j));
                    }
                }
            }
        }
        Ok(())
    }

    pub(super) fn link(&mut self, i: usize, a: Dart, b: Dart) {
        self.links[i][a.index()] = b;
        self.links[i][b.index()] = a;
    }

    /// The dimensions that must commute with `i`: their orbit is the side that a seam joins.
    fn far_from(&self, i: usize) -> impl Iterator<Item = usize> + Clone + use<> {
        (0..=self.dimension()).filter(move |j| j.abs_diff(i) >= 2)
    }

    /// Whether pairing the two walks in order carries every link of one onto the other.
    fn same_shape(&self, i: usize, left: &[Dart], right: &[Dart]) -> bool {
        let mut twins: Vec<_> = left.iter().copied().zip(right.iter().copied()).collect();
        twins.sort_unstable();
        let twin = |dart| twins.binary_search_by_key(&dart, |t| t.0).ok().map(|at| twins[at].1);
        left.len() == right.len()
            && twins.iter().all(|&(from, to)| {
                // A side folded onto itself must pair its darts both ways.
                twin(to).is_none_or(|back| back == from)
                    && self
                        .far_from(i)
                        .all(|j| twin(self.alpha(j, from)) == Some(self.alpha(j, to)))
            })
    }
}
