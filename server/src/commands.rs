//! Sending a command to a vehicle, and waiting for what becomes of it.

use std::time::Duration;

use axum::http::StatusCode;
use leadline_protocol::{
    Action, CommandId, MAX_WAYPOINTS, Plan, VehicleId,
    api::{Command, CommandRequest, CommandStatus, Link, LiveUpdate},
    program::Program,
    state::Abilities,
    wire::MAX_MESSAGE_BYTES,
};
use tokio::sync::broadcast::error::RecvError;

use crate::{
    Station,
    api::error::Failure,
    clock::now_ms,
    fleet::Halt,
    random_bits,
    search::search_places,
    store::{NewCommand, StoreError},
};

const DEFAULT_LIFE_S: f64 = 10.0;
pub const LONGEST_LIFE_S: f64 = 3600.0;
pub const NO_DRIVING_BY_RADIO: &str = "The vehicle is on the radio, which is too slow to drive by hand. Use Go to.";
/// Leaves room in a message for the command's id and deadline.
const MAX_ACTION_BYTES: usize = MAX_MESSAGE_BYTES - 1024;

impl Station {
    /// Stores a command. The vehicle's link sends it at once, or when the vehicle next connects if it is still fresh.
    pub async fn send_command(&self, vehicle: &VehicleId, request: CommandRequest) -> Result<Command, Failure> {
        self.attend();
        self.send_unattended(vehicle, request).await
    }

    /// Likewise for a command of the station's own, which is no sign of an operator.
    pub async fn send_unattended(&self, vehicle: &VehicleId, request: CommandRequest) -> Result<Command, Failure> {
        let life_s = request.expires_in_s.unwrap_or(DEFAULT_LIFE_S);
        if !(life_s > 0.0 && life_s <= LONGEST_LIFE_S) {
            let cause = format!("`expires_in_s` is {life_s}. It must be above 0 and at most {LONGEST_LIFE_S}.");
            return Err(Failure::unprocessable(cause));
        }
        let id = request.id.unwrap_or_else(|| CommandId::from_bits(random_bits()));
        let sent_ms = now_ms();
        let expires_ms = sent_ms + (life_s * 1000.0).ceil() as i64;
        if request.action == Action::EmergencyStop {
            // The stored copy follows, and the vehicle knows it by its id.
            self.fleet.halt(vehicle, &Halt { id: id.clone(), sent_ms, expires_ms });
        }
        let info = self.store.vehicle(vehicle).await?.info;
        if let Action::LoadProgram { program } = &request.action {
            check_program(Program::clone(program), Some(info.abilities())).await?;
        }
        let body = encode(&request.action)?;
        // A retry still gets the command that it repeats.
        if self.fleet.link(vehicle) == Some(Link::Radio) && self.store.command(&id).await.is_err() {
            check_for_radio(&request.action, &body).map_err(Failure::unprocessable)?;
        }
        let label = request.action.label();
        let command = NewCommand { id: id.clone(), vehicle: vehicle.clone(), label, body, sent_ms, expires_ms };
        if !self.store.add_command(command).await? {
            let cause = format!("The id {id} belongs to a different command. Give each command an id of its own.");
            return Err(Failure::new(StatusCode::CONFLICT, cause));
        }
        Ok(self.store.command(&id).await?)
    }

    /// The command as soon as it is answered or has expired, or else as it stands after `patience`.
    pub async fn await_answer(&self, id: &CommandId, patience: Duration) -> Result<Command, StoreError> {
        let mut updates = self.subscribe();
        let answered = async {
            while self.store.command(id).await.is_ok_and(|command| command.status == CommandStatus::Sent) {
                loop {
                    match updates.recv().await {
                        Ok(LiveUpdate::Command(command)) if command.id == *id => break,
                        Ok(_) => {}
                        Err(RecvError::Lagged(_)) => break,
                        Err(RecvError::Closed) => return,
                    }
                }
            }
        };
        tokio::select! {
            _ = tokio::time::timeout(patience, answered) => {}
            () = self.closing() => {}
        }
        self.store.command(id).await
    }
}

