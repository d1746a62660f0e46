//! Joins the websocket's session and the serial radio to the recorder and the counter for commands.

use std::sync::mpsc::SyncSender;
use std::time::Duration;

use leadline_protocol::{StreamId, wire::VisualFix};
use tokio::sync::{mpsc, watch};

use super::clock::Clock;
use super::counter::Counter;
use super::intake::{Intake, Job};
use super::modem::Modem;
use crate::link::socket::{Socket, SocketEvent};
use crate::link::{Effect, Hearing, News, Order, Request, Session};
use crate::{outbox::Parcel, radio::Call};

const TICK: Duration = Duration::from_millis(100);
/// The whole channel waits while a vehicle is slow to answer.
const MODEM_TICK: Duration = Duration::from_millis(5);

pub struct Links {
    /// `None` for a vehicle that has only its peers or its serial radio.
    pub url: Option<String>,
    /// False while a simulated radio is out of the station's range.
    pub in_reach: watch::Receiver<bool>,
    pub clock: Clock,
    pub session: Session,
    pub socket: Option<Socket>,
    pub modem: Option<Modem>,
    /// To the curator, which is shown what it has time for.
    pub gallery: SyncSender<(StreamId, Parcel)>,
    pub news: mpsc::UnboundedReceiver<News>,
    pub intake: Intake,
    /// Only the newest matters, so they never queue.
    pub fixes: watch::Sender<Option<VisualFix>>,
    pub hearing: watch::Sender<Hearing>,
    /// `None` once the vehicle is shutting down.
    pub counter: Option<Counter>,
}

impl Links {
    /// Keeps the link going until `end` is ready.
    pub async fn run_until<T>(&mut self, end: impl Future<Output = T>) -> T {
        let mut end = std::pin::pin!(end);
        loop {
            tokio::select! {
                value = &mut end => return value,
                () = self.turn() => {}
            }
        }
    }

    /// Sends what is owed, for as long as the link stays up.
    pub async fn drain(&mut self) {
        while !self.news.is_empty() || (self.session.is_open() && self.session.backlog() > 0) {
            self.turn().await;
        }
    }

    /// Waits for one input and acts on it. Nothing is lost if it is cancelled.
    async fn turn(&mut self) {
        let from_socket = async {
            match &mut self.socket {
                Some(socket) => socket.next().await,
                None => std::future::pending().await,
            }
        };
        tokio::select! {
            event = from_socket => match event {
                SocketEvent::Connected => self.session.connected(self.clock.now_ms()),
                SocketEvent::Text(text) => self.session.received(self.clock.now_ms(), &text),
                SocketEvent::Closed(cause) => self.session.disconnected(self.clock.now_ms(), &cause),
            },
            Some(news) = self.news.recv() => {
                self.modem.iter_mut().for_each(|modem| modem.outbox_said(&news));
                self.session.outbox_said(self.clock.now_ms(), news);
            }
            () = tokio::time::sleep(if self.modem.is_some() { MODEM_TICK } else { TICK }) => {}
        }
        self.hearing.send_replace(self.session.hearing());
        self.work_modem();
        let Some(url) = self.url.clone() else { return };
        while let Some(picture) = self.session.take_passed_over() {
            let _ = self.gallery.try_send(picture);
        }
        let in_reach = *self.in_reach.borrow();
        if !in_reach {
            self.session.disconnected(self.clock.now_ms(), "it is out of radio range");
        }
        while let Some(effect) = self.session.poll(self.clock.now_ms()) {
            match effect {
                Effect::Connect => self.socket = in_reach.then(|| Socket::connect(url.clone())),
                Effect::Disconnect => self.socket = None,
                Effect::Send(packet) => {
                    if let Some(socket) = &self.socket {
                        socket.send(packet);
                    }
                }
                Effect::Outbox(request) => {
                    if let (Request::Release { stream, ranges }, Some(modem)) = (&request, &mut self.modem) {
                        modem.remote.release(stream, ranges);
                    }
                    let _ = self.intake.jobs.send(Job::Link(request));
                }
                Effect::Fix(fix) => drop(self.fixes.send_replace(Some(fix))),
                Effect::Command(order) => self.take(order),
            }
        }
    }

    fn work_modem(&mut self) {
        let (Some(modem), now_ms) = (&mut self.modem, self.clock.now_ms()) else { return };
        for call in modem.step(now_ms, self.session.backlog()) {
            match call {
                Call::Contact { operator_age_ms } => {
                    self.session.heard_by_radio(now_ms, operator_age_ms);
                    self.hearing.send_replace(self.session.hearing());
                }
                Call::Order(order) => self.take(order),
            }
        }
    }

    /// Both links end at one counter, so a command that comes by both is applied once.
    fn take(&mut self, order: Order) {
        if !self.counter.as_mut().is_some_and(|counter| counter.take(order)) {
            tracing::warn!("Left a command unanswered: the vehicle is shutting down, or has too many.");
        }
    }
}
