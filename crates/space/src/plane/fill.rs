//! Nodes between the walls: a jittered square lattice, halved wherever the spacing asks for less.

use super::walls::Walls;
use super::{CloudParams, Point};
use crate::kdtree::KdTree;
use crate::sizing::Sizing;
use crate::vector::between;
use fieldloom_numerics::random::signed_unit;

/// Nodes keep this many local spacings from a wall, so that its links are Delaunay edges.
const CLEARANCE: f64 = 0.57;
/// A given node only keeps this share of that clearance, and keeps lattice nodes this many local spacings away.
const GIVEN_CLEARANCE: f64 = 0.4;
const GIVEN_REACH: f64 = 0.75;
/// A lattice cell is halved when it is this many times the spacing wanted.
const SPLIT: f64 = 1.35;

struct Filler<'a, F> {
    sizing: &'a Sizing<2>,
    params: CloudParams<'a>,
    inside: F,
    /// Points along the walls, weighted by minus their clearance.
    walls: KdTree<2>,
    given: KdTree<2>,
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
    let near = KdTree::weighted(&points, &weights.iter().map(|w| GIVEN_CLEARANCE * w).collect::<Vec<_>>());
    let is_clear = |&p: &Point| near.cone(p, 1.0, 0.0) >= 0.0 && inside(p);
    let nodes: Vec<Point> =
        KdTree::new(params.given).order().map(|i| params.given[i as usize]).filter(is_clear).collect();
    let given = KdTree::weighted(&nodes, &vec![0.0; nodes.len()]);
    let mut filler =
        Filler { sizing, params, inside, walls: KdTree::weighted(&points, &weights), given, origin, nodes };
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
        if self.given.cone(node, 1.0, size) < GIVEN_REACH * size {
            return;
        }
        if clear || (self.walls.cone(node, 1.0, 0.0) >= 0.0 && (self.inside)(node)) {
            self.nodes.push(node);
        }
    }
}
