//! A wide stencil would reach through metal. Along each line it is reflected there instead, as it is at a wall.

use super::sampler::Sampler;
use crate::grid::lattice::{Node, shifted};
use crate::grid::stencil::Stencil;

/// How one derivative at one node differs from the plain one.
pub struct Mirror {
    pub slot: usize,
    pub node: Node,
    pub axis: usize,
    /// The slot that is differentiated, and the sign of its term.
    pub source: usize,
    pub sign: f64,
    /// For each of the stencil's taps, the node that it reaches and the sign that it takes there.
    pub taps: Vec<(Node, f64)>,
}

pub fn at(sampler: &Sampler, stencil: Stencil, slot: usize, node: Node) -> Vec<Mirror> {
    let (lattice, field) = (&sampler.space.lattice, sampler.space.lattice.fields[slot]);
    let mirror = |(source, axis, sign): (usize, usize, f64)| {
        let walk = |(offset, _): (i64, f64)| {
            let (mut here, mut heading, mut sign) = (node, offset.signum(), 1.0);
            for _ in 0..offset.abs() {
                // The two fields take turns along the line. Each is odd about metal of its own kind.
                let is_source = (here[axis] - node[axis]) % 2 != 0;
                if sampler.is_in_metal(if is_source { lattice.fields[source] } else { field }, here) {
                    (heading, sign) = (-heading, if is_source { -sign } else { sign });
                }
                here = shifted(here, axis, heading);
            }
            (here, sign)
        };
        let taps: Vec<(Node, f64)> = stencil.taps().map(walk).collect();
        let is_plain =
            taps.iter().zip(stencil.taps()).all(|(&tap, (offset, _))| tap == (shifted(node, axis, offset), 1.0));
        (!is_plain).then_some(Mirror { slot, node, axis, source, sign, taps })
    };
    if lattice.is_held(field, node) || sampler.is_in_metal(field, node) {
        return Vec::new();
    }
    lattice.curl(field).into_iter().filter_map(mirror).collect()
}
