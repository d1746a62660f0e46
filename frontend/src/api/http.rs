//! Requests to the station, with every failure as a sentence.

use js_sys::{Promise, Reflect};
use leadline_protocol::api::ApiError;
use leptos::prelude::window;
use serde::{Serialize, de::DeserializeOwned};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{AbortSignal, Blob, Headers, RequestInit, Response};

pub const ROOT: &str = "/api/v1";
const NOT_FOUND: u16 = 404;
const USUAL_PATIENCE_MS: u32 = 60_000;

pub type Answer<T> = Result<T, ApiError>;

pub fn failure(error: impl Into<String>) -> ApiError {
    ApiError { error: error.into(), at: None }
}

async fn settled(promise: Result<Promise, JsValue>) -> Answer<JsValue> {
    let silent = |_| failure("The station did not answer. Check that it is running and that the network is up.");
    JsFuture::from(promise.map_err(silent)?).await.map_err(silent)
}

async fn text_of(response: Response) -> Answer<String> {
    Ok(settled(response.text()).await?.as_string().unwrap_or_default())
}

async fn successful(response: Response) -> Answer<Response> {
    if response.ok() {
        return Ok(response);
    }
    let status = response.status();
    Err(serde_json::from_str(&text_of(response).await?)
        .unwrap_or_else(|_| failure(format!("The station answered with error {status}."))))
}

fn parsed<T: DeserializeOwned>(text: &str) -> Answer<T> {
    serde_json::from_str(text)
        .map_err(|cause| failure(format!("The station's answer cannot be read ({cause}). Reload the page.")))
}

pub struct Request {
    path: String,
    init: RequestInit,
}

impl Request {
    pub fn new(method: &str, path: String) -> Self {
        let init = RequestInit::new();
        init.set_method(method);
        Self { path, init }.until(&AbortSignal::timeout_with_u32(USUAL_PATIENCE_MS))
    }

    pub fn until(self, given_up: &AbortSignal) -> Self {
        self.init.set_signal(Some(given_up));
        self
    }

    /// The browser sends it even if the tab is closing.
    pub fn outliving_the_page(self) -> Self {
        let _ = Reflect::set(&self.init, &"keepalive".into(), &true.into());
        self
    }

    pub fn json(self, body: &impl Serialize) -> Self {
        // The API's types have only text keys, so they always serialise.
        self.body("application/json", &serde_json::to_string(body).unwrap_or_default().into())
    }

    pub fn file(self, file: &Blob) -> Self {
        self.body("application/octet-stream", file)
    }

    pub fn body(self, content_type: &str, body: &JsValue) -> Self {
        if let Ok(headers) = Headers::new() {
            let _ = headers.set("content-type", content_type);
            self.init.set_headers(&headers);
        }
        self.init.set_body(body);
        self
    }

    async fn fetch(self) -> Answer<Response> {
        let sent = window().fetch_with_str_and_init(&format!("{ROOT}{}", self.path), &self.init);
        Ok(settled(Ok(sent)).await?.unchecked_into())
    }

    async fn send(self) -> Answer<Response> {
        successful(self.fetch().await?).await
    }

    pub async fn text(self) -> Answer<String> {
        text_of(self.send().await?).await
    }

    /// For a call whose answer says no more than that it worked.
    pub async fn done(self) -> Answer<()> {
        self.text().await.map(drop)
    }

    /// A file, and the name that the station gives it.
    pub async fn attachment(self) -> Answer<(Blob, Option<String>)> {
        let response = self.send().await?;
        let disposition = response.headers().get("content-disposition").ok().flatten();
        let name = disposition.and_then(|text| Some(text.split('"').nth(1)?.to_owned()));
        Ok((settled(response.blob()).await?.unchecked_into(), name))
    }

    /// A file, and what the station says that it could not hold.
    pub async fn file_and_notes(self) -> Answer<(Blob, Vec<String>)> {
        let response = self.send().await?;
        let notes = response.headers().get(leadline_protocol::shapes::NOTES_HEADER).ok().flatten().unwrap_or_default();
        let notes = js_sys::decode_uri_component(&notes).map_or(notes, String::from);
        Ok((settled(response.blob()).await?.unchecked_into(), notes.lines().map(str::to_owned).collect()))
    }

    pub async fn read<T: DeserializeOwned>(self) -> Answer<T> {
        parsed(&self.text().await?)
    }

    /// For what may rightly not exist.
    pub async fn read_if_there<T: DeserializeOwned>(self) -> Answer<Option<T>> {
        match self.fetch().await? {
            response if response.status() == NOT_FOUND => Ok(None),
            response => parsed(&text_of(successful(response).await?).await?).map(Some),
        }
    }
}
