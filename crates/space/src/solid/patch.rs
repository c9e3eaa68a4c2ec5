//! The smooth pieces of a solid's surface.

use super::{Facets, Point};
use crate::vector::{Bounds, cross, distance, dot, norm, step, sub, unit};
use std::sync::Arc;

#[derive(Clone, Copy, Debug)]
pub struct PatchParams {
    /// The largest cell.
    pub size: f64,
    /// Radians of a curved surface to a cell.
    pub turn: f64,
    /// Surfaces closer than this are one.
    pub tolerance: f64,
}

/// A surface that runs on beyond the patches that lie in it.
#[derive(Clone, Debug)]
pub enum Surface {
    Plane {
        point: Point,
        normal: Point,
    },
    Sphere {
        center: Point,
        radius: f64,
    },
    Tube {
        center: Point,
        axis: Point,
        radius: f64,
    },
    /// Facets that meet at small angles.
    Faceted(Arc<Facets>),
}

#[derive(Clone, Debug)]
pub enum Extent {
    Whole,
    /// Within this distance of the plane's point.
    Disc(f64),
    /// Within this distance of the tube's centre, along its axis.
    Length(f64),
    Facets(Arc<Facets>),
}

#[derive(Clone, Debug)]
pub struct Patch {
    pub surface: Surface,
    pub extent: Extent,
    pub bounds: Bounds<3>,
    /// Sizes that the bends of a faceted surface ask for.
    pub seeds: Vec<(Point, f64)>,
}

/// The part of `offset` along a unit vector, and the rest.
pub fn resolve(offset: Point, axis: Point) -> (f64, Point) {
    let along = dot(offset, axis);
    (along, step(offset, -along, axis))
}

impl Surface {
    /// The signed distance, and its gradient.
    pub fn level(&self, p: Point) -> (f64, Point) {
        let radial = |offset: Point, radius: f64| {
            (norm(offset) - radius, if norm(offset) > 0.0 { unit(offset) } else { [0.0; 3] })
        };
        match *self {
            Self::Plane { point, normal } => (dot(sub(p, point), normal), normal),
            Self::Sphere { center, radius } => radial(sub(p, center), radius),
            Self::Tube { center, axis, radius } => radial(resolve(sub(p, center), axis).1, radius),
            Self::Faceted(ref facets) => facets.nearest(p).map_or((f64::MAX, [0.0; 3]), |f| (f.height(p), f.normal)),
        }
    }

    pub fn is_flat(&self) -> bool {
        matches!(self, Self::Plane { .. })
    }

    /// Whether a patch lies in this surface.
    pub fn holds(&self, patch: &Patch, tolerance: f64) -> bool {
        let reach = norm(patch.bounds.size());
        match (self, &patch.surface) {
            (&Self::Plane { normal, .. }, &Self::Plane { point, normal: other }) => {
                self.level(point).0.abs() <= tolerance && reach * norm(cross(normal, other)) <= 2.0 * tolerance
            }
            (&Self::Sphere { center, radius }, &Self::Sphere { center: other, radius: size }) => {
                distance(center, other) + (radius - size).abs() <= tolerance
            }
            (&Self::Tube { center, axis, radius }, &Self::Tube { center: other, axis: along, radius: size }) => {
                let apart = norm(resolve(sub(other, center), axis).1) + reach * norm(cross(axis, along));
                apart + (radius - size).abs() <= tolerance
            }
            (Self::Faceted(own), Self::Faceted(other)) => Arc::ptr_eq(own, other),
            _ => false,
        }
    }
}

impl Patch {
    pub fn distance(&self, p: Point) -> f64 {
        let beyond = match (&self.extent, &self.surface) {
            (Extent::Facets(facets), _) => return facets.distance(p),
            (Extent::Disc(radius), &Surface::Plane { point, normal }) => {
                norm(resolve(sub(p, point), normal).1) - radius
            }
            (Extent::Length(half), &Surface::Tube { center, axis, .. }) => dot(sub(p, center), axis).abs() - half,
            _ => 0.0,
        };
        norm([self.surface.level(p).0, beyond.max(0.0)])
    }

    /// The lesser of `ceiling` and the distance; quick when the patch is far away.
    pub fn distance_below(&self, p: Point, ceiling: f64) -> f64 {
        if distance(p, self.bounds.clamp(p)) >= ceiling { ceiling } else { self.distance(p).min(ceiling) }
    }

    /// Of a sphere or a tube.
    pub fn radius(&self) -> Option<f64> {
        if let Surface::Sphere { radius, .. } | Surface::Tube { radius, .. } = self.surface {
            Some(radius)
        } else {
            None
        }
    }

    /// Whether it lies in the plane where coordinate `axis` is `x`.
    pub fn lies_at(&self, axis: usize, x: f64, tolerance: f64) -> bool {
        (self.bounds.min[axis] - x).abs() <= tolerance && (self.bounds.max[axis] - x).abs() <= tolerance
    }
}

/// The point near `p` that lies on all the surfaces, by Newton's method with the shortest step.
pub fn project<'a>(mut p: Point, surfaces: impl Iterator<Item = &'a Surface> + Clone, tolerance: f64) -> Option<Point> {
    for round in 0..12 {
        let (mut basis, mut shift, mut worst) = (Vec::with_capacity(3), [0.0; 3], 0.0f64);
        for surface in surfaces.clone() {
            let (level, normal) = surface.level(p);
            worst = worst.max(level.abs());
            let free = basis.iter().fold(normal, |free, &axis| resolve(free, axis).1);
            if norm(free) > 1e-3 {
                shift = step(shift, -(level + dot(normal, shift)) / dot(free, free), free);
                basis.push(unit(free));
            }
        }
        if worst <= tolerance && (round == 11 || norm(shift) <= 1e-5 * tolerance) {
            return Some(p);
        }
        p = step(p, 1.0, shift);
    }
    None
}
