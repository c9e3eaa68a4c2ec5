//! The unknowns, and the map P from them to the points of the cells.

use crate::meshless::medium::Content;
use crate::meshless::scene::Scene;
use fieldloom_numerics::sparse::Csr;
use fieldloom_space::plane::{Cells, Edge, Neighbours, Point, Walk};
use fieldloom_space::rpim::{Basis, Kernel, Operator, Params, weights};

pub const NONE: u32 = u32::MAX;

/// r³ has no shape parameter to tune.
pub const KERNEL: Kernel = Kernel::Polyharmonic { power: 3 };

const MIDPOINT_STENCIL: Params = Params {
    basis: Basis { kernel: KERNEL, degree: 2 },
    operators: &[Operator::Value],
    size: 12,
    largest_size: 18,
    amplification: 4.0,
};

pub struct Unknowns {
    /// [`NONE`] on a wall where u = 0.
    pub of_node: Vec<u32>,
    pub positions: Vec<Point>,
    /// P: a row for each node and then, in the fourth-order form, for each edge's midpoint.
    pub to_points: Csr,
}

impl Unknowns {
    pub fn new(scene: &Scene, cells: &Cells, neighbours: &Neighbours, with_midpoints: bool) -> Self {
        let is_fixed = |edge: &Edge| edge.regions.iter().any(|&region| scene.content(region) == Content::Dirichlet);
        let mut of_node: Vec<u32> = (0..cells.nodes.len() as u32)
            .map(|node| if neighbours.triangles_at(node).is_empty() { NONE } else { 0 })
            .collect();
        cells
            .edges
            .iter()
            .filter(|edge| is_fixed(edge))
            .flat_map(|edge| edge.nodes)
            .for_each(|node| of_node[node as usize] = NONE);
        let mut positions = Vec::new();
        for (unknown, &node) in of_node.iter_mut().zip(&cells.nodes).filter(|entry| *entry.0 != NONE) {
            *unknown = positions.len() as u32;
            positions.push(node);
        }

        let free: Vec<u32> =
            (0..cells.edges.len() as u32).filter(|&e| with_midpoints && !is_fixed(&cells.edges[e as usize])).collect();
        let midpoints: Vec<Point> = free.iter().map(|&edge| cells.midpoint(edge)).collect();
        let stencils = weights(&cells.nodes, &midpoints, MIDPOINT_STENCIL, || {
            let (mut walk, free, midpoints) = (Walk::default(), &free, &midpoints);
            move |target: usize, count: usize, out: &mut Vec<u32>| {
                // u has a kink on an interface. The side with the longer waves is the smoother.
                let edge = &cells.edges[free[target] as usize];
                let sides = edge.regions.iter().filter_map(|&region| scene.medium(region));
                let medium = sides.reduce(|a, b| if b.k * a.m > a.k * b.m { b } else { a });
                let usable =
                    |region| region == edge.regions[0] && region == edge.regions[1] || scene.medium(region) == medium;
                neighbours.nearest(cells, (midpoints[target], &edge.nodes), usable, count, &mut walk, out);
            }
        });

        // Where a region is too thin for a sound stencil, the midpoint is an unknown itself and the order is kept.
        let mut to_points = Csr::new(positions.len() + stencils.failed.len());
        let kept = |(node, weight): (u32, f64)| Some((of_node[node as usize], weight)).filter(|entry| entry.0 != NONE);
        (0..cells.nodes.len() as u32).for_each(|node| to_points.push_row(kept((node, 1.0))));
        let mut rows = free.iter().enumerate().peekable();
        for edge in (0..cells.edges.len() as u32).filter(|_| with_midpoints) {
            match rows.next_if(|entry| *entry.1 == edge) {
                None => to_points.push_row([]),
                Some((row, _)) if stencils.matrices[0].row_indices(row).is_empty() => {
                    to_points.push_row([(positions.len() as u32, 1.0)]);
                    positions.push(midpoints[row]);
                }
                Some((row, _)) => to_points.push_row(stencils.matrices[0].row(row).filter_map(kept)),
            }
        }
        Self { of_node, positions, to_points }
    }
}
