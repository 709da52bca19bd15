//! Dynamic logic over institutions.

use std::collections::BTreeSet;
use std::sync::Arc;

use guildhall_institution::{Institution, Program};
use guildhall_logic::{Evaluation, Limits, Term, parse_term};
use guildhall_verify::Answer::{Fails, Holds, Undecided};
use guildhall_verify::{Answer, Error, Options, Properties, Report, verify_institution};

use crate::generate::Random;

const FINE: &str = "{viol1} => {fined10}";
const DODGING: &str = "{at_platform, -ticket} => {viol1},";
const GATE: &str = "{in_train, -ticket} => {viol_bottom}";

fn station() -> String {
    format!(
        "Agents: passenger walker 1
         Effects: {{-at_platform}} enter {{at_platform}}, {{-ticket}} buy_ticket {{ticket}},
                  {{at_platform, -in_train}} embark {{-at_platform, in_train}}
         Counts-as rules: {DODGING} {GATE}
         Sanction rules: {FINE}"
    )
}

const DESK: &str = "Agents: clerk worker 3
    Effects: {-held(K,_)} take(A,K) {held(K,A)}, {held(K,A)} give(A,K) {-held(K,A)},
             {-busy(A)} start(A) {busy(A)}, {busy(A)} stop(A) {-busy(A)}
    Counts-as rules: {busy(A), busy(B), A < B} => {clash}";

fn compile(text: &str) -> Arc<Program> {
    Program::compile(text, Limits::default(), Evaluation::Incremental).unwrap()
}

fn try_check(program: &Arc<Program>, formula: &str, options: &Options<'_>) -> Result<Report, Error> {
    let mut properties = Properties::default();
    properties.formulas = vec![formula.to_owned()];
    properties.domains.insert("K".to_owned(), vec![Term::atom("red"), Term::atom("blue")]);
    verify_institution(program, &"i".parse().unwrap(), &properties, options)
}

/// The answer and the actions of its scenario, after replaying those.
fn check(text: &str, formula: &str) -> (Answer, String) {
    let program = compile(text);
    let finding = try_check(&program, formula, &Options::default()).unwrap().findings.remove(0);
    let mut institution = Institution::new(program, "i".into(), Limits::default()).unwrap();
    let (scenario, mut shown) =
        (finding.scenario.map(|scenario| scenario.to_string()).unwrap_or_default(), Vec::new());
    let mut lines = scenario.lines().peekable();
    while let Some(line) = lines.next() {
        let (agent, action) = line.split_once(" perform i ").unwrap();
        let refusal = lines.next_if(|next| next.starts_with("  ! "));
        assert_eq!(
            institution.perform(&agent.into(), &parse_term(action).unwrap()).is_err(),
            refusal.is_some(),
            "{scenario}"
        );
        shown.push(format!("{action}{}", refusal.unwrap_or_default().replace(' ', "")));
    }
    (finding.answer, shown.join(" "))
}

#[test]
fn a_sanction_follows_a_violation_unless_either_rule_goes() {
    let property = "-at_platform & -in_train & -ticket -> [enter] (viol1 & fined10)";
    assert_eq!(check(&station(), property), (Holds, String::new()));
    for rule in [FINE, DODGING] {
        assert_eq!(check(&station().replace(rule, ""), property), (Fails, "enter".into()));
    }
}

#[test]
fn obedience_avoids_the_sanction_unless_a_ticket_cannot_be_bought_or_does_not_help() {
    let property = "-at_platform & -in_train -> <if -ticket then buy_ticket; enter> (at_platform & -fined10)";
    assert_eq!(check(&station(), property), (Holds, "buy_ticket enter".into()));
    assert_eq!(
        check(&station().replace(DODGING, "{at_platform} => {viol1},"), property),
        (Fails, "buy_ticket enter".into())
    );
    let no_office = station().replace("{-ticket} buy_ticket {ticket},", "");
    assert_eq!(check(&no_office, property), (Fails, "buy_ticket!unknown_action(buy_ticket)".into()));
}

