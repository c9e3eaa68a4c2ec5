use super::Point;
use crate::vector::{Bounds, between, distance, dot, norm, step, sub, wedge};
use std::f64::consts::TAU;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Curve {
    /// The parameter runs from 0 to 1.
    Segment { from: Point, to: Point },
    /// The same, with its middle moved by `bend`.
    Parabola { from: Point, to: Point, bend: Point },
    /// center + cos t·axes[0] + sin t·axes[1], anticlockwise.
    Ellipse { center: Point, axes: [Point; 2] },
}

impl Curve {
    pub fn ellipse(center: Point, [a, b]: [f64; 2], angle: f64) -> Self {
        let (sin, cos) = libm::sincos(angle);
        Self::Ellipse { center, axes: [[a * cos, a * sin], [-b * sin, b * cos]] }
    }

    pub fn is_straight(&self) -> bool {
        matches!(self, Self::Segment { .. })
    }

    /// None for a closed curve.
    pub fn ends(&self) -> Option<[Point; 2]> {
        if let Self::Segment { from, to } | Self::Parabola { from, to, .. } = *self { Some([from, to]) } else { None }
    }

    pub fn at(&self, t: f64) -> Point {
        match *self {
            Self::Segment { from, to } => between(from, to, t),
            Self::Parabola { from, to, bend } => step(between(from, to, t), 4.0 * t * (1.0 - t), bend),
            Self::Ellipse { center, axes } => step(step(center, libm::cos(t), axes[0]), libm::sin(t), axes[1]),
        }
    }

    /// d/dt of [`Curve::at`].
    pub fn velocity(&self, t: f64) -> Point {
        match *self {
            Self::Segment { from, to } => sub(to, from),
            Self::Parabola { from, to, bend } => step(sub(to, from), 4.0 - 8.0 * t, bend),
            Self::Ellipse { axes, .. } => step(axes[1].map(|x| x * libm::cos(t)), -libm::sin(t), axes[0]),
        }
    }

    pub fn radius_of_curvature(&self, t: f64) -> f64 {
        let speed = norm(self.velocity(t));
        match *self {
            Self::Segment { .. } => f64::INFINITY,
            Self::Parabola { from, to, bend } => speed * speed * speed / (8.0 * wedge(sub(to, from), bend).abs()),
            Self::Ellipse { axes, .. } => speed * speed * speed / wedge(axes[0], axes[1]),
        }
    }

    /// `p` in the frame where the ellipse is the unit circle.
    pub(super) fn to_unit_circle(center: Point, axes: [Point; 2], p: Point) -> Point {
        axes.map(|axis| dot(sub(p, center), axis) / dot(axis, axis))
    }

    /// The parameter of a point on or next to the curve.
    pub fn parameter(&self, p: Point) -> f64 {
        match *self {
            Self::Segment { from, to } => {
                (dot(sub(p, from), sub(to, from)) / dot(sub(to, from), sub(to, from))).clamp(0.0, 1.0)
            }
            Self::Parabola { from, to, .. } => (0..8).fold(Self::Segment { from, to }.parameter(p), |t, _| {
                let velocity = self.velocity(t);
                (t + dot(sub(p, self.at(t)), velocity) / dot(velocity, velocity)).clamp(0.0, 1.0)
            }),
            Self::Ellipse { center, axes } => {
                let [x, y] = Self::to_unit_circle(center, axes, p);
                let angle = libm::atan2(y, x);
                if angle < 0.0 { angle + TAU } else { angle }
            }
        }
    }

    /// The distance from a curve with ends. For an ellipse, negative inside and the distance to first order.
    pub fn offset(&self, p: Point) -> f64 {
        match *self {
            Self::Segment { .. } | Self::Parabola { .. } => distance(p, self.at(self.parameter(p))),
            Self::Ellipse { center, axes } => {
                let unit = Self::to_unit_circle(center, axes, p);
                let (radius, slope) = (norm(unit), norm([unit[0] / norm(axes[0]), unit[1] / norm(axes[1])]));
                if radius == 0.0 { -norm(axes[0]).min(norm(axes[1])) } else { (radius - 1.0) * radius / slope }
            }
        }
    }

    /// At most the distance, and near it for a point close by.
    pub fn least_distance(&self, p: Point) -> f64 {
        match *self {
            Self::Ellipse { center, axes } => {
                (norm(Self::to_unit_circle(center, axes, p)) - 1.0).abs() * norm(axes[0]).min(norm(axes[1]))
            }
            _ => self.offset(p),
        }
    }

    pub fn bounds(&self) -> Bounds<2> {
        match *self {
            Self::Segment { from, to } => Bounds::around([from, to]),
            Self::Parabola { from, to, bend } => {
                let turns = [0, 1].map(|i| 0.5 + (to[i] - from[i]) / (8.0 * bend[i]));
                Bounds::around(
                    turns.into_iter().filter(|t| (0.0..1.0).contains(t)).map(|t| self.at(t)).chain([from, to]),
                )
            }
            Self::Ellipse { center, axes } => {
                let half = [0, 1].map(|i| norm([axes[0][i], axes[1][i]]));
                Bounds { min: sub(center, half), max: step(center, 1.0, half) }
            }
        }
    }
}