/// Refuses a program with the place of its first problem.
pub(crate) async fn check_program(program: Program, abilities: Option<Abilities>) -> Result<(), Failure> {
    let problems = tokio::task::spawn_blocking(move || leadline_program::check(&program, abilities.as_ref())).await?;
    match problems.as_slice() {
        [] => Ok(()),
        [only] => Err(Failure::unprocessable(only)),
        [first, rest @ ..] => Err(Failure::unprocessable(format!("{first} (and {} more)", rest.len()))),
    }
}

/// Checks what can be checked without the vehicle, which still has the last word.
pub(crate) fn encode(action: &Action) -> Result<String, Failure> {
    match action {
        Action::GoTo { target } if !target.is_on_earth() => {
            let cause = format!("`target` is not on Earth: latitude {}, longitude {}.", target.lat, target.lon);
            return Err(Failure::unprocessable(cause));
        }
        Action::SetHome { home: Some(home) } if !home.is_on_earth() => {
            let cause = format!("`home` is not on Earth: latitude {}, longitude {}.", home.lat, home.lon);
            return Err(Failure::unprocessable(cause));
        }
        Action::Seek { objects } => leadline_agent::seeker::check(objects).map_err(Failure::unprocessable)?,
        Action::SetPosition { position, .. } if !position.is_on_earth() => {
            let cause = format!("`position` is not on Earth: latitude {}, longitude {}.", position.lat, position.lon);
            return Err(Failure::unprocessable(cause));
        }
        Action::SetFailsafes { failsafes } => failsafes.check().map_err(Failure::unprocessable)?,
        Action::LoadPlan { plan, .. } => check_plan(plan).map_err(Failure::unprocessable)?,
        _ => {}
    }
    let body = serde_json::to_string(action).map_err(Failure::internal)?;
    if body.len() > MAX_ACTION_BYTES {
        let cause = format!("The plan is larger than the {} MiB that a link carries.", MAX_MESSAGE_BYTES >> 20);
        return Err(Failure::unprocessable(cause));
    }
    Ok(body)
}

fn check_for_radio(action: &Action, body: &str) -> Result<(), String> {
    match action {
        Action::Manual => Err(NO_DRIVING_BY_RADIO.to_owned()),
        _ => leadline_agent::radio::check_size(body),
    }
}

fn check_plan(plan: &Plan) -> Result<(), String> {
    let count = plan.waypoints.len();
    if plan.behaviour.is_some() {
        if count > 0 {
            return Err("`plan` has both a `behaviour` and `waypoints`. Leave out one of them.".into());
        }
        if plan.area.polygons.is_empty() {
            return Err("`plan.area.polygons` is empty. A behaviour needs an area to stay inside.".into());
        }
        if plan.duration_s < 0.0 {
            return Err(format!("`plan.duration_s` is {}. It must be above 0, or 0 for no end.", plan.duration_s));
        }
    } else if count > MAX_WAYPOINTS || (count == 0 && plan.search.is_none()) {
        return Err(format!("`plan.waypoints` has {count} waypoints. A vehicle takes 1 to {MAX_WAYPOINTS}."));
    }
    if let Some(index) = plan.waypoints.iter().position(|waypoint| !waypoint.position().is_on_earth()) {
        return Err(format!("`plan.waypoints[{index}]` is not on Earth."));
    }
    let rings = plan.area.polygons.iter().flat_map(|polygon| polygon.holes.iter().chain([&polygon.outline]));
    if !rings.flatten().all(|corner| corner.is_on_earth()) {
        return Err("`plan.area` has a corner that is not on Earth.".into());
    }
    if !plan.search.iter().flat_map(|search| search_places(search)).all(|place| place.is_on_earth()) {
        return Err("`plan.search` has a place that is not on Earth.".into());
    }
    if plan.options.speed_m_s <= 0.0 {
        return Err(format!("`plan.options.speed_m_s` is {}. It must be above 0.", plan.options.speed_m_s));
    }
    Ok(())
}
