use guildhall_artifact::{Deadline, Details, GoalStatus, Limits};

use crate::support::{KITCHEN, Run, property, specification};

pub(crate) fn kitchen() -> Run {
    let mut run = Run::staffed(KITCHEN, &[("ana", "chef"), ("bob", "cook"), ("cyd", "waiter")]);
    run.script(
        "ana commit-mission s leading \n bob commit-mission s cooking \n cyd commit-mission s waiting",
    );
    run
}

/// A scheme `s` in which anyone may commit to anything.
fn open(job: &str) -> Run {
    let mut run = Run::new(&specification("", job, &property("mission_permission", "ignore")));
    run.script("admin create-scheme s job");
    run
}

#[test]
fn one_alternative_settles_a_choice() {
    kitchen().script(
        "bob goal-achieved s roast
           ! ach_not_enabled_goal(s,roast,bob)
         bob goal-achieved s order
           ! ach_not_committed_goal(s,order,bob)
         cyd goal-achieved s order
           + obligation(bob,done(s,roast,bob))
           + obligation(bob,satisfied(s,stew))
         bob goal-achieved s stew
           + satisfied(s,main)
           - obligation(bob,satisfied(s,stew)) fulfilled
           - obligation(bob,done(s,roast,bob)) inactive
         cyd goal-achieved s serve
           + satisfied(s,meal)",
    );
}

#[test]
fn a_released_alternative_settles_a_choice_only_with_all_the_others() {
    kitchen().script(
        "bob goal-failed s roast
           ! fail_not_enabled_goal(s,roast)
         cyd goal-released s order
           + enabled(s,roast)
         bob goal-failed s roast
           + failed(s,roast)
           - obligation(bob,done(s,roast,bob)) inactive
         bob goal-released s roast
           - failed(s,roast)
           + released(s,roast)
           ~ satisfied(s,main)
         bob goal-released s stew
           + satisfied(s,main)",
    );
}

