//! Coverage planning in metres: a closed route that sees an area in as little time as can be found.
//!
//! Lines are laid in a few promising layouts, each is ordered into a circuit and patched where it leaves ground unseen,
//! and the quickest wins. The footprint is a square as wide as the line spacing.

mod assembly;
pub mod cells;
mod checks;
mod circuit;
mod directions;
mod first_tour;
mod layouts;
mod links;
mod motion;
mod ordering;
mod patches;
mod patterns;
pub mod postman;
mod route;
mod site;
mod spiral;
mod tracks;
mod turns;
mod warnings;

pub(crate) use checks::check_options;
use leadline_protocol::{Pattern, PlanOptions, Turns};
pub use route::Route;
pub use site::Site;

use self::circuit::Circuit;
use self::motion::Motion;
use self::patterns::Choice;
use crate::geodesy::heading_deg;
use crate::geometry::{Axis, Region, Shape};
use crate::navigation::Water;
use crate::{PlanError, Point};

/// The share of the target that may stay unseen, as slivers that are not worth a detour each.
const UNSEEN_SHARE: f64 = 0.00095;
/// Unseen specks that are thinner than this share of the spacing count in the warning, but are not worth drawing.
const HAIRLINE_SHARE: f64 = 0.02;
/// Open water is taken to reach this many turning radii past the area, which is room for any turn.
const ROOM_RADII: f64 = 8.0;

#[derive(Debug, Clone, PartialEq)]
pub struct Survey {
    pub route: Route,
    pub duration_s: f64,
    /// The ground that the route does not see.
    pub unseen: Region,
    /// The boustrophedon cells, in the order in which the route works them. A spiral and a preview have none.
    pub cells: Vec<Shape>,
    pub hold_heading_deg: Option<f64>,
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
    turns: Turns,
    quick: bool,
}

impl Job<'_> {
    /// Whether the order of the lines should allow for the width of a turn.
    fn skips_lines(&self) -> bool {
        self.water.radius_m > 0.0 && self.turns == Turns::Dubins
    }

    /// A smaller cell is seen from its neighbours' lines, or else patched.
    fn is_worth_a_line(&self, cell: &Shape) -> bool {
        cell.area_m2() > self.spacing_m * self.spacing_m / 4.0
    }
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
    plan_with_effort(site, options, false)
}

/// As [`plan`], with little search. The route is as safe, but longer, and may leave more slivers unseen.
pub fn preview(site: &Site, options: &PlanOptions) -> Result<Survey, PlanError> {
    plan_with_effort(site, options, true)
}

/// The ground to see, and the directions that its lines may take, those that need the fewest first.
pub(crate) fn checked_target(site: &Site, options: &PlanOptions) -> Result<(Region, Vec<Axis>), PlanError> {
    check_options(options)?;
    checks::check_site(site)?;
    let target = site.target();
    checks::check_size(site, &target)?;
    let axes = directions::allowed(&target, options)?;
    Ok((target, axes))
}

fn plan_with_effort(site: &Site, options: &PlanOptions, quick: bool) -> Result<Survey, PlanError> {
    let (target, axes) = checked_target(site, options)?;
    let PlanOptions { turn_radius_m, clearance_m, .. } = *options;
    let spacing_m = options.line_spacing_m();
    let mut breadth_m = directions::breadth_m(&target, axes[0]);
    if options.pattern == Pattern::Crosshatch {
        breadth_m += directions::breadth_m(&target, axes[0].crossed());
    }
    checks::check_line_count(breadth_m, spacing_m)?;

    let no_room = || {
        PlanError::new(format!(
            "the area has no room for a turn radius of {turn_radius_m} m and a clearance of {clearance_m} m; \
             enlarge it, reduce them, or let the outside be crossed"
        ))
    };
    let free = site.free_water(ROOM_RADII * turn_radius_m + 2.0 * clearance_m + spacing_m);
    // Where the water is in parts, the one that matters is the one with the ground to see.
    let largest = target.shapes().iter().max_by(|a, b| a.area_m2().total_cmp(&b.area_m2()));
    let is_fenced = site.keep_out_zones.iter().any(|zone| !zone.holes.is_empty());
    let near = site.start.or(largest.filter(|_| is_fenced || !site.only.is_empty()).map(|shape| shape.outline[0]));
    let water = Water::new(&free, clearance_m, turn_radius_m, near).ok_or_else(no_room)?;
    let job = Job {
        target: &target,
        water: &water,
        spacing_m,
        motion: Motion::new(options),
        allowed_unseen_m2: UNSEEN_SHARE * target.area_m2(),
        start: site.start,
        turns: if turn_radius_m > 0.0 { options.turns } else { Turns::Dubins },
        quick,
    };
    let lines = (breadth_m / (2.0 * spacing_m)).max(1.0);
    let choice = job.choose(options, &axes, lines)?.ok_or_else(|| match site.start {
        Some(start) => PlanError::at_point("no route was found from the start; move it into open water", start),
        None => no_room(),
    })?;
    let Choice { circuit: Circuit { route, unseen }, axis, mut cells } = choice;
    cells.retain(|cell| !unseen.contains(cells::middle(cell)));
    let mut survey = Survey {
        duration_s: job.motion.path_s(route.points()),
        cells: cells::in_route_order(cells, &route),
        hold_heading_deg: options.constant_heading.then(|| heading_deg(axis.direction())),
        route,
        unseen,
        warnings: Vec::new(),
    };
    survey.warnings = job.warnings(site, &free, options, &survey);
    survey.unseen = survey.unseen.retain(|piece| {
        let girth_m: f64 = piece.edges().map(|[from, to]| (to - from).norm()).sum();
        2.0 * piece.area_m2() / girth_m > HAIRLINE_SHARE * spacing_m || piece.area_m2() > spacing_m * spacing_m / 4.0
    });
    Ok(survey)
}
