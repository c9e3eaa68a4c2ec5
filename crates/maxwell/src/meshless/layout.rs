//! The nodes and cells that results are shown on.

use super::scene::{Scene, body, in_domain};
use crate::method::Layout;
use fieldloom_space::plane::{Point, Region};

/// Also returns, for each point of the domain, its node and a region that it belongs to.
pub fn layout(
    scene: &Scene,
    nodes: &[Point],
    triangles: &[[u32; 3]],
    regions: &[Region],
) -> (Layout, Vec<(u32, Region)>) {
    const NONE: u32 = u32::MAX;
    let mut layout = Layout { dimension: 2, ..Layout::default() };
    // The points of one node, one for each medium around it, form a chain.
    let (mut first, mut next, mut origins) = (vec![NONE; nodes.len()], Vec::new(), Vec::<(u32, Region)>::new());
    for domain in [true, false] {
        for (triangle, &region) in triangles.iter().zip(regions).filter(|entry| in_domain(*entry.1) == domain) {
            for &node in triangle {
                let mut point = first[node as usize];
                while point != NONE && scene.content(origins[point as usize].1) != scene.content(region) {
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