#[test]
fn an_agent_in_two_missions_counts_once() {
    open(r#"<goal id="g"/><mission id="a"><goal id="g"/></mission><mission id="b"><goal id="g"/></mission>"#)
        .script(
            "ana commit-mission s a
         ana commit-mission s b
           ~ obligation
         bob commit-mission s b
         ana goal-achieved s g
           ~ satisfied
         bob goal-achieved s g
           + satisfied(s,g)
         cyd commit-mission s b
           ~ satisfied",
        );
}

#[test]
fn leaving_is_judged_before_it_can_satisfy_a_goal() {
    open(r#"<goal id="g"/><mission id="m"><goal id="g"/></mission>"#).script(
        "ana commit-mission s m
         bob commit-mission s m
         ana goal-achieved s g
         bob leave-mission s m
           ! mission_left",
    );
}

#[test]
fn a_minimum_overrides_the_count_and_maintenance_obliges_nobody() {
    let job = r#"<goal id="g" min="2" type="maintenance"/><mission id="m"><goal id="g"/></mission>"#;
    open(job).script(
        "ana commit-mission s m
           ~ obligation
         ana goal-achieved s g
           ~ satisfied
         bob commit-mission s m
         cyd commit-mission s m
         bob goal-achieved s g
           + satisfied(s,g)",
    );
}

#[test]
fn a_dependency_of_a_choice_is_required_as_well() {
    let job = r#"<goal id="all"><plan operator="parallel"><goal id="first"/>
        <goal id="either"><depends-on goal="first"/><plan operator="choice"><goal id="a"/><goal id="b"/></plan></goal>
        </plan></goal><mission id="m"><goal id="first"/><goal id="a"/><goal id="b"/></mission>"#;
    let mut run = open(job);
    run.script("ana commit-mission s m \n ana goal-achieved s a \n ~ either");
    run.script("ana goal-achieved s first \n + satisfied(s,either) \n + satisfied(s,all)");
    run.script("ana reset-goal s first \n - satisfied(s,either) \n - satisfied(s,all) \n ~ satisfied(s,a)");
}

#[test]
fn a_reset_takes_what_follows_and_renews_its_obligations() {
    kitchen().script(
        "cyd goal-achieved s order
         bob goal-achieved s roast
         advance 6 minutes
           - obligation(cyd,done(s,serve,cyd)) unfulfilled
         bob reset-goal s main
           - satisfied(s,roast)
           - done(s,roast,bob)
           - enabled(s,serve)
           + obligation(bob,done(s,roast,bob))
           ~ order
         bob goal-achieved s roast
           + obligation(cyd,done(s,serve,cyd))",
    );
}

#[test]
fn a_reset_forgets_departures_and_fulfilled_obligations_to_commit() {
    let job = r#"<goal id="g"/><mission id="m" min="1"><goal id="g"/></mission>"#;
    let norm = r#"<norm id="n" type="obligation" role="r" mission="m"/>"#;
    Run::staffed(&specification(r#"<roles><role id="r"/></roles>"#, job, norm), &[("ana", "r")]).script(
        "ana commit-mission s m
         ana goal-achieved s g
         ana leave-mission s m
         admin reset-goal s g
           + obligation(ana,committed(ana,m,s))
           - well_formed(s)",
    );
}

#[test]
fn a_tolerated_operation_is_reported_once_and_leaves_no_violation() {
    let job = r#"<goal id="g"/><mission id="m"><goal id="g"/></mission>"#;
    Run::new(&specification("", job, &property("default_management", "prohibition"))).script(
        "admin create-scheme s job
         zed goal-achieved s g
           + notice ach_not_committed_goal(s,g,zed)
           + satisfied(s,g)
           ~ violation",
    );
}

#[test]
fn arguments_have_defaults_that_are_readable_but_not_shown() {
    let mut run = kitchen();
    let table = |run: &mut Run| {
        let formula = guildhall_logic::parse_term("argument(s,order,'Table',V)").unwrap();
        let answers = run.organisation.query(&"s".parse().unwrap(), &formula, 9).unwrap();
        answers.iter().map(|answer| answer[0].1.to_string()).collect::<Vec<_>>()
    };
    assert_eq!(table(&mut run), ["1"]);
    run.script(
        "cyd set-argument s order Table 4
           + argument(s,order,'Table',4)
           ~ - argument
         cyd set-argument s order Table 4
           =
         cyd set-argument s order Table near(X)
           ! invalid_argument
         cyd set-argument s order Table near(door)
           - argument(s,order,'Table',4)",
    );
    assert_eq!(table(&mut run), ["near(door)"]);
}

#[test]
fn the_state_lists_goals_from_the_top_with_their_status() {
    let mut run = kitchen();
    run.script("cyd goal-achieved s order \n bob goal-failed s roast");
    let Details::Scheme(scheme) = run.artifact("s").state().details else { panic!("not a scheme") };
    let goals: Vec<_> = scheme.goals.iter().take(6).map(|goal| (goal.id.as_str(), goal.status)).collect();
    use GoalStatus::{Enabled, Failed, Satisfied, Waiting};
    assert_eq!(
        goals,
        [
            ("meal", Waiting),
            ("order", Satisfied),
            ("main", Waiting),
            ("roast", Failed),
            ("stew", Enabled),
            ("serve", Waiting)
        ]
    );
    assert_eq!(scheme.goals[1].done_by, ["cyd".parse().unwrap()]);
    assert_eq!((scheme.well_formed, scheme.finished, scheme.missions.len()), (true, false, 4));
    assert_eq!(scheme.missions[0].agents, ["bob".parse().unwrap()]);
    assert!(!scheme.missions[0].accomplished);
}

#[test]
fn a_mistaken_name_gets_a_suggestion() {
    let mut run = kitchen();
    let error = run.step("bob goal-achieved s roost").unwrap_err();
    assert_eq!(error.to_string(), r#"there is no goal "roost"; did you mean "roast"?"#);
    run.script(
        "admin create-group s team \n ! already_exists(s) \n bob adopt-role s cook \n ! invalid_argument",
    );
}

#[test]
fn a_time_limit_may_be_very_long_or_absent() {
    let job = |ttf| format!(r#"<goal id="g" ttf="{ttf}"/><mission id="m"><goal id="g"/></mission>"#);
    open(&job("100 years")).script(
        "ana commit-mission s m
         advance 100 years
           =
         advance 1 millisecond
           - obligation(ana,done(s,g,ana)) unfulfilled",
    );
    let mut run = open(&job("200"));
    run.script("ana commit-mission s m");
    assert_eq!(run.artifact("s").instances()[0].deadline, Deadline::Never);
}

/// A step budget does not depend on the machine, so it can show that cost does not follow size.
#[test]
fn a_step_costs_no_more_in_a_large_scheme() {
    let goals: String = (0..1000).map(|n| format!(r#"<goal id="g{n}"/>"#)).collect();
    for operator in ["sequence", "parallel"] {
        let mut run = open(&format!(
            r#"<goal id="all"><plan operator="{operator}">{goals}<goal id="vote"/></plan></goal>
               <mission id="long">{goals}</mission><mission id="crowded"><goal id="vote"/></mission>"#
        ));
        run.script("ana commit-mission s long");
        let mut limits = Limits::default();
        limits.steps = 500;
        run.organisation = run.organisation.with_limits(limits);
        for n in 0..1000 {
            run.script(&format!("voter{n} commit-mission s crowded"));
        }
        for n in 0..999 {
            run.script(&format!("ana goal-achieved s g{n}"));
        }
        assert_eq!(run.artifact("s").instances_of(&"ana".parse().unwrap()).len(), 1);
    }
}
