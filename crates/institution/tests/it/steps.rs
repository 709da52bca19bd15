//! Effects, counts-as rules, sanctions, and who may act.

use guildhall_institution::parse_condition;
use guildhall_logic::{Evaluation, parse_term};

use crate::run::{play, start, start_with, step};

#[test]
fn violations_are_computed_afresh_and_sanctions_stay() {
    play(
        "Effects: {-parked} park {parked} {parked} go {-parked} {} buy {permit} {clamp} pay {-clamp} {} block {exit}
         Counts-as rules: {parked, -permit} => {viol} {viol, exit} => {viol_bottom}
         Sanction rules: {viol} => {clamp}",
        &[
            ("go", "! precondition(go)"),
            ("park", "+clamp +parked +viol"),
            ("block", "! viol_bottom"),
            // The violation lasts, so the sanction is imposed again.
            ("pay", ""),
            ("buy", "-viol +permit"),
            ("pay", "-clamp"),
            ("block", "+exit"),
        ],
    );
}

#[test]
fn counts_as_rules_see_a_sanction_at_the_next_step() {
    play(
        "Effects: {} speed {fast} {} wait {}
         Counts-as rules: fast => viol. fined => known. Sanction rules: viol => fined. fined => letter.",
        &[("speed", "+fast +fined +letter +viol"), ("wait", "+known")],
    );
}

#[test]
fn contradictions_refuse_the_action() {
    play(
        "Facts: licence
         Effects: {} a {a} {} b {b} {} drink {drunk} {} resign {-licence}
         Counts-as rules: a => q. b => -q. drunk => viol. Sanction rules: viol => -licence",
        &[
            ("a", "+a +q"),
            ("b", "! viol_bottom"),
            ("drink", "! inconsistent(licence)"),
            ("resign", "-licence"),
            ("drink", "+drunk +viol"),
        ],
    );
}

#[test]
fn the_first_effect_that_applies_takes_its_least_solution() {
    play(
        "Facts: free(3), free(1), id(0)
         Effects: {free(S), id(N)} sit(A) {-free(S), seat(A,S), -id(N), id(N+1)}
                  {} sit(A) {standing(A)}
                  {} rise(A) {-seat(A,_), -standing(A), standing(A)}",
        &[
            ("sit(ana)", "-free(1) -id(0) +id(1) +seat(ana,1)"),
            ("sit(ana)", "-free(3) -id(1) +id(2) +seat(ana,3)"),
            ("sit(ana)", "+standing(ana)"),
            ("rise(ana)", "-seat(ana,1) -seat(ana,3)"),
            ("sit(bob)", "! not_caller(ana,sit(bob))"),
            ("sit", "! unknown_action(sit)"),
        ],
    );
}

#[test]
fn a_condition_is_a_set() {
    play(
        "Facts: price(tea,2), paid(bob)
         Effects: {} order(A,X) {order(A,X)}
         Counts-as rules: {-paid(A), T > 3, T = price(X) * 2, order(A,X)} => {owes(A,T + price(X))}",
        &[("order(ana,tea)", "+order(ana,tea) +owes(ana,6)"), ("order(ana,gin)", "+order(ana,gin)")],
    );
}

#[test]
fn lists_tuples_and_counts() {
    play(
        "Facts: got([]), ok([n1,...,n3])
         Effects: {got(L), ok(Ns), member(N,Ns), not member((A,N),L)} put(A,N) {not got(L), got([(A,N)|L])}
                  {got(L), subset(S,L)} pick(A,S) {picked(length(S) + 0)}
         Counts-as rules: got(L), member((A,N),L) => by(A). got([(A,_)|_]) => by(A). count(by(_)) = N => people(N)",
        &[
            ("put(ana,n2)", "-got([]) -people(0) +by(ana) +got([(ana,n2)]) +people(1)"),
            ("put(ana,n4)", "! precondition(put(ana,n4))"),
            ("put(ana,n3)", "-got([(ana,n2)]) +got([(ana,n3),(ana,n2)])"),
            ("pick(ana,[(ana,n1)])", "! precondition(pick(ana,[(ana,n1)]))"),
            ("pick(ana,n2)", "! precondition(pick(ana,n2))"),
            ("pick(ana,[(ana,n2)])", "+picked(1)"),
        ],
    );
}

#[test]
fn a_division_by_zero_compares_with_nothing() {
    play(
        "Facts: a(1) Effects: {} set(A,N) {-b(_), b(N)} Counts-as rules: a() / b() > 0.25 => high",
        &[("set(ana,0)", "+b(0)"), ("set(ana,2)", "-b(0) +b(2) +high")],
    );
}

#[test]
fn a_number_is_ordered_only_against_numbers() {
    for test in ["K > 0", "0 <= K", "K >= N + 0", "K > N", "N < K", "K > top()", "K > count(top(_))"] {
        play(
            &format!("Facts: top(1) Effects: {{top(N), {test}}} bid(A,K) {{bid(K)}}"),
            &[
                ("bid(ana,foo)", "! precondition(bid(ana,foo))"),
                ("bid(ana,\"9\")", "! precondition(bid(ana,\"9\"))"),
                ("bid(ana,[9])", "! precondition(bid(ana,[9]))"),
                ("bid(ana,9/0)", "! precondition(bid(ana,9/0))"),
                ("bid(ana,-1)", "! precondition(bid(ana,-1))"),
                ("bid(ana,9)", "+bid(9)"),
            ],
        );
    }
    play(
        "Effects: {} put(A,X,Y) {-pair(_,_), pair(X,Y)} Counts-as rules: pair(X,Y), X < Y => rising",
        &[
            ("put(ana,1,b)", "+pair(1,b)"),
            ("put(ana,a,b)", "-pair(1,b) +pair(a,b) +rising"),
            ("put(ana,a,2)", "-pair(a,b) -rising +pair(a,2)"),
            ("put(ana,1,2)", "-pair(a,2) +pair(1,2) +rising"),
        ],
    );
}

