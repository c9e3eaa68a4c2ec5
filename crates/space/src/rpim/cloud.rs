//! Weights on a bare cloud of points, from each target's nearest neighbours.

use super::kernel::{Basis, Kernel, Operator, monomials};
use super::stencils::{Params, Weights, reordered_weights};
use crate::kdtree::KdTree;
use fieldloom_numerics::simd::WIDTH;
use fieldloom_numerics::{Code, Failure, Result};
use serde::Deserialize;
use ts_rs::TS;

/// A stencil widens to at most this many times its size.
const WIDEST: usize = 4;
/// Weights that magnify rounding errors more than this are no answer.
const AMPLIFICATION: f64 = 1e6;

#[derive(Clone, Debug, Deserialize, TS)]
#[serde(deny_unknown_fields)]
pub struct CloudParams {
    pub kernel: Kernel,
    pub degree: usize,
    pub operators: Vec<Operator>,
    /// Twice the number of polynomial terms if not given.
    pub neighbors: Option<usize>,
}

/// Fails on the first target that has no sound stencil even when widened.
pub fn cloud_weights<const D: usize>(
    nodes: &[[f64; D]],
    targets: &[[f64; D]],
    params: &CloudParams,
) -> Result<Weights> {
    let &CloudParams { kernel, degree, ref operators, neighbors } = params;
    let terms = monomials::<D>(degree).len();
    let size = neighbors.unwrap_or(2 * terms.max(D + 1));
    if size.min(nodes.len()) < terms {
        let (what, has) = if size < terms { ("neighbors", size) } else { ("the number of points", nodes.len()) };
        return Err(Failure::invalid(format!(
            "Degree {degree} in {D}-D needs at least {terms} nodes, but {what} is {has}."
        )));
    }
    if let Kernel::Polyharmonic { power } = kernel
        && degree < power as usize / 2
    {
        return Err(Failure::invalid(format!("The kernel r^{power} needs a degree of at least {}.", power / 2)));
    }
    if operators.iter().any(|operator| operator.axis().is_some_and(|axis| axis >= D)) {
        return Err(Failure::invalid("The operator dz needs 3-D points."));
    }

    let tree = &KdTree::new(nodes);
    let largest_size = WIDEST * size;
    let params =
        Params { basis: Basis { kernel, degree }, operators, size, largest_size, amplification: AMPLIFICATION };
    // Targets that lie close together search together.
    let order: Vec<u32> =
        if std::ptr::eq(nodes, targets) { tree.order().collect() } else { KdTree::new(targets).order().collect() };
    let sorted: &Vec<[f64; D]> = &order.iter().map(|&target| targets[target as usize]).collect();
    let found = reordered_weights(nodes, sorted, &order, params, || {
        let (mut keys, mut searched) = (Vec::new(), None);
        move |target: usize, count: usize, out: &mut Vec<u32>| {
            let first = target - target % WIDTH;
            if searched.replace((first, count)) != Some((first, count)) {
                tree.nearest_to_each(&sorted[first..sorted.len().min(first + WIDTH)], count, &mut keys);
            }
            out.extend(keys.iter().map(|key| tree.index_of(key[target % WIDTH])));
        }
    });
    let Some(&target) = found.failed.first() else { return Ok(found) };

    let (at, found) = (targets[target as usize], tree.nearest(targets[target as usize], largest_size));
    let twins = found.windows(2).find(|pair| nodes[pair[0] as usize] == nodes[pair[1] as usize]);
    let cause = match twins {
        Some(pair) => format!("points {} and {} coincide. Remove one", pair[0].min(pair[1]), pair[0].max(pair[1])),
        None if matches!(kernel, Kernel::Polyharmonic { .. }) => {
            format!(
                "they cannot fix a polynomial of degree {degree}, or two nearly coincide. Lower the degree or add points"
            )
        }
        None => format!(
            "they cannot fix a polynomial of degree {degree}, or the kernel is too flat. Lower the degree or raise the shape"
        ),
    };
    let message =
        format!("The stencil of node {target} at {at:?} is degenerate even with {} points: {cause}.", found.len());
    Err(Failure::new(Code::DegenerateStencil, message).with("node", f64::from(target)))
}
