//! Where two curves meet. Curves that come within the tolerance of each other touch, at one point.

use super::{Curve, Point};
use crate::vector::{between, dot, sub, wedge};
use std::f64::consts::TAU;

/// Samples that bracket the at most four turning points of one ellipse's offset along another.
const SAMPLES: usize = 256;

pub fn coincide(a: &Curve, b: &Curve, tolerance: f64) -> bool {
    let lies_on = |a: &Curve, b: &Curve| {
        let step = if a.ends().is_some() { 0.25 } else { 1.0 };
        (0..5).all(|i| b.offset(a.at(step * f64::from(i))).abs() <= tolerance)
    };
    !a.is_straight() && !b.is_straight() && lies_on(a, b) && lies_on(b, a)
}

pub fn crossings(a: &Curve, b: &Curve, tolerance: f64) -> Vec<Point> {
    let ends_on = |curve: &Curve, other: &Curve| -> Vec<Point> {
        curve.ends().into_iter().flatten().filter(|&p| other.offset(p).abs() <= tolerance).collect()
    };
    let mut points = [ends_on(a, b), ends_on(b, a)].concat();
    match (*a, *b) {
        (arc @ Curve::Parabola { .. }, other) | (other, arc @ Curve::Parabola { .. }) => {
            let side = |t: f64| {
                let (p, foot) = (arc.at(t), other.parameter(arc.at(t)));
                wedge(other.velocity(foot), sub(p, other.at(foot)))
            };
            let roots = (0..16).filter_map(|i| sign_change(side, f64::from(i) / 16.0, f64::from(i + 1) / 16.0));
            let ends = points.clone();
            let is_end = |p: Point| ends.iter().any(|&end| crate::vector::distance(p, end) <= 1e3 * tolerance);
            points.extend(roots.map(|t| arc.at(t)).filter(|&p| other.offset(p).abs() <= tolerance && !is_end(p)));
        }
        (Curve::Segment { from, to }, Curve::Segment { from: start, to: end }) => {
            let turn = wedge(sub(to, from), sub(end, start));
            let [t, u] = [sub(end, start), sub(to, from)].map(|along| wedge(sub(start, from), along) / turn);
            if points.is_empty() && (0.0..=1.0).contains(&t) && (0.0..=1.0).contains(&u) {
                let p = between(from, to, t);
                points.extend((b.offset(p) <= tolerance).then_some(p));
            }
        }
        (Curve::Segment { from, to }, ellipse @ Curve::Ellipse { center, axes })
        | (ellipse @ Curve::Ellipse { center, axes }, Curve::Segment { from, to }) => {
            let [start, end] = [from, to].map(|p| Curve::to_unit_circle(center, axes, p));
            let along = sub(end, start);
            let closest = -dot(start, along) / dot(along, along);
            let foot = between(start, end, closest);
            let half_chord = ((1.0 - dot(foot, foot)) / dot(along, along)).sqrt();
            let touches = ellipse.offset(between(from, to, closest)).abs() <= tolerance;
            let roots = match (touches, points.is_empty()) {
                (true, true) => vec![closest],
                (true, false) => Vec::new(),
                (false, _) => vec![closest - half_chord, closest + half_chord],
            };
            // A root whose stretch to an end stays on the ellipse is that end.
            let ends = points.clone();
            let is_end = |p: Point| ends.iter().any(|&end| ellipse.offset(between(p, end, 0.5)).abs() <= tolerance);
            let roots = roots.into_iter().filter(|t| (0.0..=1.0).contains(t));
            points.extend(roots.map(|t| between(from, to, t)).filter(|&p| !is_end(p)));
        }
        (Curve::Ellipse { .. }, Curve::Ellipse { center, axes }) => {
            let unit = |t: f64| Curve::to_unit_circle(center, axes, a.at(t));
            let slope = |t: f64| dot(unit(t), Curve::to_unit_circle([0.0; 2], axes, a.velocity(t)));
            // Off the axes of symmetry, where the slope is zero only to rounding.
            let sample = |i: usize| (i as f64 + 0.37) * TAU / SAMPLES as f64;
            let turns: Vec<f64> = (0..SAMPLES).filter_map(|i| sign_change(slope, sample(i), sample(i + 1))).collect();
            let offset = |t: f64| b.offset(a.at(t));
            for (i, &t) in turns.iter().enumerate() {
                let next = turns.get(i + 1).copied().unwrap_or(turns[0] + TAU);
                if offset(t).abs() <= tolerance {
                    points.push(a.at(t));
                } else if offset(next).abs() > tolerance {
                    points.extend(sign_change(offset, t, next).map(|t| a.at(t)));
                }
            }
        }
    }
    points
}

/// Bisects for the zero of `f` between two arguments at which its signs differ.
fn sign_change(f: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> Option<f64> {
    let starts_negative = f(low) < 0.0;
    if (f(high) < 0.0) == starts_negative {
        return None;
    }
    for _ in 0..60 {
        let middle = 0.5 * (low + high);
        if (f(middle) < 0.0) == starts_negative { low = middle } else { high = middle }
    }
    Some(0.5 * (low + high))
}
