//! The link's state machine against a modelled network and station, in simulated time.

use std::collections::{BTreeMap, VecDeque};

use leadline_agent::link::{Effect, News, Order, Request, Session};
use leadline_agent::outbox::{Draft, Numbers, Parcel};
use leadline_protocol::wire::{self, Downlink, PROTOCOL_VERSION, Packet, Uplink};
use leadline_protocol::{Action, CommandId, CommandOutcome, Entry, Hull, StreamId, VehicleInfo};
use proptest::prelude::*;

use crate::support::{parcel, picture, seeded, telemetry, uplink};

const TICK_MS: u64 = 20;

#[derive(Debug, Clone, Copy)]
enum Fate {
    Delivered,
    Lost,
    Doubled,
    Late(u64),
    Cut,
}

struct World {
    session: Session,
    now_ms: u64,
    bytes_per_ms: u64,
    delay_ms: u64,
    /// What becomes of the next messages, in either direction.
    fates: VecDeque<Fate>,
    uplink_free_ms: u64,
    up: Vec<(u64, Packet)>,
    down: Vec<(u64, String)>,
    outbox: BTreeMap<u64, Parcel>,
    next_seq: u64,
    /// When each record first reached the station.
    arrived_ms: BTreeMap<u64, u64>,
    protocol: u32,
    connections: u32,
    orders: Vec<Order>,
}

impl World {
    fn new(backlog: impl IntoIterator<Item = Draft>) -> Self {
        let hull = Hull {
            kind: "test".into(),
            length_m: 1.0,
            cruise_speed_m_s: 1.0,
            max_speed_m_s: 1.0,
            turn_radius_m: 0.0,
            moves_sideways: false,
            dives: false,
            endurance_s: None,
        };
        let vehicle = VehicleInfo {
            range_sensor: None,
            executables: Vec::new(),
            id: "v".parse().unwrap(),
            name: "V".into(),
            driver: "test".into(),
            hull,
            camera: None,
        };
        let outbox: BTreeMap<_, _> =
            backlog.into_iter().zip(1..).map(|(draft, seq)| (seq, parcel(draft, seq))).collect();
        let (mut session, mut owed) = (Session::new(vehicle), Numbers::default());
        owed.insert([1, outbox.len() as u64]);
        session.outbox_said(0, News::Stream { id: StreamId::from_bits(1), owed });
        Self {
            session,
            now_ms: 0,
            bytes_per_ms: 1000,
            delay_ms: 20,
            fates: VecDeque::new(),
            uplink_free_ms: 0,
            up: Vec::new(),
            down: Vec::new(),
            next_seq: outbox.len() as u64 + 1,
            outbox,
            arrived_ms: BTreeMap::new(),
            protocol: PROTOCOL_VERSION,
            connections: 0,
            orders: Vec::new(),
        }
    }

    fn commit(&mut self, draft: Draft) -> u64 {
        let parcel = parcel(draft, self.next_seq);
        self.outbox.insert(parcel.seq, parcel.clone());
        self.session.outbox_said(self.now_ms, News::Committed(vec![parcel]));
        self.next_seq += 1;
        self.next_seq - 1
    }

    fn run(&mut self, duration_ms: u64) {
        for _ in 0..duration_ms / TICK_MS {
            self.now_ms += TICK_MS;
            let now_ms = self.now_ms;
            for (_, packet) in Vec::from_iter(self.up.extract_if(.., |(at_ms, _)| *at_ms <= now_ms)) {
                self.station_hears(&packet);
            }
            for (_, text) in self.down.extract_if(.., |(at_ms, _)| *at_ms <= now_ms) {
                self.session.received(now_ms, &text);
            }
            while let Some(effect) = self.session.poll(now_ms) {
                self.carry_out(effect);
            }
        }
    }

    fn arrivals_ms(&mut self, leaves_ms: u64) -> Vec<u64> {
        let at_ms = leaves_ms + self.delay_ms;
        match self.fates.pop_front().unwrap_or(Fate::Delivered) {
            Fate::Delivered => vec![at_ms],
            Fate::Lost => vec![],
            Fate::Doubled => vec![at_ms, at_ms + 300],
            Fate::Late(by_ms) => vec![at_ms + by_ms],
            Fate::Cut => {
                self.session.disconnected(self.now_ms, "cut");
                vec![]
            }
        }
    }

    fn station_hears(&mut self, packet: &Packet) {
        let answer = match uplink(packet) {
            Uplink::Hello { .. } => Downlink::Welcome { protocol: self.protocol },
            Uplink::Heartbeat { .. } => Downlink::Heartbeat,
            Uplink::Record(record) => {
                self.arrived_ms.entry(record.seq).or_insert(self.now_ms);
                Downlink::Ack { ranges: vec![[record.seq; 2]] }
            }
        };
        for at_ms in self.arrivals_ms(self.now_ms) {
            self.down.push((at_ms, wire::encode(&answer).unwrap()));
        }
    }

