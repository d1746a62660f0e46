//! Turns what a program wants of the helm into the pilot's tasks, and keeps each job's place while it is pre-empted.

use std::collections::BTreeMap;

use leadline_planning::{Point, geodesy::turn_deg, plan_survey};
use leadline_program::{Goal, Job, JobId};
use leadline_protocol::{Area, Behaviour, Mode, Plan, PlanOptions, Polygon, Zone, api::PlanRequest};

use super::places::Fit;
use crate::pilot::{
    Pilot, Stage, Task,
    chore::{Chore, Outcome},
    commands::NO_PLAN,
};

const FACING_DEG: f64 = 5.0;

#[derive(Default)]
pub struct Jobs {
    /// The one whose task the pilot has.
    current: Option<Job>,
    /// Where the last job that ended well left the vehicle.
    arrived_at: Option<Point>,
    /// Where each job that holds does so.
    stations: BTreeMap<JobId, Point>,
    planning: BTreeMap<JobId, Chore<Result<Plan, String>>>,
}

impl Jobs {
    pub fn reason(&self) -> Option<&str> {
        self.current.as_ref().map(|job| job.reason.as_str())
    }

    pub fn interrupt(&mut self) {
        (self.current, self.arrived_at) = (None, None);
    }

    pub fn forget_all_but(&mut self, open: &[JobId]) {
        self.stations.retain(|job, _| open.contains(job));
        self.planning.retain(|job, _| open.contains(job));
    }
}

impl Pilot {
    fn jobs(&mut self) -> Option<&mut Jobs> {
        self.program.as_mut().map(|program| &mut program.jobs)
    }

    pub(super) fn take_job(&mut self, job: Option<Job>) -> Option<()> {
        let (task, jobs) = (self.task, self.jobs()?);
        let before = std::mem::replace(&mut jobs.current, job.clone());
        let is_same = |a: &Job, b: &Job| a.id == b.id && a.goal == b.goal;
        match (before, job) {
            (None, None) => {}
            (Some(before), Some(job)) if is_same(&before, &job) => {
                // The geofence may have moved its station.
                if let (Goal::Hold, Task::Hold { point: Some(point), .. }) = (job.goal, task) {
                    jobs.stations.insert(job.id, point);
                }
            }
            (_, None) => {
                let point = jobs.arrived_at;
                self.begin(Task::Hold { point, paused: false });
            }
            (_, Some(job)) => {
                let arrived_at = jobs.arrived_at.take();
                self.safety.geofence.forget_turns();
                self.begin(Task::Hold { point: None, paused: false });
                self.outcome = self.begin_job(&job, arrived_at).err().map(Err);
            }
        }
        Some(())
    }

    fn begin_job(&mut self, job: &Job, arrived_at: Option<Point>) -> Result<(), String> {
        let Some(program) = &self.program else { return Ok(()) };
        match job.goal {
            Goal::GoTo { east_m, north_m, heading_deg, .. } => {
                let arrive_deg = heading_deg.filter(|_| self.hull.turn_radius_m > 0.0);
                self.go(program.place_of(east_m, north_m), Mode::GoingTo, arrive_deg)?;
            }
            Goal::Hold => {
                let point = program.jobs.stations.get(&job.id).copied().or(arrived_at);
                self.begin(Task::Hold { point, paused: false });
            }
            Goal::Steer { heading_deg } => self.begin(Task::Steer { heading_deg, under_way: true }),
            Goal::ReturnHome => self.go_home()?,
            Goal::FlyPlan => {
                self.take_down(None);
                self.fly_plan_in_force()?;
            }
            Goal::Survey { .. } | Goal::Explore { .. } => {
                self.take_down(Some(job.id));
                if self.plan.is_some() { self.fly_plan_in_force()? } else { self.plan_job(job)? }
            }
        }
        Ok(())
    }

    /// From where it was left, or else from its start.
    fn fly_plan_in_force(&mut self) -> Result<(), String> {
        match self.plan.as_ref().ok_or(NO_PLAN)?.stage {
            Stage::Waiting | Stage::Finished => self.begin_plan_at(0.0)?,
            Stage::Left(progress) => self.begin_plan_at(progress.done_m)?,
            Stage::Begun(_) | Stage::Exploring(_) => {}
        }
        self.begin(Task::Survey { on_line: false });
        Ok(())
    }