#[test]
fn regimentation_keeps_a_dodger_off_the_train_unless_its_rule_goes() {
    let property = "−at_platform ∧ ¬in_train ∧ -ticket → [enter; embark]⊥";
    assert_eq!(check(&station(), property), (Holds, String::new()));
    assert_eq!(check(&station().replace(GATE, ""), property), (Fails, "enter embark".into()));
    assert_eq!(
        check(&station(), "<enter(passenger); embark> true"),
        (Fails, "enter embark!viol_bottom".into())
    );
}

#[test]
fn iteration_covers_every_run_and_modalities_nest() {
    assert_eq!(check(&station(), "[any*] (in_train -> ticket)").0, Holds);
    assert_eq!(check(&station(), "[any*] <any*> in_train").0, Holds);
    assert_eq!(check(&station(), "[any*] <any*> -fined10"), (Fails, "enter".into()));
    assert_eq!(
        check(&station(), "<while -in_train do any> fined10"),
        (Holds, "enter buy_ticket embark".into())
    );
    assert_eq!(check(&station(), "[while true do skip] false").0, Holds);
}

#[test]
fn interleaving_finds_the_race_that_a_lock_removes() {
    let polite = "[interleave A in agents: (?-busy(_); start(A); stop(A))*] true & [interleave A in agents: (?-busy(_); start(A))] -clash";
    assert_eq!(check(DESK, polite).0, Fails);
    let locked = "[interleave A in agents: (take(A,red); start(A); stop(A); give(A,red))*; any] -clash";
    assert_eq!(check(DESK, locked).0, Holds);
    let watched =
        "[(interleave A in agents: pick K in K: (take(A,K); start(A); stop(A); give(A,K))) || ?clash] false";
    let (answer, run) = check(DESK, watched);
    assert!(answer == Fails && run.contains("red") && run.contains("blue"), "{run}");
    assert_eq!(check(DESK, &watched.replace("K in K", "K in {red}")).0, Holds);
}

#[test]
fn quantifiers_range_over_domains_that_the_answer_states() {
    let exclusive = "[any*] forall A in agents: forall B in agents: held(red,A) & held(red,B) -> A == B";
    let finding = try_check(&compile(DESK), exclusive, &Options::default()).unwrap().findings.remove(0);
    assert_eq!((finding.answer, finding.states), (Holds, 16 * 8));
    assert_eq!(finding.bounds, ["with K in {red, blue}", "with agents in {clerk1, clerk2, clerk3}"]);
    assert_eq!(
        check(DESK, "<clerk2: any*> {held(red,A) and held(blue,A) and busy(A)}").1.matches("clerk2").count(),
        3
    );
    assert_eq!(check(DESK, "exists N in 1..3: <take(clerk1,N)> held(2,_)"), (Holds, "take(clerk1,2)".into()));
}

#[test]
fn endless_states_leave_a_box_undecided_but_not_a_diamond() {
    let counter = compile("Facts: {count(0)} Effects: {count(N)} tick {-count(N), count(N+1)}");
    let mut options = Options::default();
    options.states = 100;
    let answer = |formula, options: &Options<'_>| try_check(&counter, formula, options).unwrap().answer();
    assert_eq!(
        (answer("[tick*] count(_)", &options), answer("<tick*> count(50)", &options)),
        (Undecided, Holds)
    );
    (options.states, options.memory) = (usize::MAX, 100_000);
    assert_eq!(answer("[tick*] count(_)", &options), Undecided);
}

#[test]
fn the_report_is_the_same_on_any_number_of_threads() {
    let (desk, mut options) = (compile(DESK), Options::default());
    let formula = "[any*] (clash -> <any> -clash)";
    let alone = try_check(&desk, formula, &options).unwrap();
    options.threads = 4;
    assert_eq!((alone.answer(), &try_check(&desk, formula, &options).unwrap()), (Fails, &alone));
}

