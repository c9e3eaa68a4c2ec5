//! Factor once, solve many times.
//!
//! Marching spends nearly all its time in substitution, which is bound by memory. So the factor is stored for that
//! (see `panels`), and its tree is cut into branches that threads work on apart. The cut depends on the matrix alone:
//! any thread count gives the same bits.

use super::Csr;
use super::branch::Branch;
use super::front::{Front, Input};
use super::panels::{Quad, Shape};
use super::symbolic::Symbolic;
use crate::{Cancel, Code, Failure, Result};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// A subtree becomes a branch if it holds this share of the factor, and at least this many entries.
const BRANCH_SHARE: usize = 24;
const BRANCH_ENTRIES: usize = 150_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// For symmetric positive definite matrices.
    Cholesky,
    /// Without row exchanges: for matrices near a positive definite one. [`super::PivotedLu`] takes any.
    Lu,
}

/// Where the unknowns lie, `dimension` coordinates each. They give a better order than the pattern alone.
#[derive(Clone, Copy)]
pub struct Positions<'a> {
    pub dimension: usize,
    pub coordinates: &'a [f64],
}

impl<'a> Positions<'a> {
    pub fn of<const D: usize>(points: &'a [[f64; D]]) -> Self {
        Self { dimension: D, coordinates: points.as_flattened() }
    }

    #[inline]
    pub(super) fn at(&self, unknown: u32, axis: usize) -> f64 {
        self.coordinates[unknown as usize * self.dimension + axis]
    }
}

pub struct Factor {
    trunk: Branch,
    size: usize,
    entries: usize,
}

impl Factor {
    /// `matrix` is square, with sorted rows and, for Cholesky, both triangles.
    pub fn new(matrix: &Csr, kind: Kind, positions: Option<Positions>, cancel: &Cancel) -> Result<Self> {
        let transpose = (kind == Kind::Lu).then(|| matrix.transpose());
        let symbolic = Symbolic::new(&symmetric_pattern(matrix), positions)?;
        let mut subtree = vec![0; symbolic.count() + 1];
        for (s, children) in symbolic.children.iter().enumerate() {
            let own = if s < symbolic.count() { symbolic.entries(s) } else { 0 };
            subtree[s] = own + children.iter().map(|&child| subtree[child as usize]).sum::<usize>();
        }
        let entries = subtree[symbolic.count()];
        let heavy: Vec<bool> = subtree.iter().map(|&n| n > BRANCH_ENTRIES.max(entries / BRANCH_SHARE)).collect();
        let input = Input { symbolic: &symbolic, kind, rows: matrix, columns: transpose.as_ref().unwrap_or(matrix) };
        let (trunk, _) = Branch::factor(input, symbolic.count(), &heavy, cancel)?;
        Ok(Self { trunk, size: matrix.rows(), entries: if kind == Kind::Lu { 2 * entries } else { entries } })
    }

    /// Stored entries of L, or of L and U.
    pub fn entries(&self) -> usize {
        self.entries
    }

    /// b ← A⁻¹b
    pub fn solve(&mut self, b: &mut [f64]) {
        assert_eq!(b.len(), self.size);
        self.trunk.forward(b);
        self.trunk.backward();
        self.trunk.store(b);
    }
}

/// The pattern of A + Aᵀ + I. Rounding can leave an entry of a symmetric matrix at zero on one side only.
fn symmetric_pattern(matrix: &Csr) -> Csr {
    let transpose = matrix.transpose();
    if transpose.pattern() == matrix.pattern() && (0..matrix.rows()).all(|i| !matrix.row_indices(i).is_empty()) {
        return transpose;
    }
    Csr::from_rows(matrix.rows(), matrix.rows(), |i, row| {
        let both = matrix.row_indices(i).iter().chain(transpose.row_indices(i));
        both.chain([&(i as u32)]).for_each(|&j| row.add(j, 1.0));
    })
}

