//! The fixed texts that a path must contain to match a pattern.

use regex_syntax::hir::{Class, Hir, HirKind};

/// A matching path contains one of these texts, in some ASCII case.
pub(super) type Clue = Vec<Vec<u8>>;

/// Each of these holds of every matching path that has no empty segment.
pub(super) fn clues(hir: &Hir) -> Vec<Clue> {
    let mut reader = Reader::default();
    reader.read(hir);
    reader.end_text();
    reader.clues
}

#[derive(Default)]
struct Reader {
    text: Vec<u8>,
    clues: Vec<Clue>,
}

impl Reader {
    fn read(&mut self, hir: &Hir) {
        match hir.kind() {
            HirKind::Empty | HirKind::Look(_) => {}
            HirKind::Literal(literal) => self.text.extend(literal.0.to_ascii_lowercase()),
            HirKind::Class(class) => match letter(class) {
                Some(letter) => self.text.push(letter),
                None => self.end_text(),
            },
            HirKind::Capture(_) | HirKind::Concat(_) => {
                hir.kind().subs().iter().for_each(|part| self.read(part));
            }
            HirKind::Repetition(run) if run.min > 0 && is_slash(&run.sub) => self.text.push(b'/'),
            HirKind::Repetition(repetition) => {
                self.end_text();
                if repetition.min > 0 {
                    self.clues.extend(clues(&repetition.sub));
                }
            }
            HirKind::Alternation(branches) => {
                self.end_text();
                let shortest = |clue: &Clue| clue.iter().map(Vec::len).min();
                let best = |branch| clues(branch).into_iter().max_by_key(shortest);
                let each: Option<Vec<Clue>> = branches.iter().map(best).collect();
                self.clues.extend(each.map(|each| each.concat()));
            }
        }
    }

    fn end_text(&mut self) {
        if !self.text.is_empty() {
            self.clues.push(vec![std::mem::take(&mut self.text)]);
        }
    }
}

pub(super) fn is_slash(hir: &Hir) -> bool {
    matches!(hir.kind(), HirKind::Literal(literal) if *literal.0 == *b"/")
}

/// The letter, if `class` is just its two ASCII cases.
fn letter(class: &Class) -> Option<u8> {
    let class = match class {
        Class::Unicode(class) => class.to_byte_class()?,
        Class::Bytes(class) => class.clone(),
    };
    let [upper, lower] = class.ranges() else {
        return None;
    };
    let is_pair = [upper.end(), lower.start(), lower.end()]
        .iter()
        .all(|byte| byte.eq_ignore_ascii_case(&upper.start()));
    is_pair.then_some(lower.start())
}
