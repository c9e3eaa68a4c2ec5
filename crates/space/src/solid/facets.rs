//! Triangles in space, and where a point or a segment stands to them.

use super::Point;
use crate::vector::{Bounds, between, cross, dot, squared_distance, step, sub, unit};
use robust::{Coord, orient2d};
use rstar::{AABB, PointDistance, RTree, RTreeObject};

#[derive(Clone, Debug)]
pub struct Facet {
    pub corners: [Point; 3],
    pub normal: Point,
    /// Its place in the list that was given.
    pub index: usize,
}

#[derive(Debug)]
pub struct Facets(RTree<Facet>);

/// Twice the area, along the normal.
pub fn area_vector([a, b, c]: [Point; 3]) -> Point {
    cross(sub(b, a), sub(c, a))
}

impl Facet {
    pub fn height(&self, p: Point) -> f64 {
        dot(sub(p, self.corners[0]), self.normal)
    }

    fn sides(&self) -> [[Point; 2]; 3] {
        [0, 1, 2].map(|i| [self.corners[i], self.corners[(i + 1) % 3]])
    }

    /// Whether `p` lies over the triangle, give or take a share of each side's length.
    fn covers(&self, p: Point, slack: f64) -> bool {
        self.sides().iter().all(|&[a, b]| dot(area_vector([a, b, p]), self.normal) >= -slack * squared_distance(a, b))
    }
}

impl RTreeObject for Facet {
    type Envelope = AABB<Point>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_points(&self.corners)
    }
}

impl PointDistance for Facet {
    fn distance_2(&self, &p: &Point) -> f64 {
        let to_side = |[a, b]: [Point; 2]| {
            squared_distance(p, between(a, b, (dot(sub(p, a), sub(b, a)) / squared_distance(a, b)).clamp(0.0, 1.0)))
        };
        if self.covers(p, 0.0) {
            self.height(p).powi(2)
        } else {
            self.sides().map(to_side).into_iter().fold(f64::MAX, f64::min)
        }
    }
}

impl Facets {
    /// Triangles with no area are left out.
    pub fn new(triangles: impl IntoIterator<Item = [Point; 3]>) -> Self {
        let facet = |(index, corners)| Facet { corners, normal: unit(area_vector(corners)), index };
        let facets = triangles.into_iter().enumerate().map(facet);
        Self(RTree::bulk_load(facets.filter(|facet| facet.normal.iter().all(|x| x.is_finite())).collect()))
    }

    pub fn bounds(&self) -> Bounds<3> {
        let envelope = self.0.root().envelope();
        if self.0.size() == 0 { Bounds::EMPTY } else { Bounds { min: envelope.lower(), max: envelope.upper() } }
    }

    pub fn nearest(&self, p: Point) -> Option<&Facet> {
        self.0.nearest_neighbor_iter(&p).next()
    }

    pub fn distance(&self, p: Point) -> f64 {
        self.nearest(p).map_or(f64::INFINITY, |facet| facet.distance_2(&p).sqrt())
    }

    /// How many times a closed surface winds round `p`, counted exactly along a ray in +x.
    pub fn winding(&self, p: Point) -> i32 {
        let seen = |q: Point| Coord { x: q[1], y: q[2] };
        // A ray through an edge is taken to pass a little to one side, the same for all triangles.
        let turn = |[a, b]: [Point; 2]| {
            let signs = [orient2d(seen(a), seen(b), seen(p)), a[2] - b[2], b[1] - a[1]];
            signs.into_iter().find(|&x| x != 0.0).map_or(0, |x| if x > 0.0 { 1 } else { -1 })
        };
        let ray = AABB::from_corners(p, [f64::MAX, p[1], p[2]]);
        let crossing = |facet: &Facet| {
            let [a, b, c] = facet.sides().map(turn);
            if a == b && b == c && f64::from(a) * facet.height(p) < 0.0 { a } else { 0 }
        };
        self.0.locate_in_envelope_intersecting(&ray).map(crossing).sum()
    }

    /// Where a segment meets the triangles, in order, as (share of the way, normal). Its ends count within `tolerance`.
    pub fn hits(&self, a: Point, b: Point, tolerance: f64) -> Vec<(f64, Point)> {
        let (around, along) = (Bounds::around([a, b]).grown(tolerance), sub(b, a));
        let hit = |facet: &Facet| {
            let [start, end] = [a, b].map(|p| facet.height(p)).map(|h| if h.abs() <= tolerance { 0.0 } else { h });
            let t = start / (start - end);
            ((0.0..=1.0).contains(&t) && facet.covers(step(a, t, along), 1e-4)).then_some((t, facet.normal))
        };
        let near = self.0.locate_in_envelope_intersecting(&AABB::from_corners(around.min, around.max));
        let mut hits: Vec<_> = near.filter_map(hit).collect();
        hits.sort_by(|a, b| a.0.total_cmp(&b.0));
        hits
    }
}
