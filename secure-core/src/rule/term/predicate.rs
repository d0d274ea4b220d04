use std::fmt;
use std::ops::Range;

use super::{Input, Meaning, Operand, Parsed};
use crate::rule::cursor::{Cursor, RuleScope};
use crate::rule::lexer::Symbol;
use crate::rule::operand::{Root, Step, ValuePath};
use crate::rule::operand_parser::{Argument, NO_VALUE};
use crate::rule::syntax::joined;

/// `@owns(#id)`, `@policy::owns(#id)` or `@self.acl.may_edit(#id).await`. It may be a named rule.
#[derive(Clone, Debug, PartialEq)]
pub struct Predicate {
    /// The value whose method is called, if it is one.
    pub receiver: Option<Operand>,
    /// The function's path, or the method's name.
    pub path: Vec<String>,
    /// What follows the caller in the call.
    pub arguments: Vec<Operand>,
    /// The bytes of `.await`, if it is there.
    pub awaited: Option<Range<usize>>,
}

impl Predicate {
    /// The function's path, unless it is a method.
    pub fn function(&self) -> Option<&[String]> {
        self.receiver.is_none().then_some(&self.path)
    }

    pub(in crate::rule) fn read(cursor: &mut Cursor<'_>) -> Parsed {
        let start = cursor.next().at.start;
        let first = cursor.name("a function's name", "write @owns(#id)")?;
        let at = cursor.since(start);
        let is_method = first.text == "self" && cursor.peek().symbol == Symbol::Dot;
        if is_method || cursor.scope == RuleScope::RunTime {
            cursor.require_call(at.clone(), "a predicate")?;
        }
        let (path, receiver) = if is_method {
            let mut fields = cursor.fields()?;
            let path = Vec::from_iter(fields.pop());
            let root = Root::Argument("self".to_owned());

            let steps = Vec::from_iter(fields.into_iter().map(|name| Step {
                name,
                arguments: None,
            }));
            (path, Some(Operand::Path(ValuePath { root, steps, at })))
        } else {
            (cursor.segments(&first)?, None)
        };
        if cursor.peek().symbol != Symbol::Open {
            let help = "write @owns(#id), @module::owns(#id) or @self.may_edit(#id)";
            return Err(cursor.expected("`(`", help));
        }
        let mut arguments = Vec::new();
        for Argument { operand, at } in cursor.arguments()? {
            if matches!(operand, Operand::Null | Operand::Property(_)) {
                let message = "a predicate takes values of the call and literals other than `null`";
                let help = "remove it: a named rule can read `principal` itself, and a function's first argument is the `Authentication`, whose `principal::<User>()` is your user";
                return Err(cursor.error(at, message, help));
            }
            arguments.push(operand);
        }
        let awaited = match cursor.eat(&Symbol::Dot) {
            Some(dot) if cursor.peek().text == "await" => Some(dot.at.start..cursor.next().at.end),
            Some(_) => return Err(cursor.expected("`await`", "only `.await` follows a predicate")),
            None => None,
        };
        if let Some(at) = &awaited {
            cursor.require_call(at.clone(), "`.await`")?;
            if cursor.is_in_table {
                let help = "ask it beside the table: `@check(#id).await and Share::any(..)`";
                return Err(cursor.error(at.clone(), "a table's closure cannot `.await`", help));
            }
        }
        if matches!(cursor.peek().symbol, Symbol::Compare(_) | Symbol::In) {
            return cursor.refuse(start, NO_VALUE[0], NO_VALUE[1]);
        }
        let call = Self {
            receiver,
            path,
            arguments,
            awaited,
        };
        Ok(cursor.term(call, start))
    }
}

impl Meaning for Predicate {
    fn inputs(&self) -> &'static [Input] {
        match self.awaited {
            Some(_) => &[Input::Code, Input::Await],
            None => &[Input::Code],
        }
    }

    fn operands(&self) -> Vec<&Operand> {
        self.receiver.iter().chain(&self.arguments).collect()
    }

    fn operands_mut(&mut self) -> Vec<&mut Operand> {
        Vec::from_iter(self.receiver.iter_mut().chain(&mut self.arguments))
    }

    fn item(&self) -> Option<&[String]> {
        Some(&self.path)
    }
}

impl fmt::Display for Predicate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("@")?;
        if let Some(receiver) = &self.receiver {
            write!(f, "{}.", receiver.to_string().trim_start_matches('#'))?;
        }
        let awaited = self.awaited.as_ref().map_or("", |_| ".await");
        let arguments = joined(&self.arguments, ", ");
        write!(f, "{}({arguments}){awaited}", self.path.join("::"))
    }
}
