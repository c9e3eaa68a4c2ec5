//! Compressed sparse rows.

use crate::simd::keep_lanes;
use crate::{Code, Failure, Result, random};
use rayon::prelude::*;

/// Rows in one task of a parallel loop. Fixed, so that results do not depend on the thread count.
const ROWS_PER_TASK: usize = 2048;
/// Entries below which waking a thread costs more than a product.
const PARALLEL_ENTRIES: usize = 200_000;

/// Every stored column index is below `columns`; the products rely on it.
#[derive(Clone, Debug)]
pub struct Csr {
    columns: usize,
    offsets: Vec<u32>,
    indices: Vec<u32>,
    values: Vec<f64>,
}

/// Sums entries into one sparse row.
pub struct RowAccumulator {
    /// Where each column stands in `entries`, if it is there.
    slot: Vec<u32>,
    entries: Vec<(u32, f64)>,
}

impl RowAccumulator {
    pub fn new(columns: usize) -> Self {
        Self { slot: vec![0; columns], entries: Vec::new() }
    }

    #[inline]
    pub fn add(&mut self, column: u32, value: f64) {
        let slot = &mut self.slot[column as usize];
        match self.entries.get_mut(*slot as usize) {
            Some(entry) if entry.0 == column => entry.1 += value,
            _ => {
                *slot = self.entries.len() as u32;
                self.entries.push((column, value));
            }
        }
    }

    /// Adds `factor` times a row of `matrix`.
    #[inline]
    pub fn add_row(&mut self, factor: f64, matrix: &Csr, row: usize) {
        matrix.row(row).for_each(|(column, value)| self.add(column, factor * value));
    }

    pub fn drain(&mut self) -> impl Iterator<Item = (u32, f64)> {
        self.entries.drain(..)
    }
}

impl Csr {
    /// A matrix with no rows yet.
    pub fn new(columns: usize) -> Self {
        Self { columns, offsets: vec![0], indices: Vec::new(), values: Vec::new() }
    }

    pub fn diagonal(values: &[f64]) -> Self {
        let mut matrix = Self::new(values.len());
        values.iter().enumerate().for_each(|(i, &value)| matrix.push_row([(i as u32, value)]));
        matrix
    }

    /// Checks arrays from outside. Repeated entries are summed.
    pub fn from_arrays(columns: usize, offsets: Vec<u32>, indices: Vec<u32>, values: Vec<f64>) -> Result<Self> {
        let ends = (offsets.first(), offsets.last().map(|&end| end as usize));
        if ends != (Some(&0), Some(indices.len())) || !offsets.is_sorted() || values.len() != indices.len() {
            return Err(Failure::invalid("offsets must rise from 0 to the common length of indices and values."));
        }
        if let Some(at) = indices.iter().position(|&column| column as usize >= columns) {
            return Err(Failure::invalid(format!("indices[{at}] is {}, past the {columns} columns.", indices[at])));
        }
        if let Some(at) = values.iter().position(|value| !value.is_finite()) {
            return Err(Failure::invalid(format!("values[{at}] is not a finite number.")));
        }
        let raw = Self { columns, offsets, indices, values };
        Ok(Self::from_rows(raw.rows(), columns, |i, row| row.add_row(1.0, &raw, i)))
    }

    pub fn into_arrays(self) -> (Vec<u32>, Vec<u32>, Vec<f64>) {
        (self.offsets, self.indices, self.values)
    }

    /// Builds the rows in parallel. Columns come out sorted, and entries that are exactly zero are dropped.
    pub fn from_rows(rows: usize, columns: usize, fill: impl Fn(usize, &mut RowAccumulator) + Sync) -> Self {
        Self::from_rows_with(rows, columns, || (), |i, (), row| fill(i, row))
    }

