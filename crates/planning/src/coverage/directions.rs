//! The headings that survey lines may take.

use leadline_protocol::{Current, Direction, PlanOptions};

use crate::geometry::{Axis, Region};
use crate::{PlanError, Vector};

/// Directions tried whatever the boundary is like, evenly spread.
const EVEN_DIRECTIONS: usize = 36;
/// Directions of the boundary's longest edges that are tried too.
const EDGE_DIRECTIONS: usize = 24;
/// How many of the longest edges may set the boundary's direction.
const BOUNDARY_CANDIDATES: usize = 100;
/// An edge counts toward a direction by this power of the cosine between them: by half at 8 degrees.
const BOUNDARY_SHARPNESS: i32 = 64;

/// The directions that the options allow, those that need the fewest lines first.
pub fn allowed(target: &Region, options: &PlanOptions) -> Result<Vec<Axis>, PlanError> {
    let axis = match (options.direction_deg, options.direction) {
        (Some(heading_deg), _) if heading_deg.abs() <= 360.0 => Axis::from_heading_deg(heading_deg),
        (Some(heading_deg), _) => {
            return Err(PlanError::new(format!("the direction is {heading_deg}°, but it must be from -360 to 360°")));
        }
        (None, Direction::Searched) => return Ok(worth_trying(target)),
        (None, Direction::Boundary) => along_boundary(target),
        (None, Direction::MainAxis) => Axis::along(target.main_axis()),
        (None, Direction::Current) => {
            let Current { east_m_s, north_m_s } = options.current.unwrap_or_default();
            let flow = Vector::new(east_m_s, north_m_s);
            if !flow.norm().is_normal() {
                return Err(PlanError::new("lines along the current need a current; give its set and drift"));
            }
            Axis::along(flow)
        }
    };
    Ok(vec![axis])
}

/// How far a region's edges reach across the lines, in all. Every line ends twice within it.
pub fn breadth_m(region: &Region, axis: Axis) -> f64 {
    region.edges().map(|[from, to]| (to - from).dot(&axis.across()).abs()).sum()
}

fn longest_edges_first(region: &Region) -> Vec<Vector> {
    let mut edges: Vec<_> = region.edges().map(|[from, to]| to - from).collect();
    edges.sort_by(|a, b| b.norm_squared().total_cmp(&a.norm_squared()));
    edges
}

fn worth_trying(region: &Region) -> Vec<Axis> {
    let even = (0..EVEN_DIRECTIONS).map(|step| Axis::from_heading_deg(180.0 * step as f64 / EVEN_DIRECTIONS as f64));
    let mut axes: Vec<Axis> = Vec::new();
    for axis in longest_edges_first(region).into_iter().take(EDGE_DIRECTIONS).map(Axis::along).chain(even) {
        if !axes.iter().any(|other| other.is_parallel(axis, 0.002)) {
            axes.push(axis);
        }
    }
    // The bits of a positive float sort as the float does.
    axes.sort_by_cached_key(|&axis| breadth_m(region, axis).to_bits());
    axes
}

fn along_boundary(region: &Region) -> Axis {
    let edges = longest_edges_first(region);
    let support_m = |axis: &Axis| {
        let part_m = |edge: &Vector| edge.norm() * edge.normalize().dot(&axis.direction()).powi(BOUNDARY_SHARPNESS);
        edges.iter().map(part_m).sum::<f64>().to_bits()
    };
    let candidates = edges.iter().take(BOUNDARY_CANDIDATES).map(|&edge| Axis::along(edge));
    candidates.max_by_key(support_m).unwrap_or_else(|| Axis::from_heading_deg(0.0))
}
