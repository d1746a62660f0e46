//! Fits every frame's affine pose to all of the links at once, by Gauss-Newton steps.
//!
//! A tie's error is measured in the pixels of its two frames, not on the ground. So the map gains nothing by shrinking
//! or by flattening, and weak beliefs about each frame's shape are enough to hold it. A pose's unknowns are its two rows.

use nalgebra::{Matrix2, Matrix2x3, Matrix3, Matrix6, Vector2, Vector3, Vector6};

use super::link::{Link, linear};
use super::map::{Map, median, nearest_conformal, place, scale};
use super::sparse::Normal;

const MAX_STEPS: usize = 8;
/// Steps stop once no frame moves by this share of its diagonal.
const SETTLED: f64 = 0.001;
/// The errors of one link's ties have causes in common, so that they count as only so many.
const INDEPENDENT_TIES: f64 = 10.0;
const MIN_SCATTER_PX: f64 = 0.3;
/// A link that is out by more than so many times its scatter pulls no harder for it (Huber, 1964).
const HUBER: f64 = 2.0;
/// A link is false if it stays out by this share of a diagonal, and by so many times the median link.
const FALSE_LINK: (f64, f64) = (0.03, 5.0);

/// How far a frame's scale, turn and squareness are expected to be from what is believed, as shares and radians.
struct Slack {
    scale: f64,
    turn: f64,
    squareness: f64,
}

const NAVIGATED: Slack = Slack { scale: 0.03, turn: 0.03, squareness: 0.02 };
/// Nothing is known of the turn: its slack only keeps the equations solvable.
const UNNAVIGATED: Slack = Slack { scale: 0.1, turn: 100.0, squareness: 0.03 };
/// The error of navigation from one frame to the next, as shares of a diagonal and of the step.
const STEP_SLACK: (f64, f64) = (0.02, 0.03);

/// Aligns the map, and removes the links that the rest contradict. `None` if `go_on` says to stop.
pub(super) fn align(map: &mut Map, go_on: &mut dyn FnMut() -> bool) -> Option<()> {
    loop {
        for _ in 0..MAX_STEPS {
            go_on().then_some(())?;
            if step(map).is_none_or(|moved| moved < SETTLED) {
                break;
            }
        }
        if !remove_false_links(map) {
            return Some(());
        }
    }
}

/// Returns the greatest move, in diagonals.
fn step(map: &mut Map) -> Option<f64> {
    let mut normal = Normal::new(map.len());
    for link in &map.links {
        add_link(&mut normal, map, link);
    }
    for frames in map.members() {
        let pixel = map.median_pixel(&frames);
        frames.iter().for_each(|&frame| add_shape(&mut normal, map, frame, pixel));
    }
    add_navigation(&mut normal, map);
    let changes: Vec<Matrix2x3<f64>> =
        normal.solve()?.iter().map(|rows| Matrix2x3::from_row_slice(rows.as_slice())).collect();
    let reshaping = |frame: usize| changes[frame].fixed_columns::<2>(0).norm() / scale(&map.poses[frame]);
    let most = |of: &dyn Fn(usize) -> f64| (0..changes.len()).map(of).fold(0.0, f64::max);
    // A long step could turn a frame inside out.
    let share = (0.5 / most(&reshaping)).min(1.0);
    let moved = most(&|frame| reshaping(frame) + changes[frame].column(2).norm() / map.reach(frame));
    for (pose, change) in map.poses.iter_mut().zip(changes) {
        *pose += change.insert_row(2, 0.0) * share;
    }
    Some(moved)
}

/// The root mean square error of a link's ties, in its second frame.
fn error_px(map: &Map, link: &Link) -> f64 {
    let Some(between) = map.between(link.frames) else { return f64::INFINITY };
    let squares = link.ties.iter().map(|[from, to]| (between.transform_point(from) - to).norm_squared());
    (squares.sum::<f64>() / link.ties.len() as f64).sqrt()
}

fn add_link(normal: &mut Normal<1>, map: &Map, link: &Link) {
    let scatter_px = link.scatter_px.max(MIN_SCATTER_PX);
    let trust = (HUBER * scatter_px / error_px(map, link)).min(1.0);
    let weight = trust * (INDEPENDENT_TIES / link.ties.len() as f64).min(1.0) / scatter_px.powi(2);
    for (start, end) in [(0, 1), (1, 0)] {
        let (from, to) = (link.frames[start], link.frames[end]);
        let (Some(between), Some(back)) = (map.between([from, to]), linear(&map.poses[to]).try_inverse()) else {
            return;
        };
        let mut moments = [Matrix3::zeros(); 3];
        let mut pulls = [Matrix2x3::zeros(); 2];
        for tie in &link.ties {
            let here = tie[start].to_homogeneous();
            let there = between * here;
            let pull = back.transpose() * (tie[end].coords - there.xy());
            moments[0] += here * here.transpose();
            moments[1] += here * there.transpose();
            moments[2] += there * there.transpose();
            pulls[0] += pull * here.transpose();
            pulls[1] += pull * there.transpose();
        }
        let metric = back.transpose() * back * weight;
        normal.add(from, from, metric.kronecker(&moments[0]));
        normal.add(from, to, -metric.kronecker(&moments[1]));
        normal.add(to, to, metric.kronecker(&moments[2]));
        normal.right[from] += unknowns(&pulls[0]) * weight;
        normal.right[to] -= unknowns(&pulls[1]) * weight;
    }
}

