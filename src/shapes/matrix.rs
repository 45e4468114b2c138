//! Matrices of weights: dense for their algebra, and sparse for applying them.

use glam::DVec3;

#[derive(Debug, Clone, PartialEq)]
pub struct Matrix {
    pub rows: usize,
    /// Column by column.
    pub values: Vec<f64>,
}

impl Matrix {
    pub fn new(rows: usize, columns: usize, value: impl Fn(usize, usize) -> f64) -> Self {
        Self {
            rows,
            values: (0..rows * columns).map(|entry| value(entry % rows, entry / rows)).collect(),
        }
    }

    pub fn identity(size: usize) -> Self {
        Self::new(size, size, |row, column| f64::from(row == column))
    }

    pub fn columns(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.values.chunks(self.rows.max(1))
    }

    pub fn column(&self, column: usize) -> &[f64] {
        &self.values[column * self.rows..][..self.rows]
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut values = vec![0.0; self.rows * other.columns().len()];
        for (sums, weights) in values.chunks_mut(self.rows.max(1)).zip(other.columns()) {
            for (own, &weight) in self.columns().zip(weights).filter(|both| *both.1 != 0.0) {
                sums.iter_mut().zip(own).for_each(|(sum, value)| *sum += weight * value);
            }
        }
        Self { rows: self.rows, values }
    }

    /// The induced 1-norm: the most that the matrix lengthens a vector, measured by the sum of its
    /// absolute values.
    pub fn norm(&self) -> f64 {
        let sums = self.columns().map(|column| column.iter().map(|value| value.abs()).sum::<f64>());
        sums.fold(0.0, |most, sum| if sum.is_nan() { f64::INFINITY } else { most.max(sum) })
    }

    /// The weights of the fixed point of a contracting cycle of rules. The first `points` rows
    /// belong to points, and the rest to vectors.
    pub fn fixed_point(&self, points: usize) -> Self {
        let mut power = self.clone();
        for _ in 0..40 {
            power = power.times(&power);
            // Rounding would otherwise grow with the power.
            for column in power.values.chunks_mut(self.rows).take(points) {
                let sum: f64 = column[..points].iter().sum();
                column.iter_mut().for_each(|weight| *weight /= sum);
            }
            power.values[points * self.rows..]
                .chunks_mut(self.rows)
                .for_each(|column| column[0] -= column[..points].iter().sum::<f64>());
        }
        Self { rows: self.rows, values: power.column(0).to_vec() }
    }
}

/// A sparse matrix that computes new points as weighted sums of old ones.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct SparseWeights {
    terms: Vec<(u32, f64)>,
    /// Where the terms of each new point end.
    ends: Vec<u32>,
}

impl SparseWeights {
    /// The sparse form of `matrix`. `numbers` maps each row to the index of its old point.
    pub fn of(matrix: &Matrix, numbers: impl Fn(usize) -> usize) -> Self {
        let mut blend = Self::default();
        for column in matrix.columns() {
            let terms = column.iter().enumerate().filter(|both| *both.1 != 0.0);
            blend.terms.extend(terms.map(|(row, &weight)| (numbers(row) as u32, weight)));
            blend.ends.push(blend.terms.len() as u32);
        }
        blend
    }

    pub fn count(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn apply(&self, old: &[DVec3], new: &mut [DVec3]) {
        let mut start = 0;
        for (point, &end) in new.iter_mut().zip(&self.ends) {
            *point = self.terms[start..end as usize]
                .iter()
                .map(|&(index, weight)| weight * old[index as usize])
                .sum();
            start = end as usize;
        }
    }

    pub fn applied(&self, old: &[DVec3]) -> Vec<DVec3> {
        let mut new = vec![DVec3::ZERO; self.count()];
        self.apply(old, &mut new);
        new
    }
}
