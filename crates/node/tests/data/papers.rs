//! The steps of the papers workload, for `papers.xml`.

pub(crate) const SPECIFICATION: &str = include_str!("papers.xml");

/// Creates the group `team` and fills it.
pub(crate) fn team() -> Vec<String> {
    let mut steps = vec!["admin create-group team team".to_owned(), "ed adopt-role team editor".to_owned()];
    steps.extend((0..5).map(|writer| format!("w{writer} adopt-role team writer")));
    steps
}

/// Takes one scheme from its creation to its destruction.
pub(crate) fn paper(scheme: &str) -> Vec<String> {
    let writers = |step: String| (0..5).map(move |writer| format!("w{writer} {step}"));
    let mut steps = vec![
        format!("admin create-scheme {scheme} job"),
        format!("admin add-scheme team {scheme}"),
        format!("ed commit-mission {scheme} manage"),
    ];
    steps.extend(writers(format!("commit-mission {scheme} write")));
    steps.push(format!("w0 commit-mission {scheme} cite"));
    steps.extend(["title", "summary", "outline"].map(|goal| format!("ed goal-achieved {scheme} {goal}")));
    steps.extend(writers(format!("goal-achieved {scheme} sections")));
    steps.extend([
        format!("ed goal-achieved {scheme} conclusion"),
        format!("w0 goal-achieved {scheme} references"),
        format!("ed goal-achieved {scheme} paper"),
        format!("admin destroy {scheme}"),
    ]);
    steps
}
