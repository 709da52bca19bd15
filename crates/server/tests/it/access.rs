//! Who may call what.

use std::collections::BTreeSet;

use guildhall_client::{Code, to_json, v1};
use guildhall_server::{Key, Subject};
use serde_json::{Value, json};

use crate::raw::{self, Raw, cause};
use crate::support::*;
use crate::tokens::signed;

/// The least caller whom an RPC serves. Each is served whatever those before it are.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Least {
    /// An agent of another organisation.
    Outsider,
    /// An agent of the organisation who has no role, mission or artifact.
    Stranger,
    /// One who has a role and a mission, and is among the writers.
    Member,
    Owner,
    Administrator,
}

/// Every RPC, with a request that succeeds for those who may make it. An operation that any agent may ask
/// for, but that the norms allow only a member, has `Member` too: the stranger is then refused.
fn table(export: &Value) -> Vec<(&'static str, Least, Value)> {
    use Least::*;
    let program = json!({"text": "scope more { }"});
    let specification = to_json(&file("office.xml", OFFICE)).unwrap();
    vec![
        ("Ping", Outsider, json!({})),
        ("ListOrganisations", Outsider, json!({})),
        ("CreateOrganisation", Administrator, json!({"organisation": "new"})),
        ("ImportOrganisation", Administrator, json!({"organisation": "copy", "data": export})),
        ("GetOrganisation", Stranger, json!({})),
        ("DeleteOrganisation", Owner, json!({})),
        ("GetSpecification", Stranger, json!({})),
        ("ReadNopl", Stranger, json!({})),
        ("AdvanceClock", Owner, json!({"duration": "60s"})),
        ("LeaveOrganisation", Stranger, json!({})),
        ("LeaveOrganisation", Owner, json!({"force": true, "options": {"actingFor": "ana"}})),
        ("Reorganise", Owner, json!({"specification": specification})),
        ("Watch", Stranger, json!({})),
        ("ListHistory", Stranger, json!({})),
        ("ExportOrganisation", Owner, json!({})),
        ("ListNodes", Outsider, json!({})),
        ("ListPlacements", Stranger, json!({})),
        ("PlaceArtifact", Owner, json!({"artifact": "g"})),
        ("GetArtifact", Stranger, json!({"artifact": "g"})),
        ("ListArtifacts", Stranger, json!({})),
        ("ListFacts", Stranger, json!({"artifact": "g"})),
        ("ListInstances", Stranger, json!({"artifact": "s"})),
        ("Query", Stranger, json!({"artifact": "g", "formula": "play(A,R,G)"})),
        ("Explain", Stranger, json!({"artifact": "s", "goal": "read"})),
        ("ListOptions", Stranger, json!({})),
        ("ReadProgram", Stranger, json!({"artifact": "n"})),
        ("SetOwner", Owner, json!({"artifact": "g", "owner": "eve"})),
        ("SetCardinality", Owner, json!({"artifact": "g", "role": "chief", "cardinality": {"max": 2}})),
        ("Destroy", Owner, json!({"artifact": "n"})),
        ("CreateGroup", Stranger, json!({"group": "new", "type": "desk"})),
        ("CreateGroup", Owner, json!({"group": "new", "type": "desk", "options": {"actingFor": "bob"}})),
        ("AdoptRole", Stranger, json!({"group": "g", "role": "clerk"})),
        ("AdoptRole", Owner, json!({"group": "g", "role": "clerk", "options": {"actingFor": "bob"}})),
        ("LeaveRole", Stranger, json!({"group": "d", "role": "clerk"})),
        ("SetParentGroup", Owner, json!({"group": "d", "parent": "g"})),
        ("AddScheme", Owner, json!({"group": "d", "scheme": "s"})),
        ("AddSchemeWhenFormed", Owner, json!({"group": "d", "scheme": "s"})),
        ("RemoveScheme", Owner, json!({"group": "d", "scheme": "s"})),
        ("AddRole", Owner, json!({"group": "g", "role": "porter"})),
        ("AddMission", Owner, json!({"scheme": "s", "mission": "skim", "goals": ["read"]})),
        ("CreateScheme", Stranger, json!({"scheme": "new", "type": "case"})),
        ("CommitMission", Member, json!({"scheme": "s", "mission": "file"})),
        ("LeaveMission", Stranger, json!({"scheme": "s", "mission": "file"})),
        ("GoalAchieved", Member, json!({"scheme": "s", "goal": "read"})),
        ("GoalFailed", Member, json!({"scheme": "s", "goal": "read"})),
        ("GoalReleased", Member, json!({"scheme": "s", "goal": "read"})),
        ("GoalSatisfied", Owner, json!({"scheme": "s", "goal": "read"})),
        ("SetArgument", Member, json!({"scheme": "s", "goal": "read", "name": "pages", "value": "9"})),
        ("ResetGoal", Member, json!({"scheme": "s", "goal": "read"})),
        ("RaiseException", Member, json!({"scheme": "s", "report": "torn", "arguments": ["page(1)"]})),
        ("GiveAccount", Member, json!({"scheme": "s", "report": "progress", "arguments": ["percent(5)"]})),
        ("CreateNorms", Stranger, json!({"artifact": "new", "program": program})),
        ("LoadNorms", Owner, json!({"artifact": "n", "program": program})),
        ("AddFact", Member, json!({"artifact": "n", "fact": "open"})),
        ("AddFact", Owner, json!({"artifact": "s", "fact": "urgent"})),
        ("RemoveFact", Member, json!({"artifact": "n", "fact": "open"})),
        ("CreateInstitution", Stranger, json!({"institution": "new", "program": {"text": "Facts: open"}})),
        ("Perform", Member, json!({"institution": "i", "action": "knock"})),
        ("Perform", Owner, json!({"institution": "i", "action": "knock", "options": {"actingFor": "bob"}})),
        ("CreateScene", Stranger, json!({"scene": "new", "program": {"text": "open."}})),
        ("Utter", Stranger, json!({"scene": "c"})),
        ("Utter", Owner, json!({"scene": "c", "illocution": "ask(bob)", "options": {"actingFor": "bob"}})),
        ("CloseRound", Owner, json!({"scene": "c"})),
        ("DiscardRound", Owner, json!({"scene": "c"})),
        ("SetWriters", Owner, json!({"artifact": "n", "writers": {"anyone": true}})),
    ]
}

