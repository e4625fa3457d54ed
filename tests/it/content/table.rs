//! Reads routes.txt and situations.txt, whose first lines explain them.

use std::fmt;

use reqwest::Method;

fn lines(file: &str) -> impl Iterator<Item = (usize, &'static str)> + use<> {
    let path = format!("{}/tests/it/content/{file}", env!("CARGO_MANIFEST_DIR"));
    let text: &'static str = std::fs::read_to_string(path).unwrap().leak();
    (1..).zip(text.lines()).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    None,
    Echo,
    Entry,
    Link,
    Member,
}

pub struct Route {
    pub line: usize,
    pub api: &'static str,
    pub method: &'static str,
    /// As the router has it.
    pub path: &'static str,
    pub kind: Kind,
    options: Vec<&'static str>,
}

pub fn routes() -> Vec<Route> {
    let parse = |(line, text): (usize, &'static str)| {
        let words: Vec<_> = text.split_whitespace().collect();
        let [api, method, path, kind, ref options @ ..] = words[..] else {
            panic!("routes.txt:{line} is short")
        };
        let kind = match kind {
            "none" => Kind::None,
            "echo" => Kind::Echo,
            "entry" => Kind::Entry,
            "link" => Kind::Link,
            "member" => Kind::Member,
            other => panic!("routes.txt:{line}: {other} is not a kind"),
        };
        Route { line, api, method, path, kind, options: options.to_vec() }
    };
    lines("routes.txt").map(parse).collect()
}

impl Route {
    pub fn option(&self, name: &str) -> Option<&'static str> {
        self.options.iter().copied().find_map(|option| option.strip_prefix(name)?.strip_prefix('='))
    }

    pub fn list(&self, name: &str) -> Vec<&'static str> {
        self.option(name).map_or(Vec::new(), |list| list.split(',').collect())
    }

    pub fn has(&self, flag: &str) -> bool {
        self.options.contains(&flag)
    }

    pub fn must_yield(&self) -> bool {
        !matches!(self.kind, Kind::None | Kind::Echo)
    }

    pub fn http_method(&self) -> Method {
        if self.method == "ANY" { Method::GET } else { self.method.parse().unwrap() }
    }

    /// `at`, or else the path with a placeholder for each parameter.
    pub fn target(&self) -> String {
        if let Some(at) = self.option("at") {
            return at.to_owned();
        }
        let segments: Vec<_> = self.path.split('/').collect();
        let placeholder = |(place, segment): (usize, &&str)| match *segment {
            "{name}" | "{key}" | "{token}" | "{code}" => "<?token>".to_owned(),
            _ if segment.starts_with('{') => format!("<?{}>", segments[place - 1]),
            _ => (*segment).to_owned(),
        };
        segments.iter().enumerate().map(placeholder).collect::<Vec<_>>().join("/")
    }
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "routes.txt:{} {} {}", self.line, self.method, self.path)
    }
}

pub struct Situation {
    pub name: &'static str,
    /// Each line's first word, and the rest.
    pub lines: Vec<(&'static str, &'static str)>,
}

pub fn situations() -> Vec<Situation> {
    let mut all: Vec<Situation> = Vec::new();
    for (_, line) in lines("situations.txt") {
        match line.strip_prefix('[') {
            Some(name) => all.push(Situation { name: name.trim_end_matches(']'), lines: Vec::new() }),
            None => {
                let (key, rest) = line.split_once(' ').unwrap_or((line, ""));
                all.last_mut().unwrap().lines.push((key, rest.trim()));
            }
        }
    }
    all
}

impl Situation {
    pub fn value(&self, key: &str) -> Option<&'static str> {
        self.lines.iter().find(|(own, _)| *own == key).map(|(_, value)| *value)
    }

    pub fn words(&self, key: &str) -> Vec<&'static str> {
        self.value(key).unwrap_or_default().split_whitespace().collect()
    }
}
