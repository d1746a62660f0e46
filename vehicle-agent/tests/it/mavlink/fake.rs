//! Our own model of ArduPilot, as its source reads, behind a seeded bad link.

use leadline_formats::mavlink::{Address, Message, Packet, messages::*};
use leadline_planning::{Point, geodesy::heading_vector};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::{STEP_S, place};

pub const SEABED_M: f64 = 6.0;
const US: [u8; 2] = [255, 25];

#[derive(Clone)]
struct Receiving {
    next: u16,
    count: u16,
    idle_steps: u32,
}

#[derive(Clone, Default)]
pub struct Fake {
    is_sub: bool,
    steps: u32,
    pub mode: u32,
    pub is_armed: bool,
    pub refuses_to_arm: bool,
    pub is_lost: bool,
    /// The mode that its link-loss failsafe takes, 5 s after the last heartbeat.
    pub failsafe_mode: Option<u32>,
    pub station_heard_step: Option<u32>,
    /// Commands to change its mode or its arming.
    pub orders: u32,
    pub position: Point,
    pub depth_m: f64,
    heading_deg: f64,
    /// Ahead, to starboard, down and round. It lags behind the setpoint.
    motion: [f64; 4],
    setpoint: SetPositionTargetLocalNed,
    /// The mission and the fence.
    pub lists: [Vec<MissionItemInt>; 2],
    receiving: [Option<Receiving>; 2],
    pub room: u16,
    /// It stores this item a little out of place.
    pub spoils: Option<u16>,
}

impl Fake {
    pub fn is_driving(&self) -> bool {
        self.is_armed && self.mode == if self.is_sub { 4 } else { 15 }
    }

    fn hear(&mut self, message: Message) -> Vec<Message> {
        let ack = |list, result| vec![MissionAck { target: US, result, list }.into()];
        let request = |list, seq| vec![MissionRequest { seq, target: US, list }.into()];
        match message {
            Message::Heartbeat(_) => self.station_heard_step = Some(self.steps),
            Message::SetPositionTargetLocalNed(setpoint) if self.is_driving() => self.setpoint = setpoint,
            Message::CommandLong(CommandLong { command: command @ (176 | 400), params, .. }) => {
                self.orders += 1;
                match command {
                    176 => self.mode = params[1] as u32,
                    _ if params[0] == 1.0 && self.refuses_to_arm && params[1] == 0.0 => {
                        let refusal = CommandAck { command, result: 4, target: US, ..Default::default() };
                        return vec![text(2, "PreArm: Compass not calibrated", 0, 0), refusal.into()];
                    }
                    _ => self.is_armed = params[0] == 1.0,
                }
                return vec![CommandAck { command, target: US, ..Default::default() }.into()];
            }
            Message::MissionCount(MissionCount { count, list, .. }) if count > self.room => return ack(list, 4),
            Message::MissionCount(MissionCount { count, list, .. }) => {
                self.lists[usize::from(list)].truncate(count.into());
                self.receiving[usize::from(list)] = Some(Receiving { next: 0, count, idle_steps: 0 });
                return request(list, 0);
            }
            Message::MissionItemInt(mut item) => {
                let (list, store) = (item.list, &mut self.receiving[usize::from(item.list)]);
                let Some(receiving) = store else { return ack(list, 1) };
                if item.seq != receiving.next {
                    return ack(list, 13);
                }
                // Home is its own.
                item.lat_e7 += i32::from(self.spoils == Some(item.seq) || (list, item.seq) == (0, 0));
                let items = &mut self.lists[usize::from(list)];
                items.resize(items.len().max(usize::from(item.seq) + 1), item);
                items[usize::from(item.seq)] = item;
                (receiving.next, receiving.idle_steps) = (item.seq + 1, 0);
                let is_whole = store.take_if(|receiving| receiving.next == receiving.count).is_some();
                return if is_whole { ack(list, 0) } else { request(list, item.seq + 1) };
            }
            Message::MissionRequestList(MissionRequestList { list, .. })
            | Message::MissionRequestInt(MissionRequestInt { list, .. })
                if self.receiving[usize::from(list)].is_some() =>
            {
                return ack(list, 14);
            }
            Message::MissionRequestList(MissionRequestList { list, .. }) => {
                return vec![
                    MissionCount { count: self.lists[usize::from(list)].len() as u16, target: US, list }.into(),
                ];
            }
            Message::MissionRequestInt(MissionRequestInt { seq, list, .. }) => {
                let item = self.lists[usize::from(list)].get(usize::from(seq));
                return item
                    .map_or(ack(list, 13), |item| vec![MissionItemInt { seq, list, target: US, ..*item }.into()]);
            }
            _ => {}
        }
        Vec::new()
    }