#[test]
fn the_access_table_has_every_rpc() {
    let listed: BTreeSet<_> = table(&Value::Null).into_iter().map(|(name, ..)| name.to_owned()).collect();
    assert_eq!(listed, raw::methods().iter().map(|method| method.name().to_owned()).collect());
}

#[tokio::test]
async fn every_rpc_serves_only_those_who_may_call_it() {
    let server = Running::keyed().await;
    let root = server.client().await.with_token(&administrator()).unwrap();
    create(&root, "rival").await;
    let office = create(&root, "office").await;
    furnish(&office).await;
    office.create_group("d", "desk").await.unwrap();
    office.set_writers("n", Some(&["ana"])).await.unwrap();
    let door = "Agents: ana a, bob b, admin c Effects: {} knock {heard}";
    office.create_institution("i", "door.2opl", door).await.unwrap();
    office.create_scene("c", "hall.rules", "include standard.").await.unwrap();
    // The owner takes part too, so that the norms allow it whatever they allow the member.
    office.adopt_role("g", "clerk").await.unwrap();
    office.commit_mission("s", "handle").await.unwrap();
    let start = office.export().await.unwrap();
    let export = to_json(&v1::ExportOrganisationResponse { data: start.clone() }).unwrap()["data"].clone();

    // Every caller also claims to be the owner, which must count for nothing.
    let nobody = Raw::connect(&server.url).await.named("admin");
    let other_key = Key::new(b"some other secret, just as long as ours").unwrap();
    let unknown = [
        ("nobody", nobody.clone(), "unauthenticated"),
        (
            "expired",
            nobody.bearing(&signed(&json!({"aud": "guildhall", "admin": true, "exp": 1}))),
            "token_expired",
        ),
        (
            "forged",
            nobody.bearing(&other_key.issue(&Subject::Administrator, HOUR).unwrap()),
            "unauthenticated",
        ),
    ];
    let known = [
        (Least::Outsider, token("rival", "admin")),
        (Least::Stranger, token("office", "eve")),
        (Least::Member, token("office", "ana")),
        (Least::Owner, token("office", "admin")),
        (Least::Administrator, administrator()),
    ];
    let judged_by_norms = ["CommitMission", "GoalAchieved", "RaiseException", "GiveAccount", "Perform"];

    for (rpc, least, mut request) in table(&export) {
        let input = raw::method(rpc).input();
        if input.get_field_by_name("organisation").is_some() && request.get("organisation").is_none() {
            request["organisation"] = "office".into();
        }
        for (who, caller, name) in &unknown {
            let status = caller.call(rpc, request.clone()).await.unwrap_err();
            assert_eq!(cause(&status), (Code::Unauthenticated, (*name).into()), "{rpc} as {who}");
        }
        for (who, token) in &known {
            // No token makes its holder a node of a cluster.
            let posing = nobody.bearing(token).with("guildhall-node", token).call(rpc, request.clone()).await;
            assert_eq!(
                cause(&posing.unwrap_err()).0,
                Code::PermissionDenied,
                "{rpc} as {who:?}, posing as a node"
            );

            let mut request = request.clone();
            if rpc == "Utter" && least == Least::Stranger {
                let speaker = match who {
                    Least::Stranger => "eve",
                    Least::Member => "ana",
                    _ => "admin",
                };
                request["illocution"] = format!("ask({speaker})").into();
            }
            // Those who may make a change only try it, so that all find the same state.
            if *who >= least && input.get_field_by_name("options").is_some() {
                request["options"]["dryRun"] = true.into();
            }
            let answer = soon(nobody.bearing(token).call(rpc, request)).await;
            let expected = match who {
                _ if *who >= least => Code::Ok,
                Least::Stranger if least == Least::Member && judged_by_norms.contains(&rpc) => {
                    Code::FailedPrecondition
                }
                _ => Code::PermissionDenied,
            };
            let code = answer.as_ref().map_or_else(|status| cause(status).0, |_| Code::Ok);
            assert_eq!(code, expected, "{rpc} as {who:?}: {answer:?}");
        }
    }
    assert!(office.export().await.unwrap() == start, "a denied call or a dry run left a trace");
    assert_eq!(root.organisations().await.unwrap().len(), 2);
}

