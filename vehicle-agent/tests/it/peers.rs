//! The peer protocol, with no sockets: the test says who hears whom.

use leadline_agent::peers::{Body, Content, Envelope, Fact, MOST_CARRIED, Message, Node};
use leadline_protocol::{LatLon, VehicleId, fleet::PeerState};
use rand::{RngExt, SeedableRng};

const STEP_S: f64 = 0.1;

fn id(index: usize) -> VehicleId {
    format!("v{index}").parse().unwrap()
}

fn fact(width_m: f64) -> Fact {
    Fact::Track { search: "s".parse().unwrap(), points: vec![LatLon::default(); 200], width_m }
}

struct Air {
    nodes: Vec<Node>,
    /// With the time of each.
    sent: Vec<(f64, Envelope)>,
    now_s: f64,
}

impl Air {
    fn new(count: usize) -> Self {
        let mut nodes: Vec<Node> = (0..count).map(|index| Node::new(id(index), 7)).collect();
        nodes.iter_mut().for_each(|node| (0..count).for_each(|other| node.expect(&id(other))));
        Self { nodes, sent: Vec::new(), now_s: 0.0 }
    }

    fn run(&mut self, seconds: f64, links: &[[usize; 2]]) {
        self.run_with(seconds, |a, b| usize::from(links.contains(&[a, b]) || links.contains(&[b, a])));
    }

    /// `copies` says how many times an envelope from one node reaches another.
    fn run_with(&mut self, seconds: f64, mut copies: impl FnMut(usize, usize) -> usize) {
        for _ in 0..(seconds / STEP_S).round() as usize {
            self.now_s += STEP_S;
            for from in 0..self.nodes.len() {
                let hears = self.nodes[from].connected().cloned().collect();
                for envelope in self.nodes[from].step(STEP_S, &PeerState { hears, ..PeerState::default() }) {
                    for to in (0..self.nodes.len()).filter(|to| *to != from) {
                        (0..copies(from, to)).for_each(|_| self.nodes[to].receive(envelope.clone()));
                    }
                    self.sent.push((self.now_s, envelope));
                }
            }
        }
    }

    /// The age of what one knows of another, and its carrier.
    fn word(&self, hearer: usize, of: usize) -> Option<(f64, Option<VehicleId>)> {
        self.nodes[hearer].peers().into_iter().find(|peer| peer.vehicle == id(of)).map(|peer| (peer.age_s, peer.via))
    }

    fn times_of(&self, wanted: impl Fn(&Message) -> bool) -> Vec<f64> {
        let is_wanted = |envelope: &Envelope| matches!(&envelope.body, Body::Message(message) if wanted(message));
        self.sent.iter().filter(|(_, envelope)| is_wanted(envelope)).map(|(time_s, _)| *time_s).collect()
    }
}

#[test]
fn a_peer_is_connected_until_ten_seconds_after_it_was_last_heard() {
    let mut air = Air::new(2);
    air.run(3.0, &[[0, 1]]);
    air.run(8.5, &[]);
    assert_eq!(air.nodes[0].connected().collect::<Vec<_>>(), [&id(1)]);
    air.run(1.6, &[]);
    assert_eq!(air.nodes[0].connected().count(), 0);
    assert!(air.word(0, 1).unwrap().0 > 10.0);
}

#[test]
fn a_carrier_delivers_within_thirty_seconds_and_the_message_shows_its_age() {
    for (apart_s, arrives) in [(20.0, true), (30.0, false)] {
        let mut air = Air::new(3);
        air.run(1.0, &[[0, 1]]);
        air.run(apart_s, &[]);
        air.run(3.0, &[[1, 2]]);
        match air.word(2, 0) {
            Some((age_s, via)) => assert!(arrives && (age_s - 23.8).abs() < 0.5 && via == Some(id(1)), "{age_s}"),
            None => assert!(!arrives),
        }
    }
}

#[test]
fn an_update_with_no_reply_is_sent_again_after_forty_seconds() {
    let mut air = Air::new(3);
    air.run(90.0, &[[0, 1]]);
    let times_s = air.times_of(|message| message.source == id(0) && message.destination == id(2));
    assert_eq!(times_s.len(), 3);
    assert!(times_s.windows(2).all(|pair| (pair[1] - pair[0] - 40.0).abs() < 0.2), "{times_s:?}");
}

#[test]
fn a_position_goes_two_hops_and_a_fact_goes_any_number() {
    let mut air = Air::new(4);
    air.nodes[0].publish(fact(1.0));
    air.run(30.0, &[[0, 1], [1, 2], [2, 3]]);
    assert!(air.word(2, 0).unwrap().0 < 5.0, "a reply keeps the updates coming");
    assert_eq!(air.word(3, 0), None);
    assert_eq!(air.nodes[3].journal().facts(), [fact(1.0)]);
}

#[test]
fn facts_are_sent_only_on_request_and_two_that_know_as_many_still_swap() {
    let mut air = Air::new(2);
    air.nodes[0].publish(fact(1.0));
    air.nodes[1].publish(fact(2.0));
    air.run(20.0, &[[0, 1]]);
    assert_eq!(air.nodes.iter().map(|node| node.journal().facts().len()).collect::<Vec<_>>(), [2, 2]);
    assert_eq!(air.times_of(|message| matches!(message.content, Content::Facts { .. })).len(), 2);
}

#[test]
fn journals_agree_in_the_end_through_loss_and_duplicates() {
    for seed in 0..3 {
        let (mut air, mut random) = (Air::new(4), rand_pcg::Pcg64Mcg::seed_from_u64(seed));
        for round in 0..40 {
            air.nodes[random.random_range(0..4)].publish(fact(round.into()));
            air.run_with(0.5, |a, b| usize::from(a.abs_diff(b) == 1) * random.random_range(0..3));
        }
        air.run_with(40.0, |a, b| usize::from(a.abs_diff(b) == 1) * random.random_range(0..3));
        let digest = air.nodes[0].journal().digest();
        assert!(digest.facts == 40 && air.nodes.iter().all(|node| node.journal().digest() == digest), "seed {seed}");
    }
}

#[test]
fn a_replayed_envelope_does_not_bring_a_peer_back() {
    let mut air = Air::new(2);
    air.run(3.0, &[[0, 1]]);
    let recorded: Vec<Envelope> = air.sent.iter().map(|(_, envelope)| envelope.clone()).collect();
    air.run(15.0, &[]);
    recorded.into_iter().for_each(|envelope| air.nodes[0].receive(envelope));
    assert_eq!(air.nodes[0].connected().count(), 0);
}

#[test]
fn the_queue_of_carried_messages_is_bounded() {
    let mut node = Node::new(id(0), 1);
    for count in 1..1000 {
        let (source, destination) = (id(1), id(count as usize + 1));
        let message = Message { source, destination, run: 1, count, age_s: 0.0, content: Content::Receipt };
        node.receive(Envelope {
            from: id(1),
            to: Some(id(0)),
            run: 1,
            count,
            position: None,
            body: Body::Message(message.into()),
        });
    }
    assert_eq!(node.carried(), MOST_CARRIED);
}
