//! Small random specifications, with every feature that a reduction has to allow for.

use crate::support::xml;

pub(crate) struct Random(pub(crate) u64);

impl Random {
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        ((mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB) >> 33) as usize % bound
    }

    pub(crate) fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    pub(crate) fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }

    fn bounds(&mut self) -> &'static str {
        const ONE: &str = r#"min="1" max="1""#;
        self.pick(&[
            ONE,
            ONE,
            ONE,
            ONE,
            r#"max="1""#,
            r#"max="1""#,
            r#"min="1""#,
            "",
            r#"min="2" max="2""#,
            r#"max="0""#,
        ])
    }
}

/// The roles `r` and `q`, the missions `m` and `n`, and the goals `a` and `b` under `root`; perhaps with the report `e`.
pub(crate) fn specification(random: &mut Random) -> String {
    let mut group =
        format!(r#"<roles><role id="r" {}/><role id="q" {}/></roles>"#, random.bounds(), random.bounds());
    if random.one_in(2) {
        group += r#"<formation-constraints><compatibility from="r" to="q"/></formation-constraints>"#;
    }
    if random.one_in(10) {
        group += r#"<subgroups><group-specification id="sub" max="1"><roles><role id="r" max="1"/></roles></group-specification></subgroups>"#;
    }

    let has_report = random.one_in(3);
    let kinds = [
        "",
        "",
        "",
        r#"ttf="1 hour""#,
        r#"min="1""#,
        r#"min="2""#,
        r#"type="achievement""#,
        r#"type="achievement" min="2""#,
    ];
    let awaited = if has_report { random.pick(&["", "mend", "alarm"]) } else { random.pick(&["", "", "a"]) };
    let depends =
        if awaited.is_empty() { String::new() } else { format!(r#"<depends-on goal="{awaited}"/>"#) };
    let (operator, a, b) =
        (random.pick(&["sequence", "parallel", "choice"]), random.pick(&kinds), random.pick(&kinds));
    let mut scheme = format!(
        r#"<goal id="root"><plan operator="{operator}"><goal id="a" {a}/><goal id="b" {b}>{depends}</goal></plan></goal>"#
    );
    let mut goals = vec!["a", "b"];
    if has_report {
        let guards = [
            "true",
            "true",
            "true",
            "failed(_,a)",
            "satisfied(_,a)",
            "not satisfied(_,a)",
            "not failed(_,a)",
            "not raised(e,_,_)",
            "done(S,a,A) &amp; committed(A,n,S)",
            "enabled(_,b)",
            "unfulfilled(obligation(_,_,done(_,a,_),_))",
        ];
        let [condition, raise, handle] = [(); 3].map(|()| random.pick(&guards));
        scheme += &format!(
            r#"<notification-policy id="p" target="a" condition="{condition}"><report id="e">
               <raise-goal id="alarm" when="{raise}"/><handle-goal id="mend" when="{handle}"/></report></notification-policy>"#
        );
        goals.extend(["alarm", "mend"]);
    }
    let teams: Vec<_> =
        goals.iter().map(|_| random.pick(&["m", "m", "m", "n", "n", "n", "mn", "mn", "mn", ""])).collect();
    let mut normative = String::new();
    for mission in ["m", "n"] {
        let own = goals.iter().zip(&teams).filter(|(_, team)| team.contains(mission));
        let own: String = own.map(|(goal, _)| format!(r#"<goal id="{goal}"/>"#)).collect();
        scheme += &format!(r#"<mission id="{mission}" {}>{own}</mission>"#, random.bounds());
        for role in random.pick(&["r", "r", "r", "q", "q", "q", "rq", "rq", ""]).chars() {
            let kind = random.pick(&["obligation", "obligation", "permission"]);
            normative +=
                &format!(r#"<norm id="{role}_{mission}" type="{kind}" role="{role}" mission="{mission}"/>"#);
        }
    }

    let constraints = [
        "role_in_group",
        "role_cardinality",
        "role_compatibility",
        "well_formed_responsible",
        "mission_permission",
        "mission_cardinality",
        "mission_left",
        "ach_not_committed_goal",
        "ach_not_enabled_goal",
        "exc_agent_not_allowed",
    ];
    let mut relaxed = String::new();
    for constraint in constraints {
        if random.one_in(10) {
            relaxed += &format!(
                r#"<property id="{constraint}" value="{}"/>"#,
                random.pick(&["prohibition", "ignore"])
            );
        }
    }
    if random.one_in(6) {
        let own = random.pick(&[
            "norm apart: committed(A,m,S) &amp; committed(A,n,S) -> fail(apart).",
            "norm order: satisfied(S,b) &amp; not satisfied(S,a) -> fail(order).",
            "norm extra: satisfied(S,a) &amp; play(A,q,_) -> obligation(A, true, committed(A,m,S), `1 hour`).",
            "norm idle: asked(A) -> obligation(A, true, answered(A), `1 hour`).",
        ]);
        normative += &format!("<npl-norms>{own}</npl-norms>");
    }
    xml(&group, &scheme, &format!("<properties>{relaxed}</properties>{normative}"))
}

/// A conjunction of two or three literals, some negated.
pub(crate) fn formula(random: &mut Random, has_report: bool) -> String {
    let literals = [
        "satisfied(_,a)",
        "satisfied(_,b)",
        "is_finished(_)",
        "enabled(_,b)",
        "failed(_,a)",
        "failed(_,b)",
        "mission_accomplished(_,m)",
        "done(_,a,A)",
        "done(_,b,A)",
        "done(_,b,_)",
        "committed(A,m,_)",
        "committed(A,n,_)",
        "committed(_,n,_)",
        "committed(bob,m,_)",
        "play(A,r,_)",
        "play(A,q,_)",
        "mplayers(m,_,2)",
        "leaved_mission(A,m,_)",
        "well_formed(_)",
        "violation(_,_)",
        "responsible(_,_)",
        "(committed(A,m,_) & play(B,q,_) & A < B)",
        "active(obligation(A,_,done(_,a,_),_))",
        "unfulfilled(ngoal)",
        "raised(e,_,_)",
        "raised(e,A,_)",
        "enabled(_,mend)",
        "satisfied(_,mend)",
    ];
    let literals = &literals[..literals.len() - if has_report { 0 } else { 4 }];
    let literal = |_| format!("{}{}", random.pick(&["", "", "not "]), random.pick(literals));
    (0..3).map(literal).collect::<Vec<_>>()[..2 + random.below(2)].join(" & ")
}
