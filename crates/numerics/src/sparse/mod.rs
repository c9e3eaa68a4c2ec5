//! Sparse matrices and direct solves.

mod branch;
mod csr;
mod direct;
mod dissection;
mod front;
mod iterative;
mod panels;
mod pivoted_lu;
mod stencil;
mod symbolic;

pub use csr::{Csr, RowAccumulator};
pub use direct::{Factor, Kind, Positions};
pub use iterative::ConjugateGradients;
pub use pivoted_lu::PivotedLu;
pub use stencil::Stencil;
