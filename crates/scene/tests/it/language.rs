use guildhall_logic::{Exceeded, parse_term};
use guildhall_scene::Error;

use crate::support::{facts, round, scene, settled, try_scene};

const NONE: [&str; 0] = [];

#[test]
fn connectives() {
    let text = "p(1). p(2). q(2). r(3). (p(X) || r(X)) & not(q(X)) ~> add(z(X)).";
    assert_eq!(settled(text, "z"), ["z(1)", "z(3)"]);
    assert_eq!(settled("p(1). not q(X) & p(X) ~> z(X). q(2).", "z"), NONE, "order matters");
}

#[test]
fn the_papers_symbols_mean_the_same() {
    let text =
        "p(2, 3). p(X₁, X′) ∧ ¬(X1 ≥ X') ∧ (⊥ ∥ X₁ ≠ X′) ∧ Y = X1 × X' − 1 ⇝ (add(z(Y)), del(p(X1, X'))).";
    assert_eq!(settled(text, ""), ["z(5)"]);
}

#[test]
fn decimals_are_exact() {
    assert_eq!(
        settled("0.1 + 0.2 = 0.3 ~> z(1.1 * 1.1, 1 / 3 * 3, 2 ^ 3 ^ 2, -2 ^ 2).", "z"),
        ["z(1.21,1,512,-4)"]
    );
    assert_eq!(
        settled("X = trunc(-7 / 2) & Y = max(1, abs(-4)) ~> z(X, Y, round(1), 1 / 0).", "z"),
        ["z(-3,4,round(1),1/0)"]
    );
}

#[test]
fn a_fact_with_variables_matches_every_instance() {
    assert_eq!(settled("p(X, X). p(a, a) & p(b, b) & not(p(a, b)) ~> z.", "z"), ["z"]);
    assert_eq!(settled("p(X, X). p(Y, f(Y)) ~> z.", "z"), NONE);
    assert_eq!(
        settled("p(P(a)). p(f(a)) ~> z(1). q(g(b)). q(F(X)) ~> z(F(X, X)).", "z"),
        ["z(1)", "z(g(b,b))"]
    );
}

#[test]
fn matching_respects_constraints_unless_the_rule_looks_at_them() {
    let state = "o(T), T < 20. n(5). n(20).";
    assert_eq!(settled(&format!("{state} o(T) & n(T) ~> z(T)."), "z"), ["z(5)"]);
    assert_eq!(settled(&format!("{state} n(T) & not(o(T)) ~> z(T)."), "z"), ["z(20)"]);
    assert_eq!(settled(&format!("{state} n(T) & o(T) & not(sat({{}})) ~> z(T)."), "z"), ["z(20)"]);
    assert_eq!(
        settled(&format!("{state} n(T) & o(T) & constr(T < D) & T >= D ~> z(T, D)."), "z"),
        ["z(20,20)"]
    );
}

#[test]
fn constr_is_about_the_variable_that_was_matched() {
    let state = "o(a, T), T < 20. o(b, T), 30 > T. o(c, T). o(d, 7).";
    for condition in ["o(A, T) & constr(T < D)", "o(A, T) & constr(D > T)"] {
        assert_eq!(settled(&format!("{state} {condition} ~> z(A, D)."), "z"), ["z(a,20)", "z(b,30)"]);
    }
    assert_eq!(
        settled(&format!("{state} constr(T < D) & o(A, T) & A != d ~> z(A, D)."), "z"),
        ["z(a,20)", "z(b,30)"]
    );
}

#[test]
fn facts_share_variables_through_constraints() {
    let text =
        "p(X). q(Y). X < Y. p(A) & q(B) & sat(A >= B) ~> z(1). p(A) & q(B) & sat({A > 0, B < 0.5}) ~> z(2).";
    assert_eq!(settled(text, "z"), ["z(2)"]);
}

#[test]
fn a_rule_whose_constraint_cannot_be_added_changes_nothing() {
    let text = "o(T), T < 20. k. o(T) & k ~> del(k), add(z), add(T >= 20).";
    assert_eq!(settled(text, ""), ["constr(T<20)", "k", "o(T)"]);
    assert_eq!(
        settled(&format!("{text} o(T) & constr(T < 20) ~> del(T < 20)."), ""),
        ["constr(T>=20)", "o(T)", "z"]
    );
}

#[test]
fn a_constraint_that_is_not_linear_is_an_error() {
    let error = try_scene("p(X, Y). area: p(X, Y) ~> add(X * Y < 4).", 100_000).unwrap_err();
    assert_eq!(error.to_string(), "in rule area, a constraint must be linear, and X*Y is not");
}

