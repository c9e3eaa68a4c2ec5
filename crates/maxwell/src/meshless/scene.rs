//! A problem's geometry as labelled regions: which object lies where, in the domain and in the absorber.

use super::medium::{Content, Medium};
use crate::problem::{Boundary, Fill, Problem, Source};
use fieldloom_numerics::{Failure, Result, si};
use fieldloom_space::plane::{Curve, Outline, Point, Region, Shape, crossings};
use fieldloom_space::vector::{Bounds, between, describe, norm, step};

/// Features below this share of the domain's size are merged away.
const TOLERANCE: f64 = 1e-9;
/// Domain sizes beyond which a curve's points are less exact than that.
const FARTHEST: f64 = 1e5;
/// An object narrower than this many spacings falls between the nodes.
const LEAST_WIDTH: f64 = 1.5;

/// A region is twice its body, plus one outside the domain. Body 0 is the background, the objects follow, and the last
/// two are the electric and the magnetic wall around everything.
pub struct Scene {
    domain: Shape,
    shapes: Vec<Shape>,
    labels: Vec<String>,
    contents: Vec<Content>,
    boundary: [Boundary; 4],
    /// The box around the domain, and the same with its absorber.
    pub frame: Bounds<2>,
    outer: Bounds<2>,
    tolerance: f64,
    curves: Vec<Curve>,
    /// Per axis, the sorted coordinates along the open faces at which the material may change.
    cuts: [Vec<f64>; 2],
    /// The edges of the regions that hold a field.
    pub outline: Outline,
    /// 4·area/perimeter of the domain, then of each object: a circle's diameter, twice a strip's thickness.
    pub widths: Vec<f64>,
}

pub fn body(region: Region) -> usize {
    region as usize / 2
}

pub fn in_domain(region: Region) -> bool {
    region.is_multiple_of(2)
}

impl Scene {
    pub fn new(problem: &Problem, absorber_thickness: [f64; 2]) -> Result<Self> {
        let loose = problem.domain.bounds();
        let tolerance = TOLERANCE * norm(loose.size()).max(1e-4 * norm(loose.max));
        let edge = Outline::trace(&problem.domain.curves(), |p| problem.domain.contains(p).into(), tolerance);
        if loose.is_empty() || edge.pieces.is_empty() {
            return Err(Failure::invalid("domain: the shape is empty. Check its sizes and how its parts overlap."));
        }
        let frame = if matches!(problem.domain, Shape::Box { .. }) { loose } else { edge.bounds() };
        let depth = |axis: usize, side: usize| {
            absorber_thickness[axis] * f64::from(problem.boundary[2 * axis + side] == Boundary::Open)
        };
        let outer =
            Bounds { min: [0, 1].map(|i| frame.min[i] - depth(i, 0)), max: [0, 1].map(|i| frame.max[i] + depth(i, 1)) };
        let fills = problem.objects.iter().map(|object| object.fill);
        let fills = [Fill::Material(problem.background)].into_iter().chain(fills).chain([Fill::Pec, Fill::Pmc]);
        let (window, reach) = (frame.grown(norm(frame.size())), frame.grown(FARTHEST * norm(frame.size())));
        let shapes: Vec<Shape> = problem.objects.iter().map(|object| object.shape.within(window)).collect();
        let mut curves = problem.domain.curves();
        for (shape, object) in shapes.iter().zip(&problem.objects) {
            for curve in shape.curves().into_iter().filter(|curve| !curve.bounds().intersection(window).is_empty()) {
                if curve.bounds().union(reach) != reach {
                    let fault = "it reaches so far beyond the domain that its edge there is lost to rounding";
                    return Err(Failure::invalid(format!("{}: {fault}. Make it smaller.", object.label)));
                }
                curves.push(curve);
            }
        }
        if outer != frame && absorber_thickness[0] < 100.0 * tolerance || outer.union(reach) != reach {
            let (thickness, size) = (si(absorber_thickness[0], "m"), si(norm(frame.size()), "m"));
            return Err(Failure::invalid(format!(
                "solver.pml.thickness: {thickness} is out of all proportion to the domain, {size} across. Check it and solver.spacing."
            )));
        }
        let width = |(area, perimeter): (f64, f64)| 4.0 * area / perimeter;
        let mut scene = Self {
            domain: problem.domain.clone(),
            curves,
            cuts: [0, 1].map(|i| vec![frame.min[i], frame.max[i]]),
            shapes,
            labels: ["domain".into()].into_iter().chain(problem.objects.iter().map(|o| o.label.clone())).collect(),
            contents: fills.map(|fill| Content::of(fill, problem.polarization)).collect(),
            boundary: problem.boundary,
            frame,
            outer,
            tolerance,
            widths: vec![width(edge.measure(|inside| inside == 1))],
            outline: edge,
        };
        if scene.is_open() {
            scene.add_absorber_curves();
        }
        let mut outline = Outline::trace(&scene.curves, |p| scene.region(p), tolerance);
        for object in 1..scene.labels.len() {
            let width = width(outline.measure(|region| body(region) == object));
            if width.is_nan() {
                return Err(Failure::invalid(format!(
                    "{}: no part of it shows. It is outside the domain, under later objects, or too small (below {}). \
                     Move, resize or remove it.",
                    scene.labels[object],
                    si(2.0 * tolerance, "m")
                )));
            }
            scene.widths.push(width);
        }
        outline.pieces.retain(|piece| piece.regions.iter().any(|&region| scene.medium(region).is_some()));
        scene.outline = outline;
        scene.check_places(problem)?;
        Ok(scene)
    }

