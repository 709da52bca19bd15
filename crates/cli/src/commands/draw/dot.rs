//! A diagram in Graphviz's language.

use std::fmt::{self, Write};

use super::diagram::Diagram;

pub(super) fn write(out: &mut String, diagram: &Diagram) -> fmt::Result {
    writeln!(out, "digraph \"{}\" {{", escape(&diagram.title))?;
    writeln!(out, "  graph [rankdir=LR, fontname=\"sans-serif\", labeljust=l, color=\"#d5d9e0\"];")?;
    writeln!(out, "  node [shape=box, style=\"rounded,filled\", fontname=\"sans-serif\", fontsize=11];")?;
    writeln!(out, "  edge [arrowhead=none, color=\"#8b94a3\"];")?;
    for (part, section) in diagram.sections.iter().enumerate() {
        writeln!(out, "  subgraph cluster_{part} {{\n    label=\"{}\";", escape(&section.title))?;
        for (at, node) in section.nodes.iter().enumerate() {
            let (_, fill, outline) = node.kind.look();
            let lines: Vec<_> =
                [&node.name].into_iter().chain(&node.notes).map(|line| escape(line)).collect();
            let label = lines.join("\\n");
            writeln!(
                out,
                "    n{part}_{at} [label=\"{label}\", fillcolor=\"{fill}\", color=\"{outline}\"];"
            )?;
            if let Some(parent) = node.parent {
                writeln!(out, "    n{part}_{parent} -> n{part}_{at};")?;
            }
        }
        writeln!(out, "  }}")?;
    }
    writeln!(out, "}}")
}

/// Graphviz reads both backslash sequences and HTML entities in a label.
fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
