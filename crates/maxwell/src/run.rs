//! One simulation, from its problem to its recorded fields.

use crate::meshless;
use crate::method::{Discretisation, Estimate, Layout, Load, Marcher};
use crate::monitors::{Frames, Trace};
use crate::problem::{LinearSolver, Problem, Scheme};
use crate::time::{Clock, GrowthGuard, choose};
use crate::waveform::Signal;
use fieldloom_numerics::{Cancel, Code, Failure, Result};
use serde::Serialize;
use std::f64::consts::TAU;
use ts_rs::TS;

/// What was chosen for a run.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Plan {
    pub unknowns: usize,
    pub scheme: Scheme,
    pub steps: usize,
    pub step: Option<f64>,
    pub scale: Option<f64>,
    pub taper: Option<f64>,
    pub linear: Option<LinearSolver>,
    pub warnings: Vec<String>,
}

pub struct Run {
    problem: Problem,
    space: Box<dyn Discretisation>,
    signals: Vec<Signal>,
    /// Per source.
    loads: Vec<Vec<Load>>,
    traces: Vec<Trace>,
    clock: Clock,
    plan: Plan,
    march: Option<March>,
}

/// All that exists only once the matrices are factored.
struct March {
    marcher: Box<dyn Marcher>,
    /// Per load, in the order of `Run::loads`.
    series: Vec<Vec<f64>>,
    snapshots: Vec<Frames>,
    guard: GrowthGuard,
    done: usize,
}

/// Checks the geometry and sizes the run, in a time that does not grow with it.
pub fn estimate(problem: &Problem) -> Result<Estimate> {
    let mut estimate = meshless::estimate(problem)?;
    let frames: usize = problem.snapshots.iter().map(|snapshot| snapshot.times.len()).sum();
    // A frame is summed, read out and written; a projection keeps eight lanes per order on each thread.
    let series = (problem.probes.len() + 3 * problem.sources.len() + 24) as f64;
    estimate.bytes += 8.0 * (2.0 * frames as f64 * estimate.nodes + series * estimate.steps);
    Ok(estimate)
}

impl Run {
    /// Places the nodes and chooses the time scheme. `arrays` holds the samples of waveforms.
    pub fn new(problem: Problem, arrays: &[Vec<f64>], cancel: &Cancel) -> Result<Self> {
        let mut warnings = Vec::new();
        let space = meshless::discretise(&problem, &mut warnings, cancel)?;
        let signals =
            problem.sources.iter().map(|source| Signal::new(source.waveform, arrays)).collect::<Result<_>>()?;
        let loads = problem.sources.iter().map(|source| space.loads(source)).collect::<Result<_>>()?;
        let traces = problem.probes.iter().map(|probe| space.probe(probe).map(Trace::new)).collect::<Result<_>>()?;
        let (scheme, clock) = choose(&problem, &*space, &mut warnings, cancel)?;
        let (step, scale, taper) = match clock {
            Clock::Steps { step, .. } => (Some(step), None, None),
            Clock::Laguerre(basis) => (None, Some(basis.scale), Some(basis.taper)),
        };
        let (unknowns, linear) = (space.unknowns(), space.linear_solver());
        let plan = Plan { unknowns, scheme, steps: clock.count(), step, scale, taper, linear, warnings };
        Ok(Self { problem, space, signals, loads, traces, clock, plan, march: None })
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    pub fn layout(&self) -> Layout {
        self.space.layout()
    }

    /// Assembles and factors. Returns the entries of the factors.
    pub fn prepare(&mut self, cancel: &Cancel) -> Result<usize> {
        let (problem, clock) = (&self.problem, self.clock);
        let (mut series, mut size) = (Vec::new(), vec![0.0; clock.count()]);
        for (signal, loads) in self.signals.iter().zip(&self.loads) {
            let plain = clock.expand(signal, problem.duration, TAU * problem.cutoff, cancel)?;
            for load in loads {
                let driven = clock.drive(load.drive, signal, &plain);
                let strength: f64 = load.entries.iter().map(|entry| entry.1.abs()).sum();
                size.iter_mut().zip(&driven).for_each(|(size, x)| *size += strength * x.abs());
                series.push(driven);
            }
        }
        let marcher = self.space.marcher(self.plan.scheme, clock, cancel)?;
        let snapshots =
            problem.snapshots.iter().map(|s| Ok(Frames::new(self.space.picture(s.component)?, clock, &s.times)));
        let (snapshots, fill) = (snapshots.collect::<Result<_>>()?, marcher.fill());
        self.march = Some(March { marcher, series, snapshots, guard: GrowthGuard::new(size), done: 0 });
        Ok(fill)
    }

    /// Takes at most `steps` steps or orders. Returns how many are done in all.
    pub fn advance(&mut self, steps: usize, cancel: &Cancel) -> Result<usize> {
        let march = self.march.as_mut().ok_or_else(|| Failure::new(Code::Internal, "The run was not prepared."))?;
        let rule = self.clock.rule();
        for entry in march.done..march.done.saturating_add(steps).min(self.clock.count()) {
            cancel.check()?;
            let add_loads = |right_side: &mut [f64]| {
                for (load, series) in self.loads.iter().flatten().zip(&march.series) {
                    load.entries.iter().for_each(|&(i, weight)| right_side[i as usize] += weight * series[entry]);
                }
            };
            march.marcher.step(&add_loads, cancel)?;
            let state = march.marcher.state();
            self.traces.iter_mut().for_each(|trace| trace.record(rule, state));
            march.snapshots.iter_mut().for_each(|frames| frames.record(rule, entry, state));
            march.done = entry + 1;
            march.guard.check(entry, || march.marcher.norm()).map_err(|mut failure| {
                failure.message += likely_cause(&self.problem, self.plan.scheme);
                failure
            })?;
        }
        Ok(march.done)
    }

    pub fn trace(&self, probe: usize, times: &[f64], cancel: &Cancel) -> Result<Vec<f64>> {
        self.traces[probe].at(&self.clock, times, cancel)
    }

    pub fn current(&self, source: usize, times: &[f64]) -> Vec<f64> {
        times.iter().map(|&t| self.signals[source].at(t)).collect()
    }

    pub fn frame(&self, snapshot: usize, index: usize) -> Vec<f64> {
        self.march.as_ref().map_or(Vec::new(), |march| march.snapshots[snapshot].frame(index))
    }

    /// In Hz.
    pub fn eigenfrequencies(&self, count: usize, cancel: &Cancel) -> Result<Vec<f64>> {
        let omegas = self.space.eigenfrequencies(count, 0.25 * TAU * self.problem.frequency, cancel)?;
        Ok(omegas.iter().map(|omega| omega / TAU).collect())
    }
}

fn likely_cause(problem: &Problem, scheme: Scheme) -> &'static str {
    if scheme == Scheme::LaguerreSplit {
        " The splitting diverges in an absorber: raise solver.scale, or set solver.time to \"laguerre\"."
    } else if problem.solver.time.step.is_some() {
        " solver.step is probably too near its limit: lower it or leave it out."
    } else if problem.is_open() {
        " An absorber can amplify fields that decay or run along it: widen the domain, or raise solver.pml.thickness."
    } else {
        " Check the sizes of the amplitudes and the materials."
    }
}
