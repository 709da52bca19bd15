//! A MOISE file as a flat tree of the elements and attributes that mean something, with their places.

mod escape;
mod parse;
mod schema;

use std::borrow::Cow;
use std::ops::Range;

pub(crate) use schema::{Key, Tag};

use crate::findings::Place;

pub(crate) struct Document<'s> {
    pub(crate) text: Cow<'s, str>,
    file: u32,
    tree: Tree,
}

/// Elements in document order; empty if the file is not well formed.
#[derive(Default)]
struct Tree {
    elements: Vec<Element>,
    attributes: Vec<Attribute>,
    /// The content of the elements that have any, by rising element.
    contents: Vec<(u32, Content)>,
}

struct Element {
    tag: Tag,
    name: Range<u32>,
    attributes: Range<u32>,
    /// The index after its last descendant.
    end: u32,
}

struct Attribute {
    key: Key,
    /// Whether the value has no references, tabs or line ends, and so means what it says.
    verbatim: bool,
    value: Range<u32>,
}

/// The text inside an element, joined from plain text, references and CDATA sections.
#[derive(Default)]
pub(crate) struct Content {
    pub(crate) text: String,
    /// Where each piece starts, in `text` and in the file.
    pieces: Vec<(u32, u32)>,
}

impl Content {
    fn push(&mut self, piece: &str, offset: usize) {
        self.pieces.push((self.text.len() as u32, offset as u32));
        self.text.push_str(piece);
    }

    /// Where an offset into the text lies in the file.
    pub(crate) fn in_file(&self, offset: usize) -> usize {
        let piece = self.pieces.partition_point(|&(start, _)| start as usize <= offset).saturating_sub(1);
        self.pieces.get(piece).map_or(0, |&(start, in_file)| in_file as usize + offset - start as usize)
    }
}

impl Document<'_> {
    pub(crate) fn root(&self) -> Option<Node<'_>> {
        (!self.tree.elements.is_empty()).then_some(Node { document: self, index: 0 })
    }

    /// Every element with this tag, at any depth.
    pub(crate) fn all(&self, tag: Tag) -> impl Iterator<Item = Node<'_>> {
        let nodes = (0..self.tree.elements.len() as u32).map(|index| Node { document: self, index });
        nodes.filter(move |node| node.tag() == tag)
    }

    fn slice(&self, range: &Range<u32>) -> &str {
        &self.text[range.start as usize..range.end as usize]
    }
}

/// An element of a [`Document`].
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    document: &'a Document<'a>,
    index: u32,
}

impl<'a> Node<'a> {
    fn element(self) -> &'a Element {
        &self.document.tree.elements[self.index as usize]
    }

    pub(crate) fn tag(self) -> Tag {
        self.element().tag
    }

    /// The element's name as written.
    pub(crate) fn name(self) -> &'a str {
        self.document.slice(&self.element().name)
    }

    /// The place of its name.
    pub(crate) fn place(self) -> Place {
        let name = &self.element().name;
        Place { file: self.document.file, start: name.start, end: name.end }
    }

    /// How many elements lie inside it, at any depth.
    pub(crate) fn size(self) -> usize {
        (self.element().end - self.index - 1) as usize
    }

    pub(crate) fn children(self) -> Children<'a> {
        Children { document: self.document, range: self.index + 1..self.element().end }
    }

    pub(crate) fn each(self, tag: Tag) -> impl Iterator<Item = Node<'a>> {
        self.children().filter(move |child| child.tag() == tag)
    }

    /// The `item` elements of all its `list` elements.
    pub(crate) fn listed(self, list: Tag, item: Tag) -> impl Iterator<Item = Node<'a>> {
        self.each(list).flat_map(move |list| list.each(item))
    }

    /// An attribute's value. One that is blank counts as absent.
    pub(crate) fn get(self, key: Key) -> Option<Value<'a>> {
        let range = &self.element().attributes;
        let attributes = &self.document.tree.attributes[range.start as usize..range.end as usize];
        let attribute = attributes.iter().find(|attribute| attribute.key == key)?;
        let raw = self.document.slice(&attribute.value);
        let text =
            if attribute.verbatim { raw.into() } else { escape::unescape(raw).trim().to_owned().into() };
        let place =
            Place { file: self.document.file, start: attribute.value.start, end: attribute.value.end };
        Some(Value { text, place, raw }).filter(|value| !value.text.is_empty())
    }

    pub(crate) fn content(self) -> Option<&'a Content> {
        let contents = &self.document.tree.contents;
        let at = contents.binary_search_by_key(&self.index, |(index, _)| *index).ok()?;
        Some(&contents[at].1)
    }
}

pub(crate) struct Children<'a> {
    document: &'a Document<'a>,
    range: Range<u32>,
}

impl<'a> Iterator for Children<'a> {
    type Item = Node<'a>;

    fn next(&mut self) -> Option<Node<'a>> {
        let node = Node { document: self.document, index: self.range.next()? };
        self.range.start = node.element().end;
        Some(node)
    }
}

/// The value of an attribute, without surrounding spaces.
pub(crate) struct Value<'a> {
    pub(crate) text: Cow<'a, str>,
    pub(crate) place: Place,
    raw: &'a str,
}

impl Value<'_> {
    /// Where an offset into the text lies in the file.
    pub(crate) fn in_file(&self, offset: usize) -> usize {
        self.place.start as usize + escape::raw_offset(self.raw, offset)
    }
}