    fn carry_out(&mut self, effect: Effect) {
        match effect {
            Effect::Connect => {
                self.connections += 1;
                self.session.connected(self.now_ms);
            }
            Effect::Disconnect => (self.up, self.down, self.uplink_free_ms) = (Vec::new(), Vec::new(), 0),
            Effect::Send(packet) => {
                let bytes = match &packet {
                    Packet::Text(text) => text.len(),
                    Packet::Binary(bytes) => bytes.len(),
                };
                self.uplink_free_ms = self.uplink_free_ms.max(self.now_ms) + bytes as u64 / self.bytes_per_ms;
                for at_ms in self.arrivals_ms(self.uplink_free_ms) {
                    self.up.push((at_ms, packet.clone()));
                }
            }
            Effect::Outbox(Request::Fetch { numbers, .. }) => {
                let parcels = numbers.iter().take(10).map(|seq| self.outbox[seq].clone()).collect();
                self.session.outbox_said(self.now_ms, News::Fetched(parcels));
            }
            Effect::Outbox(Request::Release { ranges, .. }) => {
                self.outbox.retain(|seq, _| !ranges.iter().any(|[first, last]| (first..=last).contains(&seq)));
            }
            Effect::Command(order) => self.orders.push(order),
            Effect::Fix(_) => panic!("the station sent no fix"),
        }
    }
}

fn outcome() -> Draft {
    Draft { entry: Entry::Outcome(CommandOutcome { command: CommandId::from_bits(1), refusal: None }), ..telemetry(0) }
}

fn fate() -> impl Strategy<Value = Fate> {
    prop_oneof![
        30 => Just(Fate::Delivered),
        4 => Just(Fate::Lost),
        4 => Just(Fate::Doubled),
        4 => (0..5000_u64).prop_map(Fate::Late),
        1 => Just(Fate::Cut),
    ]
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn every_record_arrives_through_loss_duplicates_reordering_and_cuts(
        fates in prop::collection::vec(fate(), 0..400),
        delay_ms in 0..2000_u64,
        backlog in 0..60_i64,
    ) {
        let mut world = World::new((0..backlog).map(|time| picture(time, 5000)));
        (world.fates, world.delay_ms) = (fates.into(), delay_ms);
        for time in 0..120 {
            world.commit([telemetry(time), picture(time, 9000), telemetry(time), outcome()][time as usize % 4].clone());
            world.run(100);
        }
        while world.session.backlog() > 0 && world.now_ms < 3_600_000 {
            world.run(1000);
        }
        prop_assert!(world.arrived_ms.keys().copied().eq(1..world.next_seq));
        prop_assert_eq!((world.session.backlog(), world.outbox.len()), (0, 0));
    }
}

#[test]
fn on_a_slow_link_live_records_go_ahead_and_the_backlog_still_drains() {
    let mut world = World::new((0..300).map(|time| picture(time, 20_000)));
    world.bytes_per_ms = 100;
    let (mut small, mut pictures) = (Vec::new(), Vec::new());
    // The camera alone makes twice what the link can carry.
    for time in 0..300 {
        small.push((world.commit(if time % 10 == 0 { outcome() } else { telemetry(time) }), world.now_ms));
        pictures.push((world.commit(picture(time, 20_000)), world.now_ms));
        world.run(100);
    }
    let backlog_sent = world.arrived_ms.range(..=300).count();
    let is_fresh = |(seq, made_ms): &&(u64, u64)| world.arrived_ms.get(seq).is_some_and(|at_ms| at_ms - made_ms < 1500);
    let pictures_live = pictures.iter().filter(is_fresh).count();
    assert!(backlog_sent > 60 && pictures_live > 60, "of 150: {backlog_sent} old and {pictures_live} live");
    world.run(2000);
    let slowest_ms = small.iter().map(|(seq, made_ms)| world.arrived_ms[seq] - made_ms).max().unwrap();
    assert!(slowest_ms < 1000, "{slowest_ms} ms");
}

