use guildhall_logic::parse_term;
use guildhall_npl::{Continuity, Enforcement, Evaluation, Outcome};

use crate::run::{Host, START, check, compile, describe};

#[test]
fn the_aim_outranks_the_while_which_outranks_the_deadline() {
    for (modality, by_aim, by_deadline) in [
        ("obligation", "fulfilled", "unfulfilled"),
        ("permission", "inactive", "inactive"),
        ("prohibition", "unfulfilled", "fulfilled"),
    ] {
        let started = ["a", "b", "c"].map(|agent| format!("{modality}({agent},aim({agent}))")).join(" ");
        check(
            &format!("norm n: on(A) -> {modality}(A, not off(A), aim(A), late(A))."),
            &[
                ("+on(a); +on(b); +on(c)", &started),
                ("+aim(a); +off(a); +late(a)", &format!("{by_aim}(a,aim(a))")),
                ("+off(b); +late(b)", "inactive(b,aim(b))"),
                ("+late(c)", &format!("{by_deadline}(c,aim(c))")),
                ("-late(c)", ""),
            ],
        );
    }
}

#[test]
fn an_activation_fires_again_only_after_lapsing() {
    check(
        "norm n: on(A) -> obligation(A, n, aim(A), `1 hour`).",
        &[
            ("+on(a)", "obligation(a,aim(a))"),
            ("-on(a)", "inactive(a,aim(a))"),
            ("+on(a)", "obligation(a,aim(a))"),
            ("+aim(a)", "fulfilled(a,aim(a))"),
            ("-aim(a); -on(a)", ""),
            ("+on(a)", ""),
            ("+aim(b); +on(b)", ""),
            ("-aim(b)", "obligation(b,aim(b))"),
            ("1 hour", ""),
            ("1 ms", "unfulfilled(b,aim(b))"),
        ],
    );
}

#[test]
fn a_duplicate_activation_joins_the_active_instance() {
    check(
        "norm n: owes(A, Why) -> obligation(A, open, paid(A), `1 hour`).",
        &[
            ("+open; +owes(a, rent)", "obligation(a,paid(a))"),
            ("30 min", ""),
            ("+owes(a, food)", ""),
            ("31 min", "unfulfilled(a,paid(a))"),
            ("1 day", ""),
            ("+owes(a, fuel)", "obligation(a,paid(a))"),
        ],
    );
}

#[test]
fn an_instance_for_anyone_ends_a_copy_for_each_agent() {
    let program = "norm n: on -> prohibition(A, true, smoking(A), `1 hour`) if unfulfilled: fine(A) if fulfilled: fine(nobody).
                   sanction-rule fine(A) -> sanction(A, fine).";
    check(
        program,
        &[
            ("+on", "prohibition(A,smoking(A))"),
            ("+smoking(a)", "prohibition(a,smoking(a)) unfulfilled(a,smoking(a)) sanction(a,fine)"),
            ("+smoking(b)", "prohibition(b,smoking(b)) unfulfilled(b,smoking(b)) sanction(b,fine)"),
            ("2 hours", "inactive(A,smoking(A))"),
        ],
    );
    check(
        program,
        &[("+on", "prohibition(A,smoking(A))"), ("2 hours", "fulfilled(A,smoking(A)) sanction(nobody,fine)")],
    );
}

#[test]
fn what_a_deadline_causes_is_dated_from_it() {
    let program = "norm first: on -> obligation(a, true, x, `1 hour`).
                   norm second: unfulfilled(first) -> obligation(b, true, y, `now` + `1 hour`).";
    check(
        program,
        &[
            ("+on", "obligation(a,x)"),
            ("2 hours", "unfulfilled(a,x) obligation(b,y)"),
            ("1 ms", ""),
            ("1 ms", "unfulfilled(b,y)"),
        ],
    );
}

#[test]
fn aims_and_deadlines_can_come_from_facts() {
    check(
        "norm n: task(A, Aim, By) -> obligation(A, true, Aim, By).",
        &[
            ("+task(a, p & not q, `1 hour`); +task(b, r, closed)", "obligation(a,p&not q) obligation(b,r)"),
            ("+task(c, r, `now` + `10 minutes`)", "obligation(c,r)"),
            ("11 min", "unfulfilled(c,r)"),
            ("+p; +closed", "fulfilled(a,p&not q) unfulfilled(b,r)"),
            ("+task(d, r, soon + 1)", "! the deadline of norm n is not a time: soon+1"),
        ],
    );
}