    /// [`Csr::from_rows`] with scratch space for each thread.
    pub fn from_rows_with<S>(
        rows: usize,
        columns: usize,
        scratch: impl Fn() -> S + Sync,
        fill: impl Fn(usize, &mut S, &mut RowAccumulator) + Sync,
    ) -> Self {
        let task = |(scratch, row): &mut (S, RowAccumulator), task: usize| {
            let mut part = Self::new(columns);
            for i in task * ROWS_PER_TASK..rows.min((task + 1) * ROWS_PER_TASK) {
                fill(i, scratch, row);
                row.entries.sort_unstable_by_key(|entry| entry.0);
                part.push_row(row.drain().filter(|entry| entry.1 != 0.0));
            }
            part
        };
        let tasks = (0..rows.div_ceil(ROWS_PER_TASK)).into_par_iter();
        Self::stack(columns, tasks.map_init(|| (scratch(), RowAccumulator::new(columns)), task).collect())
    }

    /// The rows of the parts, one after another.
    fn stack(columns: usize, parts: Vec<Self>) -> Self {
        let entries = parts.iter().map(Self::entries).sum();
        assert!(u32::try_from(entries).is_ok() && parts.iter().all(|part| part.columns <= columns));
        let (indices, values) = (Vec::with_capacity(entries), Vec::with_capacity(entries));
        let mut all = Self { columns, offsets: vec![0], indices, values };
        for part in parts {
            all.offsets.extend(part.offsets[1..].iter().map(|end| end + all.indices.len() as u32));
            all.indices.extend(part.indices);
            all.values.extend(part.values);
        }
        all
    }

    pub fn reserve(&mut self, entries: usize) {
        self.indices.reserve(entries);
        self.values.reserve(entries);
    }

    pub fn push_row(&mut self, entries: impl IntoIterator<Item = (u32, f64)>) {
        let start = self.indices.len();
        let mut both = (std::mem::take(&mut self.indices), std::mem::take(&mut self.values));
        both.extend(entries);
        assert!(both.0[start..].iter().all(|&column| (column as usize) < self.columns));
        (self.indices, self.values) = both;
        self.offsets.push(u32::try_from(self.indices.len()).expect("fewer than 2³² entries"));
    }

