//! Forward and backward substitution over a tree of supernodes.

use super::panels::{Quad, Shape, dispatch};
use crate::simd::keep_lanes;
use pulp::{Simd, WithSimd};
use rayon::prelude::*;

/// A connected part of the supernode tree, with its own copy of the unknowns that it touches.
pub struct Branch {
    pub branches: Vec<Branch>,
    /// Width and rows below, per supernode.
    pub shapes: Vec<[u32; 2]>,
    /// The rows below each supernode as places in `x`, padded to fours with its last place.
    pub rows: Vec<[u32; 4]>,
    pub lower: Vec<Quad>,
    /// Uᵀ; empty for Cholesky.
    pub upper: Vec<Quad>,
    /// The unknowns that are eliminated here.
    pub unknowns: Vec<u32>,
    /// Places in the parent's `x` of the rows that are eliminated later.
    pub shared: Vec<u32>,
    /// [own unknowns, shared rows, four zeros]
    pub x: Vec<f64>,
    pub work: Vec<Quad>,
}

impl Branch {
    pub fn forward(&mut self, b: &[f64]) {
        self.branches.par_iter_mut().for_each(|branch| branch.forward(b));
        let x = &mut self.x[..];
        x.iter_mut().zip(&self.unknowns).for_each(|(x, &unknown)| *x = b[unknown as usize]);
        x[self.unknowns.len()..].fill(0.0);
        for branch in &self.branches {
            branch
                .shared
                .iter()
                .zip(&branch.x[branch.unknowns.len()..])
                .for_each(|(&at, value)| x[at as usize] += value);
        }
        dispatch(Forward(self));
    }

    pub fn backward(&mut self) {
        dispatch(Backward(self));
        let x = &self.x;
        self.branches.par_iter_mut().for_each(|branch| {
            let shared = &mut branch.x[branch.unknowns.len()..];
            shared.iter_mut().zip(&branch.shared).for_each(|(value, &at)| *value = x[at as usize]);
            branch.backward();
        });
    }

    pub fn store(&self, solution: &mut [f64]) {
        self.unknowns.iter().zip(&self.x).for_each(|(&unknown, &value)| solution[unknown as usize] = value);
        self.branches.iter().for_each(|branch| branch.store(solution));
    }
}

struct Forward<'a>(&'a mut Branch);
struct Backward<'a>(&'a mut Branch);

impl WithSimd for Forward<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (x, work) = (&mut self.0.x[..], &mut self.0.work[..]);
        let (mut stream, mut rows, mut start) = (&self.0.lower[..], &self.0.rows[..], 0);
        for &[width, below] in &self.0.shapes {
            let shape = Shape { width: width as usize, below: below as usize };
            let (own, work) = (shape.own_quads(), &mut work[..shape.work_quads()]);
            let groups;
            (groups, rows) = rows.split_at(work.len() - own);
            gather(x, start, groups, work);
            shape.forward(simd, &mut stream, work);
            store_own(&mut x[start..], shape.width, work);
            for (group, quad) in groups.iter().zip(&work[own..]) {
                for i in 0..4 {
                    // SAFETY: `rows` holds places in `x`, by its construction in `Branch::factor`.
                    unsafe { *x.get_unchecked_mut(group[i] as usize) = quad[i] };
                }
            }
            start += shape.width;
        }
    }
}

impl WithSimd for Backward<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (x, work) = (&mut self.0.x[..], &mut self.0.work[..]);
        let mut stream = if self.0.upper.is_empty() { &self.0.lower[..] } else { &self.0.upper[..] };
        let (mut rows, mut start) = (&self.0.rows[..], self.0.unknowns.len());
        for &[width, below] in self.0.shapes.iter().rev() {
            let shape = Shape { width: width as usize, below: below as usize };
            let work = &mut work[..shape.work_quads()];
            let groups;
            (rows, groups) = rows.split_at(rows.len() - (work.len() - shape.own_quads()));
            start -= shape.width;
            gather(x, start, groups, work);
            shape.backward(simd, &mut stream, work);
            store_own(&mut x[start..], shape.width, work);
        }
    }
}

/// Fills a supernode's work vector. Padding lanes take the next unknowns of `x`, which meet only zeros of the factor.
#[inline(always)]
fn gather(x: &[f64], start: usize, groups: &[[u32; 4]], work: &mut [Quad]) {
    let (own, below) = work.split_at_mut(work.len() - groups.len());
    for (quad, values) in own.iter_mut().zip(x[start..].as_chunks::<4>().0) {
        keep_lanes();
        quad.0 = *values;
    }
    for (quad, group) in below.iter_mut().zip(groups) {
        keep_lanes();
        // SAFETY: `groups` comes from `Branch::rows`, which holds places in the branch's `x`.
        *quad = Quad::from_fn(|i| unsafe { *x.get_unchecked(group[i] as usize) });
    }
}

#[inline(always)]
fn store_own(x: &mut [f64], width: usize, work: &[Quad]) {
    for i in 0..width {
        keep_lanes();
        x[i] = work[i / 4][i % 4];
    }
}
