//! State, specifications, queries, history and exports.

use guildhall_client::{Code, to_json, v1};
use serde_json::{Value, json};

use crate::raw::Raw;
use crate::support::*;

fn find<'a>(list: &'a Value, id: &str) -> &'a Value {
    list.as_array()
        .unwrap()
        .iter()
        .find(|item| item["id"] == id)
        .unwrap_or_else(|| panic!("no {id} in {list}"))
}

#[tokio::test]
async fn state_is_typed() {
    let server = Running::keyless().await;
    let office = server.office().await;
    furnish(&office).await;
    office.as_agent("ana").goal_achieved("s", "read").await.unwrap();
    let state = async |id| to_json(&office.artifact(id).await.unwrap()).unwrap();

    let group = json!({
        "wellFormed": true, "parent": "", "schemes": ["s"], "pendingSchemes": [], "violations": [],
        "roles": [
            {"id": "clerk", "cardinality": {"min": 1}, "players": ["ana"]},
            {"id": "chief", "cardinality": {"min": 0, "max": 1}, "players": []},
        ],
        "subgroups": [{"type": "desk", "cardinality": {"min": 0, "max": 3}, "groups": []}],
    });
    let expected = json!({"id": "g", "kind": "ARTIFACT_KIND_GROUP", "type": "department", "owner": "admin", "group": group});
    assert_eq!(state("g").await, expected);

    let scheme = &state("s").await["scheme"];
    let arguments = json!([{"name": "pages", "value": "3"}]);
    let read = json!({"id": "read", "parent": "close", "status": "GOAL_STATUS_SATISFIED", "doneBy": ["ana"], "arguments": arguments});
    assert_eq!(*find(&scheme["goals"], "read"), read);
    assert_eq!(find(&scheme["goals"], "sign")["status"], "GOAL_STATUS_ENABLED");
    assert_eq!(find(&scheme["missions"], "handle")["agents"], json!(["ana"]));
    assert_eq!(
        state("n").await["norms"],
        json!({"programs": ["library.npl"], "writers": {"anyone": true, "agents": []}})
    );
    assert_eq!(failure(office.artifact("t")).await, (Code::NotFound, "not_found(artifact,t)".into()));
}

#[tokio::test]
async fn an_instance_says_what_to_do_and_by_when() {
    let server = Running::keyless().await;
    let office = server.office().await;
    furnish(&office).await;
    let instances = office.instances("s", Some("ana")).await.unwrap();
    let reading =
        to_json(instances.iter().find(|instance| instance.aim == "done(s,read,ana)").unwrap()).unwrap();
    assert_eq!(reading["achieve"], json!({"scheme": "s", "goal": "read"}));
    assert_eq!(
        [&reading["agent"], &reading["norm"], &reading["deadlineTime"]],
        ["ana", "ngoal", "2020-01-02T00:00:00Z"]
    );
    let filing = to_json(instances.iter().find(|instance| instance.norm == "clerks_file").unwrap()).unwrap();
    assert_eq!(filing["commit"], json!({"scheme": "s", "mission": "file"}));
    assert_eq!(filing["modality"], "MODALITY_PERMISSION");
    assert_eq!(office.instances("s", Some("bob")).await.unwrap(), []);
}

#[tokio::test]
async fn the_specification_is_typed_and_its_nopl_is_text() {
    let server = Running::keyless().await;
    let office = server.office().await;
    furnish(&office).await;
    let specification = to_json(&office.specification().await.unwrap().unwrap()).unwrap();
    assert_eq!(find(&specification["roles"], "chief")["extends"], json!(["clerk"]));
    assert_eq!(find(&specification["groups"], "desk")["parent"], "department");
    let relation = json!({
        "fromRole": "chief", "toRole": "clerk", "scope": "RELATION_SCOPE_INTRA_GROUP", "extendsSubgroups": true,
        "bidirectional": false,
    });
    assert_eq!(specification["groups"][0]["links"], json!([{"type": "authority", "relation": relation}]));
    let goals = &specification["schemes"][0]["goals"];
    assert_eq!(find(goals, "close")["plan"]["subgoals"], json!(["read", "sign"]));
    let read = find(goals, "read");
    assert_eq!(
        [&read["description"], &read["location"], &read["timeToFulfil"]],
        ["read the file", "archive", "86400s"]
    );
    let duty = json!({"kind": "DUTY_KIND_RAISE", "policy": "trouble", "report": "torn", "condition": "failed(_,read)"});
    assert_eq!(find(goals, "complain")["duty"], duty);
    assert_eq!(find(&specification["norms"], "clerks_handle")["timeConstraint"], "7200s");
    assert_eq!(find(&specification["constraints"], "mission_left")["management"], "MANAGEMENT_PROHIBITION");

    assert!(office.nopl().await.unwrap().contains("norm clerks_handle"));
    assert!(office.program("g").await.unwrap().contains("role_cardinality"));
    assert_eq!(office.program("n").await.unwrap(), LIBRARY);
}