fn unknowns(rows: &Matrix2x3<f64>) -> Vector6<f64> {
    Vector6::from_column_slice(rows.transpose().as_slice())
}

/// Holds a frame to its prior's shape or, without one, to square pixels of the size `pixel` that is usual round it.
fn add_shape(normal: &mut Normal<1>, map: &Map, frame: usize, pixel: f64) {
    let shape = linear(&map.poses[frame]);
    let (believed, slack) = match &map.priors[frame] {
        Some(prior) => (linear(prior), NAVIGATED),
        None => (nearest_conformal(&shape), UNNAVIGATED),
    };
    let back = believed.try_inverse().unwrap_or_else(Matrix2::identity);
    let mut error = back * shape - Matrix2::identity();
    if map.priors[frame].is_none() {
        error += Matrix2::identity() * (scale(&map.poses[frame]) / (pixel * map.frames[frame].reduction)).ln();
    }
    for (pattern, slack) in [
        (Matrix2::new(0.5, 0.0, 0.0, 0.5), slack.scale),
        (Matrix2::new(0.0, -0.5, 0.5, 0.0), slack.turn),
        (Matrix2::new(0.5, 0.0, 0.0, -0.5), slack.squareness),
        (Matrix2::new(0.0, 0.5, 0.5, 0.0), slack.squareness),
    ] {
        let (error, slope) = (pattern.dot(&error), unknowns(&(back.transpose() * pattern).insert_column(2, 0.0)));
        let weight = doubting(error, slack);
        normal.add(frame, frame, slope * slope.transpose() * weight);
        normal.right[frame] -= slope * error * weight;
    }
    // Nothing else says where a component without navigation lies.
    normal.add(frame, frame, on_place(if map.is_navigated(frame) { 1e-9 } else { 1e-4 } / map.reach(frame).powi(2)));
}

/// Navigation is believed in its steps, and in its places as far as the pictures bear it out.
fn add_navigation(normal: &mut Normal<1>, map: &Map) {
    let priors = (0..map.len()).filter_map(|frame| Some((frame, place(&map.priors[frame]?))));
    let offsets: Vec<_> = priors.map(|(frame, prior)| (frame, prior, place(&map.poses[frame]) - prior)).collect();
    let diagonal = median(offsets.iter().map(|&(frame, ..)| map.reach(frame)).collect());
    // Drift is much the same from one frame to the next, so all of the places together count as only a few.
    let squares: f64 =
        offsets.iter().map(|(.., offset)| offset.norm_squared() + (STEP_SLACK.0 * diagonal).powi(2)).sum();
    let pull = |offset: Vector2<f64>, weight: f64| unknowns(&(offset * weight * Vector3::z().transpose()));
    for &(frame, _, offset) in &offsets {
        normal.add(frame, frame, on_place(4.0 / squares));
        normal.right[frame] -= pull(offset, 4.0 / squares);
    }
    for (&(from, start, before), &(to, end, after)) in offsets.iter().zip(offsets.iter().skip(1)) {
        let slack = STEP_SLACK.0 * diagonal + STEP_SLACK.1 * (end - start).norm();
        let weight = doubting((after - before).norm(), slack);
        normal.add(from, from, on_place(weight));
        normal.add(from, to, on_place(-weight));
        normal.add(to, to, on_place(weight));
        normal.right[from] += pull(after - before, weight);
        normal.right[to] -= pull(after - before, weight);
    }
}

fn on_place(weight: f64) -> Matrix6<f64> {
    Matrix6::from_diagonal(&Vector6::new(0.0, 0.0, weight, 0.0, 0.0, weight))
}

/// The weight of a belief, which fades once it is wrong by several times its slack (Cauchy's loss).
fn doubting(error: f64, slack: f64) -> f64 {
    1.0 / (slack.powi(2) + (error / 3.0).powi(2))
}

/// A false link strains the true ones near it, so each time only those go that are nearly the worst of all.
fn remove_false_links(map: &mut Map) -> bool {
    let share = |link: &Link| error_px(map, link) / map.frames[link.frames[1]].diagonal();
    let errors: Vec<f64> = map.links.iter().map(share).collect();
    let worst = errors.iter().copied().fold(0.0, f64::max);
    let limit = FALSE_LINK.0.max(FALSE_LINK.1 * median(errors.clone())).max(worst.min(1.0) / 2.0);
    let mut errors = errors.into_iter();
    map.links.retain(|_| errors.next().is_some_and(|error| error <= limit));
    map.relabel();
    worst > limit
}
