//! Many curves, indexed: the edge of an imported mesh, or the pieces of an outline.

use super::{Curve, Point};
use crate::part::{Part, faces};
use crate::vector::{Bounds, between, step, sub, wedge};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

#[derive(Debug)]
pub struct Boxes(RTree<GeomWithData<Rectangle<Point>, usize>>);

impl Boxes {
    pub fn new(all: impl Iterator<Item = Bounds<2>>) -> Self {
        let entry = |(i, Bounds { min, max })| GeomWithData::new(Rectangle::from_corners(min, max), i);
        Self(RTree::bulk_load(all.enumerate().map(entry).collect()))
    }

    pub fn meeting(&self, Bounds { min, max }: Bounds<2>) -> impl Iterator<Item = usize> {
        self.0.locate_in_envelope_intersecting(&AABB::from_corners(min, max)).map(|entry| entry.data)
    }

    /// The item for which `distance` is least. No item is nearer than its box.
    pub fn nearest(&self, p: Point, distance: impl Fn(usize) -> f64) -> Option<usize> {
        let mut best = (f64::INFINITY, None);
        for (entry, squared) in self.0.nearest_neighbor_iter_with_distance_2(&p) {
            if squared > best.0 * best.0 {
                break;
            }
            best = [best, (distance(entry.data), Some(entry.data))][usize::from(distance(entry.data) < best.0)];
        }
        best.1
    }
}

/// Segments and parabolas that close, and what they enclose by the even-odd rule.
#[derive(Debug)]
pub struct Loops {
    pub curves: Vec<Curve>,
    /// The sorted nodes of each curve in its part.
    pub ends: Vec<[u32; 2]>,
    boxes: Boxes,
}

/// An edge of a part's cell, between two of its corners. It is the same curve whichever cell gives it.
pub fn edge_curve(part: &Part, cell: &[u32], corners: [usize; 2]) -> Curve {
    let places = if cell[corners[0]] < cell[corners[1]] { corners } else { [corners[1], corners[0]] };
    let [from, to] = places.map(|i| part.nodes()[cell[i] as usize]);
    part.bend(cell, places).map_or(Curve::Segment { from, to }, |bend| Curve::Parabola { from, to, bend })
}

impl Loops {
    pub fn of_part(part: &Part, labels: Option<&[u32]>) -> Self {
        let cells: Vec<&[u32]> = part.selected(labels).collect();
        let all = faces::<2>(cells.iter());
        let outer = all.chunk_by(|a, b| a.0 == b.0).filter(|edge| edge.len() % 2 == 1).map(|edge| edge[0]);
        let (ends, curves): (_, Vec<Curve>) = outer
            .map(|(ends, cell, opposite)| {
                (ends, edge_curve(part, cells[cell as usize], [1, 2].map(|i| (opposite as usize + i) % 3)))
            })
            .unzip();
        Self { boxes: Boxes::new(curves.iter().map(Curve::bounds)), curves, ends }
    }

    pub fn contains(&self, p: Point) -> bool {
        let flips = |&i: &usize| match self.curves[i] {
            Curve::Parabola { from, to, bend } => {
                // p = from + t·chord + s·bend, and the parabola is s = 4t(1 − t).
                let (chord, offset) = (sub(to, from), sub(p, from));
                let [t, s] = [wedge(offset, bend), wedge(chord, offset)].map(|x| x / wedge(chord, bend));
                crosses_ray(from, to, p) != (0.0 < s && s < 4.0 * t * (1.0 - t))
            }
            curve => crosses_ray(curve.at(0.0), curve.ends().map_or(p, |ends| ends[1]), p),
        };
        self.boxes.meeting(Bounds { min: p, max: step(p, f64::MAX, [1.0, 0.0]) }).filter(flips).count() % 2 == 1
    }

    pub fn nearest(&self, p: Point) -> Option<usize> {
        self.boxes.nearest(p, |i| self.curves[i].offset(p))
    }
}

/// Whether a segment crosses the ray from `p` in +x.
pub fn crosses_ray(a: Point, b: Point, p: Point) -> bool {
    (a[1] > p[1]) != (b[1] > p[1]) && p[0] < between(a, b, (p[1] - a[1]) / (b[1] - a[1]))[0]
}
