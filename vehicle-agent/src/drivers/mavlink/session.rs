//! All that passes between the agent and an autopilot. It is handed its packets and its time.

use leadline_formats::mavlink::{Address, Message, Packet, messages::Heartbeat};
use leadline_program::Vertical;
use leadline_protocol::{
    Event, Hull, Plan, Severity,
    autopilot::{AutopilotOrder, AutopilotStatus},
};

use super::{
    Firmware, MavlinkConfig,
    command::Wish,
    heartbeat::Pulse,
    helm::Helmsman,
    items,
    sensors::Sensors,
    setpoint::{down_m_s, setpoint},
    setup::Setup,
    shipment::{Ending, Shipment},
    texts::Texts,
};
use crate::drivers::{Autopilot, Device, Equipment, Helm, Need, Sensed, Situation};

/// The autopilot's own rate loop, and the way there and back.
const HELM_LAG_S: f64 = 0.7;
/// The first for private use. Answers to a station that shares our system id must not be taken for ours.
const COMPONENT: u8 = 25;
const SILENCE_S: f64 = 5.0;
/// A heartbeat that comes within this time of the last, and is numbered this little before it, is a late one.
const LATE_S: f64 = 1.0;
const LATE_FRAMES: u8 = 64;

pub struct Session {
    pub vertical: Option<Vertical>,
    config: MavlinkConfig,
    hull: Hull,
    now_s: f64,
    situation: Situation,
    /// Of the autopilot's last heartbeat.
    heard_s: Option<f64>,
    heard_sequence: u8,
    /// Why the autopilot that is there is not the configured one.
    mismatch: Option<String>,
    helmsman: Helmsman,
    /// From when it is armed under others until Leadline has the helm.
    is_overridden: bool,
    pulse: Pulse,
    has_told_of_rival: bool,
    sensors: Sensors,
    setup: Setup,
    texts: Texts,
    shipment: Option<Shipment>,
    /// From the start of an upload until a transfer succeeds.
    is_mission_in_doubt: bool,
    download: Option<Plan>,
    events: Vec<Event>,
    outgoing: Vec<Message>,
}

impl Session {
    pub fn new(config: MavlinkConfig) -> Self {
        Self {
            vertical: None,
            hull: config.hull(),
            helmsman: Helmsman::new(config.firmware, config.target()),
            config,
            now_s: 0.0,
            situation: Situation { link_age_s: f64::INFINITY, ..Situation::default() },
            heard_s: None,
            heard_sequence: 0,
            mismatch: None,
            is_overridden: false,
            pulse: Pulse::default(),
            has_told_of_rival: false,
            sensors: Sensors::default(),
            setup: Setup::default(),
            texts: Texts::default(),
            shipment: None,
            is_mission_in_doubt: false,
            download: None,
            events: Vec::new(),
            outgoing: Vec::new(),
        }
    }

    pub fn address(&self) -> Address {
        Address { system: self.config.station_id, component: COMPONENT }
    }

    pub fn equipment(&self) -> Equipment {
        Equipment {
            driver: "mavlink",
            hull: self.hull.clone(),
            camera: None,
            range_sensor: None,
            steerable: true,
            helm_lag_s: HELM_LAG_S,
            is_gauge_exact: false,
        }
    }

    pub fn take_outgoing(&mut self) -> Vec<Message> {
        std::mem::take(&mut self.outgoing)
    }

    /// The first of the devices is the autopilot itself.
    pub fn step(&mut self, step_s: f64, helm: Helm, packets: &[Packet]) -> Sensed {
        self.now_s += step_s;
        let (now_s, target) = (self.now_s, self.config.target());
        let for_shipment: Vec<_> = packets.iter().filter_map(|packet| self.hear(*packet)).collect();
        let readings = self.sensors.readings(now_s, self.hull.dives);
        self.texts.poll(now_s);
        self.helmsman.poll(now_s, self.situation, self.texts.complaint(), &mut self.outgoing);

        let has_helm = self.helmsman.has_helm();
        self.is_overridden = !has_helm && (self.is_overridden || self.helmsman.is_armed());
        if has_helm && self.helmsman.mode() == Some(self.config.firmware.guided()) {
            let helm = if self.situation.is_steering && self.check_link().is_ok() { helm } else { Helm::MotorsOff };
            let down_m_s =
                if self.hull.dives { down_m_s(self.vertical.or(self.configured_vertical()), &readings) } else { 0.0 };
            self.outgoing.push(setpoint(helm, down_m_s, target).into());
        }
        self.outgoing.extend(self.pulse.poll(now_s, self.situation.link_age_s, has_helm).map(Message::from));
        self.setup.poll(now_s, self.sensors.is_streaming(now_s), target, &mut self.outgoing);
        self.ship(step_s, &for_shipment);

        let mut devices = vec![self.device()];
        devices.extend(self.sensors.devices(now_s, &readings, self.config.altitude_m.is_some()));
        let events = self.texts.events.drain(..).chain(self.helmsman.events.drain(..)).chain(self.events.drain(..));
        let events = events.collect();
        Sensed { readings, events, devices, is_overridden: self.is_overridden, ..Sensed::default() }
    }