#[test]
fn mistakes_are_named_and_placed() {
    let (deep, wide) = ("(".repeat(5000), "forall A in 1..999: forall B in 1..999: true");
    for (formula, message, at) in [
        ("[strat(clerk1)] clash", "there is no action strat/1", 1),
        ("[start(clerk9)] clash", "clerk9 is not a declared agent", 1),
        ("[clerk1: start(clerk2)] clash", "the first argument of start(clerk2) must be its agent, clerk1", 9),
        ("-clsh", "nothing in the institution makes clsh/0 true", 1),
        ("busy(A)", "A has no value here", 0),
        ("forall A in clerks: busy(A)", "there is no domain clerks", 12),
        ("[any clash", "expected `]`, found `clash`", 5),
        ("busy(clerk1", "this is not closed", 4),
        ("é ∧ ∧", "expected a formula, found `∧`", 7),
        (&deep, "this is nested more than 50 deep", 50),
        (wide, "over these domains the formula has more than 200000 parts", 40),
    ] {
        let Err(Error::Formula { diagnostic, .. }) = try_check(&compile(DESK), formula, &Options::default())
        else {
            panic!("{formula} was accepted");
        };
        assert_eq!((diagnostic.message.as_str(), diagnostic.span.start), (message, at));
    }
    let warned = try_check(&compile(DESK), "clsh", &Options::default()).unwrap();
    assert!(warned.warnings[0].contains("clsh/0") && warned.warnings[0].contains("clash"), "{warned:?}");
}

#[test]
fn a_name_that_nothing_has_is_a_warning() {
    let warnings = |formula| try_check(&compile(DESK), formula, &Options::default()).unwrap().warnings;
    assert_eq!(
        warnings("[any] -held(blu,_)"),
        ["blu is in neither the institution nor a domain; did you mean blue?"]
    );
    assert!(warnings("<take(clerk1,green)> (held(green,clerk1) & -held(red,clerk2))").is_empty());
}

const HALL: &str = "Facts: keeper(kim)
    Effects: {keeper(A)} unlock(A) {unlocked}, {-inside(A)} enter(A) {inside(A)}, {} wave(zoe) {waved}";

#[test]
fn where_anyone_may_act_so_do_those_who_are_named() {
    assert_eq!(check(HALL, "[any*] -unlocked"), (Fails, "unlock(kim)".into()));
    assert_eq!(check(HALL, "<any*> waved"), (Holds, "wave(zoe)".into()));
    assert_eq!(check(HALL, "[any*] -inside(lee)"), (Fails, "enter(lee)".into()));
    let room = "Effects: {-inside(A)} enter(A) {inside(A)}";
    assert_eq!(check(room, r"[any*] -{inside(A) and inside(B) and A < B}").0, Fails);
}

#[test]
fn a_sample_of_agents_proves_nothing_that_more_could_overturn() {
    let room = "Effects: {-inside(A)} enter(A) {inside(A)}
        Counts-as rules: {inside(A), inside(B), inside(C), A < B, B < C} => {crowd}";
    let answer = |formula: &str, agents| {
        let mut properties = Properties::default();
        (properties.formulas, properties.agents) = (vec![formula.to_owned()], agents);
        verify_institution(&compile(room), &"i".parse().unwrap(), &properties, &Options::default())
            .unwrap()
            .answer()
    };
    for formula in [
        "[any*] -crowd",
        "<any*> crowd",
        "-<any*> crowd",
        "<any*> crowd -> false",
        "[interleave A in agents: enter(A)] -crowd",
        "[(pick A in agents: enter(A))*] -crowd",
        "<any; any> forall A in agents: inside(A)",
        "<if <any*> crowd then ?false> true",
    ] {
        assert_eq!(answer(formula, None), Undecided, "{formula}");
    }
    assert_eq!(answer("[enter(ann); enter(bo)] -crowd", None), Holds);
    assert_eq!([2, 3].map(|agents| answer("[any*] -crowd", Some(agents))), [Holds, Fails]);
}

