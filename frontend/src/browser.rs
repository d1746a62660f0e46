//! Small services of the browser.

use std::{panic::PanicHookInfo, time::Duration};

use js_sys::{Array, Date, Promise};
use leadline_protocol::UnixMs;
use leptos::prelude::*;
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, HtmlAnchorElement, Url};

/// Elements in which letters are text.
pub const TEXT_FIELDS: &str = "input[type=text], textarea, [contenteditable]";
/// Elements that have their own use for letters or arrows.
pub const FIELDS: &str = "input:not([type=checkbox]), textarea, select, [contenteditable]";

pub fn focus_is_in(selector: &str) -> bool {
    document().active_element().is_some_and(|focused| matches!(focused.closest(selector), Ok(Some(_))))
}

/// Whether the page is on show and has the keyboard.
pub fn is_in_front() -> bool {
    !document().hidden() && document().has_focus().unwrap_or(false)
}

pub fn now_ms() -> UnixMs {
    Date::now() as UnixMs
}

pub async fn sleep(milliseconds: i32) {
    let timer = Promise::new(&mut |wake, _| {
        let _ = window().set_timeout_with_callback_and_timeout_and_arguments_0(&wake, milliseconds);
    });
    let _ = JsFuture::from(timer).await;
}

/// Such as `2026-03-14 09:26 UTC`.
pub fn date_and_time(time_ms: UnixMs) -> String {
    let date = Date::new(&JsValue::from_f64(time_ms as f64));
    let (year, month, day) = (date.get_utc_full_year(), date.get_utc_month() + 1, date.get_utc_date());
    format!("{year}-{month:02}-{day:02} {:02}:{:02} UTC", date.get_utc_hours(), date.get_utc_minutes())
}

/// Such as `2026-03-14 09:26:53 UTC`.
pub fn date_and_second(time_ms: UnixMs) -> String {
    date_and_time(time_ms).replace(" UTC", &format!(":{:02} UTC", time_ms.div_euclid(1000).rem_euclid(60)))
}

pub fn download(file_name: &str, text: &str) -> Result<(), JsValue> {
    save(file_name, &Blob::new_with_str_sequence(&Array::of1(&text.into()))?)
}

pub fn save(file_name: &str, file: &Blob) -> Result<(), JsValue> {
    let url = Url::create_object_url_with_blob(file)?;
    let link: HtmlAnchorElement = document().create_element("a")?.unchecked_into();
    link.set_href(&url);
    link.set_download(file_name);
    link.click();
    set_timeout(move || drop(Url::revoke_object_url(&url)), Duration::from_secs(60));
    Ok(())
}

/// A frozen page must not pass for a live one, so the style sheet covers it with a notice.
pub fn report_panic(panic: &PanicHookInfo) {
    leptos::logging::error!("{panic}");
    if let Some(body) = document().body() {
        body.set_class_name("crashed");
    }
}
