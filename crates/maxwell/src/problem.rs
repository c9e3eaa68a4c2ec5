//! A problem as the solvers take it: checked, in SI units, with its defaults filled in.
//! A `label` is how messages name the item to the user.

use fieldloom_space::plane::{Point, Shape};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

#[derive(Clone, Debug, Deserialize, TS)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Problem {
    pub polarization: Polarization,
    pub domain: Shape,
    /// At xmin, xmax, ymin and ymax. All alike unless the domain is a box.
    pub boundary: [Boundary; 4],
    pub background: Material,
    pub objects: Vec<Object>,
    pub sources: Vec<Source>,
    pub probes: Vec<Probe>,
    pub snapshots: Vec<Snapshot>,
    pub duration: f64,
    /// The highest frequency that must be accurate, in Hz.
    pub frequency: f64,
    /// Above this frequency the sources are negligible.
    pub cutoff: f64,
    pub solver: Solver,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Polarization {
    Te,
    Tm,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Boundary {
    Pec,
    Pmc,
    Open,
}

/// Relative permittivity and permeability, and conductivity in S/m.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, TS)]
#[serde(deny_unknown_fields)]
pub struct Material {
    pub epsilon: f64,
    pub mu: f64,
    pub conductivity: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Fill {
    Pec,
    Pmc,
    #[serde(untagged)]
    Material(Material),
}

#[derive(Clone, Debug, Deserialize, TS)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Object {
    pub label: String,
    pub shape: Shape,
    pub fill: Fill,
    /// The spacing that resolves the skin of a good conductor.
    pub skin_spacing: Option<f64>,
}

/// A direction of the electric or the magnetic field. The polarization says which.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Component {
    /// Along z: Hz for TE, Ez for TM.
    Normal,
    /// Along a unit vector in the plane: E for TE, H for TM.
    InPlane(Point),
}

/// The current that drives `component`: electric for E, magnetic for H.
#[derive(Clone, Debug, Deserialize, TS)]
#[serde(deny_unknown_fields)]
pub struct Source {
    pub label: String,
    pub at: Point,
    /// The other end of a line.
    pub to: Option<Point>,
    pub component: Component,
    pub waveform: Waveform,
}

#[derive(Clone, Copy, Debug, Deserialize, TS)]
#[serde(tag = "type", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Waveform {
    Gaussian {
        amplitude: f64,
        frequency: f64,
        phase: f64,
        width: f64,
        delay: f64,
    },
    Sine {
        amplitude: f64,
        frequency: f64,
        phase: f64,
        ramp: f64,
        delay: f64,
    },
    /// `times` and `values` number the request's arrays.
    Sampled {
        times: usize,
        values: usize,
    },
}

#[derive(Clone, Debug, Deserialize, TS)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Probe {
    pub label: String,
    pub component: Component,
    pub at: Point,
    /// Whether it is read while the sources are on, so that their near field matters.
    pub sees_sources: bool,
}

#[derive(Clone, Debug, Deserialize, TS)]
#[serde(deny_unknown_fields)]
pub struct Snapshot {
    pub component: Component,
    pub times: Vec<f64>,
}

#[derive(Clone, Debug, Deserialize, TS)]
#[serde(deny_unknown_fields)]
pub struct Solver {
    pub method: Method,
    pub spacing: f64,
    pub time: TimeOptions,
    pub pml: PmlOptions,
}

#[derive(Clone, Copy, Debug, Deserialize, TS)]
#[serde(tag = "name", rename_all = "kebab-case", rename_all_fields = "camelCase", deny_unknown_fields)]
pub enum Method {
    Rpim { order: u8, refine: bool, seed: u32, jitter: f64 },
    RpimStaggered { smooth_sources: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, TS)]
#[serde(rename_all = "kebab-case")]
pub enum Scheme {
    Leapfrog,
    Laguerre,
    LaguerreCoupled,
    LaguerreSplit,
}

/// Whatever is absent is chosen for the problem.
#[derive(Clone, Copy, Debug, Deserialize, TS)]
#[serde(deny_unknown_fields)]
pub struct TimeOptions {
    pub scheme: Option<Scheme>,
    pub step: Option<f64>,
    pub scale: Option<f64>,
    pub orders: Option<f64>,
    pub taper: Option<f64>,
}

#[derive(Clone, Copy, Debug, Deserialize, TS)]
#[serde(deny_unknown_fields)]
pub struct PmlOptions {
    pub thickness: f64,
    /// At normal incidence, before discretisation.
    pub reflection: f64,
    /// The conductivity rises as depth to this power.
    pub power: f64,
}