    /// The agent is ending. A vehicle that others steer is left to them.
    pub fn part(&mut self) {
        if self.helmsman.has_helm() {
            self.outgoing.push(Wish::Park(self.config.firmware.parked()).message(self.config.target()).into());
        }
    }

    /// Returns a message of the mission protocol that is meant for us.
    fn hear(&mut self, Packet { from, sequence, message }: Packet) -> Option<Message> {
        let (us, is_autopilot) = (self.address(), [from.system, from.component] == self.config.target());
        let is_for_us =
            |[system, component]: [u8; 2]| [0, us.system].contains(&system) && [0, us.component].contains(&component);
        match message {
            Message::Heartbeat(heartbeat) if is_autopilot => self.hear_heartbeat(heartbeat, sequence),
            Message::Heartbeat(_) if from.system == us.system && from != us => self.hear_rival(),
            Message::Heartbeat(heartbeat) if heartbeat.is_autopilot() && self.heard_s.is_none() => {
                let (heard, wanted) = (from.system, self.config.autopilot_id);
                self.mismatch.get_or_insert(format!("System {heard} is heard, but autopilot_id is {wanted}."));
            }
            // A sounder may be a component of its own.
            Message::DistanceSensor(_) if from.system == self.config.autopilot_id => {
                self.sensors.hear(message, self.now_s)
            }
            _ if !is_autopilot => {}
            Message::CommandAck(ack) if is_for_us(ack.target) => self.helmsman.hear_ack(&ack),
            Message::StatusText(text) => self.texts.hear(text, self.now_s),
            Message::ParamValue(parameter) => self.events.extend(self.setup.hear(&parameter, &self.config)),
            _ if message.mission_target().is_some_and(is_for_us) => return Some(message),
            _ => self.sensors.hear(message, self.now_s),
        }
        None
    }

    fn hear_heartbeat(&mut self, heartbeat: Heartbeat, sequence: u8) {
        let is_behind = (1..LATE_FRAMES).contains(&self.heard_sequence.wrapping_sub(sequence));
        if is_behind && self.heard_s.is_some_and(|heard_s| self.now_s - heard_s < LATE_S) {
            return;
        }
        (self.heard_s, self.heard_sequence) = (Some(self.now_s), sequence);
        self.mismatch = match Firmware::of(&heartbeat) {
            Some(firmware) if firmware == self.config.firmware => None,
            Some(firmware) => {
                Some(format!("The autopilot needs firmware = \"{}\" in the configuration.", firmware.key()))
            }
            None => Some("The autopilot runs neither ArduPilot Rover nor Sub, so Leadline will not command it.".into()),
        };
        if self.mismatch.is_none() {
            self.helmsman.hear(heartbeat, self.now_s);
        }
    }

    fn hear_rival(&mut self) {
        self.pulse.has_rival = true;
        if !std::mem::replace(&mut self.has_told_of_rival, true) {
            let message = format!(
                "Another station also speaks as system {}. While it does, the autopilot will not notice that \
                 Leadline's link is lost.",
                self.config.station_id
            );
            self.events.push(Event::new(Severity::Warning, "other_station", message));
        }
    }

    fn ship(&mut self, step_s: f64, heard: &[Message]) {
        let shipment = self.shipment.as_mut();
        let Some(ending) = shipment.and_then(|shipment| shipment.step(step_s, heard, &self.hull, &mut self.outgoing))
        else {
            return;
        };
        self.shipment = None;
        self.is_mission_in_doubt &= matches!(ending, Ending::Failed(_));
        match ending {
            Ending::Uploaded(event) | Ending::Failed(event) => self.events.push(event),
            Ending::Downloaded(plan) => self.download = Some(*plan),
        }
    }

    fn configured_vertical(&self) -> Option<Vertical> {
        self.config.altitude_m.map(Vertical::AltitudeM).or(self.config.depth_m.map(Vertical::DepthM))
    }

    fn check_link(&self) -> Result<(), String> {
        match &self.mismatch {
            Some(mismatch) => Err(mismatch.clone()),
            None if self.heard_s.is_some_and(|heard_s| self.now_s - heard_s < SILENCE_S) => Ok(()),
            None => Err("The autopilot is not heard. Check its power and its port.".to_owned()),
        }
    }

