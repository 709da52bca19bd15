//! Generated organisations and scenarios for benchmarks. Every step of them is legal.

use std::fmt::{self, Write as _};
use std::path::{Path, PathBuf};
use std::{fs, io};

/// A benchmark workload. Each stresses one dimension of an organisation, in proportion to a scale.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Workload {
    /// Many schemes: six authors take 200 × scale papers from creation to destruction, one after another.
    Papers,
    /// Many agents: 300 × scale of them join one group, commit to one mission and achieve its two goals.
    Crowd,
    /// Many goals: ten agents take turns through one sequence of 200 × scale goals.
    Chain,
}

const WRITERS: [&str; 5] = ["writer1", "writer2", "writer3", "writer4", "writer5"];
const RUNNERS: usize = 10;

impl Workload {
    /// Every workload.
    pub const ALL: &[Self] = &[Self::Papers, Self::Crowd, Self::Chain];

    /// The workload's name, which is also its specification's id and the stem of its files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Papers => "papers",
            Self::Crowd => "crowd",
            Self::Chain => "chain",
        }
    }

    /// The specification, as MOISE XML. Its group is `team` and its scheme is `work`.
    pub fn specification(self, scale: usize) -> String {
        let size = self.size(scale);
        match self {
            Self::Papers => papers_specification(),
            Self::Crowd => crowd_specification(size),
            Self::Chain => chain_specification(size),
        }
        .xml(self.name())
    }

    /// The steps that follow `load`, one scenario line each, made as they are asked for.
    pub fn steps(self, scale: usize) -> Box<dyn Iterator<Item = String> + Send> {
        let size = self.size(scale);
        let group = ["admin create-group g team".to_owned()].into_iter();
        let scheme = ["admin create-scheme s work".to_owned(), "admin add-scheme g s".to_owned()];
        match self {
            Self::Papers => Box::new(
                Self::paper_team("g")
                    .into_iter()
                    .chain((0..size).flat_map(|n| Self::paper("g", &format!("s{n}")))),
            ),
            Self::Crowd => {
                let everybody = move |does| (0..size).map(move |n| format!("voter{n} {does}"));
                Box::new(
                    group
                        .chain(everybody("adopt-role g voter"))
                        .chain(scheme)
                        .chain(everybody("commit-mission s turn_out"))
                        .chain(everybody("goal-achieved s enrol"))
                        .chain(everybody("goal-achieved s cast")),
                )
            }
            Self::Chain => Box::new(
                group
                    .chain((0..RUNNERS).map(|n| format!("runner{n} adopt-role g lane{n}")))
                    .chain(scheme)
                    .chain((0..RUNNERS).map(|n| format!("runner{n} commit-mission s run{n}")))
                    .chain((0..size).map(|n| format!("runner{} goal-achieved s leg{n}", n % RUNNERS))),
            ),
        }
    }

    /// Writes `NAME.xml` and `NAME.scenario` into an existing folder, and returns the scenario's path.
    pub fn write(self, folder: &Path, scale: usize) -> io::Result<PathBuf> {
        use io::Write as _;

        let name = self.name();
        fs::write(folder.join(format!("{name}.xml")), self.specification(scale))?;
        let path = folder.join(format!("{name}.scenario"));
        let mut file = io::BufWriter::new(fs::File::create(&path)?);
        writeln!(file, "load {name}.xml")?;
        self.steps(scale).try_for_each(|step| writeln!(file, "{step}"))?;
        file.flush()?;
        Ok(path)
    }

    /// The steps of [`Workload::Papers`] that create a group of six authors.
    pub fn paper_team(group: &str) -> Vec<String> {
        let mut steps =
            vec![format!("admin create-group {group} team"), format!("editor adopt-role {group} editor")];
        steps.extend(WRITERS.map(|writer| format!("{writer} adopt-role {group} writer")));
        steps
    }

    /// The steps of [`Workload::Papers`] that take one scheme from creation to destruction.
    pub fn paper(group: &str, scheme: &str) -> Vec<String> {
        let achieves = |agent, goal| format!("{agent} goal-achieved {scheme} {goal}");
        let mut steps = vec![
            format!("admin create-scheme {scheme} work"),
            format!("admin add-scheme {group} {scheme}"),
            format!("editor commit-mission {scheme} lead"),
        ];
        steps.extend(WRITERS.map(|writer| format!("{writer} commit-mission {scheme} write")));
        steps.push(format!("{} commit-mission {scheme} cite", WRITERS[0]));
        steps.extend(["title", "abstract", "outline"].map(|goal| achieves("editor", goal)));
        steps.extend(WRITERS.map(|writer| achieves(writer, "sections")));
        steps.extend([achieves("editor", "conclusion"), achieves(WRITERS[0], "references")]);
        steps.extend([achieves("editor", "paper"), format!("admin destroy {scheme}")]);
        steps
    }

    fn size(self, scale: usize) -> usize {
        scale.max(1).saturating_mul(if self == Self::Crowd { 300 } else { 200 })
    }
}

