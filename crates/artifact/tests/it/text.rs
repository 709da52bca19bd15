//! Ids, words and serialised forms.

use guildhall_artifact::{AgentId, Error, Operation};

use crate::support::{KITCHEN, Run, blueprint, command, property, specification};

#[test]
fn every_operation_reads_prints_and_serialises_back() {
    let steps = [
        "a adopt-role g r for b",
        "a leave-role g r",
        "a commit-mission s m",
        "a leave-mission s m",
        "a goal-achieved s Goal.1",
        "a goal-failed s g",
        "a goal-released s g",
        "a goal-satisfied s g",
        "a set-argument s g Name f(\"x\",[1,2.5])",
        "a reset-goal s g",
        "a raise-exception s e (for) b",
        "a give-account s e",
        "a create-group g t",
        "a create-scheme s t",
        "a create-norms n f inner(1)",
        "a load-norms n f",
        "a add-fact n p(a)[source(b)]",
        "a remove-fact n p",
        "a set-writers n only b c",
        "a create-institution i f",
        "a perform i pair(a,[(b,1)])",
        "a create-scene c f",
        "a utter c inform(a,r,b,r,m)",
        "a close-round c",
        "a discard-round c",
        "a set-parent-group g h",
        "a add-scheme g s",
        "a remove-scheme g s",
        "a add-scheme-when-formed g s",
        "a set-cardinality g subgroup t 1 unlimited",
        "a add-role g r 0 2",
        "a add-mission s m g \"permit\" permit r oblige q r for b",
        "a reorganise revise kitchen.xml",
        "a set-owner s \"it's\"",
        "a destroy s",
        "a leave-organisation force for b",
    ];
    assert_eq!(steps.len(), Operation::USAGE.len());
    for (step, (name, _)) in steps.into_iter().zip(Operation::USAGE) {
        let read = command(step, &[("f", "scope f {}"), ("kitchen.xml", KITCHEN)]).unwrap();
        assert_eq!((read.operation.name(), read.to_string().as_str()), (*name, step));
    }
}

#[test]
fn a_misshapen_step_says_how_to_write_it() {
    let fault = |step| command(step, &[]).unwrap_err().to_string();
    assert_eq!(fault("a adopt-role g"), "write this as `AGENT adopt-role GROUP ROLE`");
    assert_eq!(fault("a destroy g h"), "write this as `AGENT destroy ARTIFACT`");
    assert!(fault("a adopt_role g r").ends_with("did you mean \"adopt-role\"?"));
}

#[test]
fn ids_are_validated_however_they_arrive() {
    for bad in ["", "$owner", "line\nend", &"x".repeat(257)] {
        assert!(AgentId::new(bad).is_err(), "{bad:?}");
        assert!(serde_json::from_value::<AgentId>(bad.into()).is_err(), "{bad:?}");
    }
}

#[test]
fn changes_name_their_agent_and_errors_survive_serialisation() {
    let mut run = Run::staffed(KITCHEN, &[("ana", "chef"), ("cyd", "waiter")]);
    let changes = run.step("ana commit-mission s cooking").unwrap();
    assert!(changes.iter().all(|change| change.agent().is_some_and(|agent| agent.as_str() == "ana")));
    let error = run.step("bob adopt-role g chef").unwrap_err();
    assert_eq!(serde_json::from_str::<Error>(&serde_json::to_string(&error).unwrap()).unwrap(), error);
}

#[test]
fn no_id_or_description_changes_the_programs_meaning() {
    let names = [
        "X", "_", "a.b", "not", "all", "none", "0", "[]", "true", "now", "it's", "a).norm", "*/", "\\", "é",
        ".count",
    ];
    for name in names {
        let job = format!(
            r#"<goal id="{name}" ds="one&#10;norm x: true -> fail(x).&#13;/*"/>
               <mission id="{name}" min="1"><goal id="{name}"/></mission>"#
        );
        let team = format!(r#"<roles><role id="{name}" max="1"/></roles>"#);
        let norm = format!(r#"<norm id="{name}" type="obligation" role="{name}" mission="{name}"/>"#);
        let mut run = Run::staffed(&specification(&team, &job, &norm), &[(name, name)]);
        assert_eq!(run.artifact("s").instances().len(), 1, "{name}");
        run.script(&format!(
            "bob adopt-role g {name}
               ! role_cardinality
             bob commit-mission s {name}
               ! mission_permission
             {name} commit-mission s {name}"
        ));
        assert_eq!(run.artifact("s").instances().len(), 1, "{name}");
        run.script(&format!("{name} goal-achieved s {name} \n {name} leave-mission s {name}"));
    }
}

#[test]
fn the_whole_translation_loads_in_every_management_mode() {
    for mode in ["fail", "prohibition", "ignore"] {
        let xml = KITCHEN
            .replace(&property("mission_cardinality", "prohibition"), &property("default_management", mode));
        let text = guildhall_translator::nopl::translate(blueprint(&xml).specification().unwrap());
        let mut run = Run::new(&xml);
        for scope in ["group(team)", "group(station)", "scheme(job)", "scheme(oversight)"] {
            let create =
                command(&format!("admin create-norms {scope} all {scope}"), &[("all", &text)]).unwrap();
            run.organisation.execute(&create).unwrap();
        }
    }
}
