//! Scenes on a server.

use crate::support::{Folder, Process, Server, guildhall};

const SPIN: &str = "round 1 minute. n(0). spin: att(_, _, spin(_)) & n(N) ~> del(n(N)), n(f(N)).
                    time(T) & T >= `1 minute` & not(rung) ~> rung.";

fn serve(folder: &Folder) -> Server {
    Server::start(&["specs/paper/paper.xml", "--data", &folder.path("data")])
}

#[test]
fn check_places_every_mistake() {
    let folder = Folder::new();
    let file = folder.write("a.rules", "p(.\ninclude standerd.\n");
    let said = guildhall(&["check", &file]).stdout;
    assert!(
        said.contains("a.rules:1:3")
            && said.contains("did you mean `standard`?")
            && said.contains("2 errors"),
        "{said}"
    );
    guildhall(&["check", "--deny-warnings", "specs/dutch-auction", "specs/deadlines"]).ok();
}

#[test]
fn a_scene_is_shown_and_its_open_round_survives_a_restart() {
    let folder = Folder::new();
    let rules = "att(_, _, order(A, N)) ~> owes(A, P), P > N. owes(A, _) ~> tick. n(0).
                 tick & n(N) ~> del(tick), del(n(N)), n(N + 1).";
    let server = serve(&folder);
    server.call(&format!("admin create-scene s {}", folder.write("shop.rules", rules))).ok();
    server.call("ana utter s order(ana,5)").ok();
    server.call("admin close-round s").ok();
    server.call("bob utter s order(bob,7)").ok();
    let shown = server.run(&["show", "s"]).ok();
    assert!(shown.starts_with("scene s: owned by admin;") && shown.contains("in round 2"), "{shown}");
    assert!(shown.contains("constr(P_1>5)"), "{shown}");
    server.stop().ok();

    let server = serve(&folder);
    assert_eq!(server.run(&["show", "s"]).ok(), shown);
    let said = server.call("admin close-round s").ok();
    assert!(said.contains("+ owes(bob,P_2)") && said.contains("+ n(2)"), "{said}");
    assert_eq!(server.run(&["show", "s", "--query", "owes(A,6)"]).ok(), "A = ana\n");
}

#[test]
fn the_timer_closes_rounds_on_a_real_clock_and_tells_watchers_what_it_discards() {
    let folder = Folder::new();
    let server = serve(&folder);
    let rules = SPIN.replace("round 1 minute.", "round 50 ms. include 4. per(_, _, ask(_)).");
    server.call(&format!("admin create-scene s {}", folder.write("a.rules", rules))).ok();
    let mut watch = Process::start(&mut server.command(&["watch"]));
    watch.line_with("n(0)");
    server.call("ana utter s spin(ana)").ok();
    assert!(watch.line_with("discarded").contains("rule spin"));
    server.call("ana utter s ask(ana)").ok();
    watch.line_with("+ utt(s,w0,ask(ana))");
}

#[test]
fn a_round_that_cannot_settle_is_rolled_back() {
    let folder = Folder::new();
    folder.write("spin.rules", SPIN);
    let steps = "admin create-scene s spin.rules
ana utter s spin(ana)
  + att(s,w0,spin(ana))
admin close-round s
  ! limit_exceeded
ana discard-round s
  ! not_owner
admin discard-round s
  - att(s,w0,spin(ana))
ana utter s spin(ana)
  + att(s,w0,spin(ana))
advance 1 minute
  - att(s,w0,spin(ana))
  + rung
";
    let file = folder.write("spin.scenario", steps);
    assert_eq!(Server::in_memory(&[]).run(&["test", &file]).ok(), guildhall(&["test", &file]).ok());
}
