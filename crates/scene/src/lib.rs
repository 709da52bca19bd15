//! Scenes of electronic institutions: the rule language of García-Camino, Rodríguez-Aguilar, Sierra and
//! Vasconcelos, *Constraint Rule-based Programming of Norms for Electronic Institutions*.
//!
//! This crate is a part of Guildhall, and has no stable interface: depend on `guildhall` instead.
//!
//! A [`Scene`] holds facts, which may have variables, and constraints on those variables. Agents
//! [utter](Scene::utter) illocutions; when the [round closes](Scene::close_round), the rules of its [`Program`]
//! fire until none has anything left to do. Only the rules and facts that a change can affect are looked at.
//!
//! A transaction is always open, all work is under [`Limits`](guildhall_logic::Limits), and the whole state is a
//! set of ground facts. Nothing here reads a clock or a file.
//!
//! ```
//! use guildhall_logic::{Limits, parse_term};
//! use guildhall_scene::{Program, Scene};
//!
//! let text = "include accept_permitted.
//!             per(shop, w0, inform(_, buyer, _, seller, pay(Price), _)), Price >= 100.";
//! let program = Program::parse(text).map_err(|faults| faults[0].clone())?;
//! let mut scene = Scene::new(program, "shop".into(), 0, Limits::default())?;
//!
//! scene.utter(&"ana".into(), &parse_term("inform(ana, buyer, sam, seller, pay(99))")?)?;
//! scene.utter(&"bob".into(), &parse_term("inform(bob, buyer, sam, seller, pay(100))")?)?;
//! scene.close_round()?;
//!
//! let payers = scene.query(&parse_term("utt(_, _, inform(Who, _, _, _, _, _))")?, 10)?;
//! assert_eq!(payers, [[("Who".into(), parse_term("bob")?)]]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bindings;
mod budget;
mod constraint;
mod engine;
mod error;
mod image;
mod number;
mod program;
mod round;
mod scene;
mod state;
mod syntax;
mod vocabulary;

pub use error::Error;
pub use program::{Program, check};
pub use scene::Scene;
