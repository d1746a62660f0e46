//! The named numbers of a calibration file, whether it is YAML, JSON, XML or ROS's INI.
//!
//! All four give a name and then its values, so nesting can be passed over. That also reads OpenCV's YAML, which YAML
//! parsers refuse.

/// These describe the matrix that was named before them.
const MATRIX_SHAPE: [&str; 6] = ["rows", "cols", "dt", "type_id", "sizes", "shape"];
const MATRIX_DATA: [&str; 2] = ["data", "vals"];

pub(super) struct Field {
    /// In lower case, with only its letters and digits.
    pub name: String,
    pub line: usize,
    pub values: Vec<String>,
}

#[derive(Default)]
struct Reader {
    fields: Vec<Field>,
    line: usize,
    in_shape: bool,
}

pub(super) fn read(text: &str) -> Vec<Field> {
    let mut reader = Reader::default();
    let is_xml = text.trim_start().starts_with('<');
    let is_ini = text.split(['\n', '\r']).any(|line| line.trim().eq_ignore_ascii_case("[image]"));
    let text = text.replace("\r\n", "\n");
    let mut in_tag = false;
    for line in text.split(['\n', '\r']) {
        reader.line += 1;
        let uncommented = line.split('#').next().unwrap_or_default().trim();
        if is_xml {
            reader.xml(line, &mut in_tag);
        } else if is_ini && uncommented.starts_with(|first: char| first.is_alphabetic() || first == '[') {
            reader.name(uncommented);
        } else {
            reader.yaml(uncommented);
        }
    }
    reader.fields
}

impl Reader {
    fn name(&mut self, name: &str) {
        let name = name.trim().trim_matches(['"', '\'']).to_lowercase();
        self.in_shape = MATRIX_SHAPE.contains(&name.as_str());
        if !self.in_shape && !MATRIX_DATA.contains(&name.as_str()) {
            let name = name.chars().filter(char::is_ascii_alphanumeric).collect();
            self.fields.push(Field { name, line: self.line, values: Vec::new() });
        }
    }

    fn values(&mut self, text: &str) {
        let words = text.split(is_separator).map(|word| word.trim_matches(['"', '\'']));
        let is_value = |word: &&str| !(word.starts_with(['!', '&']) || matches!(*word, "" | "-" | "---" | "..."));
        if let Some(field) = self.fields.last_mut().filter(|_| !self.in_shape) {
            field.values.extend(words.filter(is_value).map(str::to_owned));
        }
    }

    fn yaml(&mut self, mut line: &str) {
        while let Some((before, after)) = line.split_once(':') {
            let (values, name) = before.trim_end().rsplit_once(is_separator).unwrap_or(("", before));
            self.values(values);
            self.name(name);
            line = after;
        }
        self.values(line);
    }

    fn xml(&mut self, line: &str, in_tag: &mut bool) {
        for (index, piece) in line.split('<').enumerate() {
            *in_tag |= index > 0;
            if index > 0 && piece.starts_with(char::is_alphabetic) {
                self.name(piece.split([' ', '>', '/']).next().unwrap_or_default());
            }
            let text = if *in_tag { piece.split_once('>').map(|(_, text)| text) } else { Some(piece) };
            *in_tag = text.is_none();
            self.values(text.unwrap_or_default());
        }
    }
}

fn is_separator(letter: char) -> bool {
    letter.is_whitespace() || ",[]{}()".contains(letter)
}
