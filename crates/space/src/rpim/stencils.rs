//! Weights for many targets, widening each stencil that proves degenerate.

use super::batch::Batch;
use super::kernel::{Basis, Operator};
use fieldloom_numerics::simd::{WIDTH, Wide};
use fieldloom_numerics::sparse::Csr;
use rayon::prelude::*;

const TARGETS_PER_TASK: usize = 1024;

#[derive(Clone, Copy, Debug)]
pub struct Params<'a> {
    pub basis: Basis,
    pub operators: &'a [Operator],
    pub size: usize,
    /// A degenerate stencil grows by half until it has this many nodes.
    pub largest_size: usize,
    /// A stencil whose Σ|w|·radius^order passes this counts as degenerate.
    pub amplification: f64,
}

pub struct Weights {
    /// One per operator; a row per target and a column per node.
    pub matrices: Vec<Csr>,
    /// Targets that needed more nodes.
    pub widened: Vec<u32>,
    /// Targets with no sound stencil. Their rows are empty.
    pub failed: Vec<u32>,
}

/// `selector` makes, for each thread, a function that appends a target's `count` nearest usable nodes, or all it has.
pub fn weights<const D: usize, S: FnMut(usize, usize, &mut Vec<u32>)>(
    nodes: &[[f64; D]],
    targets: &[[f64; D]],
    params: Params,
    selector: impl Fn() -> S + Sync,
) -> Weights {
    reordered_weights(nodes, targets, &(0..targets.len() as u32).collect::<Vec<_>>(), params, selector)
}

/// As [`weights`], with target i numbered `numbers[i]` in the result.
pub(super) fn reordered_weights<const D: usize, S: FnMut(usize, usize, &mut Vec<u32>)>(
    nodes: &[[f64; D]],
    targets: &[[f64; D]],
    numbers: &[u32],
    params: Params,
    selector: impl Fn() -> S + Sync,
) -> Weights {
    let tasks = targets.par_chunks(TARGETS_PER_TASK).enumerate();
    let parts: Vec<Weights> = tasks
        .map_init(
            || (Batch::new(params.basis, params.operators), selector()),
            |(batch, select), (task, targets)| {
                solve_task(nodes, targets, task * TARGETS_PER_TASK, params, batch, select)
            },
        )
        .collect();
    let mut place = vec![0; targets.len()];
    numbers.iter().enumerate().for_each(|(at, &number)| place[number as usize] = at);
    let entries = parts.iter().map(|part| part.matrices[0].entries()).sum();
    let matrix = |operator: usize| {
        let rows = place.iter().map(|at| (&parts[at / TARGETS_PER_TASK].matrices[operator], at % TARGETS_PER_TASK));
        Csr::from_rows_of(nodes.len(), entries, rows)
    };
    let renumbered = |list: fn(&Weights) -> &Vec<u32>| {
        let mut all: Vec<u32> = parts.iter().flat_map(list).map(|&at| numbers[at as usize]).collect();
        all.sort_unstable();
        all
    };
    let matrices = (0..params.operators.len()).map(matrix).collect();
    Weights { matrices, widened: renumbered(|part| &part.widened), failed: renumbered(|part| &part.failed) }
}

fn solve_task<const D: usize>(
    nodes: &[[f64; D]],
    targets: &[[f64; D]],
    first: usize,
    params: Params,
    batch: &mut Batch<D>,
    select: &mut impl FnMut(usize, usize, &mut Vec<u32>),
) -> Weights {
    // Every try appends its nodes and weights; `span` points at a target's last.
    let mut chosen = Vec::with_capacity(targets.len() * params.size);
    let mut values = vec![Vec::new(); params.operators.len()];
    let mut span = vec![0..0; targets.len()];
    let (mut pending, mut widened): (Vec<usize>, _) = ((0..targets.len()).collect(), Vec::new());
    let mut size = params.size;
    loop {
        for &target in &pending {
            let start = chosen.len();
            select(first + target, size, &mut chosen);
            span[target] = start..chosen.len();
        }
        values.iter_mut().for_each(|values| values.resize(chosen.len(), 0.0));
        pending.sort_by_key(|&target| span[target].len());
        let mut unsound = Vec::new();
        for group in pending.chunk_by(|&a, &b| span[a].len() == span[b].len()).flat_map(|same| same.chunks(WIDTH)) {
            let n = span[group[0]].len();
            if n < batch.terms() {
                unsound.extend(group);
                continue;
            }
            batch.offsets.resize(n, [Wide::ZERO; D]);
            for lane in 0..WIDTH {
                let target = group[lane.min(group.len() - 1)];
                let origin = targets[target];
                for (offset, &node) in batch.offsets.iter_mut().zip(&chosen[span[target].clone()]) {
                    let node = nodes[node as usize];
                    for axis in 0..D {
                        offset[axis][lane] = node[axis] - origin[axis];
                    }
                }
            }
            let amplification = batch.solve();
            for (lane, &target) in group.iter().enumerate() {
                for (values, weights) in values.iter_mut().zip(batch.weights.chunks_exact(n)) {
                    values[span[target].clone()].iter_mut().zip(weights).for_each(|(value, w)| *value = w[lane]);
                }
                if amplification[lane] >= params.amplification {
                    unsound.push(target);
                }
            }
        }
        unsound.sort_unstable();
        if size == params.size {
            widened.clone_from(&unsound);
        }
        pending = unsound;
        if pending.is_empty() || size >= params.largest_size {
            break;
        }
        size = (size + size.div_ceil(2)).min(params.largest_size);
    }
    pending.iter().for_each(|&target| span[target] = 0..0);
    widened.retain(|&target| !span[target].is_empty());
    let matrices = values.iter().map(|values| {
        let mut matrix = Csr::new(nodes.len());
        matrix.reserve(chosen.len());
        for span in &span {
            matrix.push_row(chosen[span.clone()].iter().copied().zip(values[span.clone()].iter().copied()));
        }
        matrix
    });
    let numbered = |targets: Vec<usize>| targets.into_iter().map(|target| (first + target) as u32).collect();
    Weights { matrices: matrices.collect(), widened: numbered(widened), failed: numbered(pending) }
}
