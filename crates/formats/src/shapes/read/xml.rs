//! XML as a tree. Prefixes and case are ignored, nothing is fetched, and no entity is declared.

use encoding_rs::Encoding;
use quick_xml::escape::{resolve_xml_entity, unescape};
use quick_xml::events::{BytesStart, Event};

use super::super::{fault, gather::Gathered};
use crate::{FormatError, text};

const MAX_DEPTH: usize = 128;
const MAX_ELEMENTS: usize = 3_000_000;
const CUT_SHORT: &str = "the XML is cut short: it ends before its elements are closed";

pub struct Document {
    text: String,
    pub root: Element,
}

#[derive(Default)]
pub struct Element {
    /// In lower case, like the names of attributes.
    pub name: String,
    attributes: Box<[(String, String)]>,
    pub text: String,
    pub children: Vec<Element>,
    offset: usize,
}

impl Element {
    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// The trimmed text of the first child of that name, or nothing.
    pub fn text_of<'a>(&'a self, name: &'a str) -> &'a str {
        self.all(name).next().map_or("", |child| child.text.trim())
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    fn opened_by(tag: &BytesStart, offset: usize) -> Self {
        let mut attributes = tag.attributes();
        let attributes = attributes.with_checks(false).map_while(Result::ok).take(100).map(|attribute| {
            let value =
                unescape(&attribute.value).map_or_else(|_| attribute.value.to_string(), |text| text.into_owned());
            (attribute.key.local_name().as_ref().to_lowercase(), value)
        });
        Self {
            name: tag.local_name().as_ref().to_lowercase(),
            attributes: attributes.collect(),
            offset,
            ..Self::default()
        }
    }
}

impl Document {
    pub fn parse(bytes: &[u8], found: &mut Gathered) -> Result<Self, FormatError> {
        let text::Decoded { mut text, notes } = text::decode(bytes)?;
        // A note says that the encoding was a guess, and the file may know better.
        match declared_encoding(&text).filter(|_| !notes.is_empty()) {
            Some(encoding) => text = encoding.decode_without_bom_handling(bytes).0.into_owned(),
            None => notes.into_iter().for_each(|note| found.note(note)),
        }
        match tree(&text) {
            Ok((root, end)) => {
                if text.get(end..).is_some_and(|rest| rest.contains("</")) {
                    found.note("There is more XML after the end of the document, and it was left out.");
                }
                Ok(Self { text, root })
            }
            Err((offset, cause)) => Err(error_at(&text, offset, cause)),
        }
    }

    pub fn error(&self, element: &Element, cause: impl Into<String>) -> FormatError {
        error_at(&self.text, element.offset, cause.into())
    }
}

fn error_at(text: &str, offset: usize, cause: String) -> FormatError {
    fault(format!("line {}", 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()), cause)
}

fn declared_encoding(text: &str) -> Option<&'static Encoding> {
    let label = text.split_once("?>")?.0.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.output_encoding() != encoding_rs::UTF_8)
}

/// The root, and the offset of its end.
fn tree(text: &str) -> Result<(Element, usize), (usize, String)> {
    let mut reader = quick_xml::Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().allow_dangling_amp = true;
    let (mut open, mut count) = (Vec::<Element>::new(), 0);
    loop {
        let offset = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| {
            let cause: String = error.to_string().chars().take(200).collect();
            let offset = reader.error_position() as usize;
            let is_cut = text.get(offset..).is_some_and(|rest| !rest.contains('>'));
            (offset, if is_cut { CUT_SHORT.into() } else { format!("this is not valid XML ({cause})") })
        })?;
        let refuse = |cause: String| Err((offset, cause));
        match (event, open.len()) {
            (Event::Start(_), MAX_DEPTH) => {
                return refuse(format!("it nests deeper than the limit of {MAX_DEPTH} levels"));
            }
            (Event::Start(_), _) if count == MAX_ELEMENTS => {
                return refuse(format!("it has more than the limit of {MAX_ELEMENTS} elements; split it"));
            }
            (Event::Start(tag), _) => {
                count += 1;
                open.push(Element::opened_by(&tag, offset));
            }
            (Event::End(_), _) => {
                let mut closed = open.pop().unwrap_or_default();
                closed.children.shrink_to_fit();
                match open.last_mut() {
                    Some(parent) => parent.children.push(closed),
                    None => return Ok((closed, reader.buffer_position() as usize)),
                }
            }
            (Event::DocType(declarations), _) if declarations.contains("<!ENTITY") => {
                return refuse("it declares XML entities, which are not expanded; save it again without them".into());
            }
            (Event::Eof, _) => return refuse(CUT_SHORT.into()),
            (content, _) => open.last_mut().into_iter().for_each(|element| append(&content, element)),
        }
    }
}

fn append(content: &Event, Element { text, children, .. }: &mut Element) {
    match content {
        Event::Text(gap) if !children.is_empty() && gap.trim().is_empty() => {}
        Event::Text(words) => text.push_str(words),
        Event::CData(words) => text.push_str(words),
        Event::GeneralRef(name) => match (name.resolve_char_ref(), resolve_xml_entity(name)) {
            (Ok(Some(letter)), _) => text.push(letter),
            (_, Some(letter)) => text.push_str(letter),
            _ if &**name == "nbsp" => text.push(' '),
            _ => text.extend(["&", name, ";"]),
        },
        _ => {}
    }
}
