use crate::Folder;

#[test]
fn an_instance_shows_once_and_until_the_last_norm_stops_asking() {
    let folder = Folder::new();
    folder.write(
        "n.npl",
        "scope n {
            norm early: go -> obligation(ana, true, job, `1 hour`).
            norm late: go -> obligation(ana, true, job, `2 hours`).
        }",
    );
    folder.assert_prints_itself(
        "admin create-norms n n.npl
admin add-fact n go
  + go
  + obligation(ana,job)
advance 90 minutes
admin add-fact n job
  - obligation(ana,job) fulfilled
  + job
",
    );
}

#[test]
fn unfulfilled_outranks_inactive_when_instances_end_together() {
    let folder = Folder::new();
    folder.write(
        "n.npl",
        "scope n {
            norm lapses: go -> obligation(ana, not stop, job, `1 hour`).
            norm expires: go -> obligation(ana, true, job, stop).
            norm also_lapses: go -> obligation(ana, not stop, job, `1 hour`).
        }",
    );
    folder.assert_prints_itself(
        "admin create-norms n n.npl
admin add-fact n go
  + go
  + obligation(ana,job)
admin add-fact n stop
  - obligation(ana,job) unfulfilled
  + stop
",
    );
}

#[test]
fn each_norms_artifact_shows_its_own_facts() {
    let folder = Folder::new();
    folder.write("my norms.npl", "scope n { }");
    folder.assert_prints_itself(
        "admin create-norms a \"my norms.npl\"
admin create-norms 'b c' 'my norms.npl'
admin add-fact a p(1, 2)
  + p(1,2)
admin add-fact \"b c\" p(1, 2)
  + p(1,2)
admin remove-fact a p(1,2)
  - p(1,2)
",
    );
}

#[test]
fn a_mistaken_operation_is_a_line_and_the_run_goes_on() {
    Folder::new().assert_prints_itself(
        "load paper.xml
ana adopt-role team editor
  ! not_found(artifact,team)
admin create-group team authors
admin create-group team authors
  ! already_exists(team)
ana destroy team
  ! not_owner(ana,team)
ana adopt-role team editor
  + play(ana,editor,team)
",
    );
}

#[test]
fn steps_find_their_organisation_in_a_project_that_has_several() {
    let folder = Folder::new();
    folder.write("auction.xml", include_str!("../../../../specs/auction/auction.xml"));
    folder.write(
        "both.jcm",
        "mas both {
            organisation paper { group team : authors { players: ana editor \n owner: ana } }
            organisation auction { group team : auction_house }
        }",
    );
    folder.assert_prints_itself(
        "load both.jcm
  + play(ana,editor,team)
bob adopt-role auction.team bidder
  + play(bob,bidder,team)
admin create-group annex auction_house
bob adopt-role annex bidder
  + play(bob,bidder,annex)
ana destroy team
  - play(ana,editor,team)
",
    );
}

#[test]
fn a_project_that_breaks_its_norms_is_not_loaded() {
    let folder = Folder::new();
    folder.write(
        "app.jcm",
        "mas app { organisation paper { group g : authors { players: ana editor, ana writer } } }",
    );
    let error = folder.transcript("load app.jcm").unwrap_err().to_string();
    assert!(error.contains("app.jcm") && error.contains("ana"), "{error}");
}
