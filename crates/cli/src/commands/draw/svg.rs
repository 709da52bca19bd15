//! A diagram as SVG. Trees grow to the right, and each subtree has a band of the height to itself.

use std::fmt::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::diagram::{Diagram, Kind, Node, Section};

const MARGIN: usize = 28;
const HEADING: usize = 34;
const PADDING: usize = 10;
const LINE: usize = 16;
const ROW_GAP: usize = 10;
const COLUMN_GAP: usize = 40;

/// The text is monospaced, so that its width is known without the font: tenths of a pixel for a column.
const NAME_ADVANCE: usize = 79;
const NOTE_ADVANCE: usize = 67;

#[derive(Clone, Copy, Default)]
struct Frame {
    x: usize,
    y: usize,
    width: usize,
    height: usize,
}

impl Frame {
    fn middle(self) -> usize {
        self.y + self.height / 2
    }
}

pub(super) fn write(out: &mut String, diagram: &Diagram) -> fmt::Result {
    let mut body = String::new();
    writeln!(
        body,
        r#"<text class="title" x="{MARGIN}" y="{}">{}</text>"#,
        MARGIN + LINE,
        escape(&diagram.title)
    )?;
    let (mut right, mut top) = (MARGIN + diagram.title.width() * 13, MARGIN + HEADING);
    for section in &diagram.sections {
        let title = escape(&section.title);
        writeln!(body, r#"<text class="heading" x="{MARGIN}" y="{}">{title}</text>"#, top + 22)?;
        right = right.max(MARGIN + section.title.width() * 9);
        let frames = lay_out(section, top + HEADING);
        for (node, frame) in section.nodes.iter().zip(&frames) {
            if let Some(parent) = node.parent.map(|parent| frames[parent]) {
                let (x, y, turn) = (parent.x + parent.width, parent.middle(), frame.x - COLUMN_GAP / 2);
                writeln!(body, r#"<path d="M{x} {y}H{turn}V{}H{}"/>"#, frame.middle(), frame.x)?;
            }
            draw(&mut body, node, *frame)?;
            right = right.max(frame.x + frame.width);
            top = top.max(frame.y + frame.height + LINE);
        }
    }

    let (width, height) = (right + MARGIN, top + MARGIN - LINE);
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
    )?;
    writeln!(out, "<title>{}</title>\n<style>", escape(&diagram.title))?;
    writeln!(out, "text {{ font: 11px Menlo, Consolas, 'DejaVu Sans Mono', monospace; fill: #4b5565 }}")?;
    writeln!(out, ".name, .heading, .title {{ font-size: 13px; font-weight: bold; fill: #1c2330 }}")?;
    writeln!(out, ".heading {{ font-size: 14px }}\n.title {{ font-size: 20px }}")?;
    writeln!(out, "path {{ fill: none; stroke: #8b94a3 }}")?;
    for (name, fill, outline) in Kind::ALL.map(Kind::look) {
        writeln!(out, ".{name} {{ fill: {fill}; stroke: {outline} }}")?;
    }
    writeln!(out, "</style>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}</svg>")
}

fn draw(out: &mut String, node: &Node, Frame { x, y, width, height }: Frame) -> fmt::Result {
    let class = node.kind.look().0;
    writeln!(out, r#"<rect class="{class}" x="{x}" y="{y}" width="{width}" height="{height}" rx="6"/>"#)?;
    let (x, y) = (x + PADDING, y + LINE + 3);
    writeln!(out, r#"<text class="name" x="{x}" y="{y}">{}</text>"#, escape(&node.name))?;
    for (line, note) in node.notes.iter().enumerate() {
        writeln!(out, r#"<text x="{x}" y="{}">{}</text>"#, y + (line + 1) * LINE, escape(note))?;
    }
    Ok(())
}

/// Parents come before their children, so passes in each direction do the work of recursion.
fn lay_out(Section { nodes, .. }: &Section, top: usize) -> Vec<Frame> {
    let mut frames = vec![Frame::default(); nodes.len()];
    let (mut depths, mut columns) = (vec![0; nodes.len()], Vec::new());
    for (at, node) in nodes.iter().enumerate() {
        let notes = node.notes.iter().map(|note| note.width() * NOTE_ADVANCE);
        let width = notes.fold(node.name.width() * NAME_ADVANCE, usize::max) / 10 + 2 * PADDING;
        depths[at] = node.parent.map_or(0, |parent| depths[parent] + 1);
        columns.resize(columns.len().max(depths[at] + 1), 0);
        columns[depths[at]] = width.max(columns[depths[at]]);
        frames[at].height = (node.notes.len() + 1) * LINE + PADDING + 4;
    }

    let (mut bands, mut children) = (vec![0; nodes.len()], vec![0; nodes.len()]);
    for (at, node) in nodes.iter().enumerate().rev() {
        bands[at] = children[at].max(frames[at].height + ROW_GAP);
        if let Some(parent) = node.parent {
            children[parent] += bands[at];
        }
    }

    let (mut next_root, mut next_child) = (top, vec![0; nodes.len()]);
    for (at, node) in nodes.iter().enumerate() {
        let next = node.parent.map_or(&mut next_root, |parent| &mut next_child[parent]);
        let start = std::mem::replace(next, *next + bands[at]);
        next_child[at] = start + (bands[at] - children[at]) / 2;
        frames[at].x =
            node.parent.map_or(MARGIN, |parent| frames[parent].x + frames[parent].width + COLUMN_GAP);
        frames[at].y = start + (bands[at] - frames[at].height - ROW_GAP) / 2;
        frames[at].width = columns[depths[at]];
    }
    frames
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