#[test]
fn on_a_thin_link_control_goes_first_then_the_summary_and_then_the_rest() {
    let mut world = World::new((0..100).map(|time| picture(time, 20_000)));
    world.bytes_per_ms = 20;
    let (mut control, mut summary) = (Vec::new(), Vec::new());
    // The camera makes five times what the link carries, and one in 25 of the pictures that wait is novel.
    for time in 0..300 {
        control.push((world.commit(if time % 5 == 0 { outcome() } else { telemetry(time) }), world.now_ms));
        world.commit(picture(time, 20_000));
        if let Some((stream, picture)) = world.session.take_passed_over().filter(|_| time % 25 == 24) {
            summary.push((picture.seq, world.now_ms));
            let members = summary.iter().map(|(seq, _)| *seq).collect();
            world.session.outbox_said(world.now_ms, News::Novel { stream, picture, members });
        }
        world.run(200);
    }
    world.run(3000);
    let slowest_ms =
        |records: &[(u64, u64)]| records.iter().map(|(seq, made_ms)| world.arrived_ms[seq] - made_ms).max().unwrap();
    // A picture takes 1 s. Control waits for the one on the wire, and the summary for that and then for itself.
    println!("Control took {} ms at most, and the summary {} ms.", slowest_ms(&control), slowest_ms(&summary));
    assert!(summary.len() >= 8 && slowest_ms(&control) < 1300 && slowest_ms(&summary) < 2500);
    assert!(world.session.backlog() > 300);

    world.bytes_per_ms = 10_000;
    world.run(30_000);
    assert!(world.arrived_ms.keys().copied().eq(1..world.next_seq));
}

#[test]
fn a_link_that_keeps_up_gives_the_curator_no_work() {
    let mut world = World::new([]);
    for time in 0..100 {
        world.run(100);
        world.commit(picture(time, 20_000));
        assert!(world.session.take_passed_over().is_none());
    }
}

#[test]
fn the_window_opens_to_fill_a_fast_link_with_a_long_delay() {
    let mut world = World::new((0..1000).map(|time| picture(time, 20_000)));
    world.delay_ms = 1000;
    world.run(50_000);
    assert_eq!(world.session.backlog(), 0);
}

#[test]
fn a_picture_that_takes_minutes_is_sent_only_once() {
    let mut world = World::new([picture(0, 200_000)]);
    world.bytes_per_ms = 2;
    for _ in 0..110 {
        world.run(1000);
        world.session.received(world.now_ms, &wire::encode(&Downlink::Heartbeat).unwrap());
    }
    assert_eq!((world.connections, world.session.backlog()), (1, 0));
    assert!(world.up.iter().all(|(_, packet)| matches!(packet, Packet::Text(_))));
}

#[test]
fn an_outcome_lost_with_the_link_goes_first_on_the_next() {
    let mut world = World::new((0..300).map(|time| picture(time, 20_000)));
    world.bytes_per_ms = 100;
    world.run(1000);
    let seq = world.commit(outcome());
    world.run(TICK_MS);
    world.session.disconnected(world.now_ms, "cut");
    world.run(600);
    assert!(world.arrived_ms.contains_key(&seq));
}

#[test]
fn a_silent_link_is_dropped_and_a_quiet_one_is_not() {
    let mut world = World::new([]);
    world.run(60_000);
    assert_eq!((world.connections, world.session.is_open()), (1, true));
    world.fates = vec![Fate::Lost; 1000].into();
    world.run(13_000);
    assert_eq!((world.connections, world.session.is_open()), (2, false));
}

#[test]
fn a_station_of_another_version_gets_no_records_and_is_tried_only_now_and_then() {
    let mut world = World::new([telemetry(0)]);
    world.protocol += 1;
    world.run(10_000);
    assert_eq!((world.arrived_ms.len(), world.connections), (0, 3));
}

#[test]
fn an_acknowledgement_cannot_release_records_that_are_still_to_come() {
    let mut world = World::new([telemetry(0)]);
    world.run(60);
    world.outbox.insert(2, parcel(telemetry(1), 2));
    world
        .session
        .received(world.now_ms, &wire::encode(&Downlink::Ack { ranges: vec![[9, 3], [0, u64::MAX]] }).unwrap());
    world.run(TICK_MS);
    assert_eq!(Vec::from_iter(world.outbox.keys()), [&2]);
}

#[test]
fn a_stale_or_unknown_command_is_refused_and_noise_is_ignored() {
    let mut world = World::new([]);
    world.run(1000);
    for text in [
        r#"{"type":"command","id":"a","deadline_ms":1500,"command":{"action":"stop"}}"#,
        r#"{"type":"command","id":"b","deadline_ms":1500,"command":{"action":"dive"}}"#,
        r#"{"type":"weather","id":"c"}"#,
        "{",
    ] {
        world.session.received(world.now_ms, text);
    }
    world.run(TICK_MS);
    let [stop, dive] = world.orders.try_into().unwrap();
    assert_eq!(stop.clone().action_at(1500), Ok(Action::Stop));
    assert!(stop.action_at(1501).unwrap_err().contains("expired"));
    assert!(dive.action_at(1000).unwrap_err().contains("dive"));
    assert!(world.session.is_open());
}