    pub fn rows(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn entries(&self) -> usize {
        self.values.len()
    }

    #[inline]
    fn span(&self, row: usize) -> std::ops::Range<usize> {
        self.offsets[row] as usize..self.offsets[row + 1] as usize
    }

    #[inline]
    pub fn row_indices(&self, row: usize) -> &[u32] {
        &self.indices[self.span(row)]
    }

    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (u32, f64)> {
        self.row_indices(row).iter().copied().zip(self.values[self.span(row)].iter().copied())
    }

    pub(super) fn pattern(&self) -> (&[u32], &[u32]) {
        (&self.offsets, &self.indices)
    }

    pub(super) fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn diagonal_entries(&self) -> Vec<f64> {
        (0..self.rows()).map(|i| self.row(i).find(|entry| entry.0 as usize == i).map_or(0.0, |entry| entry.1)).collect()
    }

    pub fn transpose(&self) -> Self {
        let mut offsets = vec![0u32; self.columns + 1];
        self.indices.iter().for_each(|&column| offsets[column as usize + 1] += 1);
        (0..self.columns).for_each(|i| offsets[i + 1] += offsets[i]);
        let (mut next, mut indices, mut values) = (offsets.clone(), vec![0; self.entries()], vec![0.0; self.entries()]);
        for i in 0..self.rows() {
            for (column, value) in self.row(i) {
                let at = &mut next[column as usize];
                (indices[*at as usize], values[*at as usize]) = (i as u32, value);
                *at += 1;
            }
        }
        Self { columns: self.rows(), offsets, indices, values }
    }

    /// Whether A = Aᵀ, to `tolerance` times √|a_ii a_jj| in each entry.
    pub fn is_symmetric(&self, tolerance: f64) -> bool {
        let (difference, diagonal) = (Self::sum(&[(1.0, self), (-1.0, &self.transpose())]), self.diagonal_entries());
        let scale = |i: usize| diagonal[i].abs().sqrt();
        (0..self.rows()).all(|i| difference.row(i).all(|(j, d)| d.abs() <= tolerance * scale(i) * scale(j as usize)))
    }

    /// Rounding hides a zero pivot from a factorisation, so this has `solve` recover a known vector.
    pub fn check_inverse(&self, solve: impl FnOnce(&mut [f64])) -> Result<()> {
        let (known, mut x) = (random::vector(self.rows()), vec![0.0; self.rows()]);
        self.apply(&known, &mut x);
        solve(&mut x);
        let recovered = x.iter().zip(&known).all(|(x, known)| (x - known).abs() < 1e-4);
        if recovered {
            Ok(())
        } else {
            Err(Failure::new(Code::Singular, "The matrix is singular to working precision."))
        }
    }

    /// Σ factor·matrix
    pub fn sum(terms: &[(f64, &Self)]) -> Self {
        let first = terms[0].1;
        Self::from_rows(first.rows(), first.columns, |i, row| {
            terms.iter().for_each(|(factor, matrix)| row.add_row(*factor, matrix, i));
        })
    }

    /// A matrix of `entries` entries, from rows of others.
    pub fn from_rows_of<'a>(columns: usize, entries: usize, rows: impl Iterator<Item = (&'a Self, usize)>) -> Self {
        let (indices, values) = (Vec::with_capacity(entries), Vec::with_capacity(entries));
        let mut all = Self { columns, offsets: vec![0], indices, values };
        for (matrix, row) in rows {
            assert!(matrix.columns <= columns);
            all.indices.extend_from_slice(matrix.row_indices(row));
            all.values.extend_from_slice(&matrix.values[matrix.span(row)]);
            all.offsets.push(u32::try_from(all.values.len()).expect("fewer than 2³² entries"));
        }
        all
    }

    /// diag(factor) · A
    pub fn scaled_rows(mut self, factor: impl Fn(usize) -> f64) -> Self {
        for i in 0..self.rows() {
            let (span, factor) = (self.span(i), factor(i));
            self.values[span].iter_mut().for_each(|value| *value *= factor);
        }
        self
    }

    /// A · B
    pub fn times(&self, right: &Self) -> Self {
        Self::from_rows(self.rows(), right.columns, |i, row| {
            self.row(i).for_each(|(k, value)| row.add_row(value, right, k as usize));
        })
    }

    /// One row times x.
    #[inline(always)]
    pub fn row_dot(&self, row: usize, x: &[f64]) -> f64 {
        assert!(x.len() >= self.columns);
        // SAFETY: stored indices are below `columns`, and `x` is at least that long.
        let at = |column: u32| unsafe { *x.get_unchecked(column as usize) };
        let span = self.span(row);
        let (indices, values) = (self.indices[span.clone()].as_chunks::<4>(), self.values[span].as_chunks::<4>());
        let mut sums = [0.0; 4];
        for (columns, values) in indices.0.iter().zip(values.0) {
            keep_lanes();
            for lane in 0..4 {
                sums[lane] += values[lane] * at(columns[lane]);
            }
        }
        for (&column, value) in indices.1.iter().zip(values.1) {
            keep_lanes();
            sums[0] += value * at(column);
        }
        (sums[0] + sums[2]) + (sums[1] + sums[3])
    }

    #[inline]
    fn for_products(&self, x: &[f64], y: &mut [f64], update: impl Fn(&mut f64, f64) + Sync) {
        assert_eq!(y.len(), self.rows());
        let task = |(task, y): (usize, &mut [f64])| {
            y.iter_mut().enumerate().for_each(|(i, y)| update(y, self.row_dot(task * ROWS_PER_TASK + i, x)));
        };
        if self.entries() < PARALLEL_ENTRIES {
            task((0, y));
        } else {
            y.par_chunks_mut(ROWS_PER_TASK).enumerate().for_each(task);
        }
    }

    /// y = A x
    pub fn apply(&self, x: &[f64], y: &mut [f64]) {
        self.for_products(x, y, |y, product| *y = product);
    }

    /// y += a·A x
    pub fn add_product(&self, y: &mut [f64], a: f64, x: &[f64]) {
        if self.entries() > 0 {
            self.for_products(x, y, |y, product| *y += a * product);
        }
    }
}
