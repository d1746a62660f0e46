//! Driving by hand. The vehicle has thrust only while this page keeps saying that a control is held.

use std::time::Duration;

use leadline_protocol::{
    Action, Mode, VehicleId,
    api::CommandStatus,
    safety::{Authority, Stick},
};
use leptos::{prelude::*, task::spawn_local};

use super::{
    commands::{Commands, Fate},
    fleet::Fleet,
    replay::Replay,
};
use crate::{
    api,
    browser::{self, now_ms},
    gamepad::Gamepad,
    model::stick::{self, Control, Pacer},
};

/// A gamepad raises no events, so it is polled.
const POLL: Duration = Duration::from_millis(25);

/// What holds a control down.
#[derive(Debug, Clone, PartialEq)]
pub enum Grip {
    Key(String),
    Pointer(i32),
}

#[derive(Clone, Copy)]
pub struct Driving {
    /// This page asked for the helm, and the vehicle is in manual.
    pub is_on: Memo<bool>,
    /// The share of full thrust that a held control gives.
    pub power: RwSignal<f64>,
    pub stick: RwSignal<Stick>,
    pub has_gamepad: RwSignal<bool>,
    /// A field has the keyboard, or another window has.
    pub is_distracted: RwSignal<bool>,
    /// Why the last stick did not reach the vehicle.
    pub failure: RwSignal<Option<String>>,
    asked_of: RwSignal<Option<VehicleId>>,
    held: StoredValue<Vec<(Grip, Control)>>,
    /// A gamepad counts only once it has been seen at rest, so one that lies on its stick moves nothing.
    gamepad_rested: StoredValue<bool>,
    stop_was_pressed: StoredValue<bool>,
    pacer: StoredValue<Pacer>,
    /// The release goes to the vehicle that had the thrust, even if another is selected by then.
    driven: StoredValue<Option<VehicleId>>,
    fleet: Fleet,
    commands: Commands,
}

impl Driving {
    pub fn new(fleet: Fleet, commands: Commands, replay: Replay) -> Self {
        let asked_of = RwSignal::new(None);
        let is_on = Memo::new(move |was_on: Option<&bool>| {
            let is_manual = fleet.reading(|now| {
                // The geofence only borrows the helm.
                let fenced = now.helm.as_ref().is_some_and(|helm| helm.authority == Authority::Geofence);
                Some(now.mode == Mode::Manual || fenced && was_on == Some(&true))
            });
            is_manual == Some(true) && asked_of.get() == fleet.selected_id.get() && !replay.is_open.get()
        });
        let driving = Self {
            is_on,
            power: super::stored::stored("drive_power", 0.5),
            stick: RwSignal::default(),
            has_gamepad: RwSignal::new(false),
            is_distracted: RwSignal::new(false),
            failure: RwSignal::new(None),
            asked_of,
            held: StoredValue::default(),
            gamepad_rested: StoredValue::new(false),
            stop_was_pressed: StoredValue::new(false),
            pacer: StoredValue::default(),
            driven: StoredValue::new(None),
            fleet,
            commands,
        };
        driving.give_up_with_the_helm();
        set_interval(move || driving.update(), POLL);
        driving
    }

    /// Once the helm has gone elsewhere, or was never given, it takes a new press of Drive.
    fn give_up_with_the_helm(self) {
        Effect::new(move |was_on: Option<bool>| {
            let is_on = self.is_on.get();
            if was_on == Some(true) && !is_on {
                self.give_up();
            }
            is_on
        });
        Effect::new(move || {
            let Some(given) = self.commands.given.get() else { return };
            let came_to_nothing =
                matches!(given.fate, Fate::Failed(_) | Fate::Known(CommandStatus::Refused | CommandStatus::Expired, _));
            let is_stop = [Action::Stop.label(), Action::EmergencyStop.label()].contains(&given.label);
            if is_stop || came_to_nothing && given.label == Action::Manual.label() {
                self.give_up();
            }
        });
    }

    fn give_up(self) {
        self.asked_of.set(None);
        self.let_go_of_all();
    }

    pub fn begin(self) {
        self.failure.set(None);
        self.commands.send(Action::Manual);
        self.asked_of.set(self.fleet.selected_id.get_untracked());
    }

    pub fn end(self) {
        self.commands.send(Action::Stop);
    }

    pub fn hold(self, grip: Grip, control: Control) {
        self.held.write_value().push((grip, control));
        self.update();
    }

    pub fn let_go(self, grip: &Grip) {
        self.held.write_value().retain(|(each, _)| each != grip);
        self.update();
    }

    pub fn let_go_of_all(self) {
        self.held.write_value().clear();
        self.gamepad_rested.set_value(false);
        self.update();
    }

    fn update(self) {
        let stick = untrack(|| self.read_controls());
        show(self.stick, stick);
        if !self.pacer.write_value().take_off(stick, now_ms()) {
            return;
        }
        if stick != Stick::default() {
            self.driven.set_value(self.asked_of.get_untracked());
        }
        let vehicle = self.driven.get_value();
        spawn_local(async move {
            if let Some(vehicle) = vehicle {
                show(self.failure, api::helm::put_stick(&vehicle, stick).await.err().map(|failure| failure.error));
            }
            self.pacer.write_value().landed();
            self.update();
        });
    }

    fn read_controls(self) -> Stick {
        let is_on = self.is_on.get();
        let gamepad = is_on.then(Gamepad::first).flatten();
        show(self.has_gamepad, gamepad.is_some());
        let stop_is_pressed = gamepad.as_ref().is_some_and(Gamepad::asks_to_stop);
        if !std::mem::replace(&mut *self.stop_was_pressed.write_value(), stop_is_pressed) && stop_is_pressed {
            self.commands.send(Action::EmergencyStop);
        }
        show(self.is_distracted, is_on && (!browser::is_in_front() || browser::focus_is_in(browser::FIELDS)));
        if !is_on || stop_is_pressed || self.is_distracted.get() {
            self.held.write_value().clear();
            self.gamepad_rested.set_value(false);
            return Stick::default();
        }

        let tilt = gamepad.map(|gamepad| stick::of_gamepad(&gamepad.axes()));
        self.gamepad_rested.update_value(|rested| *rested = tilt.is_some_and(|it| *rested || it == Stick::default()));
        let tilt = tilt.filter(|_| self.gamepad_rested.get_value()).unwrap_or_default();
        let is_held = |control| self.held.read_value().iter().any(|(_, each)| *each == control);
        let stick = stick::combine(is_held, tilt, self.power.get());
        let (slides, dives) = self.freedoms();
        Stick {
            sideways: if slides { stick.sideways } else { 0.0 },
            down: if dives { stick.down } else { 0.0 },
            ..stick
        }
    }

    /// Whether the hull moves sideways, and whether it dives.
    pub fn freedoms(self) -> (bool, bool) {
        let selected = self.fleet.selected.read();
        selected.as_ref().map_or((false, false), |it| (it.info.hull.moves_sideways, it.info.hull.dives))
    }
}

/// Sets a signal without redrawing for a value that it already has.
fn show<T: PartialEq + Send + Sync + 'static>(signal: RwSignal<T>, value: T) {
    if *signal.read_untracked() != value {
        signal.set(value);
    }
}