impl fmt::Display for Workload {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// One group and one scheme, in which every mission is obligatory for one role.
struct Outline {
    roles: Vec<(String, Bounds)>,
    goals: String,
    missions: Vec<Mission>,
}

type Bounds = (usize, usize);

struct Mission {
    id: String,
    role: String,
    bounds: Bounds,
    goals: Vec<String>,
}

impl Mission {
    fn new(id: &str, role: &str, bounds: Bounds, goals: impl IntoIterator<Item: Into<String>>) -> Self {
        Self { id: id.into(), role: role.into(), bounds, goals: goals.into_iter().map(Into::into).collect() }
    }
}

impl Outline {
    fn xml(&self, id: &str) -> String {
        let (mut roles, mut missions, mut norms) = (String::new(), String::new(), String::new());
        // Writing to a string cannot fail.
        for (role, (min, max)) in &self.roles {
            let _ = writeln!(roles, r#"<role id="{role}" min="{min}" max="{max}"/>"#);
        }
        for Mission { id, role, bounds: (min, max), goals } in &self.missions {
            let goals: String = goals.iter().map(|goal| format!("<goal id=\"{goal}\"/>\n")).collect();
            let _ =
                writeln!(missions, "<mission id=\"{id}\" min=\"{min}\" max=\"{max}\">\n{goals}</mission>");
            let _ = writeln!(
                norms,
                r#"<norm id="must_{id}" type="obligation" role="{role}" mission="{id}" time-constraint="1 day"/>"#
            );
        }
        format!(
            "<organisational-specification id=\"{id}\">\n\
             <structural-specification>\n<group-specification id=\"team\">\n<roles>\n{roles}</roles>\n\
             </group-specification>\n</structural-specification>\n\
             <functional-specification>\n<scheme id=\"work\">\n{}{missions}</scheme>\n</functional-specification>\n\
             <normative-specification>\n{norms}</normative-specification>\n\
             </organisational-specification>\n",
            self.goals
        )
    }
}

fn leaf(id: &str) -> String {
    format!("<goal id=\"{id}\" ttf=\"1 day\"/>\n")
}

fn plan(id: &str, operator: &str, subgoals: impl IntoIterator<Item = String>) -> String {
    let subgoals: String = subgoals.into_iter().collect();
    format!("<goal id=\"{id}\" ttf=\"1 day\"><plan operator=\"{operator}\">\n{subgoals}</plan></goal>\n")
}

fn papers_specification() -> Outline {
    let draft = plan("draft", "sequence", ["title", "abstract", "outline"].map(leaf));
    let polish = plan("polish", "parallel", ["conclusion", "references"].map(leaf));
    Outline {
        roles: vec![("editor".into(), (1, 1)), ("writer".into(), (1, WRITERS.len()))],
        goals: plan("paper", "sequence", [draft, plan("body", "sequence", [leaf("sections"), polish])]),
        missions: vec![
            Mission::new("lead", "editor", (1, 1), ["title", "abstract", "outline", "conclusion", "paper"]),
            Mission::new("write", "writer", (1, WRITERS.len()), ["sections"]),
            Mission::new("cite", "writer", (1, 1), ["references"]),
        ],
    }
}

fn crowd_specification(voters: usize) -> Outline {
    Outline {
        roles: vec![("voter".into(), (1, voters))],
        goals: plan("election", "sequence", ["enrol", "cast"].map(leaf)),
        missions: vec![Mission::new("turn_out", "voter", (voters, voters), ["enrol", "cast"])],
    }
}

fn chain_specification(legs: usize) -> Outline {
    let legs_of = |runner| (runner..legs).step_by(RUNNERS).map(|n| format!("leg{n}"));
    Outline {
        roles: (0..RUNNERS).map(|n| (format!("lane{n}"), (1, 1))).collect(),
        goals: plan("relay", "sequence", (0..legs).map(|n| leaf(&format!("leg{n}")))),
        missions: (0..RUNNERS)
            .map(|n| Mission::new(&format!("run{n}"), &format!("lane{n}"), (1, 1), legs_of(n)))
            .collect(),
    }
}
