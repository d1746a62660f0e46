//! Starting a fleet's search, joining one, and commanding many vehicles at once.

mod view;

use std::{collections::BTreeSet, time::Duration};

use axum::http::StatusCode;
use futures_util::future::try_join_all;
use leadline_protocol::{
    Action, LatLon, MissionId, Mode, Plan, PlanOptions, Polygon, SearchId, VehicleId,
    api::{Command, CommandRequest, CommandStatus, Vehicle},
    fleet::{MAX_FLEET, Search, Searcher, Share},
    fleet_api::{FleetCommandRequest, FleetCommands, SearchRequest, VehiclePlan},
};

use crate::{Station, api::error::Failure, commands::encode, random_bits};

/// How long a vehicle gets to take its plan, and then to start.
const PATIENCE: Duration = Duration::from_secs(30);

impl Station {
    /// Sends each vehicle its plan under one new mission. Nothing is sent unless all of it can be.
    pub(crate) async fn begin_search(
        &self,
        SearchRequest { mut plans, start }: SearchRequest,
    ) -> Result<FleetCommands, Failure> {
        check_one_search(&plans)?;
        // Vehicles remember what a search has seen, so the same plans sent again must be another search.
        let id = SearchId::from_bits(random_bits());
        for search in plans.iter_mut().filter_map(|part| part.plan.search.as_mut()) {
            search.id = id.clone();
        }
        self.load_and_start(plans, MissionId::from_bits(random_bits()), start).await
    }

    /// Sends a vehicle the mission's search with no ground, and starts it. Its peers then give it some.
    pub(crate) async fn join_search(&self, mission: MissionId, id: VehicleId) -> Result<FleetCommands, Failure> {
        self.store.mission(&mission).await?;
        let vehicle = self.store.vehicle(&id).await?;
        let Some((mut search, plan_id)) = self.store.search(&mission, i64::MAX).await? else {
            return Err(conflict("This mission has no search to join. Start one first.".into()));
        };
        let is_surveying = vehicle.telemetry.as_ref().is_some_and(|sample| sample.telemetry.mode == Mode::Surveying);
        if is_surveying && vehicle.mission.as_ref() == Some(&mission) {
            return Err(conflict(format!("{} is already at work in this mission.", vehicle.info.name)));
        }
        let Plan { name, area, options, hold_heading_deg, .. } = self.store.plan(&mission, plan_id).await?.plan;
        let blank =
            Searcher { vehicle: id.clone(), start: None, speed_m_s: None, endurance_s: None, turn_radius_m: None };
        let searcher = completed(blank, &vehicle, &options);
        let options = PlanOptions {
            speed_m_s: searcher.speed_m_s.unwrap_or(options.speed_m_s),
            turn_radius_m: options.turn_radius_m.max(vehicle.info.hull.turn_radius_m),
            endurance_s: searcher.endurance_s,
            ..options
        };
        // One that comes back keeps its first share, which is how the others know the ground.
        if search.shares.iter().all(|share| share.searcher.vehicle != id) {
            if search.shares.len() >= MAX_FLEET {
                return Err(conflict(format!("A search takes at most {MAX_FLEET} vehicles.")));
            }
            search.shares.push(Share { searcher, region: Vec::new(), duration_s: 0.0 });
        }
        let hold_heading_deg = hold_heading_deg.filter(|_| vehicle.info.hull.moves_sideways);
        let plan = Plan { name, area, options, hold_heading_deg, search: Some(Box::new(search)), ..Plan::default() };
        self.load_and_start(vec![VehiclePlan { vehicle: id, plan }], mission, true).await
    }

    async fn load_and_start(
        &self,
        plans: Vec<VehiclePlan>,
        mission: MissionId,
        start: bool,
    ) -> Result<FleetCommands, Failure> {
        let mut loads = Vec::new();
        for VehiclePlan { vehicle, plan } in plans {
            let Vehicle { info, connected, .. } = self.store.vehicle(&vehicle).await?;
            if !connected {
                return Err(conflict(format!("{} has no link, so nothing was sent to any vehicle.", info.name)));
            }
            let action = Action::LoadPlan { plan: Box::new(plan), mission: Some(mission.clone()) };
            encode(&action).map_err(|cause| Failure::unprocessable(format!("For {}: {cause}", info.name)))?;
            loads.push((vehicle, action));
        }
        // On a task of its own, so that a client that hangs up does not leave half a fleet started.
        let station = self.clone();
        let work = async move {
            let mut commands = try_join_all(loads.into_iter().map(|(id, action)| station.ask(id, action))).await?;
            let mut problems = Vec::new();
            for command in commands.iter().filter(|command| command.status != CommandStatus::Accepted) {
                let name = station.store.vehicle(&command.vehicle).await?.info.name;
                let outcome = if start { ", so no vehicle was started" } else { "" };
                let reason = command.reason.as_deref().unwrap_or("It has not answered.");
                problems.push(format!("{name} did not take its plan{outcome}. {reason}"));
            }
            if start && problems.is_empty() {
                let starts = commands.iter().map(|load| station.ask(load.vehicle.clone(), Action::Start));
                let started = try_join_all(starts).await?;
                commands.extend(started);
            }
            Ok(FleetCommands { mission: Some(mission), commands, problems })
        };
        tokio::spawn(work).await?
    }

    async fn ask(&self, vehicle: VehicleId, action: Action) -> Result<Command, Failure> {
        let request = CommandRequest { action, id: None, expires_in_s: Some(PATIENCE.as_secs_f64()) };
        let sent = self.send_command(&vehicle, request).await?;
        Ok(self.await_answer(&sent.id, PATIENCE).await?)
    }