#[test]
fn deleting() {
    assert_eq!(settled("o(T), T < 9. k. k & o(5) ~> del(o(5)).", ""), ["k"], "with its constraints");
    assert_eq!(settled("o(T). k. k ~> del(o(5)).", "o"), ["o(T)"], "an instance is not the fact");
    assert_eq!(settled("p(1). p(2). p(1) ~> del(p(_)).", ""), NONE);
    assert_eq!(settled("p(1). p(2). p(1) ~> del(p(X)).", ""), ["p(2)"]);
}

#[test]
fn sets() {
    let state = "b(ana, 5). b(bob, 5). b(cy, 7).";
    let set = |rule: &str| settled(&format!("{state} {rule}"), "z");
    assert_eq!(set("X = {b(A, P) | P < 7} ~> z(X, size(X), P)."), ["z([b(ana,5),b(bob,5)],2,5)"]);
    assert_eq!(set("X = {P | b(_, P)} ~> z(X)."), ["z([5,7])"]);
    assert_eq!(set("X = {b(_, 7) | true} ~> z(X)."), ["z([b(cy,7)])"]);
    assert_eq!(set("X = {b(A, P) | P > 7} & size(X) = 0 ~> z(X)."), ["z([])"]);
    assert_eq!(set("X = {A | b(A, 7)} & Y = {A | b(A, 5)} ~> z(X, Y)."), ["z([cy],[ana,bob])"]);
}

#[test]
fn a_match_fires_once_while_it_holds() {
    let mut scene = scene(
        "att(_, _, on(A)) ~> add(lit). att(_, _, off(A)) ~> del(lit).
         lit ~> add(tick). n(0). tick & n(N) ~> del(tick), del(n(N)), add(n(N + 1)).",
    );
    for (said, count) in [("on(a)", "n(1)"), ("on(b)", "n(1)"), ("off(a)", "n(1)"), ("on(a)", "n(2)")] {
        round(&mut scene, 0, &[said]);
        assert_eq!(facts(&scene, "n"), [count]);
    }
}

#[test]
fn a_state_has_no_two_facts_that_differ_only_in_names() {
    let text = "k(1, 5). k(2, 5). k(3, 6). k(_, D) ~> add(o(T)), add(T < D).";
    assert_eq!(settled(text, "o"), ["o(T_1)", "o(T_2)"]);
    assert_eq!(settled(text, "c"), ["constr(T_1<5)", "constr(T_2<6)"]);
}

#[test]
fn earlier_rules_and_older_facts_go_first() {
    assert_eq!(
        settled("free. w(z). w(a). free & w(X) ~> del(free), got(X). free ~> del(free), got(none).", "g"),
        ["got(z)"]
    );
}

#[test]
fn rules_that_never_settle_run_out_of_steps() {
    for text in [
        "n(0). n(N) ~> del(n(N)), n(N + 1).",
        "p. p ~> del(p), q. q ~> del(q), p.",
        "p ~> del(p). not(p) ~> p.",
    ] {
        let Err(Error::Limit(error)) = try_scene(text, 50_000) else { panic!("{text} settled") };
        assert_eq!(error.exceeded, Exceeded::Steps(50_000));
    }
    let Err(Error::Limit(error)) = try_scene("n(a). n(X) ~> n(f(X, X)).", u64::MAX) else { panic!() };
    assert!(matches!(error.exceeded, Exceeded::TermSize(_)));
}

#[test]
fn the_longest_condition_and_long_lists_fit_the_stack() {
    let condition = vec!["p(X)"; 127].join(" & ");
    assert_eq!(facts(&try_scene(&format!("p(1). {condition} ~> z."), u64::MAX).unwrap(), "z"), ["z"]);
    let list = vec!["a"; 30_000].join(",");
    let text = format!("p([{list}|T]). p(L) & L = [_|R] ~> q(R).");
    assert_eq!(facts(&try_scene(&text, u64::MAX).unwrap(), "q").len(), 1);
}

#[test]
fn queries_match_as_rules_do() {
    let mut scene = scene("per(A, pay(P)), P >= 10. n(1). n(2).");
    let mut ask = |text: &str| {
        format!(
            "{:?}",
            scene
                .query(&parse_term(text).unwrap(), 10)
                .unwrap()
                .concat()
                .iter()
                .map(|(_, value)| value)
                .collect::<Vec<_>>()
        )
    };
    assert_eq!(ask("n(N) & per(ana, pay(N * 5))"), "[2]");
    assert_eq!(ask("per(_, pay(X)) & constr(X >= Least)"), "[10, P]");
    assert_eq!(ask(".count(n(_), N)"), "[2]");
}