#[tokio::test]
async fn a_query_gives_bindings_and_says_when_there_are_more() {
    let server = Running::keyless().await;
    let office = server.office().await;
    furnish(&office).await;
    let answers =
        async |formula| to_json(&office.query("s", formula).await.unwrap()).unwrap()["answers"].clone();
    assert_eq!(
        answers("committed(Who,handle,_)").await,
        json!([{"bindings": [{"name": "Who", "value": "ana"}]}])
    );
    assert_eq!(answers("well_formed(s)").await, json!([{"bindings": []}]));
    assert_eq!(answers("satisfied(s,read)").await, json!([]));

    for (max_answers, truncated) in [(2, true), (3, false)] {
        let (organisation, artifact, formula) = ("office".into(), "n".into(), ".member(X,[a,b,c])".into());
        let reply = office
            .client()
            .send(v1::QueryRequest { organisation, artifact, formula, max_answers })
            .await
            .unwrap();
        assert_eq!((reply.answers.len(), reply.truncated), (max_answers as usize, truncated));
    }
}

#[tokio::test]
async fn pages_of_any_size_add_up_to_the_whole_listing() {
    let server = Running::keyless().await;
    let office = server.office().await;
    furnish(&office).await;
    for id in ["annex", "branch"] {
        create(office.client(), id).await;
        office.as_agent(id).adopt_role("g", "clerk").await.unwrap();
    }
    let raw = Raw::connect(&server.url).await;
    for (rpc, field, mut request) in [
        ("ListOrganisations", "organisations", json!({})),
        ("ListArtifacts", "artifacts", json!({"organisation": "office", "withState": true})),
        ("ListFacts", "facts", json!({"organisation": "office", "artifact": "g"})),
        ("ListInstances", "instances", json!({"organisation": "office", "artifact": "s"})),
        ("ListHistory", "transactions", json!({"organisation": "office"})),
    ] {
        let whole = raw.call(rpc, request.clone()).await.unwrap()[field].as_array().unwrap().clone();
        assert!(whole.len() >= 3, "{rpc}");
        for size in 1..=whole.len() {
            let (mut items, mut token) = (Vec::new(), json!(""));
            while !token.is_null() {
                request["page"] = json!({"size": size, "token": token});
                let page = raw.call(rpc, request.clone()).await.unwrap();
                let got = page[field].as_array().unwrap();
                assert_eq!(got.len(), size.min(whole.len() - items.len()), "{rpc} by {size}");
                items.extend_from_slice(got);
                token = page["nextPageToken"].clone();
            }
            assert_eq!(items, whole, "{rpc} by {size}");
        }
    }
}

#[tokio::test]
async fn history_says_who_did_what_and_when() {
    let server = Running::keyless().await;
    let office = server.office().await;
    furnish(&office).await;
    let advanced = office.advance_clock(HOUR).await.unwrap();
    let adopted = office.as_agent("bob").adopt_role("g", "clerk").request_id("first").await.unwrap();
    let entry = to_json(&adopted).unwrap();
    assert_eq!(
        [&entry["agent"], &entry["operation"], &entry["time"]],
        ["bob", "adopt-role g clerk", "2020-01-01T01:00:00Z"]
    );
    assert_eq!(
        office.history(Some("bob"), None, None).await.unwrap().transactions,
        std::slice::from_ref(&adopted)
    );
    assert_eq!(office.history(None, None, Some(&advanced.cursor)).await.unwrap().transactions, [adopted]);
    assert_eq!(office.history(None, Some("n"), None).await.unwrap().transactions.len(), 1);
    assert_eq!(failure(office.history(None, None, Some("yesterday"))).await.0, Code::InvalidArgument);
}

#[tokio::test]
async fn an_export_moves_an_organisation_to_another_server() {
    let (from, to) = (Running::keyless().await, Running::limited(&[("message-bytes", 300_000)]).await);
    let office = from.office().await;
    furnish(&office).await;
    let long = format!("scope long {{ }} // {}", "€".repeat(400_000));
    office.create_norms("long", "long.npl", &long).await.unwrap();
    let export = office.export().await.unwrap();

    let admin = to.client().await.as_agent("admin");
    assert_eq!(
        failure(admin.import_organisation(export[..export.len() / 2].to_vec(), None)).await.0,
        Code::InvalidArgument
    );
    assert_eq!(admin.import_organisation(export.clone(), Some("copy")).await.unwrap().artifact_count, 4);
    assert_eq!(failure(admin.import_organisation(export, Some("copy"))).await.0, Code::AlreadyExists);
    let copy = admin.organisation("copy");
    assert_eq!(copy.artifacts().await.unwrap(), office.artifacts().await.unwrap());
    assert!(copy.program("long").await.unwrap() == long);
    assert_eq!(
        copy.advance_clock(48 * HOUR).await.unwrap().changes,
        office.advance_clock(48 * HOUR).await.unwrap().changes
    );
}