    fn tick(&mut self) -> Vec<Message> {
        self.steps += 1;
        if self.is_armed && self.station_heard_step.is_some_and(|step| self.steps == step + 50) {
            self.mode = self.failsafe_mode.unwrap_or(self.mode);
        }
        if !self.is_driving() {
            self.setpoint = SetPositionTargetLocalNed::default();
        }
        let [ahead, starboard, down] = self.setpoint.velocity_m_s;
        let asked = [(ahead, 1.0), (starboard, 1.0), (down, 0.5), (self.setpoint.yaw_rate_rad_s, 0.5)];
        for (motion, (asked, lag_s)) in self.motion.iter_mut().zip(asked) {
            *motion += (f64::from(asked) - *motion) * STEP_S / lag_s;
        }
        let [ahead, starboard, down, turn_rad_s] = self.motion;
        self.heading_deg += turn_rad_s.to_degrees() * STEP_S;
        let velocity = heading_vector(self.heading_deg) * ahead + heading_vector(self.heading_deg + 90.0) * starboard;
        (self.position, self.depth_m) = (self.position + velocity * STEP_S, self.depth_m + down * STEP_S);

        let (boot_ms, here) = (self.steps * 100, place(self.position.into()));
        let fused = GlobalPositionInt {
            boot_ms,
            lat_e7: (here.lat * 1e7).round() as i32,
            lon_e7: (here.lon * 1e7).round() as i32,
            above_home_mm: (-1000.0 * self.depth_m) as i32,
            east_cm_s: (velocity.x * 100.0).round() as i16,
            north_cm_s: (velocity.y * 100.0).round() as i16,
            ..Default::default()
        };
        let attitude = Attitude { boot_ms, yaw_rad: self.heading_deg.to_radians() as f32, ..Default::default() };
        let mut messages = vec![fused.into(), attitude.into()];
        if self.steps.is_multiple_of(3) {
            let (kind, base_mode) = (if self.is_sub { 12 } else { 11 }, if self.is_armed { 129 } else { 1 });
            let distance_cm = (100.0 * (SEABED_M - self.depth_m)) as u16;
            messages.extend([
                Message::from(Heartbeat {
                    custom_mode: self.mode,
                    kind,
                    autopilot: 3,
                    base_mode,
                    ..Default::default()
                }),
                SysStatus { battery_pct: 90, ..Default::default() }.into(),
                EkfStatusReport { flags: if self.is_lost { 167 } else { 831 }, ..Default::default() }.into(),
                DistanceSensor { most_cm: 5000, distance_cm, orientation: 25, ..Default::default() }.into(),
            ]);
        }
        for (store, list) in self.receiving.iter_mut().zip(0..) {
            let Some(receiving) = store else { continue };
            receiving.idle_steps += 1;
            if receiving.idle_steps > 80 {
                *store = None;
                messages.push(MissionAck { target: US, result: 15, list }.into());
            } else if receiving.idle_steps.is_multiple_of(10) {
                messages.push(MissionRequest { seq: receiving.next, target: US, list }.into());
            }
        }
        messages
    }
}

pub fn text(severity: u8, words: &str, id: u16, chunk: u8) -> Message {
    let text = std::array::from_fn(|at| words.as_bytes().get(at).copied().unwrap_or(0));
    StatusText { severity, text, id, chunk }.into()
}

pub struct World {
    pub fake: Fake,
    random: Pcg64,
    /// The share that is lost each way. Half as many are doubled, and as many are delayed.
    pub loss: f64,
    pub most_delay_steps: u32,
    sequence: u8,
    up: Vec<(u32, Message)>,
    down: Vec<(u32, Packet)>,
}

impl World {
    pub fn new(is_sub: bool, seed: u64) -> Self {
        Self {
            fake: Fake { is_sub, room: 700, ..Fake::default() },
            random: Pcg64::seed_from_u64(seed),
            loss: 0.2,
            most_delay_steps: 4,
            sequence: 0,
            up: Vec::new(),
            down: Vec::new(),
        }
    }

    /// Delivers it at once, whatever the link is like.
    pub fn inject(&mut self, [system, component]: [u8; 2], message: Message) {
        self.down.push((0, Packet { from: Address { system, component }, sequence: self.sequence, message }));
    }

    /// The steps at which the copies of a message arrive.
    fn arrivals(&mut self) -> Vec<u32> {
        let copies = 1 + usize::from(self.random.random_bool(self.loss / 2.0));
        let arrival = |_| {
            let delay = if self.random.random_bool(self.loss) {
                self.random.random_range(0..=self.most_delay_steps)
            } else {
                0
            };
            (!self.random.random_bool(self.loss)).then_some(self.fake.steps + delay)
        };
        (0..copies).filter_map(arrival).collect()
    }

    pub fn step(&mut self, sent: Vec<Message>) -> Vec<Packet> {
        for message in sent {
            let arrivals = self.arrivals();
            self.up.extend(arrivals.into_iter().map(|step| (step, message)));
        }
        let now = self.fake.steps;
        let heard: Vec<_> = self.up.extract_if(.., |(step, _)| *step <= now).collect();
        let mut said: Vec<_> = heard.into_iter().flat_map(|(_, message)| self.fake.hear(message)).collect();
        said.extend(self.fake.tick());
        for message in said {
            self.sequence = self.sequence.wrapping_add(1);
            let packet = Packet { from: Address { system: 1, component: 1 }, sequence: self.sequence, message };
            let arrivals = self.arrivals();
            self.down.extend(arrivals.into_iter().map(|step| (step, packet)));
        }
        self.down.extract_if(.., |(step, _)| *step <= now + 1).map(|(_, packet)| packet).collect()
    }
}
