//! Areas, routes and fences, to and from files.

use js_sys::Array;
use leadline_protocol::{
    MissionId, Plan,
    shapes::{RouteRequest, ShapeFormat},
};
use web_sys::{AbortSignal, File};

use super::{Answer, failure, http::Request};

/// No file that Leadline reads holds this.
const BOUNDARY: &str = "leadline-7f3a9c1e5b8d4026a1c7e9f30b5d8a42";

/// A file, and what the station had to leave out of it.
pub type Exported = (web_sys::Blob, Vec<String>);

/// The shapes of some files, as JSON.
pub async fn import(files: &[File]) -> Answer<String> {
    let form = Array::new();
    for file in files {
        let name = file.name().replace(['"', '\r', '\n'], "'");
        let header =
            format!("--{BOUNDARY}\r\nContent-Disposition: form-data; name=\"file\"; filename=\"{name}\"\r\n\r\n");
        form.push(&header.into());
        form.push(file);
        form.push(&"\r\n".into());
    }
    form.push(&format!("--{BOUNDARY}--\r\n").into());
    let form =
        web_sys::Blob::new_with_blob_sequence(&form).map_err(|_| failure("The browser could not read the files."))?;
    let request = Request::new("POST", "/shapes/import".into());
    request.body(&format!("multipart/form-data; boundary={BOUNDARY}"), &form).text().await
}

pub async fn plan_route(request: &RouteRequest, given_up: &AbortSignal) -> Answer<Plan> {
    Request::new("POST", "/plans/route".into()).json(request).until(given_up).read().await
}

pub async fn export_plan(plan: &Plan, format: ShapeFormat) -> Answer<Exported> {
    Request::new("POST", format!("/plans/export?format={}", format.extension())).json(plan).file_and_notes().await
}

/// `what` is `track` or `plan`. `whose` ends the query.
pub async fn export_mission(id: &MissionId, what: &str, format: ShapeFormat, whose: &str) -> Answer<Exported> {
    let path = format!("/missions/{id}/{what}/export?format={}{whose}", format.extension());
    Request::new("GET", path).file_and_notes().await
}
