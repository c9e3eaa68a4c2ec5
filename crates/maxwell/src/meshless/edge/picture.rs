//! The field at the nodes, as the mean over the cells around each. At order 4 a cell shows as eight.

use super::EdgeElements;
use crate::Layout;
use crate::dispersion::Damping;
use crate::meshless::layout::layout;
use crate::method::Observable;
use crate::problem::Component;
use fieldloom_numerics::sparse::Csr;
use fieldloom_space::part::EDGES;
use fieldloom_space::solid::{Point, Region, volume};

/// Of a cell's corners 0 to 3 and the midpoints 4 to 9 of its edges.
const PARTS: [[usize; 4]; 8] =
    [[0, 4, 6, 7], [1, 4, 5, 8], [2, 5, 6, 9], [3, 7, 8, 9], [4, 9, 5, 6], [4, 9, 6, 7], [4, 9, 7, 8], [4, 9, 8, 5]];

pub struct Shown {
    pub layout: Layout,
    /// For each point of the domain, the two nodes that it stands between, and a region that it belongs to.
    origins: Vec<([u32; 2], Region)>,
}

impl<const N: usize, const Q: usize> EdgeElements<N, Q> {
    pub(super) fn shown(&self) -> Shown {
        let (cells, parts): (_, &[[usize; 4]]) = (&self.cells, if N == 6 { &[[0, 1, 2, 3]] } else { &PARTS });
        let ends = |cell: &[u32; 4], point: usize| {
            let [a, b] = if point < 4 { [point; 2] } else { EDGES[point - 4] }.map(|i| cell[i]);
            [a.min(b), a.max(b)]
        };
        let mut pairs: Vec<[u32; 2]> = cells
            .tetrahedra
            .iter()
            .flat_map(|cell| (0..if N == 6 { 4 } else { 10 }).map(move |i| ends(cell, i)))
            .collect();
        pairs.sort_unstable();
        pairs.dedup();
        let points: Vec<Point> = pairs.iter().map(|&[a, b]| cells.midpoint(a, b)).collect();
        let (mut tetrahedra, mut regions) = (Vec::new(), Vec::new());
        for (cell, &region) in cells.tetrahedra.iter().zip(&cells.regions) {
            for part in parts {
                let [a, b, c, d] = part.map(|i| pairs.partition_point(|&pair| pair < ends(cell, i)) as u32);
                tetrahedra.push(if volume([a, b, c, d].map(|i| points[i as usize])) > 0.0 {
                    [a, b, c, d]
                } else {
                    [b, a, c, d]
                });
                regions.push(region);
            }
        }
        let (layout, origins) =
            layout(&points, &tetrahedra, &regions, self.scene.inner, |region| self.scene.fill(region));
        Shown { layout, origins: origins.into_iter().map(|(point, region)| (pairs[point as usize], region)).collect() }
    }

    pub(super) fn node_observable(&self, component: Component) -> Observable {
        let origins = self.shown().origins;
        let matrix = Csr::from_rows(origins.len(), self.unknowns.positions.len(), |point, row| {
            let (ends, region) = origins[point];
            let sample = |&cell: &u32| {
                let corners = self.cells.tetrahedra[cell as usize];
                let l = corners.map(|node| 0.5 * ends.iter().filter(|&&end| end == node).count() as f64);
                let map = (corners.contains(&ends[1]) && self.material(cell as usize) == self.scene.material(region))
                    .then(|| self.cells.map(corners))?;
                // By volume, since a flat or pinched cell says little.
                Some((cell as usize, l, map.sample(l))).filter(|found| found.2.determinant != 0.0)
            };
            let samples: Vec<_> = self.stars.row_indices(ends[0] as usize).iter().filter_map(sample).collect();
            let total: f64 = samples.iter().map(|sample| sample.2.determinant.abs()).sum();
            for (cell, l, sample) in samples {
                self.add_at(component, cell, (l, &sample), sample.determinant.abs() / total, row);
            }
        });
        Observable { matrix, poles: component.magnetic.then(|| vec![Damping::default(); origins.len()]), lag: 0.0 }
    }
}
