//! The files as one Spring context: their elements in order, their beans by name, and the remarks.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use secure_text::printable;

use super::remark::{Remark, Weight, XmlPosition};
use super::xml::{Element, Tree, attribute, name};

pub(super) struct Context<'a> {
    trees: &'a [Tree<'a>],
    /// In the order in which Spring reads them.
    pub elements: Vec<Element<'a>>,
    named: HashMap<&'a str, Element<'a>>,
    remarks: RefCell<Vec<Remark>>,
}

impl<'a> Context<'a> {
    pub fn new(trees: &'a [Tree<'a>]) -> Self {
        let elements = in_order(trees);
        Self {
            trees,
            named: by_name(&elements),
            elements,
            remarks: RefCell::default(),
        }
    }

    pub fn named(&self, name: &str) -> Option<Element<'a>> {
        self.named.get(name).copied()
    }

    /// Whether the file that an `<import>` names is among those that were given.
    pub fn has_file_of(&self, import: Element<'a>) -> bool {
        imported(self.trees, import).is_some()
    }

    pub fn place(&self, element: Element<'a>) -> XmlPosition {
        let is_own = |tree: &Tree<'_>| std::ptr::eq(&tree.document, element.document());
        let file = self.trees.iter().position(is_own).unwrap_or_default();
        let offset = element.range().start;
        let line = self.trees[file].line_at(offset);
        XmlPosition { file, line, offset }
    }

    /// How a text refers to `place`.
    pub fn cite(&self, place: XmlPosition) -> String {
        match self.trees {
            [_] => format!("line {}", place.line),
            trees => format!("{}:{}", printable(trees[place.file].name), place.line),
        }
    }

    pub fn say(&self, weight: Weight, element: Element<'a>, text: &str) {
        let place = self.place(element);
        self.remarks.borrow_mut().push(Remark {
            place,
            file: printable(self.trees[place.file].name),
            weight,
            text: printable(text),
        });
    }

    pub fn note(&self, element: Element<'a>, text: &str) {
        self.say(Weight::Note, element, text);
    }

    pub fn finding(&self, element: Element<'a>, text: &str) {
        self.say(Weight::Finding, element, text);
    }

    pub fn stop_start(&self, element: Element<'a>, text: &str) {
        self.say(Weight::StopsStart, element, text);
    }

    pub fn stop_build(&self, element: Element<'a>, text: &str) {
        self.say(Weight::StopsBuild, element, text);
    }

    /// Those made so far, by place, each once.
    pub fn remarks(&self) -> Vec<Remark> {
        let mut remarks = self.remarks.borrow().clone();
        remarks.sort();
        remarks.dedup();
        remarks
    }
}

/// The one file that `element` imports: from its own file's folder, or from some root of the class path.
fn imported(trees: &[Tree<'_>], element: Element<'_>) -> Option<usize> {
    let resource = attribute(element, "resource").filter(|_| name(element) == "import")?;
    let own = trees
        .iter()
        .find(|tree| std::ptr::eq(&tree.document, element.document()))?;
    let whole = |path: &Path| std::path::absolute(path).ok().map(path_clean::clean);
    let (scheme, path) = resource.split_once(':').unwrap_or(("", resource));
    let path = Path::new(path.trim_start_matches('/'));
    let beside = whole(&Path::new(own.name).parent()?.join(path))?;
    let is_it = |file: PathBuf| {
        if scheme.is_empty() {
            file == beside
        } else {
            file.ends_with(path)
        }
    };
    let mut found =
        (0..trees.len()).filter(|file| whole(Path::new(trees[*file].name)).is_some_and(is_it));
    let is_other = |file: &usize| !std::ptr::eq(&trees[*file].document, element.document());
    found
        .next()
        .filter(|_| found.next().is_none())
        .filter(is_other)
}

/// An imported file is read where its `<import>` stands, since the order of chains decides.
fn in_order<'a>(trees: &'a [Tree<'a>]) -> Vec<Element<'a>> {
    let all = |file: usize| trees[file].document.descendants();
    let inner: HashSet<_> = (0..trees.len())
        .flat_map(all)
        .filter_map(|element| imported(trees, element))
        .collect();
    let mut roots = Vec::from_iter(0..trees.len());
    roots.sort_by_key(|file| inner.contains(file));

    let (mut elements, mut read) = (Vec::new(), HashSet::new());
    for root in roots {
        let mut open = Vec::from_iter(read.insert(root).then(|| all(root)));
        while let Some(file) = open.last_mut() {
            let Some(element) = file.find(Element::is_element) else {
                open.pop();
                continue;
            };
            elements.push(element);
            let next = imported(trees, element).filter(|file| read.insert(*file));
            open.extend(next.map(all));
        }
    }
    elements
}

fn by_name<'a>(elements: &[Element<'a>]) -> HashMap<&'a str, Element<'a>> {
    let mut named = HashMap::new();
    // An inner bean's name is not registered, so it must not stand in for a bean of that name.
    let is_outer = |it: &&Element<'a>| it.parent_element().is_none_or(|up| name(up) == "beans");
    for element in elements.iter().filter(is_outer) {
        let names = attribute(*element, "name").filter(|_| name(*element) == "bean");
        let names = names.into_iter().flat_map(|all| all.split([',', ';', ' ']));
        named.extend(
            names
                .chain(attribute(*element, "id"))
                .map(|it| (it, *element)),
        );
    }
    for alias in elements.iter().filter(|it| name(**it) == "alias") {
        let bean = attribute(*alias, "name").and_then(|name| named.get(name).copied());
        named.extend(attribute(*alias, "alias").zip(bean));
    }
    named
}
