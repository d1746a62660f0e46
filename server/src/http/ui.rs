//! The browser UI's files, which are embedded in the program already compressed.

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    io::Read,
    path::PathBuf,
};

use axum::{
    body::Bytes,
    http::{HeaderMap, Method, StatusCode, Uri, header},
    response::{IntoResponse, Response},
};
use flate2::read::GzDecoder;

use crate::api::error::Failure;

/// Each file's name, and its content in gzip.
static EMBEDDED: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/ui_files.rs"));
/// Names a folder to read the files from on each request, for work on the UI.
const FOLDER_VARIABLE: &str = "LEADLINE_UI_DIR";

/// Answers every request that no route took.
pub async fn serve(method: Method, uri: Uri, headers: HeaderMap) -> Result<Response, Failure> {
    let name = match uri.path().trim_start_matches('/') {
        "" => "index.html",
        name => name,
    };
    let gzip = load(name).await.ok_or_else(|| match name {
        "index.html" => Failure::not_found("This build has no UI. Run `cargo xtask ui`, then build the station again."),
        _ => Failure::not_found(format!("There is nothing at {}. The API is described at /api/docs.", uri.path())),
    })?;
    if method != Method::GET && method != Method::HEAD {
        return Ok((StatusCode::METHOD_NOT_ALLOWED, [(header::ALLOW, "GET,HEAD")]).into_response());
    }
    let listed = |name| headers.get_all(name).into_iter().flat_map(|value| value.to_str().unwrap_or("").split(','));
    let mut hasher = DefaultHasher::new();
    gzip.hash(&mut hasher);
    // Weak, because it stands for both encodings.
    let tag = format!("W/\"{:016x}\"", hasher.finish());
    let is_cached = listed(header::IF_NONE_MATCH).any(|known| known.trim() == tag);
    let common = [
        (header::CONTENT_TYPE, content_type(name)),
        (header::ETAG, &tag),
        (header::CACHE_CONTROL, "no-cache"),
        (header::VARY, "Accept-Encoding"),
    ];
    if is_cached {
        return Ok((StatusCode::NOT_MODIFIED, common).into_response());
    }
    if listed(header::ACCEPT_ENCODING).any(accepts_gzip) {
        return Ok((common, [(header::CONTENT_ENCODING, "gzip")], gzip).into_response());
    }
    let plain = tokio::task::spawn_blocking(move || {
        let mut plain = Vec::new();
        GzDecoder::new(&*gzip).read_to_end(&mut plain).map(|_| plain)
    });
    let plain =
        plain.await?.map_err(|error| Failure::internal(format!("The UI's file {name} is damaged: {error}.")))?;
    Ok((common, plain).into_response())
}

async fn load(name: &str) -> Option<Bytes> {
    let Some(folder) = std::env::var_os(FOLDER_VARIABLE) else {
        return EMBEDDED.iter().find(|(known, _)| *known == name).map(|(_, gzip)| Bytes::from_static(gzip));
    };
    // The bundle is flat, so a name with any kind of separator is not in it.
    if !name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte)) {
        return None;
    }
    tokio::fs::read(PathBuf::from(folder).join(format!("{name}.gz"))).await.ok().map(Bytes::from)
}

/// Reads one item of `Accept-Encoding`, such as `gzip;q=0.5`.
fn accepts_gzip(item: &str) -> bool {
    let (coding, weight) = item.split_once(';').unwrap_or((item, ""));
    coding.trim().eq_ignore_ascii_case("gzip") && weight.trim().trim_start_matches("q=").parse() != Ok(0.0_f32)
}

fn content_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("txt") => "text/plain; charset=utf-8",
        Some("json" | "map" | "webmanifest") => "application/json",
        Some("wasm") => "application/wasm",
        Some("svg") => "image/svg+xml",
        Some("png") => "image/png",
        Some("ico") => "image/x-icon",
        Some("woff2") => "font/woff2",
        _ => "application/octet-stream",
    }
}
