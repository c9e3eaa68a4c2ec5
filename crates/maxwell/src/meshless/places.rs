//! Checks on where things stand, in either dimension.

use crate::problem::{Problem, Source};
use fieldloom_numerics::{Failure, Result};
use fieldloom_space::kdtree::KdTree;
use fieldloom_space::vector::{Bounds, between, centroid, describe, distance, dot, squared_distance, sub};

pub enum Place<'a> {
    Field,
    /// In the object with this label.
    Metal(&'a str),
    Outside,
}

/// Refuses sources and probes that stand where there is no field. A line may end in metal, but not lie wholly in it.
pub fn check<'a, const D: usize>(
    problem: &Problem,
    frame: Bounds<D>,
    place: impl Fn([f64; D]) -> Place<'a>,
    is_shorted: impl Fn([f64; D], [f64; D]) -> bool,
) -> Result<()> {
    let check = |label: &str, p: [f64; D], may_be_in_metal: bool| {
        let fault = match place(p) {
            Place::Metal(object) if !may_be_in_metal => {
                format!("inside {object}, a perfect conductor, where there is no field")
            }
            Place::Outside => {
                format!("outside the domain, which spans {} to {}", describe(frame.min), describe(frame.max))
            }
            _ => return Ok(()),
        };
        Err(Failure::invalid(format!("{label}: {} is {fault}. Move it.", describe(p))))
    };
    for Source { label, at, to, .. } in &problem.sources {
        check(label, at.get(), to.is_some())?;
        if let Some(to) = to {
            check(label, to.get(), true)?;
            if is_shorted(at.get(), to.get()) {
                return Err(Failure::invalid(format!("{label}: the whole line lies in a perfect conductor. Move it.")));
            }
        }
    }
    problem.probes.iter().try_for_each(|probe| check(&probe.label, probe.at.get(), false))
}

/// Warns of probes within `reach` of a source, where its field is singular.
pub fn warn_of_near_probes<const D: usize>(
    problem: &Problem,
    reach: impl Fn([f64; D]) -> f64,
    warnings: &mut Vec<String>,
) {
    for probe in problem.probes.iter().filter(|probe| probe.sees_sources) {
        if let Some(source) =
            problem.sources.iter().find(|source| gap::<D>(source, probe.at.get()) < reach(probe.at.get()))
        {
            warnings.push(format!(
                "{} is within a few spacings of {}, whose near field the nodes cannot follow. Its values while the \
                 source is on depend on the spacing. Move it away or lower solver.spacing.",
                probe.label, source.label
            ));
        }
    }
}

/// The distance from a source to a point.
pub fn gap<const D: usize>(source: &Source, point: [f64; D]) -> f64 {
    let from = source.at.get();
    let foot = source.to.as_ref().map(|to| to.get()).map_or(from, |to| {
        between(from, to, (dot(sub(point, from), sub(to, from)) / squared_distance(from, to)).clamp(0.0, 1.0))
    });
    distance(foot, point)
}

/// Pairs the facets on periodic faces, as (far facet, near facet, the near corner for each far one).
pub fn images<const D: usize>(
    facets: &[[[f64; D]; D]],
    periods: [Option<[f64; 2]>; D],
) -> Result<Vec<(usize, usize, [usize; D])>> {
    let tree = KdTree::new(&facets.iter().map(|&corners| centroid(corners)).collect::<Vec<_>>());
    let (mut pairs, mut paired) = (Vec::new(), vec![false; facets.len()]);
    for (axis, [low, high]) in (0..D).filter_map(|axis| Some((axis, periods[axis]?))) {
        let tolerance = 1e-5 * (high - low);
        for (far, corners) in
            facets.iter().enumerate().filter(|entry| entry.1.iter().all(|p| high - p[axis] < tolerance))
        {
            let moved = corners.map(|p| std::array::from_fn(|i| if i == axis { low } else { p[i] }));
            let near = tree.nearest(centroid(moved), 1)[0] as usize;
            let miss = |p: [f64; D], corner: usize| distance(p, facets[near][corner]);
            let order = moved.map(|p| (0..D).min_by(|&a, &b| miss(p, a).total_cmp(&miss(p, b))).unwrap_or(0));
            if (0..D).all(|i| miss(moved[i], order[i]) < tolerance) {
                (paired[far], paired[near]) = (true, true);
                pairs.push((far, near, order));
            }
        }
    }
    match paired.iter().position(|paired| !paired) {
        None => Ok(pairs),
        Some(lone) => Err(Failure::invalid(format!(
            "boundary: the periodic face at {} has no match on the opposite one. Opposite faces must have the same cells and walls.",
            describe(centroid(facets[lone]))
        ))),
    }
}