    pub fn is_open(&self) -> bool {
        self.boundary.contains(&Boundary::Open)
    }

    /// Whatever touches an open face runs straight on through the absorber, as matching requires.
    fn add_absorber_curves(&mut self) {
        let sides = |Bounds { min, max }: Bounds<2>| Shape::Box { min, max }.curves();
        self.curves.extend(sides(self.frame));
        for vertex in Outline::trace(&self.curves, |_| 0, self.tolerance).vertices {
            for axis in (0..2).filter(|_| self.frame.grown(2.0 * self.tolerance).contains(vertex)) {
                for (face, end) in [(self.frame.min, self.outer.min), (self.frame.max, self.outer.max)] {
                    if (vertex[axis] - face[axis]).abs() <= 2.0 * self.tolerance && end[axis] != face[axis] {
                        let mut to = vertex;
                        to[axis] = end[axis];
                        self.curves.push(Curve::Segment { from: vertex, to });
                        self.cuts[1 - axis].push(vertex[1 - axis]);
                    }
                }
            }
        }
        self.curves.extend(sides(self.outer));
        for cuts in &mut self.cuts {
            cuts.sort_by(f64::total_cmp);
            cuts.dedup_by(|a, b| *a - *b <= 2.0 * self.tolerance);
        }
    }

    /// The point of the frame whose material a point of the absorber has: just inside the face, between two cuts.
    fn continued_from(&self, p: Point) -> Point {
        let Some(along) = (0..2).find(|&i| p[i] < self.frame.min[i] || p[i] > self.frame.max[i]).map(|i| 1 - i) else {
            return p;
        };
        let (mut seen, cuts) = (self.frame.grown(-2.0 * self.tolerance).clamp(p), &self.cuts[along]);
        if cuts.len() > 1 {
            let next = cuts.partition_point(|&cut| cut < p[along]).clamp(1, cuts.len() - 1);
            seen[along] = 0.5 * (cuts[next - 1] + cuts[next]);
        }
        seen
    }

    pub fn region(&self, p: Point) -> Region {
        let inside = self.domain.contains(p);
        let absorbing = self.is_open() && self.outer.contains(p);
        if !inside && !absorbing {
            let beyond = |face: usize| {
                [self.outer.min[face / 2] - p[face / 2], p[face / 2] - self.outer.max[face / 2]][face % 2]
            };
            let face = (0..4).max_by(|&a, &b| beyond(a).total_cmp(&beyond(b))).unwrap_or(0);
            return 2 * (self.shapes.len() + 1 + usize::from(self.boundary[face] == Boundary::Pmc)) as Region + 1;
        }
        let seen = self.continued_from(p);
        let body = self.shapes.iter().rposition(|shape| shape.contains(seen)).map_or(0, |object| object + 1);
        2 * body as Region + Region::from(!inside)
    }

    pub fn content(&self, region: Region) -> Content {
        self.contents[body(region)]
    }

    pub fn medium(&self, region: Region) -> Option<Medium> {
        self.content(region).medium()
    }

    pub fn label(&self, body: usize) -> &str {
        self.labels.get(body).unwrap_or(&self.labels[0])
    }

