//! The names, colours and merges that an operator has given a map's topics.

use std::collections::BTreeMap;

use leadline_protocol::habitat::TopicEdit;
use leadline_vision::topics::colour;
use serde::{Deserialize, Serialize};

/// How many a map has. They count from 0.
pub const TOPICS: u8 = 64;
const MAX_NAME_CHARS: usize = 80;

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Edits(BTreeMap<u8, TopicEdit>);

impl Edits {
    /// The error is a sentence.
    pub fn set(&mut self, topic: u8, TopicEdit { name, colour, merged_into }: TopicEdit) -> Result<(), String> {
        let name = name.map(|name| name.trim().to_owned()).filter(|name| !name.is_empty());
        if name.as_ref().is_some_and(|name| name.chars().count() > MAX_NAME_CHARS || name.contains(char::is_control)) {
            return Err(format!("A topic's `name` must be one line of at most {MAX_NAME_CHARS} characters."));
        }
        if colour.as_deref().is_some_and(|colour| parse_colour(colour).is_none()) {
            return Err("A topic's `colour` must be # and six hexadecimal digits, such as #1f77b4.".into());
        }
        match merged_into {
            Some(into @ TOPICS..) => {
                return Err(format!("`merged_into` is {into}, but topics run from 0 to {}.", TOPICS - 1));
            }
            Some(into) if into == topic => return Err(format!("Topic {topic} cannot be merged into itself.")),
            Some(into) if self.merges_from(into).any(|other| other == topic) => {
                return Err(format!("Topic {into} is already merged into topic {topic}. Part them first."));
            }
            _ => {}
        }
        self.0.insert(topic, TopicEdit { name, colour, merged_into });
        self.0.retain(|_, edit| *edit != TopicEdit::default());
        Ok(())
    }

    /// The topic, the one that it is merged into, and so on.
    fn merges_from(&self, topic: u8) -> impl Iterator<Item = u8> {
        std::iter::successors(Some(topic), |topic| self.0.get(topic)?.merged_into).take(TOPICS.into())
    }

    /// For each topic, the one that it is shown and counted as.
    pub fn shown_as(&self) -> [u8; 256] {
        std::array::from_fn(|topic| self.merges_from(topic as u8).last().unwrap_or_default())
    }

    pub fn mentions(&self, topic: u8) -> bool {
        self.0.contains_key(&topic) || self.0.values().any(|edit| edit.merged_into == Some(topic))
    }

    pub fn name(&self, topic: u8) -> String {
        self.0.get(&topic).and_then(|edit| edit.name.clone()).unwrap_or_else(|| format!("Topic {topic}"))
    }

    pub fn colour(&self, topic: u8) -> [u8; 3] {
        self.0.get(&topic).and_then(|edit| parse_colour(edit.colour.as_ref()?)).unwrap_or_else(|| colour(topic))
    }
}

fn parse_colour(text: &str) -> Option<[u8; 3]> {
    let digits = text.strip_prefix('#').filter(|it| it.len() == 6 && it.bytes().all(|it| it.is_ascii_hexdigit()))?;
    let [_, colour @ ..] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
    Some(colour)
}
