//! The live websocket, kept open for as long as the page is.

use std::{cell::RefCell, rc::Rc};

use leadline_protocol::api::LiveUpdate;
use leptos::prelude::window;
use wasm_bindgen::prelude::*;
use web_sys::{MessageEvent, WebSocket};

use super::{helm::attend, http::ROOT};
use crate::browser::{now_ms, sleep};

/// Updates are handed over in batches, so that a fast vehicle cannot swamp the page with redraws.
const BATCH_MS: i32 = 100;
const RETRY_MS: i32 = 1000;
/// The station speaks every second. A socket that has been silent for this long is dead, whatever it says.
const LONGEST_SILENCE_MS: i64 = 10_000;

pub enum Heard {
    /// Anything may have been missed before this.
    Opened,
    Update(Box<LiveUpdate>),
    Closed,
}

pub async fn listen(hear: impl Fn(Heard)) {
    loop {
        if let Ok(socket) = open() {
            drain(&socket, &hear).await;
            let _ = socket.close();
        }
        hear(Heard::Closed);
        sleep(RETRY_MS).await;
    }
}

fn open() -> Result<WebSocket, JsValue> {
    let origin = window().location().origin()?;
    WebSocket::new(&format!("{}{ROOT}/live", origin.replacen("http", "ws", 1)))
}

async fn drain(socket: &WebSocket, hear: &impl Fn(Heard)) {
    let inbox = Rc::new(RefCell::new(Vec::new()));
    let on_message = Closure::<dyn Fn(MessageEvent)>::new({
        let inbox = Rc::clone(&inbox);
        move |message: MessageEvent| {
            inbox.borrow_mut().extend(message.data().as_string());
            // In a background tab timers may run only once a minute, but messages still arrive.
            attend();
        }
    });
    socket.set_onmessage(Some(on_message.as_ref().unchecked_ref()));

    let (mut heard_ms, mut opened) = (now_ms(), false);
    while socket.ready_state() <= WebSocket::OPEN && now_ms() - heard_ms < LONGEST_SILENCE_MS {
        sleep(BATCH_MS).await;
        for text in inbox.take() {
            heard_ms = now_ms();
            if !std::mem::replace(&mut opened, true) {
                hear(Heard::Opened);
            }
            // A newer station may send kinds of update that this page does not know.
            if let Ok(update) = serde_json::from_str(&text) {
                hear(Heard::Update(update));
            }
        }
    }
    socket.set_onmessage(None);
}
