//! Sending an exported file.

use axum::{
    body::Body,
    http::header,
    response::{IntoResponse, Response},
};
use tokio::io::AsyncReadExt;

use super::error::Failure;
use crate::layers::Exported;

const CHUNK_BYTES: usize = 256 << 10;
const MAX_FILE_STEM_CHARS: usize = 80;

/// The file is named after its mission, and then `ending`.
pub(super) async fn attachment(exported: Exported, ending: &str, content_type: &str) -> Result<Response, Failure> {
    let unreadable = |error| Failure::internal(format!("The export could not be read back: {error}."));
    let file = tokio::fs::File::open(&exported.path).await.map_err(unreadable)?;
    let name = file_name(&exported.mission_name, ending);
    let headers = [
        (header::CONTENT_TYPE, content_type.to_owned()),
        (header::CONTENT_LENGTH, file.metadata().await.map_err(unreadable)?.len().to_string()),
        (header::CONTENT_DISPOSITION, format!("attachment; filename=\"{name}\"")),
    ];
    let chunks = futures_util::stream::try_unfold((file, exported), |(mut file, exported)| async move {
        let mut chunk = Vec::with_capacity(CHUNK_BYTES);
        let read = file.read_buf(&mut chunk).await?;
        Ok::<_, std::io::Error>((read > 0).then_some((chunk, (file, exported))))
    });
    Ok((headers, Body::from_stream(chunks)).into_response())
}

/// As [`attachment`], for a file that is in memory.
pub(super) fn small_attachment(bytes: Vec<u8>, mission_name: &str, ending: &str, content_type: &str) -> Response {
    let disposition = format!("attachment; filename=\"{}\"", file_name(mission_name, ending));
    ([(header::CONTENT_TYPE, content_type.to_owned()), (header::CONTENT_DISPOSITION, disposition)], bytes)
        .into_response()
}

/// Only what is safe in a header and in any file system.
fn file_name(mission_name: &str, ending: &str) -> String {
    let name: String = mission_name.chars().take(MAX_FILE_STEM_CHARS).collect();
    let words = name.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    words.chain([ending]).collect::<Vec<_>>().join("-")
}