#[tokio::test]
async fn organisations_cannot_see_each_other() {
    let server = Running::keyed().await;
    let client = server.client().await;
    let root = client.with_token(&administrator()).unwrap();
    for id in ["acme", "office", "zenith"] {
        create(&root, id).await;
    }
    let ana = client.with_token(&token("office", "ana")).unwrap();
    let seen: Vec<_> = ana.organisations().await.unwrap().into_iter().map(|seen| seen.id).collect();
    assert_eq!(seen, ["office"]);
    assert_eq!(ana.organisation("").describe().await.unwrap().id, "office");

    let existing = ana.organisation("acme").describe().await.unwrap_err();
    assert_eq!(existing.code(), Code::PermissionDenied);
    for id in ["nowhere", "Office", "office ", "'office'", "*"] {
        assert_eq!(ana.organisation(id).describe().await.unwrap_err(), existing, "{id}");
    }
    let wildcard = client.with_token(&token("*", "admin")).unwrap();
    assert_eq!(wildcard.organisations().await.unwrap(), []);

    let cursor = root.organisation("acme").describe().await.unwrap().cursor;
    let watched = ana.organisation("office").watch_from(Default::default(), &cursor).await;
    assert_eq!(watched.unwrap_err().reason(), Some("cursor_expired"));
}

#[tokio::test]
async fn no_name_makes_an_agent_the_owner_or_an_administrator() {
    let server = Running::keyed().await;
    let client = server.client().await;
    furnish(&create(&client.with_token(&administrator()).unwrap(), "office").await).await;

    for name in ["'admin'", "\"admin\"", "Admin", "admin ", " admin", "%61dmin", "аdmin", "_", "X", "admin/*"]
    {
        let pretender =
            client.with_token(&token("office", name)).unwrap().as_agent("admin").organisation("office");
        for call in [
            pretender.destroy("n"),
            pretender.destroy("n").acting_for("admin"),
            pretender.advance_clock(HOUR),
        ] {
            assert_eq!(failure(call).await.0, Code::PermissionDenied, "{name}");
        }
        assert_eq!(pretender.adopt_role("g", "clerk").await.unwrap().agent, name);
    }

    let owner = client.with_token(&token("future", "admin")).unwrap();
    assert_eq!(
        failure(owner.create_organisation(creation("future", OFFICE))).await.0,
        Code::PermissionDenied
    );
}

#[tokio::test]
async fn an_administrator_acts_as_each_organisations_owner() {
    let server = Running::keyed().await;
    let root = server.client().await.with_token(&administrator()).unwrap().as_agent("mallory");
    root.create_organisation(v1::CreateOrganisationRequest {
        owner: "olga".into(),
        ..creation("office", OFFICE)
    })
    .await
    .unwrap();
    assert_eq!(root.organisation("office").advance_clock(HOUR).await.unwrap().agent, "olga");
    let admin = root.with_token(&token("office", "admin")).unwrap().organisation("office");
    assert_eq!(failure(admin.advance_clock(HOUR)).await.1, "not_owner(admin)");
}

#[tokio::test]
async fn without_a_key_an_agent_names_itself_in_any_script() {
    let server = Running::keyless().await;
    let office = server.office().await;
    furnish(&office).await;
    for name in ["Zoë", "小明", "two words", "100%", "o'hara", "🦀", "a,b"] {
        let changes = office.as_agent(name).adopt_role("g", "clerk").await.unwrap().changes;
        let Some(v1::change::Event::FactAdded(v1::Fact { kind: Some(v1::fact::Kind::Play(play)), .. })) =
            &changes[0].event
        else {
            panic!("{changes:?}")
        };
        assert_eq!(play.agent, name);
    }
    for name in ["", "$owner", "line\nbreak", &"a".repeat(257)] {
        assert_eq!(failure(office.as_agent(name).adopt_role("g", "clerk")).await.0, Code::InvalidArgument);
    }
}

#[tokio::test]
async fn without_a_key_reading_needs_no_name_and_changing_does() {
    let server = Running::keyless().await;
    furnish(&server.office().await).await;
    let nameless = server.client().await.organisation("office");
    assert_eq!(nameless.artifacts().await.unwrap().len(), 3);
    nameless.watch(Default::default()).await.unwrap();
    assert_eq!(failure(nameless.adopt_role("g", "clerk")).await.0, Code::Unauthenticated);
    assert_eq!(failure(nameless.delete()).await.0, Code::Unauthenticated);
    assert_eq!(
        failure(nameless.client().create_organisation(creation("x", OFFICE))).await.0,
        Code::Unauthenticated
    );

    let two_names = Raw::connect(&server.url).await.named("ana").named("admin");
    assert_eq!(two_names.call("Ping", json!({})).await.unwrap_err().code(), Code::Unauthenticated);
}
