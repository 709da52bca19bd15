//! What the model holds.

use std::fmt::Write;

use guildhall_translator::model::*;
use serde_json::json;

use crate::support::*;

/// Each goal as `id<parent:follows`.
fn outline(scheme: &Scheme) -> String {
    let name = |goal: Option<GoalIndex>| goal.map_or("", |goal| scheme[goal].id.as_str());
    let goals =
        scheme.goals.iter().map(|goal| format!("{}<{}:{}", goal.id, name(goal.parent), name(goal.follows)));
    goals.collect::<Vec<_>>().join(" ")
}

#[test]
fn roles_come_after_those_they_extend() {
    let (specification, warnings) = load(OBSERVATORY);
    assert_problems(&warnings, &[]);
    let roles: Vec<_> = specification.roles.iter().map(|role| json!([role.id, role.extends])).collect();
    let expected = json!([
        ["soc", []],
        ["member", ["soc"]],
        ["observer", ["member"]],
        ["director", ["member"]],
        ["mechanic", ["soc"]]
    ]);
    assert_eq!(json!(roles), expected);
}

#[test]
fn groups_keep_their_bounds_links_and_compatibilities() {
    let (specification, _) = load(OBSERVATORY);
    let site = json!({
        "id": "site", "parent": null, "properties": [],
        "roles": [{"role": "director", "cardinality": {"min": 1, "max": 1}}],
        "subgroups": [{"group": "dome", "cardinality": {"min": 1, "max": 2}}],
        "links": [{"kind": "mentoring", "from": "director", "to": "observer", "scope": "inter-group",
                   "extends_subgroups": false, "bidirectional": false}],
        "compatibilities": [{"from": "observer", "to": "mechanic", "scope": "intra-group",
                             "extends_subgroups": true, "bidirectional": true}],
    });
    assert_eq!(json!(specification.groups[0]), site);
    assert_eq!(specification.groups[1].parent, Some("site".into()));
    assert_eq!(specification.groups[1].roles[1].cardinality, Cardinality { min: 0, max: None });
}

#[test]
fn a_cardinality_element_replaces_both_bounds_unless_it_gives_the_defaults() {
    let constraints = r#"<formation-constraints>
        <cardinality object="group" id="dome" max="5"/>
        <cardinality object="role" id="director" min="0" max="2147483647"/>
        <cardinality object="role" id="observer" min="9"/>"#;
    let (specification, warnings) = load(edited(&[("<formation-constraints>", constraints)]));
    assert_eq!(specification.groups[0].subgroups[0].cardinality, Cardinality { min: 0, max: Some(5) });
    assert_eq!(specification.groups[0].roles[0].cardinality, Cardinality { min: 1, max: Some(1) });
    assert_eq!(specification.groups[1].roles[0].cardinality.min, 1);
    assert_problems(&warnings, &["21 warning [observer] `observer` is not a role of `site`"]);
}

#[test]
fn goals_know_their_place_and_their_attributes() {
    let (specification, _) = load(OBSERVATORY);
    let night = &specification.schemes[0];
    let expected = "survey<: schedule<survey: observe<survey:schedule point<observe:schedule \
                    expose<observe:schedule warn<: shelter<: close<shelter: tarp<shelter:";
    assert_eq!(outline(night), expected);
    assert_eq!(night[night.root].description.as_deref(), Some("Map Boötes & Lyra"));
    let [_, schedule, _, point, expose, ..] = &night.goals[..] else { panic!() };
    assert_eq!((schedule.time_to_fulfil, point.time_to_fulfil), (Some(7_200_000), Some(DEFAULT_TIME_LIMIT)));
    assert_eq!(json!(schedule.arguments), json!([{"id": "Field", "default": "sky(14,30)"}]));
    assert_eq!(point.location.as_deref(), Some("east dome"));
    assert_eq!(
        (expose.kind, expose.min, &night[expose.depends_on[0]]),
        (GoalKind::Achievement, Some(2), point)
    );
    assert_eq!(night.missions[0].preferred, ["watch".into()]);
}

#[test]
fn an_argument_value_that_is_no_ground_term_is_a_string() {
    for value in ["Lyra", "the east dome", "f(X)", "a). b(c"] {
        let (specification, _) = load(edited(&[("sky(14,30)", value)]));
        let default = specification.schemes[0].goals[1].arguments[0].default.as_ref();
        assert_eq!(default.unwrap().to_string(), format!("\"{value}\""));
    }
}

