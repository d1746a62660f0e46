//! Makes the circuit for each pattern and method, with an effort that suits the size of the survey.

use leadline_protocol::{Method, Pattern, PlanOptions};

use super::circuit::{Circuit, Order};
use super::layouts::Layout;
use super::tracks::Stroke;
use super::{Job, cells};
use crate::PlanError;
use crate::geometry::{Axis, Shape};

pub struct Choice {
    pub circuit: Circuit,
    /// The direction of most of the lines.
    pub axis: Axis,
    pub cells: Vec<Shape>,
}

/// Counted in steps and never in time, so that the result repeats.
struct Effort {
    directions: usize,
    circuits: usize,
    shakes: usize,
}

impl Effort {
    /// A large survey gets fewer tries.
    fn new(lines: f64, quick: bool) -> Self {
        if quick {
            return Self { directions: (2000.0 / lines).clamp(1.0, 3.0) as usize, circuits: 1, shakes: 0 };
        }
        Self {
            directions: (20_000.0 / lines).clamp(1.0, 60.0) as usize,
            circuits: (300.0 / lines).clamp(1.0, 4.0) as usize,
            shakes: (3.0 * lines).min(2e6 / lines) as usize,
        }
    }
}

impl Job<'_> {
    /// `None` when no line can be flown.
    pub(super) fn choose(&self, options: &PlanOptions, axes: &[Axis], lines: f64) -> Result<Option<Choice>, PlanError> {
        if options.pattern == Pattern::Spiral {
            let circuit = self.circuit(self.spiral(axes[0])?, Order::Fixed);
            return Ok(circuit.map(|circuit| Choice { circuit, axis: axes[0], cells: Vec::new() }));
        }
        let effort = Effort::new(lines, self.quick);
        let is_crossed = options.pattern == Pattern::Crosshatch;
        let turns_cells = options.method == Method::Fastest && !(is_crossed || options.constant_heading || self.quick);
        let mut layouts = self.layouts(axes, if turns_cells { axes } else { &[] }, effort.directions);
        if is_crossed {
            for layout in &mut layouts {
                let crossing = self.layout(self.target, layout.axis.crossed(), 0.5);
                layout.estimate_s += crossing.estimate_s;
                layout.tracks.extend(crossing.tracks);
            }
            layouts.sort_by(|a, b| a.estimate_s.total_cmp(&b.estimate_s));
        }
        match options.method {
            Method::Fastest => Ok(self.fastest(layouts, &effort)),
            Method::Postman => self.cell_by_cell(layouts.first().map_or(axes[0], |best| best.axis), is_crossed),
        }
    }

    fn fastest(&self, layouts: Vec<Layout>, &Effort { circuits, shakes, .. }: &Effort) -> Option<Choice> {
        // Unseen ground counts as the time that patching it would take, were that possible.
        let penalty_s_per_m2 = 20.0 / (self.spacing_m * self.motion.speed_m_s);
        let cost_s = |circuit: &Circuit| {
            let excess_m2 = (circuit.unseen.area_m2() - self.allowed_unseen_m2).max(0.0);
            self.motion.path_s(circuit.route.points()) + penalty_s_per_m2 * excess_m2
        };
        let tried = layouts.into_iter().take(circuits + 2).filter_map(|Layout { tracks, axis, .. }| {
            Some((self.circuit(tracks.into_iter().map(Stroke::from).collect(), Order::Searched { shakes })?, axis))
        });
        let (circuit, axis) = tried.take(circuits).min_by(|a, b| cost_s(&a.0).total_cmp(&cost_s(&b.0)))?;
        let cells = if self.quick { Vec::new() } else { cells::decompose(self.target, axis, self.water.margin_m) };
        let shapes = cells.iter().map(|cell| Shape { outline: cells::outline(&cell.slices, axis), holes: Vec::new() });
        Some(Choice { circuit, axis, cells: shapes.filter(|cell| self.is_worth_a_line(cell)).collect() })
    }

    fn cell_by_cell(&self, axis: Axis, is_crossed: bool) -> Result<Option<Choice>, PlanError> {
        let (mut tracks, cells) = self.postman_round(axis)?;
        if is_crossed {
            tracks.extend(self.postman_round(axis.crossed())?.0);
        }
        Ok(self.circuit(tracks, Order::Cyclic).map(|circuit| Choice { circuit, axis, cells }))
    }
}
