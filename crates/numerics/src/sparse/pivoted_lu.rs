//! faer's sparse LU with partial pivoting, for any non-singular matrix.

use super::Csr;
use crate::{Code, Failure, Result};
use faer::MatMut;
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::LuError;
use faer::sparse::linalg::solvers::Lu;
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};

pub struct PivotedLu(Lu<u32, f64>);

impl PivotedLu {
    pub fn new(matrix: &Csr) -> Result<Self> {
        let (n, by_columns) = (matrix.rows(), matrix.transpose());
        let (offsets, indices) = by_columns.pattern();
        let pattern = SymbolicSparseColMatRef::new_checked(n, n, offsets, None, indices);
        let lu = Self(SparseColMatRef::new(pattern, by_columns.values()).sp_lu().map_err(|error| match error {
            LuError::SymbolicSingular { .. } => {
                Failure::new(Code::Singular, "The matrix is singular by its pattern alone.")
            }
            LuError::Generic(_) => Failure::new(Code::TooLarge, "The factor does not fit in memory."),
        })?);
        matrix.check_inverse(|b| lu.solve(b))?;
        Ok(lu)
    }

    /// b ← A⁻¹b
    pub fn solve(&self, b: &mut [f64]) {
        let n = b.len();
        self.0.solve_in_place(MatMut::from_column_major_slice_mut(b, n, 1));
    }
}
