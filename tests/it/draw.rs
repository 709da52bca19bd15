//! `guildhall draw`.

use std::fs;

use crate::support::{Folder, PAPER, guildhall};

fn draw(spec: &str, format: &str) -> String {
    guildhall(&["draw", spec, "--format", format]).ok()
}

fn specification(goals: &str) -> String {
    format!(
        "<organisational-specification id='o'><functional-specification><scheme id='s'>{goals}</scheme>\
         </functional-specification></organisational-specification>"
    )
}

#[test]
fn each_format_has_the_structure_the_goals_and_the_missions() {
    for format in ["svg", "dot", "mermaid"] {
        let drawing = draw(PAPER, format);
        for text in [
            "authors",
            "role, 1 to 5",
            "authority → writer",
            "choose the title",
            "parallel",
            "mission cite · within 1 day",
            "editor must commit within 12 hours if a goal is late",
        ] {
            assert!(drawing.contains(text), "{text} in {drawing}");
        }
    }
    let dot = draw(PAPER, "dot");
    assert!(dot.contains(r#"n2_1 [label="1. draft\n"#) && dot.contains("n2_1 -> n2_2;"), "{dot}");
}

#[test]
fn no_two_boxes_overlap() {
    let svg = draw("specs/auction/auction.xml", "svg");
    let boxes: Vec<Vec<u32>> = (svg.lines().filter(|line| line.starts_with("<rect class")))
        .map(|line| line.split('"').filter_map(|part| part.parse().ok()).collect())
        .collect();
    assert!(boxes.len() > 10);
    for (at, a) in boxes.iter().enumerate() {
        for b in &boxes[..at] {
            let apart = |axis: usize| a[axis] + a[axis + 2] < b[axis] || b[axis] + b[axis + 2] < a[axis];
            assert!(apart(0) || apart(1), "{a:?} {b:?}");
        }
    }
}

#[test]
fn the_output_file_chooses_the_format() {
    let folder = Folder::new();
    for (name, start) in [("a.svg", "<svg"), ("a.dot", "digraph"), ("a.mmd", "flowchart")] {
        guildhall(&["draw", PAPER, "--scheme", "oversight", "-o", &folder.path(name)]).ok();
        let drawing = fs::read_to_string(folder.path(name)).unwrap();
        assert!(drawing.starts_with(start) && drawing.contains("remind") && !drawing.contains("abstract"));
    }
    guildhall(&["draw", PAPER, "-o", &folder.path("a.png")]).fails(1, "choose a --format");
    guildhall(&["draw", PAPER, "--scheme", "absent"]).fails(1, "has no scheme absent");
}

#[test]
fn text_stays_text() {
    let folder = Folder::new();
    let spec =
        folder.write("o.xml", specification(r#"<goal id="g" ds="&lt;b>&quot;]\N&amp;lt;&#10;%%{`&#155;"/>"#));
    assert!(draw(&spec, "svg").contains(r#"“&lt;b&gt;"]\N&amp;lt; %%{`�”"#));
    assert!(draw(&spec, "dot").contains(r#"“<b>\"]\\N&amp;lt; %%{`�”"#));
    assert!(draw(&spec, "mermaid").contains("“#60;b#62;#34;#93;#92;N#38;lt#59; #37;#37;#123;#96;�”"));
    let formula = folder.write("o.xml", specification(r#"<goal id="g" ds="$$x"/>"#));
    assert!(draw(&formula, "mermaid").contains("#36;\u{2060}#36;x"));
}

#[test]
fn empty_wide_and_deep_specifications_are_drawn() {
    let folder = Folder::new();
    let empty = folder.write("empty.xml", "<organisational-specification id='o'/>");
    let leaves: String = (0..16_000).map(|goal| format!("<goal id='leaf{goal}'/>")).collect();
    let plans: String =
        (0..4000).map(|goal| format!("<goal id='plan{goal}'><plan operator='parallel'>")).collect();
    let large = folder.write("large.xml", specification(&(plans + &leaves + &"</plan></goal>".repeat(4000))));
    for (format, end, edge) in
        [("svg", "</svg>\n", "<path "), ("dot", "}\n", " -> "), ("mermaid", "\n", " --- ")]
    {
        let drawing = draw(&empty, format);
        assert!(drawing.ends_with(end) && !drawing.contains(edge), "{drawing}");
        assert_eq!(draw(&large, format).matches(edge).count(), 19_999);
    }
}
