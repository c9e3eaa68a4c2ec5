//! A sparse matrix whose rows come in runs with the same weights, each one column further on, as on a lattice.
//! A product then reads no indices and no matrix, and vectorises.

use super::Csr;
use crate::vectorize;
use std::ops::Range;

#[derive(Clone)]
pub struct Stencil {
    runs: Vec<Run>,
}

const TAPS: usize = 4;

/// The rows of a run, and the entries of its first.
type Run = (Range<usize>, [(u32, f64); TAPS]);

impl Stencil {
    /// Right for any matrix; fast if its runs are long.
    pub fn new(matrix: &Csr) -> Self {
        let (mut runs, mut start) = (Vec::new(), 0);
        while start < matrix.rows() {
            let continues =
                |row: &usize| matrix.row(*row).eq(matrix.row(start).map(|(j, w)| (j + (row - start) as u32, w)));
            let end = (start..matrix.rows()).take_while(continues).count() + start;
            for entries in matrix.row(start).collect::<Vec<_>>().chunks(TAPS) {
                runs.push((
                    start..end,
                    std::array::from_fn(|i| entries.get(i).copied().unwrap_or((entries[0].0, 0.0))),
                ));
            }
            start = end;
        }
        Self { runs }
    }

    /// y += A x
    pub fn add_product(&self, y: &mut [f64], x: &[f64]) {
        vectorize!(for (rows, taps) in &self.runs {
            let y = &mut y[rows.clone()];
            let at = |tap: usize| &x[taps[tap].0 as usize..][..rows.len()];
            for ((((y, a), b), c), d) in y.iter_mut().zip(at(0)).zip(at(1)).zip(at(2)).zip(at(3)) {
                *y += (taps[0].1 * a + taps[1].1 * b) + (taps[2].1 * c + taps[3].1 * d);
            }
        })
    }
}