    fn mode_name(&self) -> Option<String> {
        self.helmsman.mode().filter(|_| self.check_link().is_ok()).map(|mode| self.config.firmware.mode_name(mode))
    }

    fn device(&self) -> Device {
        let arming = if self.helmsman.is_armed() { "armed" } else { "disarmed" };
        let reading = self.mode_name().map(|mode| format!("{mode}, {arming}")).unwrap_or_default();
        Device { name: "autopilot".to_owned(), fault: self.check_link().err(), need: Need::ToMove, reading }
    }

    fn set_mode(&mut self, name: &str) -> Result<(), String> {
        let firmware = self.config.firmware;
        let mode = firmware.offered_mode(name).ok_or_else(|| {
            format!("That is not a mode on offer. Use one of {}, or take the helm.", firmware.offered().join(", "))
        })?;
        if mode == firmware.auto() && self.is_mission_in_doubt {
            return Err("The autopilot may hold only part of a mission. Finish an upload first.".to_owned());
        }
        self.helmsman.hand_over(mode, self.now_s);
        Ok(())
    }

    fn upload(&mut self, plan: Option<&Plan>) -> Result<(), String> {
        let plan = plan.ok_or("No plan is loaded. Send a plan first.")?;
        if self.helmsman.is_armed() && self.helmsman.is_bound_for(self.config.firmware.auto()) {
            return Err("The autopilot is flying its mission. Stop it first.".to_owned());
        }
        let depth_m = self.sensors.readings(self.now_s, self.hull.dives).depth_m.unwrap_or(0.0);
        let vertical = self.configured_vertical().unwrap_or(Vertical::DepthM(depth_m));
        let cargo = items::pack(plan, vertical, &self.config)?;
        self.shipment = Some(Shipment::upload(self.config.target(), cargo, self.setup.is_fence_off()));
        self.is_mission_in_doubt = true;
        Ok(())
    }
}

impl Autopilot for Session {
    fn heed(&mut self, situation: Situation) {
        self.situation = situation;
    }

    fn order(&mut self, order: &AutopilotOrder, plan: Option<&Plan>) -> Result<(), String> {
        use AutopilotOrder::{Arm, Disarm, Download, SetMode, TakeHelm, Upload};
        // An autopilot that has fallen silent may still hear.
        if *order != Disarm || self.helmsman.mode().is_none() {
            self.check_link()?;
        }
        match order {
            Arm | SetMode(_) if self.situation.is_latched => {
                return Err("The emergency stop is latched. Release it first.".to_owned());
            }
            Upload | Download if self.shipment.is_some() => {
                return Err("A transfer is under way. Wait for it to end.".to_owned());
            }
            Upload | Download if self.situation.is_steering => {
                return Err("Leadline is steering the vehicle. Stop it first.".to_owned());
            }
            Arm if self.is_mission_in_doubt && self.helmsman.is_bound_for(self.config.firmware.auto()) => {
                return Err("The autopilot is in AUTO, and may hold only part of a mission. Stop it first.".to_owned());
            }
            Arm => self.helmsman.ask(Wish::Arm, self.now_s),
            Disarm => self.helmsman.ask(Wish::Disarm, self.now_s),
            TakeHelm => self.helmsman.take_helm(self.now_s),
            SetMode(name) => self.set_mode(name)?,
            Upload => self.upload(plan)?,
            Download => self.shipment = Some(Shipment::download(self.config.target())),
        }
        self.pulse.has_rival = false;
        Ok(())
    }

    fn stop(&mut self) {
        self.helmsman.stop(self.now_s);
    }

    fn may_begin(&self) -> Result<(), String> {
        self.check_link()?;
        match (self.helmsman.has_helm(), self.helmsman.is_armed()) {
            (true, true) => Ok(()),
            (true, false) => Err("The autopilot is disarmed. Arm it first.".to_owned()),
            (false, is_armed) => Err(format!(
                "The autopilot is in {}, and Leadline does not have the helm. Take the helm{} first.",
                self.mode_name().unwrap_or_default(),
                if is_armed { "" } else { " and arm it" }
            )),
        }
    }

    fn may_go_on(&self) -> bool {
        self.helmsman.has_helm() && self.helmsman.is_armed()
    }

    fn take_download(&mut self) -> Option<Plan> {
        self.download.take()
    }

    fn status(&self) -> AutopilotStatus {
        AutopilotStatus {
            mode: self.mode_name(),
            modes: self.config.firmware.offered().iter().map(|name| (*name).to_owned()).collect(),
            is_armed: self.helmsman.is_armed(),
            has_helm: self.helmsman.has_helm(),
            transfer: self.shipment.as_ref().map(Shipment::progress),
        }
    }
}
