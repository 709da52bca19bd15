//! Facts that the engine derives cannot be supplied.

use guildhall_client::{Code, Organisation};

use crate::support::*;

async fn holds(organisation: &Organisation, artifact: &str, formula: &str) -> bool {
    !organisation.query(artifact, formula).await.unwrap().answers.is_empty()
}

#[tokio::test]
async fn derived_facts_cannot_be_added_or_removed() {
    let server = Running::keyless().await;
    let office = server.office().await;
    furnish(&office).await;
    let before = office.export().await.unwrap();

    let anywhere = [
        "fulfilled(bring_back)",
        "fulfilled(obligation(ana,true,returned(atlas),0))",
        "unfulfilled(bring_back)",
        "inactive(bring_back)",
        "active(obligation(bob,true,pay,0))",
        "sanction(bob,fine(2))",
        "'sanction'(bob,fine(2))",
        "sanction(bob,fine(2))[source(self)]",
        "(sanction(bob,fine(2)))",
        "'$owner'(eve)",
        "$owner(eve)",
        "open. sanction(bob,fine(2))",
        "open & sanction(bob,fine(2))",
        "sanction(bob,fine(2)) :- true",
    ];
    let in_a_scheme = [
        "play(eve,chief,g)",
        "play(ana,clerk,g)[source(self)]",
        "fplay(eve,clerk,g)",
        "plays(eve,clerk,g)",
        "responsible(h,s)",
        "committed(eve,handle,s)",
        "done(s,read,ana)",
        "achieved(s,read,ana)",
        "satisfied(s,close)",
        "enabled(s,sign)",
        "released(s,read)",
        "well_formed(s)",
        "mplayers(handle,s,0)",
        "raised(torn,eve,[])",
        "scheme_id(t)",
    ];
    let attempts = (anywhere.iter().flat_map(|fact| ["n", "s", "g"].map(|artifact| (artifact, fact))))
        .chain(in_a_scheme.iter().flat_map(|fact| ["s", "g"].map(|artifact| (artifact, fact))));
    // The owner may do the most, so what it cannot do, nobody can.
    for (artifact, fact) in attempts {
        for call in [office.add_fact(artifact, fact), office.remove_fact(artifact, fact)] {
            let code = call.await.map_or_else(|error| error.code(), |_| Code::Ok);
            assert_eq!(code, Code::InvalidArgument, "{fact} in {artifact}");
        }
    }
    assert!(office.export().await.unwrap() == before);
}

#[tokio::test]
async fn a_norms_artifacts_facts_reach_no_group_or_scheme() {
    let server = Running::keyless().await;
    let office = server.office().await;
    furnish(&office).await;
    let eve = office.as_agent("eve");
    let added = eve.add_fact("n", "play(eve,clerk,g)").await.unwrap().changes;
    let Some(guildhall_client::v1::change::Event::FactAdded(fact)) = &added[0].event else {
        panic!("{added:?}")
    };
    assert_eq!((added.len(), &fact.kind), (1, &None));
    assert!(failure(eve.commit_mission("s", "handle")).await.1.starts_with("mission_permission"));

    let lure = "scope lure { norm go: true -> obligation(ana, true, done(s,read,ana), `1 day`). }";
    eve.create_norms("lure", "lure.npl", lure).await.unwrap();
    let instances = eve.instances("lure", Some("ana")).await.unwrap();
    assert_eq!((instances[0].aim.as_str(), &instances[0].task), ("done(s,read,ana)", &None));
}

#[tokio::test]
async fn terms_and_names_stay_data() {
    let server = Running::keyless().await;
    let office = server.office().await;
    furnish(&office).await;
    let ana = office.as_agent("ana");

    ana.set_argument("s", "read", "pages", "satisfied(s,close)").await.unwrap();
    ana.raise_exception("s", "torn", &["page(committed(eve,handle,s))"]).await.unwrap();
    ana.give_account("s", "progress", &["percent(\"). satisfied(s,close). x(\")"]).await.unwrap();
    ana.add_fact("n", "note(sanction(bob,fine(2)))").await.unwrap();
    office.as_agent("x,clerk,g). play(eve").adopt_role("g", "clerk").await.unwrap();
    for text in ["1). satisfied(s,close", "'$owner'(eve)", "f(X)"] {
        assert_eq!(
            failure(ana.set_argument("s", "read", "pages", text)).await.0,
            Code::InvalidArgument,
            "{text}"
        );
    }
    assert_eq!(failure(ana.query("n", "'$owner'(X)")).await.0, Code::InvalidArgument);

    assert!(holds(&ana, "s", "committed(ana,handle,s)").await);
    for (artifact, formula) in [
        ("s", "satisfied(s,close)"),
        ("s", "committed(eve,_,_)"),
        ("g", "play(eve,_,_)"),
        ("n", "sanction(_,_)"),
    ] {
        assert!(!holds(&ana, artifact, formula).await, "{formula}");
    }
}

#[tokio::test]
async fn a_norms_artifacts_owner_decides_who_adds_facts() {
    let server = Running::keyless().await;
    let office = server.office().await;
    let (olga, ana, eve) = (office.as_agent("olga"), office.as_agent("ana"), office.as_agent("eve"));
    olga.create_norms("n", "library.npl", LIBRARY).await.unwrap();
    eve.add_fact("n", "a").await.unwrap();
    olga.set_writers("n", Some(&["ana"])).await.unwrap();
    ana.add_fact("n", "b").await.unwrap();
    assert_eq!(
        failure(eve.add_fact("n", "c")).await,
        (Code::PermissionDenied, "not_participant(eve,n)".into())
    );
    assert_eq!(failure(eve.remove_fact("n", "a")).await.0, Code::PermissionDenied);
    assert_eq!(failure(ana.set_writers("n", None)).await.1, "not_owner(ana,n)");
    assert_eq!(facts(&eve, "n").await, ["a", "b"]);
}