    /// Sends one command to many vehicles, and does not wait for their answers.
    pub(crate) async fn command_fleet(&self, request: FleetCommandRequest) -> Result<FleetCommands, Failure> {
        let FleetCommandRequest { action, vehicles } = request;
        if matches!(action, Action::LoadPlan { .. } | Action::Manual | Action::SetPosition { .. }) {
            return Err(Failure::unprocessable(format!("\"{}\" is for one vehicle at a time.", action.label())));
        }
        encode(&action)?;
        let known = self.store.vehicles().await?;
        let mut problems = Vec::new();
        let wanted: Vec<&Vehicle> = match &vehicles {
            Some(ids) if !(1..=MAX_FLEET).contains(&ids.len()) => {
                return Err(Failure::unprocessable(format!("`vehicles` must name 1 to {MAX_FLEET}, or be left out.")));
            }
            Some(ids) => {
                let unknown = ids.iter().filter(|id| known.iter().all(|vehicle| vehicle.info.id != **id));
                problems.extend(unknown.map(|id| format!("There is no vehicle {id}.")));
                known.iter().filter(|vehicle| ids.contains(&vehicle.info.id)).collect()
            }
            // One that shares a mission with a connected vehicle is still out there, and the operator must hear so.
            None => {
                let is_out = |one: &Vehicle| known.iter().any(|other| other.connected && other.mission == one.mission);
                known.iter().filter(|vehicle| vehicle.info.driver != "replay" && is_out(vehicle)).collect()
            }
        };
        let (linked, unlinked): (Vec<_>, Vec<_>) = wanted.into_iter().partition(|vehicle| vehicle.connected);
        let names: Vec<_> = unlinked.iter().map(|vehicle| vehicle.info.name.as_str()).collect();
        problems.extend(not_sent(&names, action.label()));
        if linked.is_empty() && problems.is_empty() {
            problems.push("No vehicle that can be steered is connected.".into());
        }
        let request = CommandRequest { action, id: None, expires_in_s: None };
        let sending = linked.iter().map(|vehicle| self.send_command(&vehicle.info.id, request.clone()));
        let mut commands = Vec::new();
        for (vehicle, sent) in linked.iter().zip(futures_util::future::join_all(sending).await) {
            match sent {
                Ok(command) => commands.push(command),
                Err(cause) => problems.push(format!("For {}: {cause}", vehicle.info.name)),
            }
        }
        Ok(FleetCommands { mission: None, commands, problems })
    }
}

/// One sentence for them all, as most of a fleet may be out of range.
fn not_sent(names: &[&str], command: &str) -> Option<String> {
    Some(match names.split_last()? {
        (only, []) => format!("{only} has no link, so \"{command}\" was not sent to it."),
        (last, others) => {
            format!("{} and {last} have no link, so \"{command}\" was not sent to them.", others.join(", "))
        }
    })
}

/// Fills in what a searcher omits from what the station knows of the vehicle.
pub(crate) fn completed(searcher: Searcher, vehicle: &Vehicle, options: &PlanOptions) -> Searcher {
    let (hull, telemetry) = (&vehicle.info.hull, vehicle.telemetry.as_ref().map(|sample| &sample.telemetry));
    let charge = telemetry.and_then(|telemetry| telemetry.battery_pct).map(|battery_pct| battery_pct / 100.0);
    let is_slower = hull.cruise_speed_m_s > 0.0 && hull.cruise_speed_m_s < options.speed_m_s;
    Searcher {
        start: searcher.start.or(telemetry.and_then(|telemetry| telemetry.position)),
        speed_m_s: searcher.speed_m_s.or(is_slower.then_some(hull.cruise_speed_m_s)),
        endurance_s: searcher
            .endurance_s
            .or(hull.endurance_s.zip(charge).map(|(full_s, left)| (full_s * left).max(1.0))),
        turn_radius_m: searcher.turn_radius_m.or(Some(hull.turn_radius_m)),
        ..searcher
    }
}

pub(crate) fn search_places(search: &Search) -> impl Iterator<Item = LatLon> {
    let starts = search.shares.iter().filter_map(|share| share.searcher.start);
    let regions = search.shares.iter().flat_map(|share| corners(&share.region));
    corners(&search.ground).chain(regions).chain(starts).chain(search.rules.muster)
}

pub(crate) fn corners(polygons: &[Polygon]) -> impl Iterator<Item = LatLon> {
    polygons.iter().flat_map(|polygon| polygon.outline.iter().chain(polygon.holes.iter().flatten())).copied()
}

fn check_one_search(plans: &[VehiclePlan]) -> Result<(), Failure> {
    if !(1..=MAX_FLEET).contains(&plans.len()) {
        return Err(Failure::unprocessable(format!("`plans` has {}. A search takes 1 to {MAX_FLEET}.", plans.len())));
    }
    let mut named = BTreeSet::new();
    for (index, VehiclePlan { vehicle, plan }) in plans.iter().enumerate() {
        let cause = match &plan.search {
            _ if !named.insert(vehicle) => format!("is a second plan for {vehicle}"),
            None => "has no `search`".to_owned(),
            Some(_) if plan.search != plans[0].plan.search => "is of another search than the first".to_owned(),
            Some(search) if search.shares.iter().all(|share| share.searcher.vehicle != *vehicle) => {
                format!("is for {vehicle}, which has no share in the search")
            }
            Some(_) => continue,
        };
        return Err(Failure::unprocessable(format!("`plans[{index}]` {cause}. Send what /fleet/plans gave.")));
    }
    Ok(())
}

fn conflict(cause: String) -> Failure {
    Failure::new(StatusCode::CONFLICT, cause)
}
