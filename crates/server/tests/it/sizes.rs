//! Large answers, for clients that have lifted gRPC's limits and for those that have not.

use guildhall_client::{Code, Error, Filter, Notice};
use guildhall_proto::v1::ErrorDetail;
use serde_json::json;

use crate::raw::Raw;
use crate::support::*;

const CROWD: usize = 30_000;

#[tokio::test]
async fn an_operation_that_starts_thirty_thousand_obligations_is_answered_listed_and_watched() {
    let server = Running::keyless().await;
    let office = server.office().await;
    let members: String =
        (0..CROWD).map(|number| format!("member(citizen_on_the_electoral_roll_{number}).")).collect();
    let norm = "norm muster: alarm & member(M) -> obligation(M, muster, present_at_the_steps_of_the_old_town_hall(M), `1 day`).";
    let start = office
        .create_norms("n", "town.npl", &format!("scope town {{ {members} {norm} }}"))
        .await
        .unwrap()
        .cursor;

    let raw = Raw::connect(&server.url).await.named("admin");
    let request =
        json!({"organisation": "office", "artifact": "n", "fact": "alarm", "options": {"requestId": "r"}});
    let cut = &raw.call("AddFact", request).await.unwrap()["transaction"];
    let omitted: usize = cut["omittedChanges"].as_str().unwrap().parse().unwrap();
    assert_eq!(cut["changes"].as_array().unwrap().len() + omitted, CROWD + 1);

    let whole = office.add_fact("n", "alarm").request_id("r").await.unwrap();
    assert_eq!((whole.changes.len(), whole.omitted_changes), (CROWD + 1, 0));
    assert!(prost::Message::encoded_len(&whole) > 4 << 20);
    assert!(
        next_transaction(&mut office.watch_from(Filter::default(), &start).await.unwrap()).await == whole
    );
    assert_eq!(office.instances("n", None).await.unwrap().len(), CROWD);
    let Notice::Snapshot(state) = office.watch(Filter::default()).await.unwrap().next().await.unwrap() else {
        panic!("no snapshot")
    };
    assert_eq!(state.len(), CROWD + 2);

    let mut parts = raw.open("Watch", json!({"organisation": "office", "cursor": start})).await.unwrap();
    assert_eq!(parts.message().await.unwrap().unwrap()["continued"], true);
}

#[tokio::test]
async fn pages_and_answers_of_large_items_stay_under_the_default_message_size() {
    let server = Running::keyless().await;
    let office = server.office().await;
    office.create_norms("n", "library.npl", LIBRARY).await.unwrap();
    for number in 0..25 {
        office.add_fact("n", &format!("note({number},\"{}\")", "x".repeat(200_000))).await.unwrap();
    }
    let raw = Raw::connect(&server.url).await;
    let page = raw.call("ListFacts", json!({"organisation": "office", "artifact": "n"})).await.unwrap();
    assert!(page["nextPageToken"].is_string());
    assert_eq!(office.facts("n").await.unwrap().len(), 25);
    let answers = raw
        .call("Query", json!({"organisation": "office", "artifact": "n", "formula": "note(N,Text)"}))
        .await;
    assert_eq!(answers.unwrap()["truncated"], true);
}

#[tokio::test]
async fn a_long_error_is_whole_for_those_who_ask_and_fits_the_trailers_of_the_rest() {
    let server = Running::keyless().await;
    let office = server.office().await;
    office
        .create_norms("n", "echo.npl", "scope echo { norm quiet: said(X) -> fail(heard(X)). }")
        .await
        .unwrap();
    let words = format!("\"{}\"", "é".repeat(50_000));
    let Err(Error::Refused(refusal)) = office.add_fact("n", &format!("said({words})")).await else {
        panic!("accepted")
    };
    assert!(refusal.reason == format!("heard({words})"));

    let raw = Raw::connect(&server.url).await.named("admin");
    let request = json!({"organisation": "office", "artifact": "n", "fact": format!("said({words})")});
    let status = raw.call("AddFact", request).await.unwrap_err();
    let detail = ErrorDetail::from_status(&status).unwrap();
    assert_eq!(
        (status.code(), detail.reason.as_str(), detail.truncated),
        (Code::FailedPrecondition, "heard", true)
    );

    let norms: String = (0..300)
        .map(|n| format!("<norm id='n{n}' type='obligation' role='clerk' mission='ö{n}'/>\n"))
        .collect();
    let broken = creation("b", &OFFICE.replace("</normative-", &format!("{norms}</normative-")));
    let status =
        raw.call("CreateOrganisation", guildhall_client::to_json(&broken).unwrap()).await.unwrap_err();
    let detail = ErrorDetail::from_status(&status).unwrap();
    assert!(detail.truncated && detail.problems[0].message.contains("ö0"), "{detail:?}");
}
