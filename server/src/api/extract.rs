//! Extractors like axum's, whose refusals are [`Failure`]s that name the field.

use axum::{
    body::Bytes,
    extract::{FromRequest, FromRequestParts, Request},
    http::{StatusCode, request::Parts},
    response::{IntoResponse, Response},
};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::Value;

use super::error::Failure;

/// The largest request body. A plan with the most waypoints that a vehicle takes is about half of it.
pub const MAX_BODY_BYTES: usize = 32 << 20;
/// Larger bodies are parsed off the async threads.
const INLINE_BODY_BYTES: usize = 64 << 10;

pub(super) fn too_large() -> String {
    format!("The request's body is larger than the limit of {} MiB.", MAX_BODY_BYTES >> 20)
}

/// A JSON body, of a request or a response. A request's `Content-Type` is not looked at.
pub struct Json<T>(pub T);

impl<T: DeserializeOwned + Send + 'static, S: Send + Sync> FromRequest<S> for Json<T> {
    type Rejection = Failure;

    async fn from_request(request: Request, state: &S) -> Result<Self, Failure> {
        let bytes = Bytes::from_request(request, state).await.map_err(|rejection| match rejection.status() {
            status @ StatusCode::PAYLOAD_TOO_LARGE => Failure::new(status, too_large()),
            status => Failure::new(status, rejection.body_text()),
        })?;
        if bytes.len() <= INLINE_BODY_BYTES {
            return parse(&bytes).map(Self);
        }
        tokio::task::spawn_blocking(move || parse(&bytes)).await?.map(Self)
    }
}

impl<T: Serialize> IntoResponse for Json<T> {
    fn into_response(self) -> Response {
        axum::Json(self.0).into_response()
    }
}

fn parse<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Failure> {
    let not_json = |error: &serde_json::Error| Failure::bad_request(format!("The body is not valid JSON: {error}."));
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    let mut reader = serde_json::Deserializer::from_slice(bytes);
    let error = match serde_path_to_error::deserialize(&mut reader) {
        Ok(value) => return reader.end().map(|()| value).map_err(|error| not_json(&error)),
        Err(error) if !error.inner().is_data() => return Err(not_json(error.inner())),
        Err(error) => error,
    };
    let cause = error.inner().to_string();
    let mut fields = Vec::new();
    if error.path().iter().next().is_some() {
        fields.push(error.path().to_string());
    } else if let Ok(body) = serde_json::from_slice(bytes) {
        find_quoted_value(&body, "", &cause, &mut fields);
    }
    Err(Failure::unprocessable(match fields.as_slice() {
        [] => format!("The body cannot be used: {cause}."),
        _ => format!("The field `{}` cannot be used: {cause}.", fields.join("` or `")),
    }))
}

/// Serde loses the path inside flattened and tagged types, but its message quotes the value, so look for that.
fn find_quoted_value(value: &Value, path: &str, cause: &str, found: &mut Vec<String>) {
    const MOST_SUSPECTS: usize = 3;
    if found.len() == MOST_SUSPECTS {
        return;
    }
    let is_quoted = match value {
        Value::Null => cause.contains(": null,"),
        Value::Bool(_) | Value::Number(_) => cause.contains(&format!("`{value}`,")),
        Value::String(text) => cause.contains(&format!("{text:?}")) || cause.contains(&format!("variant `{text}`")),
        Value::Array(_) => cause.contains(": sequence,"),
        Value::Object(_) => cause.contains(": map,"),
    };
    if is_quoted && !path.is_empty() {
        found.push(path.trim_start_matches('.').to_owned());
    }
    for (index, item) in value.as_array().into_iter().flatten().enumerate() {
        find_quoted_value(item, &format!("{path}[{index}]"), cause, found);
    }
    for (key, item) in value.as_object().into_iter().flatten() {
        find_quoted_value(item, &format!("{path}.{key}"), cause, found);
    }
}

pub struct Path<T>(pub T);

impl<T: DeserializeOwned + Send, S: Send + Sync> FromRequestParts<S> for Path<T> {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Failure> {
        let path = axum::extract::Path::from_request_parts(parts, state).await;
        path.map(|path| Self(path.0)).map_err(|rejection| Failure::new(rejection.status(), rejection.body_text() + "."))
    }
}

pub struct Query<T>(pub T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequestParts<S> for Query<T> {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Failure> {
        axum::extract::Query::try_from_uri(&parts.uri).map(|query| Self(query.0)).map_err(|rejection| {
            let text = rejection.body_text();
            let cause = text.trim_start_matches("Failed to deserialize query string: ");
            Failure::bad_request(format!("The query cannot be used: {cause}."))
        })
    }
}