    fn plan_job(&mut self, job: &Job) -> Result<(), String> {
        let (frame, fix) = self.ready()?;
        let (region, spacing_m, exploring): (_, _, Option<(Behaviour, f64)>) = match &job.goal {
            Goal::Survey { region, spacing_m } => (Some(region), *spacing_m, None),
            Goal::Explore { behaviour, region, duration_s } => {
                let sweeps = self.operators_plan().filter(|_| behaviour.is_sweep());
                let footprint_m = sweeps.map_or(0.0, |loaded| loaded.plan.options.spacing_m);
                (region.as_ref(), footprint_m, Some((*behaviour, *duration_s)))
            }
            _ => return Ok(()),
        };
        let mut area = match region {
            Some(name) => {
                let outline = self.program.as_ref().and_then(|program| program.outline(name, Fit::Inside));
                let outline = outline.ok_or_else(|| format!("{name} is not a polygon or a circle on the map."))?;
                Area { outside: Zone::Skip, ..Area::of(vec![Polygon { outline, holes: Vec::new() }]) }
            }
            None => self.operators_plan().ok_or("Name a region to explore, or send a plan first.")?.plan.area.clone(),
        };
        let options = PlanOptions {
            turn_radius_m: self.hull.turn_radius_m,
            clearance_m: if exploring.is_some() { 0.0 } else { self.margin_m(&fix) },
            speed_m_s: self.hull.cruise_speed_m_s,
            ..PlanOptions::with_spacing(spacing_m)
        };
        let (name, chart) = (region.cloned().unwrap_or_default(), self.chart());
        let plan = move || {
            area.keep_out_zones = chart.map(|chart| frame.to_polygons(chart.forbidden().shapes())).unwrap_or_default();
            Some(match exploring {
                Some((behaviour, duration_s)) => {
                    Ok(Plan { name, area, options, behaviour: Some(behaviour), duration_s, ..Plan::default() })
                }
                None => plan_survey(&PlanRequest { name, area, options, quick: true, ..PlanRequest::default() })
                    .map_err(|error| format!("The region cannot be planned: {error}.")),
            })
        };
        let workplace = self.workplace;
        if let Some(jobs) = self.jobs() {
            jobs.planning.entry(job.id).or_insert_with(|| Chore::start(workplace, plan));
        }
        Ok(())
    }

    /// How the job at the helm has ended, once it has.
    pub(super) fn job_outcome(&mut self) -> Option<(JobId, Result<(), String>)> {
        let (fix, job) = (self.fix?, self.jobs()?.current.clone()?);
        if let Err(cause) = self.take_up_planned(job.id) {
            self.outcome = Some(Err(cause));
        }
        let mut outcome = self.outcome.take();
        let mut point = match self.task {
            Task::Passage { point, .. } | Task::Hold { point: Some(point), .. } => Some(point),
            _ => None,
        };
        match (job.goal, self.task) {
            (Goal::Hold | Goal::Steer { .. }, _) => return None,
            (Goal::GoTo { within_m: Some(within_m), .. }, Task::Passage { point, arrive_deg: None, .. })
                if (point - fix.position).norm() <= within_m =>
            {
                outcome = Some(Ok(()));
            }
            (Goal::GoTo { .. }, Task::Steer { heading_deg, .. }) => {
                let is_facing = turn_deg(fix.heading_deg, heading_deg).abs() < FACING_DEG;
                (outcome, point) = (is_facing.then_some(Ok(())), Some(fix.position));
            }
            _ => {}
        }
        let outcome = outcome?;
        if let Some(Goal::GoTo { heading_deg: Some(heading_deg), .. }) =
            self.jobs()?.current.as_ref().map(|job| job.goal.clone())
            && outcome.is_ok()
            && self.hull.turn_radius_m <= 0.0
            && !matches!(self.task, Task::Steer { .. })
        {
            self.begin(Task::Steer { heading_deg, under_way: false });
            return None;
        }
        self.jobs()?.arrived_at = point.filter(|_| outcome.is_ok());
        Some((job.id, outcome))
    }

    fn take_up_planned(&mut self, job: JobId) -> Result<(), String> {
        let plan = match self.jobs().and_then(|jobs| jobs.planning.get_mut(&job)).map(Chore::poll) {
            None | Some(Outcome::Pending) => return Ok(()),
            Some(Outcome::Done(plan)) => plan,
            Some(Outcome::Failed) => Err("The planner failed.".to_owned()),
        };
        self.jobs().and_then(|jobs| jobs.planning.remove(&job));
        self.plan = Some(self.check(&plan?)?);
        self.replanned = self.plan.as_ref().map(|loaded| loaded.plan.clone());
        self.shelf.logged = Some(job);
        self.fly_plan_in_force()
    }
}
