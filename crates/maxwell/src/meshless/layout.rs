//! The nodes and cells that results are shown on.

use super::scene::{body, in_domain};
use crate::method::Layout;
use fieldloom_space::plane::Region;

/// Also returns, for each point of the domain, its node and a region that it belongs to.
pub fn layout<const D: usize, const N: usize, Content: PartialEq>(
    nodes: &[[f64; D]],
    cells: &[[u32; N]],
    regions: &[Region],
    content: impl Fn(Region) -> Content,
) -> (Layout, Vec<(u32, Region)>) {
    const NONE: u32 = u32::MAX;
    let mut layout = Layout { dimension: D, ..Layout::default() };
    // The points of one node, one for each medium around it, form a chain.
    let (mut first, mut next, mut origins) = (vec![NONE; nodes.len()], Vec::new(), Vec::<(u32, Region)>::new());
    for domain in [true, false] {
        for (cell, &region) in cells.iter().zip(regions).filter(|entry| in_domain(*entry.1) == domain) {
            for &node in cell {
                let mut point = first[node as usize];
                while point != NONE && content(origins[point as usize].1) != content(region) {
                    point = next[point as usize];
                }
                if point == NONE {
                    point = origins.len() as u32;
                    next.push(std::mem::replace(&mut first[node as usize], point));
                    origins.push((node, region));
                    layout.points.extend(nodes[node as usize]);
                }
                layout.cells.push(point);
            }
            layout.objects.push(body(region) as u32);
        }
        if domain {
            (layout.domain_points, layout.domain_cells) = (origins.len(), layout.objects.len());
        }
    }
    origins.truncate(layout.domain_points);
    (layout, origins)
}