    /// The media that reach into the absorber.
    pub fn absorbing_media(&self) -> impl Iterator<Item = (Region, Medium)> {
        let regions = self.outline.pieces.iter().flat_map(|piece| piece.regions).filter(|&region| !in_domain(region));
        regions.filter_map(|region| Some((region, self.medium(region)?)))
    }

    /// The speed that the absorber is tuned to. Slower waves are absorbed more.
    pub fn absorbing_speed(&self) -> f64 {
        self.absorbing_media().map(|entry| entry.1.speed()).fold(0.0, f64::max)
    }

    /// The region of the domain that holds a field at `p`. A point on a wall or an interface counts.
    pub fn field_region(&self, p: Point) -> Option<Region> {
        let nudges = (0..9).map(|i| [i % 3, i / 3].map(|k| [0.0, 1.0, -1.0][k]));
        let mut regions = nudges.map(|nudge| self.region(step(p, 4.0 * self.tolerance, nudge)));
        regions.find(|&region| in_domain(region) && self.medium(region).is_some())
    }

    /// A line source's stretches between interfaces, less those in metal.
    pub fn stretches(&self, from: Point, to: Point) -> Vec<([Point; 2], Region)> {
        let line = Curve::Segment { from, to };
        let meetings = self.curves.iter().flat_map(|curve| crossings(&line, curve, self.tolerance));
        let mut cuts: Vec<f64> = meetings.map(|p| line.parameter(p)).chain([0.0, 1.0]).collect();
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|a, b| *a - *b < TOLERANCE);
        let ends = cuts.windows(2).map(|pair| [line.at(pair[0]), line.at(pair[1])]);
        ends.filter_map(|[a, b]| Some(([a, b], self.field_region(between(a, b, 0.5))?))).collect()
    }

    fn check_places(&self, problem: &Problem) -> Result<()> {
        let check = |label: &str, p: Point, may_be_in_metal: bool| {
            let object = body(self.region(p));
            let in_metal = (1..self.labels.len()).contains(&object) && self.frame.grown(self.tolerance).contains(p);
            let fault = if self.field_region(p).is_some() || (in_metal && may_be_in_metal) {
                return Ok(());
            } else if in_metal && self.contents[object].medium().is_none() {
                format!("inside {}, a perfect conductor, where there is no field", self.labels[object])
            } else {
                format!("outside the domain, which spans {} to {}", describe(self.frame.min), describe(self.frame.max))
            };
            Err(Failure::invalid(format!("{label}: {} is {fault}. Move it.", describe(p))))
        };
        for Source { label, at, to, .. } in &problem.sources {
            check(label, *at, to.is_some())?;
            if let Some(to) = *to {
                check(label, to, true)?;
                if self.stretches(*at, to).is_empty() {
                    return Err(Failure::invalid(format!(
                        "{label}: the whole line lies in a perfect conductor. Move it."
                    )));
                }
            }
        }
        problem.probes.iter().try_for_each(|probe| check(&probe.label, probe.at, false))
    }

    /// Refuses a domain or an object that nodes at `spacing` would miss. `remedy` adds another way out.
    pub fn check_widths(&self, spacing: f64, remedy: &str) -> Result<()> {
        let Some(body) = self.widths.iter().position(|&width| width < LEAST_WIDTH * spacing) else { return Ok(()) };
        let message = format!(
            "{}: too small for the spacing. It is about {} across and solver.spacing is {}. Set the spacing to {} or less{remedy}.",
            self.labels[body],
            si(self.widths[body], "m"),
            si(spacing, "m"),
            si(0.5 * self.widths[body], "m"),
        );
        Err(Failure::invalid(message).with("width", self.widths[body]))
    }
}

/// Warns of probes within three spacings of a source, where its field is singular.
pub fn warn_of_near_probes(problem: &Problem, spacing_at: impl Fn(Point) -> f64, warnings: &mut Vec<String>) {
    for probe in problem.probes.iter().filter(|probe| probe.sees_sources) {
        if let Some(source) = problem.sources.iter().find(|source| gap(source, probe.at) < 3.0 * spacing_at(probe.at)) {
            warnings.push(format!(
                "{} is within three spacings of {}, whose near field the nodes cannot follow. Its values while the \
                 source is on depend on the spacing. Move it away or lower solver.spacing.",
                probe.label, source.label
            ));
        }
    }
}

/// The distance from a source to a point.
pub fn gap(source: &Source, point: Point) -> f64 {
    match source.to {
        Some(to) => Curve::Segment { from: source.at, to }.offset(point),
        None => fieldloom_space::vector::distance(source.at, point),
    }
}
