//! An operation over gRPC does and says what it does in process.

use std::{collections::BTreeSet, sync::Arc};

use guildhall_artifact::{Blueprint, Command, Operation, Organisation};
use guildhall_client::{Code, Error, v1};
use guildhall_server::wire;
use guildhall_translator::{Limits, Sources};

use crate::support::*;

/// Every operation, every kind of change and fact, and every kind of error.
const STEPS: &str = "
    admin create-group g department
    admin create-group g department
    admin create-group d desks
    admin create-group d desk
    admin set-parent-group d g
    admin create-scheme s case
    admin add-scheme g s
    admin add-scheme-when-formed g s
    ana adopt-role g chief
    bob adopt-role g chief
    Zoë adopt-role g clerk
    admin adopt-role d clerk for bob
    eve adopt-role d clerk for bob
    admin remove-scheme g s
    admin add-scheme g s
    admin set-cardinality g role chief 0 0
    admin set-cardinality g subgroup desk 1 unlimited
    admin set-cardinality s mission handle 2 5
    admin add-role d porter 0 2
    admin add-mission s skim read sign permit porter oblige chief
    admin reorganise office.xml
    admin reorganise revise office.xml
    ana reorganise office.xml
    ana commit-mission s handle
    bob commit-mission s handle
    bob leave-mission s handle
    eve reset-goal s read
    ana set-argument s read pages [1,\"two\",f(3.5),-4]
    ana goal-failed s read
    ana raise-exception s torn page(7)
    ana give-account s progress percent(50)
    ana goal-released s read
    ana reset-goal s read
    ana goal-achieved s read
    ana goal-achieved s missing
    admin goal-satisfied s sign
    ana leave-role g chief
    bob leave-role d clerk
    admin create-norms n library.npl
    admin create-norms broken broken.npl
    admin load-norms n more.npl inner
    admin set-writers n only ana bob
    admin set-writers n anyone
    ana add-fact n lent(ana,atlas)
    bob add-fact n lent(bob,atlas)
    ana add-fact n reading_hour
    ana add-fact n talks(bob)
    ana add-fact n strict
    advance
    ana remove-fact n strict
    admin create-institution i broken.2opl
    admin create-institution i club.2opl
    ana perform i join(ana,[(a,1)])
    bob perform i join(ana,[])
    ana perform i join(ana,X)
    ana perform n join(ana,[])
    ana add-fact i joined(ana,[])
    admin destroy i
    admin create-scene c broken.rules
    admin create-scene c shop.rules
    ana utter c inform(ana,buyer,sam,seller,order(4),_)
    bob utter c inform(ana,buyer,sam,seller,order(4))
    ana close-round c
    admin close-round c
    bob utter c inform(bob,buyer,sam,seller,order(1))
    admin discard-round c
    bob utter c inform(bob,buyer,sam,seller,order(2))
    advance
    ana utter n ask(ana)
    admin destroy c
    admin set-owner n ana
    ana destroy n
    eve leave-organisation
    admin leave-organisation force for Zoë
    admin remove-scheme g s
    admin destroy s";

fn program(name: &str) -> Result<String, String> {
    Ok(match name {
        "office.xml" => OFFICE.into(),
        "library.npl" => LIBRARY.into(),
        "club.2opl" => "Facts: open Effects: {} join(A,L) {joined(A,L)}
            Norms: is-due: (joined(A,L), O(count(paid(A,_)) > 1), not open) calm: (open, F(noise), late)"
            .into(),
        "shop.rules" => {
            "round 1 hour. att(_, _, P(A, _, _, _, order(N), _)) ~> obl(A, Q(X, _)), X > N / 3.".into()
        }
        "more.npl" => {
            "scope more { scope inner { norm may: true -> permission(ana, true, browse, `never`). } }".into()
        }
        _ => "scope broken { norm : }".into(),
    })
}

#[tokio::test]
async fn every_operation_gives_the_changes_and_reasons_that_it_gives_in_process() {
    let server = Running::keyless().await;
    let remote = server.office().await;
    let specification =
        guildhall_translator::read(&Sources::new("office.xml", OFFICE), &Limits::default()).unwrap();
    let mut local =
        Organisation::new(Arc::new(Blueprint::new(Arc::new(specification.value))), "admin".parse().unwrap());

    let (mut accepted, mut codes) = (BTreeSet::new(), BTreeSet::new());
    for step in STEPS.trim().lines().map(str::trim) {
        if step == "advance" {
            let changes = wire::changes(remote.advance_clock(25 * HOUR).await.unwrap().changes).unwrap();
            assert_eq!(changes, local.advance(25 * 3_600_000).changes);
            continue;
        }
        let command = Command::from_words(&step.split(' ').collect::<Vec<_>>(), program).unwrap();
        let answer = remote.as_agent(command.agent.as_str()).execute(wire::request(&command).unwrap()).await;
        match (local.execute(&command), answer) {
            (Ok(changes), Ok(transaction)) => {
                // Variables that are equal but for their numbers print alike.
                let printed = |changes| format!("{changes:?}");
                assert_eq!(printed(wire::changes(transaction.changes).unwrap()), printed(changes), "{step}");
                accepted.insert(command.operation.name());
            }
            (Err(expected), Err(error)) => {
                assert_eq!(error.reason(), Some(expected.reason().to_string().as_str()), "{step}");
                assert_eq!(error.to_string(), expected.to_string(), "{step}");
                codes.insert(format!("{:?}", error.code()));
            }
            disagreement => panic!("{step}: {disagreement:?}"),
        }
    }
    assert_eq!(accepted, Operation::USAGE.iter().map(|(name, _)| *name).collect());
    assert_eq!(
        Vec::from_iter(codes),
        ["AlreadyExists", "FailedPrecondition", "InvalidArgument", "NotFound", "PermissionDenied"]
    );
}

#[tokio::test]
async fn a_refusal_names_its_norm_reason_and_artifact() {
    let server = Running::keyless().await;
    let office = server.office().await;
    furnish(&office).await;
    office.as_agent("bob").adopt_role("g", "chief").await.unwrap();
    let Err(Error::Refused(refusal)) = office.as_agent("cyd").adopt_role("g", "chief").await else {
        panic!("accepted")
    };
    assert_eq!(
        [&refusal.norm, &refusal.reason, &refusal.artifact],
        ["role_cardinality", "role_cardinality(chief,g,2,1)", "g"]
    );
    assert!(refusal.message.contains("maximum of 1 player"), "{}", refusal.message);

    // The group would allow this, but the scheme does not.
    office.as_agent("cyd").adopt_role("g", "clerk").await.unwrap();
    let Err(Error::Refused(refusal)) = office.as_agent("ana").leave_role("g", "clerk").await else {
        panic!("accepted")
    };
    assert_eq!([&refusal.norm, &refusal.artifact], ["mission_permission", "s"]);
}

#[tokio::test]
async fn a_dry_run_tells_the_changes_and_makes_none() {
    let server = Running::keyless().await;
    let office = server.office().await;
    furnish(&office).await;
    let (ana, before) = (office.as_agent("ana"), facts(&office, "s").await);
    let tried = ana.goal_achieved("s", "read").dry_run().await.unwrap();
    assert_eq!(facts(&office, "s").await, before);
    assert_eq!(ana.goal_achieved("s", "read").await.unwrap().changes, tried.changes);
    assert_ne!(facts(&office, "s").await, before);
}

#[tokio::test]
async fn incomplete_requests_are_invalid() {
    let server = Running::keyless().await;
    let office = server.office().await;
    furnish(&office).await;
    let artifact = || "n".to_owned();
    let both = Some(v1::Writers { anyone: true, agents: vec!["ana".into()] });
    let backwards = Some(prost_types::Duration { seconds: -1, nanos: 0 });
    for call in [
        office.adopt_role("", "clerk"),
        office.adopt_role("g", ""),
        office.add_fact("n", ""),
        office.add_fact("n", "open("),
        office.client().organisation("").destroy("n"),
        office.execute(v1::LoadNormsRequest { artifact: artifact(), ..Default::default() }),
        office.execute(v1::SetWritersRequest { artifact: artifact(), ..Default::default() }),
        office.execute(v1::SetWritersRequest { artifact: artifact(), writers: both, ..Default::default() }),
        office.execute(v1::AdvanceClockRequest::default()),
        office.execute(v1::AdvanceClockRequest { duration: backwards, ..Default::default() }),
        office.advance_clock(std::time::Duration::MAX),
        office.advance_clock(HOUR).acting_for("ana"),
    ] {
        let described = format!("{call:?}");
        assert_eq!(failure(call).await.0, Code::InvalidArgument, "{described}");
    }
    let missing = failure(office.client().organisation("shop").destroy("n")).await;
    assert_eq!(missing, (Code::NotFound, "not_found(organisation,shop)".into()));
}

#[tokio::test]
async fn a_broken_specification_is_reported_with_its_places() {
    let server = Running::keyless().await;
    let admin = server.client().await.as_agent("admin");
    let broken = OFFICE.replace(r#"mission="file""#, r#"mission="filw""#);
    let Err(Error::Failed { code, detail }) = admin.create_organisation(creation("", &broken)).await else {
        panic!("loaded")
    };
    assert_eq!((code, detail.name.as_str()), (Code::InvalidArgument, "invalid_specification"));
    let expected =
        guildhall_translator::read(&Sources::new("office.xml", broken), &Limits::default()).unwrap_err();
    assert_eq!(wire::problems(detail.problems), expected);

    let odd = OFFICE.replace(r#"ttf="1 day""#, r#"ttf="200""#);
    let created = admin.create_organisation(creation("", &odd)).await.unwrap();
    assert_eq!(created.organisation.unwrap().id, "office");
    assert_eq!(created.warnings[0].severity(), v1::Severity::Warning);
}

#[tokio::test]
async fn includes_come_from_the_request_and_never_from_the_servers_disk() {
    let server = Running::keyless().await;
    let admin = server.client().await.as_agent("admin");
    let part = r#"<organisational-specification id="part"><structural-specification>
        <group-specification id="annex"><roles><role id="porter"/></roles></group-specification>
        </structural-specification></organisational-specification>"#;
    let including = |uri: &str| {
        OFFICE.replace("<subgroups>", &format!(r#"<subgroups><include-group-specification uri="{uri}"/>"#))
    };

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("part.xml");
    std::fs::write(&path, part).unwrap();
    let from_disk = admin.create_organisation(creation("office", &including(path.to_str().unwrap())));
    assert_eq!(failure(from_disk).await.1, "invalid_specification");

    let request = wire::create_request(Some(
        &Sources::new("office.xml", including("part.xml")).with_include("part.xml", part),
    ));
    admin.create_organisation(request).await.unwrap();
    admin.organisation("office").create_group("a", "annex").await.unwrap();
}

#[tokio::test]
async fn a_reply_that_omits_the_changes_counts_them() {
    let server = Running::keyless().await;
    let office = server.office().await;
    furnish(&office).await;
    let ana = office.as_agent("ana");
    let whole = ana.goal_achieved("s", "read").dry_run().await.unwrap();
    let brief = ana.goal_achieved("s", "read").omit_changes().await.unwrap();
    assert!(!whole.changes.is_empty());
    assert_eq!((brief.changes.len(), brief.omitted_changes as usize), (0, whole.changes.len()));
}

#[tokio::test]
async fn acting_for_oneself_is_not_recorded_as_acting_for_another() {
    let server = Running::keyless().await;
    let office = server.office().await;
    furnish(&office).await;
    let done = office.as_agent("ana").goal_achieved("s", "read").acting_for("ana").await.unwrap();
    assert_eq!(done.operation, "goal-achieved s read");
}