impl Branch {
    /// Factors the subtree under `root` and returns its front. The root of the whole forest has none.
    fn factor(input: Input, root: usize, heavy: &[bool], cancel: &Cancel) -> Result<(Self, Option<Front>)> {
        let symbolic = input.symbolic;
        let (mut members, mut offshoots, mut pending) = (Vec::new(), Vec::new(), vec![root]);
        while let Some(s) = pending.pop() {
            members.extend((s < symbolic.count()).then_some(s));
            let children = symbolic.children[s].iter().map(|&child| child as usize);
            let forks = children.clone().filter(|&child| heavy[child]).count() > 1;
            children.for_each(|child| if forks && heavy[child] { offshoots.push(child) } else { pending.push(child) });
        }
        members.sort_unstable();
        let factored = offshoots.par_iter().map(|&s| Self::factor(input, s, heavy, cancel));
        let (mut branches, fronts): (Vec<_>, Vec<_>) = factored.collect::<Result<Vec<_>>>()?.into_iter().unzip();
        let mut fronts: BTreeMap<usize, Front> = offshoots.iter().copied().zip(fronts.into_iter().flatten()).collect();

        let own: Vec<usize> = members.iter().flat_map(|&s| symbolic.columns(s)).collect();
        let shared = if root < symbolic.count() { symbolic.below(root) } else { &[] };
        let mut local = vec![0u32; symbolic.order.len()];
        own.iter()
            .copied()
            .chain(shared.iter().map(|&row| row as usize))
            .zip(0..)
            .for_each(|(row, at)| local[row] = at);
        for (branch, &s) in branches.iter_mut().zip(&offshoots) {
            branch.shared = symbolic.below(s).iter().map(|&row| local[row as usize]).collect();
        }
        let length = own.len() + shared.len() + 4;
        let row_groups = members.iter().flat_map(|&s| symbolic.below(s).chunks(4));
        let place = |group: &[u32], i: usize| group.get(i).map_or(length as u32 - 1, |&row| local[row as usize]);
        let rows = row_groups.map(|group| std::array::from_fn(|i| place(group, i))).collect();

        let shape = |s: usize| Shape { width: symbolic.columns(s).len(), below: symbolic.below(s).len() };
        let quads = members.iter().map(|&s| shape(s).stored_quads()).sum();
        let (mut lower, mut upper) = (reserve(quads)?, reserve(if input.kind == Kind::Lu { quads } else { 0 })?);
        for &s in &members {
            cancel.check()?;
            let children = symbolic.children[s].iter().filter_map(|&child| fronts.remove(&(child as usize)));
            let mut front = Front::assemble(input, s, children, &mut local);
            let failed = |column| pivot_failure(input.kind, symbolic.order[symbolic.columns(s).start + column]);
            front.eliminate(input.kind).map_err(failed)?;
            let entry = |i: usize, j: usize| front.values[j * front.size + i];
            if input.kind == Kind::Lu {
                shape(s).pack(|i, j| if i == j { 1.0 } else { entry(i, j) }, &mut lower);
                shape(s).pack(|i, j| entry(j, i), &mut upper);
            } else {
                shape(s).pack(entry, &mut lower);
            }
            if front.size > front.width || s == root {
                fronts.insert(s, front);
            }
        }
        let branch = Self {
            branches,
            shapes: members.iter().map(|&s| [shape(s).width as u32, shape(s).below as u32]).collect(),
            rows,
            lower,
            upper,
            unknowns: own.iter().map(|&column| symbolic.order[column]).collect(),
            shared: Vec::new(),
            x: vec![0.0; length],
            work: vec![Quad::ZERO; members.iter().map(|&s| shape(s).work_quads()).max().unwrap_or(0)],
        };
        Ok((branch, fronts.remove(&root)))
    }
}

fn reserve(quads: usize) -> Result<Vec<Quad>> {
    let mut values = Vec::new();
    let full =
        |_| Failure::new(Code::TooLarge, "The factor does not fit in memory.").with("bytes", 32.0 * quads as f64);
    values.try_reserve_exact(quads).map_err(full)?;
    Ok(values)
}

fn pivot_failure(kind: Kind, row: u32) -> Failure {
    let (code, fault) = match kind {
        Kind::Cholesky => (Code::NotPositiveDefinite, "is not positive definite"),
        Kind::Lu => (Code::Singular, "has a zero pivot"),
    };
    Failure::new(code, format!("The matrix {fault}: elimination fails at row {row}.")).with("row", f64::from(row))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random;
    use proptest::prelude::*;

    /// A diagonally dominant matrix on a grid with a random share of its links removed.
    fn grid(side: usize, skew: f64, keep: f64, seed: u64) -> (Csr, Vec<[f64; 2]>) {
        let n = side * side;
        let matrix = Csr::from_rows(n, n, |i, row| {
            row.add(i as u32, 9.0);
            for j in [1, side, side + 1].into_iter().flat_map(|d| [i + d, i.wrapping_sub(d)]).filter(|&j| j < n) {
                let link = random::signed_unit(&[seed, i.min(j) as u64, i.max(j) as u64]);
                if link.abs() < keep && (i % side).abs_diff(j % side) <= 1 {
                    row.add(j as u32, link + if i < j { skew } else { 0.0 });
                }
            }
        });
        (matrix, (0..n).map(|i| [(i % side) as f64, (i / side) as f64]).collect())
    }

    fn solved(matrix: &Csr, kind: Kind, positions: Option<Positions>) -> Vec<f64> {
        let mut x = vec![0.0; matrix.rows()];
        matrix.apply(&random::vector(x.len()), &mut x);
        Factor::new(matrix, kind, positions, &Cancel::default()).unwrap().solve(&mut x);
        x
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 96, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn recovers_a_known_solution(side in 1..40usize, keep in 0.0..1.3f64, seed: u64, lu: bool, placed: bool) {
            let (matrix, points) = grid(side, if lu { 0.5 } else { 0.0 }, keep, seed);
            let x = solved(&matrix, if lu { Kind::Lu } else { Kind::Cholesky }, placed.then(|| Positions::of(&points)));
            prop_assert!(x.iter().zip(random::vector(x.len())).all(|(x, exact)| (x - exact).abs() < 1e-13));
        }
    }

    #[test]
    fn branches_give_the_same_right_bits_on_any_thread_count() {
        for (kind, skew) in [(Kind::Cholesky, 0.0), (Kind::Lu, 0.5)] {
            let (matrix, points) = grid(220, skew, 2.0, 7);
            let on = |threads| {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                pool.install(|| solved(&matrix, kind, Some(Positions::of(&points))))
            };
            let x = on(1);
            assert!(x.iter().zip(random::vector(x.len())).all(|(x, exact)| (x - exact).abs() < 1e-13));
            assert_eq!(x, on(3));
        }
    }

    #[test]
    fn names_the_row_that_is_not_positive() {
        let failure = Factor::new(&Csr::diagonal(&[1.0, 2.0, -1.0, 4.0]), Kind::Cholesky, None, &Cancel::default());
        assert_eq!(failure.err().unwrap().fields["row"], 2.0);
    }
}
