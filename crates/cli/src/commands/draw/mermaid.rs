//! A diagram as a Mermaid flowchart.

use std::fmt::{self, Write};

use super::diagram::{Diagram, Kind};

pub(super) fn write(out: &mut String, diagram: &Diagram) -> fmt::Result {
    writeln!(out, "flowchart LR")?;
    for (part, section) in diagram.sections.iter().enumerate() {
        writeln!(out, "  subgraph s{part} [\"{}\"]\n    direction LR", escape(&section.title))?;
        for (at, node) in section.nodes.iter().enumerate() {
            let lines: Vec<_> =
                [&node.name].into_iter().chain(&node.notes).map(|line| escape(line)).collect();
            writeln!(out, "    n{part}_{at}(\"{}\"):::{}", lines.join("<br>"), node.kind.look().0)?;
            if let Some(parent) = node.parent {
                writeln!(out, "    n{part}_{parent} --- n{part}_{at}")?;
            }
        }
        writeln!(out, "  end")?;
    }
    for (name, fill, outline) in Kind::ALL.map(Kind::look) {
        writeln!(out, "  classDef {name} fill:{fill},stroke:{outline},color:#1c2330")?;
    }
    Ok(())
}

/// Mermaid finds HTML, Markdown, icons, formulas and directives in a label, so nearly all ASCII punctuation
/// becomes an entity. So does what would start a Markdown list, or a `direction` statement.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        // Two dollars start a formula even as entities, unless a word joiner parts them.
        if character == '$' && escaped.ends_with("#36;") {
            escaped.push('\u{2060}');
        }
        let after_direction = character == ' ' && escaped.ends_with("direction");
        let within_word = character == '_' && escaped.ends_with(char::is_alphanumeric);
        if after_direction || (character.is_ascii_punctuation() && character != ',' && !within_word) {
            escaped += &format!("#{};", u32::from(character));
        } else {
            escaped.push(character);
        }
    }
    escaped
}
