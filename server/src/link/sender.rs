//! What the station says on a connection, the most urgent first.

use std::{convert::Infallible, time::Duration};

use axum::extract::ws::{Message, WebSocket};
use futures_util::stream::SplitSink;
use leadline_protocol::{
    Action, CommandId, UnixMs,
    api::Link,
    wire::{Downlink, PROTOCOL_VERSION},
};
use tokio::{
    sync::mpsc,
    time::{Instant, MissedTickBehavior, interval_at},
};

use super::{send, session::Session};
use crate::{clock::now_ms, fleet::Halt};

/// The station speaks at least this often, even when the vehicle's heartbeats are stuck behind a large picture.
const LONGEST_QUIET: Duration = Duration::from_secs(1);

pub struct Sender<'a> {
    session: &'a Session<'a>,
    sink: SplitSink<&'a mut WebSocket, Message>,
    /// The number of the last stored command that was sent.
    last_command: i64,
}

impl<'a> Sender<'a> {
    pub fn new(session: &'a Session<'a>, sink: SplitSink<&'a mut WebSocket, Message>) -> Self {
        Self { session, sink, last_command: 0 }
    }

    pub async fn run(mut self, mut replies: mpsc::Receiver<Downlink>) -> Result<Infallible, String> {
        let presence = self.session.presence;
        let (mut halts, mut sticks, mut fixes) =
            (presence.halt.subscribe(), presence.stick.subscribe(), presence.fix.subscribe());
        halts.mark_changed();
        let mut pulse = interval_at(Instant::now() + LONGEST_QUIET, LONGEST_QUIET);
        pulse.set_missed_tick_behavior(MissedTickBehavior::Delay);
        send(&mut self.sink, &Downlink::Welcome { protocol: PROTOCOL_VERSION }).await?;
        presence.commands_waiting.notify_one();
        loop {
            let message = tokio::select! {
                biased;
                Ok(()) = halts.changed() => {
                    let halt = halts.borrow_and_update().clone();
                    if let Some(Halt { id, sent_ms, expires_ms }) = halt {
                        self.send_command(id, Action::EmergencyStop, sent_ms, expires_ms).await?;
                    }
                    None
                }
                () = presence.commands_waiting.notified() => self.send_commands().await.map(|()| None)?,
                _ = pulse.tick() => Some(self.attendance().unwrap_or(Downlink::Heartbeat)),
                Ok(()) = sticks.changed() => {
                    sticks.borrow_and_update().map(|(stick, deadline_ms)| Downlink::Stick { stick, deadline_ms })
                }
                Ok(()) = fixes.changed() => fixes.borrow_and_update().map(Downlink::Fix),
                Some(reply) = replies.recv() => Some(reply),
            };
            if let Some(message) = message {
                send(&mut self.sink, &message).await?;
            }
        }
    }

    fn attendance(&self) -> Option<Downlink> {
        self.session.station.operator_age().map(|age| Downlink::Attendance { operator_age_ms: age.as_millis() as u64 })
    }

    /// Sends the fresh commands that this connection has not had, in order.
    async fn send_commands(&mut self) -> Result<(), String> {
        let Session { station, source, presence, .. } = self.session;
        let fresh = station.store.fresh_commands(&source.vehicle, self.last_command, now_ms()).await;
        // It goes first, so that the failsafe for an absent operator does not undo the command of one who is back.
        if let Some(attendance) = self.attendance() {
            send(&mut self.sink, &attendance).await?;
        }
        for command in fresh.map_err(|error| error.to_string())? {
            self.last_command = command.number;
            if station.fleet.may_send(&source.vehicle, presence, &command) {
                self.send_command(command.id, command.action, command.sent_ms, command.expires_ms).await?;
            }
        }
        Ok(())
    }

    async fn send_command(
        &mut self,
        id: CommandId,
        action: Action,
        sent_ms: UnixMs,
        expires_ms: UnixMs,
    ) -> Result<(), String> {
        let Session { station, source, presence, .. } = self.session;
        let mut commands = Vec::new();
        if action == Action::EmergencyStop {
            // A release that is crossing by radio must get there ahead of the stop, or it would undo it.
            let releases = station.fleet.releases_until(&source.vehicle, sent_ms).into_iter();
            let by_radio = releases.filter(|release| release.link == Link::Radio);
            commands.extend(by_radio.map(|release| (release.id, Action::ReleaseStop, release.expires_ms)));
        }
        commands.push((id, action, expires_ms));
        for (id, command, expires_ms) in commands {
            // Should the station's clock be set back, a command still gets no more than its whole life.
            if let Ok(left_ms @ 1..) = u64::try_from(expires_ms - now_ms().max(sent_ms)) {
                let deadline_ms = presence.deadline_ms(Duration::from_millis(left_ms));
                send(&mut self.sink, &Downlink::Command { id, deadline_ms, command }).await?;
            }
        }
        Ok(())
    }
}