#[test]
fn declared_roles_need_no_domain() {
    let court = "Agents: ann worker 1 Roles: judge, clerk Effects: {rea(A,judge)} rule(A) {ruled}";
    assert_eq!(check(court, "<any*> ruled"), (Holds, "enact(ann,judge) rule(ann)".into()));
}

/// The station's states as sets of its four brute facts, and programs as relations between them.
type Relation = BTreeSet<(u8, u8)>;

fn random_program(random: &mut Random, depth: usize) -> (String, Relation) {
    let (platform, train, ticket, fined) = (1, 2, 4, 8);
    let action = |may: &dyn Fn(u8) -> bool, effect: &dyn Fn(u8) -> u8| -> Relation {
        let steps = (0..16).filter(|state| may(*state)).map(|state| (state, effect(state)));
        let allowed = steps.filter(|(_, next)| next & (train | ticket) != train);
        allowed
            .map(|(state, next)| {
                (state, if next & (platform | ticket) == platform { next | fined } else { next })
            })
            .collect()
    };
    let then = |one: &Relation, other: &Relation| -> Relation {
        one.iter()
            .flat_map(|(from, via)| other.range((*via, 0)..(*via + 1, 0)).map(|(_, to)| (*from, *to)))
            .collect()
    };
    match random.below(if depth == 0 { 3 } else { 8 }) {
        0 => ("enter".into(), action(&|state| state & platform == 0, &|state| state | platform)),
        1 => ("buy_ticket".into(), action(&|state| state & ticket == 0, &|state| state | ticket)),
        2 => (
            "embark".into(),
            action(&|state| state & (platform | train) == platform, &|state| state ^ (platform | train)),
        ),
        3 => {
            let (text, states) = random_formula(random, depth - 1);
            (format!("?{text}"), states.into_iter().map(|state| (state, state)).collect())
        }
        4 => {
            let ((text, once), same) =
                (random_program(random, depth - 1), (0..16).map(|state| (state, state)).collect());
            (format!("({text})*"), (0..16).fold(same, |all: Relation, _| &all | &then(&all, &once)))
        }
        kind => {
            let [(left, one), (right, other)] = [(); 2].map(|()| random_program(random, depth - 1));
            if kind == 5 {
                (format!("({left} | {right})"), &one | &other)
            } else {
                (format!("({left}; {right})"), then(&one, &other))
            }
        }
    }
}

fn random_formula(random: &mut Random, depth: usize) -> (String, BTreeSet<u8>) {
    let those = |test: &dyn Fn(u8) -> bool| (0..16).filter(|state| test(*state)).collect();
    if depth == 0 {
        let bit = random.below(4);
        return (
            ["at_platform", "in_train", "ticket", "fined10"][bit].into(),
            those(&|state| state >> bit & 1 == 1),
        );
    }
    let (text, states) = random_formula(random, depth - 1);
    let ((program, relation), (other, others)) = (random_program(random, depth), random_formula(random, 0));
    let after = |state: u8| relation.range((state, 0)..(state + 1, 0)).map(|(_, to)| states.contains(to));
    match random.below(5) {
        0 => (format!("not {text}"), those(&|state| !states.contains(&state))),
        1 => (
            format!("({other} -> {text})"),
            those(&|state| !others.contains(&state) || states.contains(&state)),
        ),
        2 => (format!("[{program}] {text}"), those(&|state| after(state).all(|is_true| is_true))),
        _ => (format!("<{program}> {text}"), those(&|state| after(state).any(|is_true| is_true))),
    }
}

#[test]
fn the_checker_agrees_with_the_relational_semantics() {
    let mut holding = 0;
    for seed in 0..300 {
        let (formula, states) = random_formula(&mut Random(seed), 3);
        assert_eq!(check(&station(), &formula).0 == Holds, states.contains(&0), "{formula}");
        holding += usize::from(states.contains(&0));
    }
    assert!((60..240).contains(&holding), "{holding}");
}
