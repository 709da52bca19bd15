//! Reads attribute values: ids, numbers, keywords, times and formulas.

use guildhall_logic::{Symbol, parse_duration};

use super::Reader;
use crate::findings::{Finding, Place, Quoted};
use crate::model::{Cardinality, DEFAULT_TIME_LIMIT, Formula, Property};
use crate::xml::{Key, Node, Tag, Value};

/// Java writes its largest integer for "no limit".
const UNBOUNDED: u32 = i32::MAX as u32;
/// The longest name that operations accept.
const LONGEST_ID: usize = 256;

impl<'a> Reader<'a, '_> {
    pub(super) fn required(&mut self, node: Node<'a>, key: Key) -> Option<Value<'a>> {
        let value = node.get(key);
        if value.is_none() {
            let message = format!("{} needs a value for `{}`", Quoted(node.name()), key.name());
            self.report(Finding::error(node.place(), message));
        }
        value
    }

    /// A required attribute that names something, and its place.
    pub(super) fn id<Id: From<Symbol>>(&mut self, node: Node<'a>, key: Key) -> Option<(Id, Place)> {
        let Value { text, place, .. } = self.required(node, key)?;
        if text.starts_with('$') {
            self.report(Finding::error(place, format!("the name {} cannot begin with `$`", Quoted(&text))));
        } else if text.contains(char::is_control) {
            self.report(Finding::error(place, format!("the name {} has a control character", Quoted(&text))));
        } else if text.len() > LONGEST_ID {
            let message = format!("the name {} is longer than the most, {LONGEST_ID} bytes", Quoted(&text));
            self.report(Finding::error(place, message));
        }
        Some((Symbol::new(&text).into(), place))
    }

    pub(super) fn text(node: Node<'a>, key: Key) -> Option<String> {
        Some(node.get(key)?.text.into_owned())
    }

    pub(super) fn count(&mut self, node: Node<'a>, key: Key) -> Option<u32> {
        let value = node.get(key)?;
        let text = &*value.text;
        if key == Key::Max && (text.eq_ignore_ascii_case("unbounded") || text == "*") {
            return None;
        }
        let count = text.strip_suffix(".0").unwrap_or(text).parse().ok();
        if count.is_none() {
            let name = key.name();
            let message =
                format!("`{name}` must be a whole number from 0 to {}, not {}", u32::MAX, Quoted(text));
            let hint =
                (key == Key::Max).then(|| "for no limit, leave it out or write `unbounded`".to_owned());
            self.report(Finding::error(value.place, message).maybe_hint(hint));
        }
        count
    }

    pub(super) fn cardinality(&mut self, node: Node<'a>) -> Cardinality {
        let min = self.count(node, Key::Min).unwrap_or(0);
        let max = self.count(node, Key::Max).filter(|&max| max < UNBOUNDED);
        if let (Some(max), Some(value)) = (max.filter(|&max| max < min), node.get(Key::Min)) {
            let finding = Finding::error(value.place, format!("`min` is {min}, which is above `max`, {max}"));
            self.report(finding.hint("lower `min` or raise `max`"));
        }
        Cardinality { min, max }
    }

    /// The meaning of an optional attribute that takes one of a few words, in any case.
    pub(super) fn keyword<T: Copy>(&mut self, node: Node<'a>, key: Key, words: &[(&str, T)]) -> Option<T> {
        let value = node.get(key)?;
        let meaning = meaning_of(&value.text, words);
        if meaning.is_none() {
            let message = format!("`{}` must be {}, not {}", key.name(), one_of(words), Quoted(&value.text));
            let hint = self.findings.did_you_mean(&value.text, words.iter().map(|(word, _)| *word));
            self.report(Finding::error(value.place, message).maybe_hint(hint));
        }
        meaning
    }

    pub(super) fn flag(&mut self, node: Node<'a>, key: Key) -> bool {
        // XML Schema also spells booleans with digits.
        match node.get(key).as_ref().map(|value| &*value.text) {
            Some("1") => true,
            Some("0") => false,
            _ => self.keyword(node, key, &[("true", true), ("false", false)]).unwrap_or(false),
        }
    }

    /// A time limit in milliseconds; `None` is no deadline.
    pub(super) fn time_limit(&mut self, node: Node<'a>, key: Key) -> Option<u64> {
        let Some(value) = node.get(key) else { return Some(DEFAULT_TIME_LIMIT) };
        if let Some((_, time)) = self.last_time.as_ref().filter(|(text, _)| *text == value.text) {
            return Some(*time);
        }
        let text = value.text.trim_matches('`');
        if let Some(time) = meaning_of(text, &[("never", None), ("now", Some(0))]) {
            return time;
        }
        if text.starts_with(|c: char| c.is_ascii_digit())
            && text.bytes().all(|b| b.is_ascii_digit() || b == b'.')
        {
            let message = format!("the time {} has no unit, so it sets no deadline", Quoted(text));
            self.report(Finding::warning(value.place, message).hint("add a unit, as in `200 seconds`"));
            return None;
        }
        match parse_duration(text) {
            Ok(time) => Some(self.last_time.insert((value.text, time)).1),
            Err(error) => {
                self.report(Finding::error(value.place, error.message).maybe_hint(error.help));
                None
            }
        }
    }

    /// A condition; `None` if it is absent or `true`.
    pub(super) fn formula(&mut self, node: Node<'a>, key: Key) -> Option<Formula> {
        let value = node.get(key).filter(|value| !value.text.eq_ignore_ascii_case("true"))?;
        match guildhall_npl::check_formula(&value.text) {
            Ok(term) => {
                let formula = Formula { text: (*value.text).into(), term };
                self.origins.formulas.push((formula.clone(), node, key));
                Some(formula)
            }
            Err(error) => {
                self.findings.adopt(error, value.place.file, |offset| value.in_file(offset));
                None
            }
        }
    }

    pub(super) fn properties(&mut self, node: Node<'a>) -> Vec<Property> {
        let read = |property| {
            let id = self.required(property, Key::Id)?.text.into_owned();
            Some(Property { id, value: Self::text(property, Key::Value).unwrap_or_default() })
        };
        node.listed(Tag::Properties, Tag::Property).filter_map(read).collect()
    }

    /// Reports a second definition of something that must have one.
    pub(super) fn defined_twice(&mut self, place: Place, what: &str, id: &str) {
        let finding = Finding::error(place, format!("the {what} {} is defined twice", Quoted(id)));
        self.report(finding.hint("give one of them another id"));
    }
}

pub(super) fn meaning_of<T: Copy>(text: &str, words: &[(&str, T)]) -> Option<T> {
    words.iter().find(|(word, _)| word.eq_ignore_ascii_case(text)).map(|&(_, meaning)| meaning)
}

/// "`a`, `b` or `c`".
pub(super) fn one_of<T>(words: &[(&str, T)]) -> String {
    let mut list = String::new();
    for (index, (word, _)) in words.iter().enumerate() {
        if index > 0 {
            list.push_str(if index + 1 == words.len() { " or " } else { ", " });
        }
        list.extend(["`", word, "`"]);
    }
    list
}