#[test]
fn subgoals_inherit_their_part_in_a_report() {
    let (specification, _) = load(OBSERVATORY);
    let night = &specification.schemes[0];
    let duty = json!({"kind": "handle", "policy": 0, "report": 0, "when": "raised(clouds,_,_)"});
    assert_eq!(json!(night.goal(&"tarp".into()).unwrap().duty), duty);
    let policy = json!({
        "id": "weather", "kind": "exception", "target": 4, "condition": "scheme_id(S) & failed(S,expose)",
        "reports": [{"id": "clouds", "arguments": [{"id": "cover", "arity": 1}], "goals": [5, 6]}],
        "properties": [],
    });
    assert_eq!(json!(night.policies), json!([policy]));
}

#[test]
fn a_repeated_goal_id_is_one_goal_at_its_last_position() {
    let again = ("</plan>\n      </goal>", "<goal id=\"point\" ttf=\"1 s\"/></plan></goal>");
    let (specification, warnings) = load(edited(&[again, ("<depends-on goal=\"point\"/>", "")]));
    let night = &specification.schemes[0];
    assert!(outline(night).contains(" point<survey:observe expose<"), "{}", outline(night));
    assert_eq!(
        (night.goals[3].time_to_fulfil, night.goals[3].location.as_deref()),
        (Some(1000), Some("east dome"))
    );
    let cycle = "34 warning [point] goals form a cycle: `point` waits for `observe`, which waits for `point`";
    assert_problems(&warnings, &["34 warning [point] the id `point` is used twice", cycle]);
}

#[test]
fn a_leaf_named_like_its_ancestor_is_left_out() {
    let (specification, warnings) =
        load(edited(&[("<goal id=\"point\" ", "<goal id=\"survey\"/><goal id=\"point\" ")]));
    assert_eq!(specification, load(OBSERVATORY).0);
    assert_problems(&warnings, &["30 warning [survey] the goal `survey` is its own subgoal"]);
}

#[test]
fn norms_resolve_their_missions_and_conditions() {
    let norms = r##"<norm type="obligation" role="soc" mission="night.v1.watch" condition="#MC"/>
        <norm id="n2" type="obligation" role="soc" mission="lead" condition=" true " time-constraint="never"/>
        <norm id="x" type="obligation" role="soc" mission="lead" condition="#goal_non_compliance"/>
        <npl-norms> a :- 1 &lt; 2. <!-- no --><![CDATA[b :- a & a.]]> </npl-norms>
        </normative-specification>"##;
    let (specification, warnings) =
        load(edited(&[("</normative-specification>", norms), ("\"night\"", "\"night.v1\"")]));
    let [_, _, unnamed, always, late] = &specification.norms[..] else { panic!() };
    assert_eq!((unnamed.id.as_str(), &unnamed.scheme), ("n3", &Some("night.v1".into())));
    assert_eq!(unnamed.condition, Some(Condition::Broken(Constraint::MissionCardinality)));
    assert_eq!((&always.condition, always.time_constraint), (&None, None));
    assert_eq!(late.condition, Some(Condition::GoalNonCompliance));
    assert_eq!(specification.npl_norms, ["a :- 1 < 2. b :- a & a."]);
    assert_problems(&warnings, &["56 warning [n2] the norm id `n2` is used twice"]);
}

#[test]
fn properties_set_management_and_are_kept() {
    let more = r#"<property id="default_management" value="Ignore"/><property id="era" value=" J2000 "/></properties>"#;
    let (specification, _) = load(edited(&[("</properties>", more)]));
    assert_eq!(specification.management.of(Constraint::MissionLeft), Management::Prohibition);
    assert_eq!(specification.management.of(Constraint::RoleCardinality), Management::Ignore);
    assert_eq!(json!(specification.properties.normative[2]), json!({"id": "era", "value": "J2000"}));
}

#[test]
fn every_section_is_optional_and_the_file_can_give_the_id() {
    let (specification, warnings) = load("<organisational-specification/>");
    assert_eq!((specification.id.as_str(), specification.roles.len(), warnings.len()), ("o", 1, 0));
}

#[test]
fn deep_nesting_needs_no_stack() {
    const DEPTH: usize = 4_000;
    let mut text = String::from("<organisational-specification><functional-specification><scheme id='s'>");
    (0..DEPTH).for_each(|level| write!(text, "<goal id='g{level}'><plan operator='sequence'>").unwrap());
    text += "<goal id='first'/><goal id='last'><depends-on goal='first'/></goal>";
    text += &"</plan></goal>".repeat(DEPTH);
    text += "</scheme></functional-specification></organisational-specification>";
    let small = std::thread::Builder::new().stack_size(256 << 10);
    let goals = small.spawn(|| load(text).0.schemes[0].goals.len()).unwrap().join().unwrap();
    assert_eq!(goals, DEPTH + 2);
}
