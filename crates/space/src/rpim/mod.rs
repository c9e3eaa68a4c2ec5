//! Radial point interpolation (Wang and Liu, 2002): weights that give a value or a derivative from nearby nodes.

mod batch;
mod cloud;
mod kernel;
mod stencils;

pub use cloud::{CloudParams, cloud_weights};
pub use kernel::{Basis, Kernel, Operator};
pub use stencils::{Params, Weights, weights};
