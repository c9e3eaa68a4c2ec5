//! Dense frontal matrices of the multifrontal method (Duff and Reid, 1983), on faer's kernels.

use super::symbolic::Symbolic;
use super::{Csr, Kind};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{LltError, cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::{matmul, triangular, triangular::BlockStructure};
use faer::linalg::triangular_solve::{solve_lower_triangular_in_place, solve_unit_lower_triangular_in_place};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, Par};

/// A supernode's columns and the rows below them, as a square in column-major order. After elimination the leading
/// columns hold the factor and the rest is the update that the parent receives.
pub struct Front {
    supernode: usize,
    pub width: usize,
    pub size: usize,
    pub values: Vec<f64>,
}

/// What every front of one factorisation reads.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub symbolic: &'a Symbolic,
    pub kind: Kind,
    pub rows: &'a Csr,
    /// The transpose.
    pub columns: &'a Csr,
}

impl Front {
    /// Sums the matrix's own entries and the children's updates. `local` is scratch, one entry per unknown.
    pub fn assemble(input: Input, supernode: usize, children: impl Iterator<Item = Front>, local: &mut [u32]) -> Self {
        let Input { symbolic, kind, .. } = input;
        let (columns, below) = (symbolic.columns(supernode), symbolic.below(supernode));
        let (width, size) = (columns.len(), columns.len() + below.len());
        columns.clone().chain(below.iter().map(|&row| row as usize)).zip(0..).for_each(|(row, at)| local[row] = at);
        let mut values = vec![0.0; size * size];

        for (j, column) in columns.enumerate() {
            let unknown = symbolic.order[column] as usize;
            let placed = |(i, value): (u32, f64)| (symbolic.place[i as usize] as usize, value);
            for (i, value) in input.columns.row(unknown).map(placed).filter(|entry| entry.0 >= column) {
                values[j * size + local[i] as usize] = value;
            }
            if kind == Kind::Lu {
                for (i, value) in input.rows.row(unknown).map(placed).filter(|entry| entry.0 > column) {
                    values[local[i] as usize * size + j] = value;
                }
            }
        }
        let mut targets = Vec::with_capacity(size);
        for child in children {
            targets.clear();
            targets.extend(symbolic.below(child.supernode).iter().map(|&row| local[row as usize] as usize));
            for (j, update) in child.values.chunks_exact(child.size).skip(child.width).enumerate() {
                let first = if kind == Kind::Cholesky { j } else { 0 };
                let column = &mut values[targets[j] * size..][..size];
                targets[first..].iter().zip(&update[child.width + first..]).for_each(|(&i, value)| column[i] += value);
            }
        }
        Self { supernode, width, size, values }
    }

    /// Eliminates the leading columns, or returns the one whose pivot failed.
    pub fn eliminate(&mut self, kind: Kind) -> Result<(), usize> {
        let front = MatMut::from_column_major_slice_mut(&mut self.values, self.size, self.size);
        match kind {
            Kind::Cholesky => cholesky(front, self.width),
            Kind::Lu => lu(front, self.width),
        }
    }
}

fn cholesky(front: MatMut<f64>, width: usize) -> Result<(), usize> {
    let (mut l11, _, mut l21, schur) = front.split_at_mut(width, width);
    let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<f64>(width, Par::Seq, Default::default()));
    cholesky_in_place(l11.rb_mut(), Default::default(), Par::Seq, MemStack::new(&mut scratch), Default::default())
        .map_err(|LltError::NonPositivePivot { index }| index)?;
    solve_lower_triangular_in_place(l11.rb(), l21.rb_mut().transpose_mut(), Par::Seq);
    let (lower, full) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    triangular::matmul(schur, lower, Accum::Add, l21.rb(), full, l21.rb().transpose(), full, -1.0, Par::Seq);
    Ok(())
}

/// LU without row exchanges; L has a unit diagonal.
fn lu(front: MatMut<f64>, width: usize) -> Result<(), usize> {
    let (mut a11, mut u12, mut l21, schur) = front.split_at_mut(width, width);
    if width > 1 {
        let half = width / 2;
        lu(a11.rb_mut(), half)?;
        lu(a11.rb_mut().get_mut(half.., half..), width - half).map_err(|column| column + half)?;
    } else if !a11[(0, 0)].is_normal() {
        return Err(0);
    }
    if schur.nrows() > 0 {
        solve_unit_lower_triangular_in_place(a11.rb(), u12.rb_mut(), Par::Seq);
        solve_lower_triangular_in_place(a11.rb().transpose(), l21.rb_mut().transpose_mut(), Par::Seq);
        matmul(schur, Accum::Add, l21.rb(), u12.rb(), -1.0, Par::Seq);
    }
    Ok(())
}
