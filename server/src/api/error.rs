//! Errors as the API gives them: a status and an [`ApiError`].

use std::fmt::Display;

use axum::{
    Json,
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use leadline_protocol::{LatLon, api::ApiError};

use crate::store::StoreError;

/// Why a request failed.
#[derive(Debug, thiserror::Error)]
#[error("{}", body.error)]
pub struct Failure {
    status: StatusCode,
    body: ApiError,
}

impl Failure {
    pub fn new(status: StatusCode, cause: impl Display) -> Self {
        Self { status, body: ApiError { error: cause.to_string(), at: None } }
    }

    /// 400: the request could not be read.
    pub fn bad_request(cause: impl Display) -> Self {
        Self::new(StatusCode::BAD_REQUEST, cause)
    }

    pub fn not_found(cause: impl Display) -> Self {
        Self::new(StatusCode::NOT_FOUND, cause)
    }

    /// 422: the request was read, but what it asks for makes no sense.
    pub fn unprocessable(cause: impl Display) -> Self {
        Self::new(StatusCode::UNPROCESSABLE_ENTITY, cause)
    }

    /// 500: the station's own fault, which is also logged.
    pub fn internal(cause: impl Display) -> Self {
        tracing::error!("{cause}");
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, cause)
    }

    /// Says where on the map the fault lies.
    pub fn at(mut self, place: Option<LatLon>) -> Self {
        self.body.at = place;
        self
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Self {
        match error {
            StoreError::NotFound(_) => Self::not_found(error),
            _ => Self::internal(error),
        }
    }
}

impl From<tokio::task::JoinError> for Failure {
    fn from(error: tokio::task::JoinError) -> Self {
        Self::internal(format!("The station failed while working on this request: {error}."))
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        (self.status, Json(self.body)).into_response()
    }
}

/// Gives the framework's own refusals, such as 405 and 413, the same body as ours.
pub async fn as_api_error(response: Response) -> Response {
    let status = response.status();
    let is_json = response.headers().get(header::CONTENT_TYPE).is_some_and(|kind| kind == "application/json");
    if is_json || status.as_u16() < 400 {
        return response;
    }
    let text = axum::body::to_bytes(response.into_body(), 4096).await.unwrap_or_default();
    let cause = match status {
        StatusCode::METHOD_NOT_ALLOWED => "This path does not take that method. See /api/docs.".into(),
        StatusCode::PAYLOAD_TOO_LARGE => super::extract::too_large(),
        _ if text.is_empty() => status.to_string(),
        _ => String::from_utf8_lossy(&text).into_owned(),
    };
    Failure::new(status, cause).into_response()
}