#[test]
fn an_effect_never_stores_arithmetic_that_has_no_value() {
    play(
        "Facts: bal(10)
         Effects: {bal(N)} take(A,K) {-bal(N), bal(N-K)}
                  {bal(N)} share(A,K) {shares([each(N/K)])}
                  {} drop(A,K) {-bal(K+1)}
                  {bal(N), M = N-K} spend(A,K) {-bal(N), bal(M)}
         Counts-as rules: bal(N), N < 0 => viol_bottom",
        &[
            ("take(ana,foo)", "! no_value(10-foo)"),
            ("share(ana,0)", "! no_value(10/0)"),
            ("drop(ana,foo)", "! no_value(foo+1)"),
            ("spend(ana,foo)", "! precondition(spend(ana,foo))"),
            ("take(ana,11)", "! viol_bottom"),
            ("spend(ana,4)", "-bal(10) +bal(6)"),
            ("share(ana,2)", "+shares([each(3)])"),
        ],
    );
}

#[test]
fn a_function_with_no_value_compares_with_nothing() {
    play("Effects: {} go {on} Counts-as rules: on and size() > 10 => big", &[("go", "+on")]);
}

#[test]
fn a_fact_that_is_set_and_concluded_holds_while_either_is_so() {
    play(
        "Effects: {} set {p} {} unset {-p} {} on {q} {} off {-q} Counts-as rules: q => p. p => r. r => p.",
        &[("set", "+p +r"), ("on", "+q"), ("unset", ""), ("set", ""), ("off", "-q"), ("unset", "-p -r")],
    );
}

#[test]
fn rules_that_never_settle_roll_back() {
    for (rules, place) in [
        ("Counts-as rules: on => n(0). n(X) => n(X+1)", "counts-as rule on line 2"),
        ("Counts-as rules: on => n(0). n(X) => n(s(X))", "nested more than"),
        ("Counts-as rules: on => n(0). n(X) => n([X|X])", "more than 1000000 parts"),
        ("Counts-as rules: on => v. Sanction rules: v => n(0). n(X) => n(X+1)", "sanction rule on line 2"),
        (
            "Norms: a: (on, O(x), y)
             SC-rules: on and in_force(a) => [a][b: (on, O(x), y)] on and in_force(b) => [b][a]",
            "did not finish",
        ),
        (
            "Norms: a: (on, O(x(0)), y) IC-rules: (a, O(x(N)), y) => [(a, O(x(N)), y)][(a, O(x(1-N)), y)]",
            "did not finish",
        ),
    ] {
        let mut institution = start(&format!("Effects: {{}} go {{on}} {{}} stay {{here}}\n{rules}"));
        let outcome = step(&mut institution, "ana", "go");
        assert!(outcome.starts_with('!') && outcome.contains(place), "{rules}: {outcome}");
        assert_eq!(step(&mut institution, "ana", "stay"), "+here");
    }
}

const OFFICE: &str = "Agents: chair : a.sh  author : b 2 @papers, people
                      guest c @lobby
                      Effects: {} read(A) @papers {read(A)} {} wave(A) {waved(A)}";

#[test]
fn agents_are_numbered_and_confined_to_their_environments() {
    let mut office = start(OFFICE);
    let names: Vec<_> =
        office.program().agents().unwrap().iter().map(|agent| agent.name.to_string()).collect();
    assert_eq!(names, ["chair", "author1", "author2", "guest"]);
    for (agent, action, outcome) in [
        ("author", "wave(author)", "! unknown_agent(author)"),
        ("author3", "wave(author3)", "! unknown_agent(author3)"),
        ("author2", "read(author2)", "+read(author2)"),
        ("chair", "read(chair)", "+read(chair)"),
        ("guest", "read(guest)", "! no_access(guest,papers)"),
        ("guest", "wave(guest)", "+waved(guest)"),
    ] {
        assert_eq!(step(&mut office, agent, action), outcome);
    }
    let mut lobby = start_with(OFFICE, "lobby", Evaluation::Incremental);
    assert_eq!(step(&mut lobby, "author1", "wave(author1)"), "! no_access(author1,lobby)");
    assert_eq!(step(&mut lobby, "guest", "wave(guest)"), "+waved(guest)");
}

#[test]
fn only_roles_that_the_program_does_not_hand_out_can_be_enacted() {
    play(
        "Roles: chair, author Facts: rea(cy,chair)",
        &[
            ("enact(ana,chair)", "! precondition(enact(ana,chair))"),
            ("enact(ana,king)", "! precondition(enact(ana,king))"),
            ("enact(ana,author)", "+rea(ana,author)"),
            ("deact(ana,author)", "-rea(ana,author)"),
        ],
    );
}

#[test]
fn formulas_can_be_asked_in_either_notation() {
    let mut shop = start("Facts: price(tea,2), price(gin,9), sold(tea)");
    assert!(shop.holds(&parse_condition("-sold(X) and price(X,_) and price(X) > 5").unwrap()).unwrap());
    assert!(!shop.holds(&parse_condition("price(tea) ≥ 3").unwrap()).unwrap());
    let answers = shop.query(&parse_term("(sold(X) | X = gin) & price(X) < 5").unwrap(), 9).unwrap();
    assert_eq!(answers, [[("X".into(), parse_term("tea").unwrap())]]);
}
