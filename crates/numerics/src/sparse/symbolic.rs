//! The structure of a factor: elimination order, supernodes and their tree.

use super::{Csr, Positions, dissection};
use crate::{Code, Failure, Result};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
    supernodal::SymbolicSupernodalCholesky,
};
use faer::sparse::linalg::{SupernodalThreshold, SymbolicSupernodalParams, amd};
use std::ops::Range;

const NONE: u32 = u32::MAX;
/// Supernodes up to the given width merge while their share of stored zeros stays below the given one.
/// Tighter than usual, since every zero is read again in each solve.
const RELAXATION: [(usize, f64); 3] = [(4, 0.6), (16, 0.12), (usize::MAX, 0.02)];

pub struct Symbolic {
    /// Unknowns in the order of their elimination. All other indices here are places in this order.
    pub order: Vec<u32>,
    pub place: Vec<u32>,
    /// Children of each supernode; the last entry lists the roots.
    pub children: Vec<Vec<u32>>,
    structure: SymbolicCholesky<u32>,
}

impl Symbolic {
    /// `graph` is structurally symmetric, with sorted rows.
    pub fn new(graph: &Csr, positions: Option<Positions>) -> Result<Self> {
        let (n, (offsets, indices)) = (graph.rows(), graph.pattern());
        let pattern = SymbolicSparseColMatRef::new_checked(n, n, offsets, None, indices);
        let too_large = |_| Failure::new(Code::TooLarge, format!("The factor of {n} unknowns does not fit in memory."));
        let order = match positions {
            Some(positions) => dissection::order(graph, positions),
            None => {
                let (mut order, mut place) = (vec![0; n], vec![0; n]);
                let mut scratch = MemBuffer::new(amd::order_scratch::<u32>(n, indices.len()));
                amd::order(&mut order, &mut place, pattern, Default::default(), MemStack::new(&mut scratch))
                    .map_err(too_large)?;
                order
            }
        };
        let order = postorder(graph, &order);
        let place = invert(&order);
        let params = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
            supernodal_params: SymbolicSupernodalParams { relax: Some(&RELAXATION) },
            ..Default::default()
        };
        let ordering = SymmetricOrdering::Custom(PermRef::new_checked(&order, &place, n));
        let structure = factorize_symbolic_cholesky(pattern, faer::Side::Upper, ordering, params).map_err(too_large)?;
        let mut symbolic = Self { order, place, children: Vec::new(), structure };

        let begins = symbolic.supernodes().supernode_begin();
        let mut children = vec![Vec::new(); begins.len() + 1];
        for s in 0..begins.len() {
            let parent = symbolic.below(s).first().map(|row| begins.partition_point(|begin| begin <= row) - 1);
            children[parent.unwrap_or(begins.len())].push(s as u32);
        }
        symbolic.children = children;
        Ok(symbolic)
    }

    fn supernodes(&self) -> &SymbolicSupernodalCholesky<u32> {
        match self.structure.raw() {
            SymbolicCholeskyRaw::Supernodal(supernodes) => supernodes,
            SymbolicCholeskyRaw::Simplicial(_) => unreachable!("the supernodal form is forced"),
        }
    }

    pub fn count(&self) -> usize {
        self.supernodes().n_supernodes()
    }

    pub fn columns(&self, supernode: usize) -> Range<usize> {
        let all = self.supernodes();
        all.supernode_begin()[supernode] as usize..all.supernode_end()[supernode] as usize
    }

    /// The rows below a supernode's diagonal block, sorted.
    pub fn below(&self, supernode: usize) -> &[u32] {
        self.supernodes().supernode(supernode).pattern()
    }

    /// Entries of the lower factor in a supernode.
    pub fn entries(&self, supernode: usize) -> usize {
        let width = self.columns(supernode).len();
        width * (width + 1) / 2 + width * self.below(supernode).len()
    }
}

fn invert(order: &[u32]) -> Vec<u32> {
    let mut place = vec![0; order.len()];
    order.iter().enumerate().for_each(|(at, &unknown)| place[unknown as usize] = at as u32);
    place
}

/// An order with the same fill in which each subtree of the elimination tree (Liu, 1986) is contiguous.
fn postorder(graph: &Csr, order: &[u32]) -> Vec<u32> {
    let (n, place) = (order.len(), invert(order));
    let (mut parent, mut ancestor) = (vec![n as u32; n], vec![NONE; n]);
    for j in 0..n as u32 {
        for &neighbour in graph.row_indices(order[j as usize] as usize) {
            let mut i = place[neighbour as usize];
            while i < j {
                let next = std::mem::replace(&mut ancestor[i as usize], j);
                if next == NONE {
                    parent[i as usize] = j;
                }
                i = next;
            }
        }
    }
    let mut size = vec![1u32; n + 1];
    (0..n).for_each(|i| size[parent[i] as usize] += size[i]);
    // From the roots down, each subtree takes the highest free places of its parent's range.
    let (mut free_end, mut result) = (vec![n as u32; n + 1], vec![0; n]);
    for i in (0..n).rev() {
        free_end[i] = free_end[parent[i] as usize] - 1;
        result[free_end[i] as usize] = order[i];
        free_end[parent[i] as usize] -= size[i];
    }
    result
}
