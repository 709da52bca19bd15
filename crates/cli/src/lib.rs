//! The `guildhall` command line: arguments and wiring, with one module for each command.
//!
//! This crate is a part of Guildhall, and has no stable interface: depend on `guildhall` instead.

mod commands;
mod connection;
mod failure;
mod files;
mod local;
mod output;
mod phrases;
#[cfg(test)]
mod released;
mod remote;
mod secrets;
mod signals;
mod table;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use commands::{
    bench, call, check, cluster, completions, demo, draw, explain, export, history, import, launch, mcp, new,
    options, run, serve, show, test, token, translate, verify, watch,
};

/// Organisation management for multi-agent systems: roles, missions, goals and norms, served over gRPC.
#[derive(Parser)]
#[command(name = "guildhall", version, max_term_width = 110, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "Start with `guildhall demo`. The exit status is 0 for success, 1 for a refusal or \
    failure, 2 for wrong usage, and 3 if the server did not answer.";

#[derive(Subcommand)]
enum Command {
    Demo(demo::Args),
    New(new::Args),
    Check(check::Args),
    Translate(translate::Args),
    Draw(draw::Args),
    Run(run::Args),
    Test(test::Args),
    Verify(verify::Args),
    Serve(Box<serve::Args>),
    Launch(launch::Args),
    Call(call::Args),
    Show(show::Args),
    Watch(watch::Args),
    Explain(explain::Args),
    Options(options::Args),
    History(history::Args),
    Export(export::Args),
    Import(import::Args),
    Cluster(cluster::Args),
    Token(token::Args),
    Mcp(mcp::Args),
    Bench(bench::Args),
    Completions(completions::Args),
}

/// How a command ended: with its exit status, or with an error that is still to be reported.
type Outcome = anyhow::Result<ExitCode>;

/// Runs the command in the process's arguments, and reports any error.
pub fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Demo(args) => block_on(demo::run(args)),
        Command::New(args) => new::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Translate(args) => translate::run(&args),
        Command::Draw(args) => draw::run(&args),
        Command::Run(args) => run::run(&args),
        Command::Test(args) => test::run(&args),
        Command::Verify(args) => verify::run(&args),
        Command::Serve(args) => block_on(serve::run(*args)),
        Command::Launch(args) => block_on(launch::run(args)),
        Command::Call(args) => block_on(call::run(args)),
        Command::Show(args) => block_on(show::run(args)),
        Command::Watch(args) => block_on(watch::run(args)),
        Command::Explain(args) => block_on(explain::run(args)),
        Command::Options(args) => block_on(options::run(args)),
        Command::History(args) => block_on(history::run(args)),
        Command::Export(args) => block_on(export::run(args)),
        Command::Import(args) => block_on(import::run(args)),
        Command::Cluster(args) => block_on(cluster::run(args)),
        Command::Token(args) => token::run(&args),
        Command::Mcp(args) => block_on(mcp::run(args)),
        Command::Bench(args) => block_on(bench::run(args)),
        Command::Completions(args) => completions::run(&args),
    };
    outcome.unwrap_or_else(|error| failure::report(&error))
}

fn block_on(command: impl Future<Output = Outcome>) -> Outcome {
    let runtime = tokio::runtime::Runtime::new()?;
    let outcome = runtime.block_on(command);
    // Whatever still runs was abandoned by the command, and must not keep the process alive.
    runtime.shutdown_background();
    outcome
}

/// Reads a duration for a flag, such as `90s` or `2 hours`.
fn duration(text: &str) -> Result<std::time::Duration, String> {
    match guildhall_logic::parse_duration(text) {
        Ok(0) => Err("it must be longer than nothing".to_owned()),
        Ok(milliseconds) => Ok(std::time::Duration::from_millis(milliseconds)),
        Err(fault) => Err(fault.message),
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn the_arguments_are_consistent_and_all_explained() {
        let cli = super::Cli::command();
        cli.clone().debug_assert();
        for command in cli.get_subcommands() {
            assert!(command.get_about().is_some(), "{command}");
            for argument in command.get_arguments() {
                assert!(argument.get_help().is_some(), "{command} {}", argument.get_id());
            }
        }
    }
}
