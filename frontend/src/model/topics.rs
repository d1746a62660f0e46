//! The habitat map's topics as the operator's list shows and changes them.

use leadline_protocol::habitat::{Topic, TopicEdit};

/// The ids of the topics that are not merged into another, the largest first. Those in `held` keep their places.
pub fn listed(topics: &[Topic], held: &[u8]) -> Vec<u8> {
    let mut ids: Vec<_> = topics.iter().filter(|topic| topic.merged_into.is_none()).map(|topic| topic.id).collect();
    ids.sort_by_key(|id| held.iter().position(|each| each == id).unwrap_or(usize::MAX));
    ids
}

pub fn share_pct(topic: &Topic, all: &[Topic]) -> f64 {
    100.0 * topic.area_m2 / all.iter().map(|each| each.area_m2).sum::<f64>().max(f64::EPSILON)
}

/// The edit that changes nothing. An edit replaces all that was said before, so each starts from this.
pub fn unchanged(topic: &Topic) -> TopicEdit {
    TopicEdit { name: Some(topic.name.clone()), colour: Some(topic.colour.clone()), merged_into: topic.merged_into }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn topic(id: u8, area_m2: f64, merged_into: Option<u8>) -> Topic {
        Topic { id, name: String::new(), colour: String::new(), merged_into, area_m2, examples: Vec::new() }
    }

    #[test]
    fn held_topics_keep_their_places_as_areas_change() {
        let topics = [topic(7, 30.0, None), topic(2, 20.0, None), topic(5, 10.0, None), topic(1, 0.0, Some(7))];
        assert_eq!(listed(&topics, &[]), [7, 2, 5]);
        assert_eq!(listed(&topics, &[5, 1, 2]), [5, 2, 7]);
    }

    #[test]
    fn a_map_with_no_area_has_shares_of_zero() {
        let topics = [topic(0, 0.0, None)];
        assert_eq!(share_pct(&topics[0], &topics), 0.0);
    }
}
