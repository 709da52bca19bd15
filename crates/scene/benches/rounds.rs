//! The cost of a round among more and more facts that it does not touch.

use std::error::Error;

use criterion::{BenchmarkId, Criterion};
use guildhall_logic::{Limits, parse_term};
use guildhall_scene::{Program, Scene};

/// Each agent has a permission, a credit, a past utterance, and an obligation with an amount and a deadline.
fn market(agents: usize) -> Result<Scene, Box<dyn Error>> {
    let agent = |n| {
        format!(
            "per(s, w0, inform(a{n}, payer, _, payee, _, _)). credit(a{n}, 100).
             utt(s, w0, inform(a{n}, payer, bank, payee, hello, 0)).
             obl(s, w0, inform(a{n}, payer, bank, payee, pay(P), T)), P >= 10, T < `1 year`."
        )
    };
    let protocol =
        "include standard. credit(ei, 0). ctr(s, w0, 0). edge(s, w0, inform(_, _, _, _, _, _), w0).";
    let text: String = [protocol.to_owned()].into_iter().chain((0..agents).map(agent)).collect();
    let program = Program::parse(&text).map_err(|faults| format!("{faults:?}"))?;
    let mut scene = Scene::new(program, "s".into(), 0, Limits { steps: u64::MAX, ..Limits::default() })?;
    scene.commit();
    scene.begin(1000, Limits::default());
    Ok(scene)
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut criterion = Criterion::default().configure_from_args();
    let payment = parse_term("inform(a7, payer, bank, payee, pay(10))")?;
    for agents in [100, 1000, 10_000, 40_000] {
        let mut scene = market(agents)?;
        for (name, utterances) in [("scene/payment", &[payment.clone()][..]), ("scene/silence", &[])] {
            let mut round = || {
                utterances.iter().try_for_each(|illocution| scene.utter(&"a7".into(), illocution))?;
                scene.close_round().map(|()| scene.rollback())
            };
            round()?;
            criterion
                .benchmark_group(name)
                .bench_function(BenchmarkId::from_parameter(agents), |b| b.iter(&mut round));
        }
    }
    criterion.final_summary();
    Ok(())
}
