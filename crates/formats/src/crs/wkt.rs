//! Well-known text as a tree.

const MAX_DEPTH: usize = 16;
const MAX_BYTES: usize = 64 << 10;

#[derive(Debug, Default)]
pub struct Node {
    /// In upper case.
    pub keyword: String,
    /// The first quoted text.
    pub name: String,
    pub numbers: Vec<f64>,
    pub children: Vec<Node>,
}

impl Node {
    /// The first node of a text. ESRI may put a second after it, for heights.
    pub fn parse(text: &str) -> Option<Self> {
        let (mut open, mut word, mut letters) = (Vec::<Self>::new(), String::new(), text.chars().take(MAX_BYTES));
        while let Some(letter) = letters.next() {
            match letter {
                '"' => {
                    let text: String = letters.by_ref().take_while(|&letter| letter != '"').collect();
                    let node = open.last_mut()?;
                    if node.name.is_empty() {
                        node.name = text;
                    } else {
                        node.numbers.extend(text.parse::<f64>());
                    }
                }
                '[' | '(' if open.len() == MAX_DEPTH => return None,
                '[' | '(' => open.push(Self { keyword: std::mem::take(&mut word).to_uppercase(), ..Self::default() }),
                ',' | ']' | ')' => {
                    let number = std::mem::take(&mut word).parse().ok().filter(|number: &f64| number.is_finite());
                    open.last_mut()?.numbers.extend(number);
                    if letter != ',' {
                        let closed = open.pop()?;
                        let Some(parent) = open.last_mut() else { return Some(closed) };
                        parent.children.push(closed);
                    }
                }
                _ if letter.is_whitespace() => {}
                _ => word.push(letter),
            }
        }
        None
    }

    pub fn child(&self, keyword: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.keyword == keyword)
    }

    /// This node or the first below it.
    pub fn find(&self, keyword: &str) -> Option<&Self> {
        if self.keyword == keyword { Some(self) } else { self.children.iter().find_map(|child| child.find(keyword)) }
    }

    /// The first number of a child.
    pub fn value(&self, keyword: &str) -> Option<f64> {
        self.child(keyword)?.numbers.first().copied()
    }

    /// The name's letters and digits, in lower case: ESRI and OGC differ in all else.
    pub fn key(&self) -> String {
        self.name.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_lowercase()
    }
}
