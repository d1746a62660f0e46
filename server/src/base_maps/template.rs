//! A tile URL. It may hold a key, so no message repeats it.

use ureq::http::Uri;

use super::{Address, mbtiles::row_from_south, upstream::may_connect_to};

const MAX_URL_BYTES: usize = 2000;

pub struct Template {
    url: String,
    host: String,
}

impl Template {
    /// The error is a sentence.
    pub fn parse(url: &str) -> Result<Self, String> {
        // Browsers escape the braces when a URL is copied. `{s}` picks one of several mirrors, and `{r}` finer tiles.
        let mended = [("%7B", "{"), ("%7b", "{"), ("%7D", "}"), ("%7d", "}"), ("{s}", "a"), ("{r}", "")];
        let url = mended.iter().fold(url.trim().to_owned(), |url, (from, to)| url.replace(from, to));
        if url.len() > MAX_URL_BYTES {
            return Err(format!("A tile URL has at most {MAX_URL_BYTES} characters."));
        }
        if !(url.contains("{z}") && url.contains("{x}") && (url.contains("{y}") || url.contains("{-y}"))) {
            return Err("A tile URL needs {z}, {x} and {y}, as in https://tiles.example.org/{z}/{x}/{y}.png.".into());
        }
        let mut template = Self { url, host: String::new() };
        let [first, other] = [[0, 0, 0], [3, 1, 2]].map(|address| template.url_of(address));
        if first.contains(['{', '}']) {
            return Err("Only {z}, {x}, {y} and {-y} are filled in. Put your key or value in place of the rest.".into());
        }
        let (Ok(first), Ok(other)) = (first.parse::<Uri>(), other.parse::<Uri>()) else {
            return Err("That is not a URL. Check it for spaces.".into());
        };
        let host = first.host().filter(|host| !host.is_empty() && matches!(first.scheme_str(), Some("http" | "https")));
        let host = host.ok_or("A tile URL begins with http:// or https:// and the server's name.")?;
        if first.authority() != other.authority() {
            return Err("{z}, {x} and {y} belong after the server's name.".into());
        }
        if host.trim_matches(['[', ']']).parse().is_ok_and(|address| !may_connect_to(address)) {
            return Err("That is a link-local or reserved address, from which no tiles are fetched.".into());
        }
        template.host = host.trim_end_matches('.').to_ascii_lowercase();
        Ok(template)
    }

    pub fn host(&self) -> &str {
        &self.host
    }

    pub fn url_of(&self, address @ [zoom, x, y]: Address) -> String {
        let numbers = [("{z}", zoom), ("{x}", x), ("{y}", y), ("{-y}", row_from_south(address))];
        numbers.iter().fold(self.url.clone(), |url, (name, number)| url.replace(name, &number.to_string()))
    }

    /// OpenStreetMap's tile usage policy allows only the tiles that someone is looking at.
    pub fn forbids_bulk_download(&self) -> bool {
        let mut labels = self.host.rsplit('.');
        matches!(labels.nth(1), Some("openstreetmap" | "osm"))
    }

    pub fn usual_attribution(&self) -> String {
        if self.forbids_bulk_download() { "© OpenStreetMap contributors".into() } else { self.host.clone() }
    }
}
