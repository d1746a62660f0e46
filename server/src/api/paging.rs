//! The query and the `Link` header of a paged list.

use axum::{
    http::{HeaderValue, Uri, header},
    response::{IntoResponse, Response},
};
use leadline_protocol::VehicleId;
use serde::{Deserialize, Serialize};
use utoipa::IntoParams;

use super::{error::Failure, extract::Json};
use crate::store::{Order, Page};

const MAX_LIMIT: u32 = 10_000;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct PageQuery {
    /// The most items to return. The default is 1000.
    #[param(minimum = 1, maximum = 10000)]
    limit: Option<u32>,
    /// The id of the last item of the page before.
    after: Option<i64>,
    /// Leave out what is earlier than this, in milliseconds since 1970 UTC.
    from_ms: Option<i64>,
    /// Leave out what is later than this.
    until_ms: Option<i64>,
    /// Only this vehicle's items.
    vehicle: Option<VehicleId>,
    /// By time and then by id. The default is `asc`.
    #[param(inline)]
    order: Option<Order>,
}

impl PageQuery {
    pub fn checked(self) -> Result<Page, Failure> {
        let Self { limit, after, from_ms, until_ms, vehicle, order } = self;
        Ok(Page { limit: checked_limit(limit)?, after, from_ms, until_ms, vehicle, order: order.unwrap_or_default() })
    }
}

pub fn checked_limit(limit: Option<u32>) -> Result<u32, Failure> {
    match limit.unwrap_or(Page::default().limit) {
        limit @ 1..=MAX_LIMIT => Ok(limit),
        limit => Err(Failure::bad_request(format!("`limit` is {limit}. It must be from 1 to {MAX_LIMIT}."))),
    }
}

/// The items as a JSON array. A full page links to the next, which may turn out empty.
pub fn respond<Item: Serialize>(items: Vec<Item>, id: impl Fn(&Item) -> i64, page: &Page, uri: &Uri) -> Response {
    let next = items.get(page.limit as usize - 1).and_then(|last| link_after(id(last), uri));
    (next.map(|link| [(header::LINK, link)]), Json(items)).into_response()
}

fn link_after(id: i64, uri: &Uri) -> Option<HeaderValue> {
    let after = format!("after={id}");
    let pairs = uri.query().unwrap_or_default().split('&');
    let kept: Vec<&str> =
        pairs.filter(|pair| !pair.is_empty() && !pair.starts_with("after=")).chain([&*after]).collect();
    HeaderValue::try_from(format!("<{}?{}>; rel=\"next\"", uri.path(), kept.join("&"))).ok()
}