#[test]
fn conditions_read_instances_by_while_or_by_id() {
    let program = "norm n: on(A) -> obligation(A, member(A), got(A, X), `1 hour`).
                   norm by_id: fulfilled(obligation(A, n, got(_, X), _)) -> obligation(boss, true, thank(A, X), `never`).
                   norm by_while: inactive(obligation(A, member(_), _, _)) -> obligation(boss, true, miss(A), `never`).
                   norm busy: .count(active(obligation(_, _, got(_, _), _)), N) & N > 2 -> fail(busy(N)).";
    check(
        program,
        &[
            (
                "+member(a); +member(b); +member(c); +on(a); +on(b)",
                "obligation(a,got(a,X)) obligation(b,got(b,X))",
            ),
            ("+on(c)", "! busy(3)"),
            ("+got(a, 7)", "fulfilled(a,got(a,X)) obligation(boss,thank(a,7))"),
            ("-member(b)", "inactive(b,got(b,X)) obligation(boss,miss(b))"),
        ],
    );
}

#[test]
fn a_breach_made_by_time_is_tolerated_and_a_new_one_is_not() {
    let program = "norm n: on(A) -> obligation(A, true, aim(A), `1 hour`).
                   norm bar: (unfulfilled(obligation(A, _, _, _)) | banned(A)) & inside(A) -> fail(out(A)).";
    check(
        program,
        &[
            ("+on(a); +inside(a); +inside(b)", "obligation(a,aim(a))"),
            ("2 hours", "unfulfilled(a,aim(a)) violation(out(a))"),
            ("+other", ""),
            ("+banned(b)", "! out(b)"),
            ("-inside(a)", ""),
            ("+inside(a)", "! out(a)"),
        ],
    );
}

#[test]
fn what_never_settles_is_refused_by_name() {
    check(
        "spin(X) :- on(X) & spin(X). norm n: spin(X) -> fail(no).",
        &[
            (
                "+on(1)",
                "! evaluation did not finish within 200000 steps, in rule spin/1, while evaluating norm n",
            ),
            ("+other", ""),
        ],
    );
    let mut host = Host::new(compile(
        "norm flip: on & not active(flip) -> obligation(a, flip, x, `never`).",
        Evaluation::Incremental,
    ));
    host.limits.steps = 100_000;
    assert!(describe(&host.step("+on")).contains("did not finish within 100000 steps"));
    assert_eq!(host.interpreter.image(), []);
}

#[test]
fn derived_facts_cannot_be_forged() {
    let mut host =
        Host::new(compile("norm n: on -> obligation(a, true, x, `never`).", Evaluation::Incremental));
    for fact in [
        "fulfilled(n)",
        "unfulfilled(n)[x]",
        "active(n)",
        "inactive(obligation(a,b,c,d))",
        "sanction(a,b)",
        ".my_name(a)",
    ] {
        assert!(
            describe(&host.step(&format!("+{fact}"))).ends_with("only the interpreter derives it"),
            "{fact}"
        );
        assert!(host.step(&format!("-{fact}")).is_err(), "{fact}");
    }
    assert!(describe(&host.step("+p(X)")).contains("it has variables"));
    host.step("+active(ana)").unwrap();
    assert_eq!(
        host.interpreter.query(&parse_term("active(X) & .my_name(Y)").unwrap(), 9).unwrap()[0][1]
            .1
            .to_string(),
        "me"
    );
}

#[test]
fn the_limit_on_facts_refuses_growth_only() {
    let mut host = Host::new(compile("", Evaluation::Incremental));
    host.step("+p(1); +p(2); +p(3); +p(4)").unwrap();
    host.limits.facts = 2;
    assert_eq!(describe(&host.step("+p(5)")), "! there would be more than 2 stored and derived facts");
    assert_eq!(describe(&host.step("-p(1)")), "");
}

