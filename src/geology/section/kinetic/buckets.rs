//! Bounding boxes, and a spatial index that finds the boxes which overlap a query box.

use glam::DVec2;

#[derive(Debug, Clone, Copy)]
pub struct Bounds {
    pub low: DVec2,
    pub high: DVec2,
}

impl Bounds {
    pub fn of(points: impl IntoIterator<Item = DVec2>) -> Self {
        let empty = Self { low: DVec2::INFINITY, high: DVec2::NEG_INFINITY };
        points
            .into_iter()
            .fold(empty, |all, at| Self { low: all.low.min(at), high: all.high.max(at) })
    }

    pub fn grown(self, by: f64) -> Self {
        Self { low: self.low - by, high: self.high + by }
    }

    pub fn common(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        (self.low.x <= other.high.x)
            & (other.low.x <= self.high.x)
            & (self.low.y <= other.high.y)
            & (other.low.y <= self.high.y)
    }
}

/// Columns across the unit square, each with the boxes that reach into it.
pub struct Buckets {
    boxes: Vec<Bounds>,
    columns: Vec<Vec<u32>>,
}

impl Buckets {
    pub fn new(boxes: Vec<Bounds>) -> Self {
        // A box is in three columns on average, however wide the boxes are.
        let width: f64 = boxes.iter().map(|own| (own.high.x - own.low.x).min(1.0)).sum();
        let count = (boxes.len() as f64 * (2.0 / width).min(0.25)) as usize + 1;
        let mut buckets = Self { boxes, columns: vec![Vec::new(); count] };
        for index in 0..buckets.boxes.len() {
            let Bounds { low, high } = buckets.boxes[index];
            for column in buckets.column(low.x)..=buckets.column(high.x) {
                buckets.columns[column].push(index as u32);
            }
        }
        buckets
    }

    pub fn bounds(&self, index: usize) -> Bounds {
        self.boxes[index]
    }

    /// Replaces `found` with the boxes that meet `bounds`, in order.
    pub fn query(&self, bounds: &Bounds, found: &mut Vec<usize>) {
        found.clear();
        let (first, last) = (self.column(bounds.low.x), self.column(bounds.high.x));
        for column in first..=last {
            for index in self.columns[column].iter().map(|&index| index as usize) {
                let own = &self.boxes[index];
                if own.meets(bounds) && (column == first || column == self.column(own.low.x)) {
                    found.push(index);
                }
            }
        }
        found.sort_unstable();
    }

    fn column(&self, x: f64) -> usize {
        ((x * self.columns.len() as f64) as usize).min(self.columns.len() - 1)
    }
}
