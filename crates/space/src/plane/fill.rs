//! Nodes between the walls: a jittered square lattice, halved wherever the spacing asks for less.

use super::walls::Walls;
use super::{CloudParams, Point};
use crate::kdtree::KdTree;
use crate::sizing::Sizing;
use crate::vector::between;
use fieldloom_numerics::random::signed_unit;

/// Nodes keep this many local spacings from a wall, so that its links are Delaunay edges.
const CLEARANCE: f64 = 0.57;
/// A lattice cell is halved when it is this many times the spacing wanted.
const SPLIT: f64 = 1.35;

struct Filler<'a, F> {
    sizing: &'a Sizing<2>,
    params: CloudParams,
    inside: F,
    /// Points along the walls, weighted by minus their clearance.
    walls: KdTree<2>,
    origin: Point,
    nodes: Vec<Point>,
}

/// The nodes come out in Morton order, which keeps neighbours near each other in memory.
pub fn fill(walls: &Walls, sizing: &Sizing<2>, params: CloudParams, inside: impl Fn(Point) -> bool) -> Vec<Point> {
    let samples = walls.links.iter().flat_map(|link| {
        let ([a, b], middle) = (link.nodes.map(|node| walls.nodes[node]), walls.middle(link));
        let clearance = CLEARANCE * walls.length(link).max(0.8 * sizing.at(middle));
        [a, between(a, middle, 0.5), middle, between(middle, b, 0.5), b].map(|p| (p, -clearance))
    });
    let (points, weights): (Vec<_>, Vec<_>) = samples.unzip();
    let (bounds, h) = (walls.outline.bounds(), sizing.largest);
    // Cell centres fall on whole spacings from the anchor.
    let origin = [0, 1].map(|i| params.anchor[i] - (((params.anchor[i] - bounds.min[i]) / h).ceil() + 0.5) * h);
    let cells = ((bounds.size()[0].max(bounds.size()[1]) / h) as u64 + 3).next_power_of_two();
    let mut filler =
        Filler { sizing, params, inside, walls: KdTree::weighted(&points, &weights), origin, nodes: Vec::new() };
    filler.visit(h * cells as f64, [0, 0], false);
    filler.nodes
}

impl<F: Fn(Point) -> bool> Filler<'_, F> {
    /// `clear` says that the cell is inside and far from every wall.
    fn visit(&mut self, size: f64, cell: [u64; 2], mut clear: bool) {
        let center = [0, 1].map(|i| self.origin[i] + (cell[i] as f64 + 0.5) * size);
        if size > 1.5 * self.sizing.largest || size > SPLIT * self.sizing.at(center) {
            if !clear && self.walls.cone(center, 1.0, size) >= size {
                if !(self.inside)(center) {
                    return;
                }
                clear = true;
            }
            for child in 0..4 {
                self.visit(0.5 * size, [2 * cell[0] + child % 2, 2 * cell[1] + child / 2], clear);
            }
            return;
        }
        let level = (self.sizing.largest / size).round() as u64;
        let shift = |axis: usize| signed_unit(&[self.params.seed, level, cell[0], cell[1], axis as u64]);
        let node = [0, 1].map(|axis| center[axis] + self.params.jitter * size * shift(axis));
        if clear || (self.walls.cone(node, 1.0, 0.0) >= 0.0 && (self.inside)(node)) {
            self.nodes.push(node);
        }
    }
}