#[test]
fn forgetting_an_instance_lets_it_fire_again() {
    let mut host =
        Host::new(compile("norm n: on(A) -> obligation(A, n, aim(A), `1 hour`).", Evaluation::Incremental));
    host.step("+on(a); +on(b)").unwrap();
    host.step("2 hours").unwrap();
    host.interpreter
        .forget(|instance, outcome| instance.agent.to_string() == "b" && outcome == Outcome::Unfulfilled)
        .unwrap();
    assert_eq!(describe(&host.step("")), "obligation(b,aim(b))");
    assert_eq!(host.interpreter.next_deadline(), Some(START + 3 * 3_600_000 + 1));
}

#[test]
fn a_new_program_restarts_only_the_norms_that_changed() {
    let program = |aim| {
        compile(
            &format!(
                "norm kept: on -> obligation(a, true, x, `1 hour`). norm changed: on -> obligation(b, true, {aim}, `1 day`)."
            ),
            Evaluation::Incremental,
        )
    };
    let mut host = Host::new(program("y"));
    host.step("+on").unwrap();
    host.interpreter = host.interpreter.reprogram(program("z")).unwrap();
    assert_eq!(describe(&host.apply("", Enforcement::Refuse)), "inactive(b,y) obligation(b,z)");
    assert_eq!(describe(&host.step("2 days")), "unfulfilled(a,x) unfulfilled(b,z)");
}

#[test]
fn an_instance_is_justified_by_the_proof_that_succeeded() {
    let program = "limit(2). busy(A) :- task(A, urgent) & boss(A). busy(A) :- limit(L) & .count(task(A, _), N) & N >= L.
                   norm n: staff(A) & busy(A) & not away(A) -> obligation(A, staff(A), rested(A), `1 day`).
                   norm all: true -> prohibition(A, true, smoking(A), `never`).";
    let mut host = Host::new(compile(program, Evaluation::Incremental));
    host.step("+staff(a); +task(a, urgent); +task(a, other)").unwrap();
    assert_eq!(host.interpreter.instances_of(&parse_term("a").unwrap()).len(), 2);
    let why = host.interpreter.justify(1).unwrap().unwrap();
    assert_eq!(format!("{:?} {}", why.bindings, why.applies), "[(\"A\", a)] true");
    let supports = "[Added(staff(a)), Derived(busy(a)), Stated(limit(2)), Aggregate(.count(task(a,_),2)), Absent(away(a))]";
    assert_eq!(format!("{:?}", why.supports), supports);
    host.step("+away(a)").unwrap();
    let why = host.interpreter.justify(1).unwrap().unwrap();
    assert_eq!(format!("{:?} {}", why.supports, why.applies), "[Added(staff(a))] false");
    assert_eq!(host.interpreter.justify(9), Ok(None));
}

#[test]
fn no_name_of_a_variable_is_the_interpreters() {
    let program = "near(X, Y) :- next(X, Y). near(X, Y) :- next(X, Z) & near(Z, Y).
                   norm n: job(A0, Id) & near(A0, N) -> obligation(N, true, did(Id), `never`) if fulfilled: pay(N, Id).
                   sanction-rule pay(Id, N) -> sanction(Id, N).";
    check(
        program,
        &[
            ("+next(a, b); +job(a, j)", "obligation(b,did(j))"),
            ("+did(j)", "fulfilled(b,did(j)) sanction(b,j)"),
        ],
    );
}

#[test]
fn a_new_version_preserves_or_revises_what_is_active_and_repeats_nothing() {
    let program = |time| {
        let text = format!("time(`{time}`). norm n: on(A) & time(T) -> obligation(A, n, aim(A), `now` + T).");
        compile(&text, Evaluation::Incremental)
    };
    for (continuity, events, hours) in
        [(Continuity::Preserve, "", 3), (Continuity::Revise, "inactive(b,aim(b)) obligation(b,aim(b))", 7)]
    {
        let mut host = Host::new(program("1 hour"));
        for step in ["+on(a)", "2 hours", "+on(b)"] {
            host.step(step).unwrap();
        }
        host.interpreter = host.interpreter.succeed(program("5 hours"), continuity).unwrap();
        assert_eq!(describe(&host.step("")), events);
        assert_eq!(host.interpreter.next_deadline(), Some(START + hours * 3_600_000 + 1));
        assert_eq!(describe(&host.step("+aim(b)")), "fulfilled(b,aim(b))");
    }
}
