//! Maxwell's equations in the plane, on nodes.
//!
//! Both polarizations are one system for the normal field u and the in-plane field v, with p = ∂/∂t:
//!
//! ```text
//! m (p + γ_m) u = ∓curl v − normal current        (p + γ_k) v / k = ±(∂u/∂y, −∂u/∂x) − in-plane current
//! ```
//!
//! TE takes the upper signs, with u = Hz, m = μ, k = 1/ε and γ_k = σ/ε. TM has u = Ez, m = ε, k = 1/μ and γ_m = σ/ε.

mod absorber;
mod layout;
mod medium;
mod rpim;
mod scene;
mod staggered;

use crate::method::{Discretisation, Estimate};
use crate::problem::{Method, Problem};
use fieldloom_numerics::{Cancel, Result};

pub fn estimate(problem: &Problem) -> Result<Estimate> {
    match problem.solver.method {
        Method::Rpim { order, refine, .. } => rpim::estimate(problem, order, refine),
        Method::RpimStaggered { .. } => staggered::estimate(problem),
    }
}

pub fn discretise(problem: &Problem, warnings: &mut Vec<String>, cancel: &Cancel) -> Result<Box<dyn Discretisation>> {
    Ok(match problem.solver.method {
        Method::Rpim { order, refine, seed, jitter } => {
            let params = rpim::Params { refine, seed, jitter };
            match order {
                2 => Box::new(rpim::Galerkin::second_order(problem, params, warnings, cancel)?),
                _ => Box::new(rpim::Galerkin::fourth_order(problem, params, warnings, cancel)?),
            }
        }
        Method::RpimStaggered { smooth_sources } => {
            Box::new(staggered::Staggered::new(problem, smooth_sources, warnings)?)
        }
    })
}
