//! Coverage planning in metres: a closed route that sees an area in as little time as can be found.
//!
//! Lines are laid in a few promising layouts, each is ordered into a circuit and patched where it leaves ground unseen,
//! and the quickest wins. The footprint is a square as wide as the line spacing.

pub mod cells;
mod checks;
mod circuit;
mod first_tour;
mod layouts;
mod links;
mod motion;
mod ordering;
mod patches;
mod route;
mod tracks;

use leadline_protocol::PlanOptions;
pub use route::Route;

use self::circuit::Circuit;
use self::motion::Motion;
use crate::geometry::{Axis, Region, Shape};
use crate::navigation::Water;
use crate::{PlanError, Point};

/// The share of the target that may stay unseen, as slivers that are not worth a detour each.
const UNSEEN_SHARE: f64 = 0.00095;

/// What is to be surveyed, in metres.
#[derive(Debug, Clone, Default)]
pub struct Site {
    pub area: Vec<Shape>,
    /// Where the tour begins and ends. Without it the planner picks a place.
    pub start: Option<Point>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Survey {
    pub route: Route,
    pub duration_s: f64,
    /// The ground that the route does not see.
    pub unseen: Region,
    pub warnings: Vec<String>,
}

/// What every stage of planning needs to know.
struct Job<'a> {
    /// The ground to be seen.
    target: &'a Region,
    water: &'a Water,
    spacing_m: f64,
    motion: Motion,
    allowed_unseen_m2: f64,
    start: Option<Point>,
}

/// Plans a survey. The same input always gives the same plan.
///
/// ```
/// # use leadline_planning::{Point, coverage::{self, Site}, geometry::Shape};
/// # use leadline_protocol::PlanOptions;
/// let outline = [[0.0, 0.0], [90.0, 0.0], [90.0, 40.0], [0.0, 40.0]].map(Point::from).to_vec();
/// let site = Site { area: vec![Shape { outline, holes: vec![] }], ..Site::default() };
/// let survey = coverage::plan(&site, &PlanOptions::with_spacing(10.0))?;
/// assert!(survey.unseen.area_m2() < 0.001 * 90.0 * 40.0);
/// assert!(survey.route.length_m() < 381.0);
/// # Ok::<(), leadline_planning::PlanError>(())
/// ```
pub fn plan(site: &Site, options: &PlanOptions) -> Result<Survey, PlanError> {
    checks::check_options(options)?;
    checks::check_site(site)?;
    let target = Region::from_shapes(&site.area);
    checks::check_size(&target)?;
    let axes = layouts::directions(&target);
    let breadth_m = layouts::breadth_m(&target, axes[0]);
    checks::check_line_count(breadth_m, options.spacing_m)?;

    let no_room = || {
        let PlanOptions { turn_radius_m, clearance_m, .. } = options;
        PlanError::new(format!(
            "the area has no room for a turn radius of {turn_radius_m} m and a clearance of {clearance_m} m; \
             enlarge it, or reduce them"
        ))
    };
    let water = Water::new(&target, options.clearance_m, options.turn_radius_m, site.start).ok_or_else(no_room)?;
    let job = Job {
        target: &target,
        water: &water,
        spacing_m: options.spacing_m,
        motion: Motion::new(options),
        allowed_unseen_m2: UNSEEN_SHARE * target.area_m2(),
        start: site.start,
    };
    let lines = (breadth_m / (2.0 * options.spacing_m)).max(1.0);
    let Circuit { route, unseen } = job.best_circuit(&axes, lines).ok_or_else(|| match site.start {
        Some(start) => PlanError::at_point("no route was found from the start; move it into open water", start),
        None => no_room(),
    })?;

    let mut warnings = Vec::new();
    let start_gap_m = site.start.map_or(0.0, |start| (route.points()[0] - start).norm());
    if start_gap_m >= 0.05 {
        warnings.push(format!("The start is not in open water, so the tour begins {start_gap_m:.1} m from it."));
    }
    let unseen_pct = 100.0 * unseen.area_m2() / target.area_m2();
    if unseen_pct >= 0.1 {
        warnings.push(format!("{unseen_pct:.1}% of the area is out of the vehicle's reach, and will not be seen."));
    }
    Ok(Survey { duration_s: job.motion.path_s(route.points()), route, unseen, warnings })
}

impl Job<'_> {
    /// Effort is counted in steps and never in time, so that the result repeats. A large survey gets fewer tries.
    fn best_circuit(&self, axes: &[Axis], lines: f64) -> Option<Circuit> {
        let directions = (20_000.0 / lines).clamp(1.0, 60.0) as usize;
        let circuits = (300.0 / lines).clamp(1.0, 4.0) as usize;
        let shakes = (3.0 * lines).min(2e6 / lines) as usize;
        // Unseen ground counts as the time that patching it would take, were that possible.
        let penalty_s_per_m2 = 20.0 / (self.spacing_m * self.motion.speed_m_s);
        let cost_s = |circuit: &Circuit| {
            let excess_m2 = (circuit.unseen.area_m2() - self.allowed_unseen_m2).max(0.0);
            self.motion.path_s(circuit.route.points()) + penalty_s_per_m2 * excess_m2
        };
        let layouts = self.layouts(axes, directions).into_iter().take(circuits + 2);
        let circuits = layouts.filter_map(|layout| self.circuit(layout.tracks, shakes)).take(circuits);
        circuits.min_by(|a, b| cost_s(a).total_cmp(&cost_s(b)))
    }
}
