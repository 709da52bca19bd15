mod present;
mod stopwatch;

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{anyhow, ensure};
use guildhall_artifact::ArtifactId;
use guildhall_institution::Program;
use guildhall_logic::{Evaluation, Term, parse_term};
use guildhall_scenario::{OWNER, read_program};
use guildhall_translator::{Limits, Problems};
use guildhall_verify::{Answer, Error, Options, Progress, Properties, Questions, Reductions, Report};

use crate::Outcome;
use crate::files::{has_extension, read_setup};
use crate::output::{note, unless_closed};

const FAILS: u8 = 4;
const UNDECIDED: u8 = 5;

/// Prove what an organisation or an institution allows, before anyone runs it
///
/// With no formula, checks that a specification's groups can be formed, that its schemes can be staffed and
/// finished and their goals enabled, and that there is no dead end and no obligation that cannot be fulfilled.
/// Witnesses and counterexamples are scenarios that `guildhall run` replays.
///
/// The exit status is 0 if everything holds, 4 if anything fails, and else 5 if anything is undecided.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// A MOISE specification (.xml) or an institution (.2opl)
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// A formula that should be true in every reachable state
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    always: Vec<String>,
    /// A formula that should be true in some reachable state
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    reachable: Vec<String>,
    /// How many agents there are; in an institution, how many of each kind [default: as many as it takes, or
    /// as are declared]
    #[arg(long, value_name = "N")]
    agents: Option<usize>,

    /// Look only at this type of scheme
    #[arg(long, value_name = "TYPE", help_heading = "Specifications")]
    scheme: Option<String>,
    /// Look only at this type of group, and evaluate formulas there
    #[arg(long, value_name = "TYPE", help_heading = "Specifications", conflicts_with = "scheme")]
    group: Option<String>,
    /// Search every state, with no symmetry, partial-order reduction or slicing
    #[arg(long, help_heading = "Specifications")]
    no_reduction: bool,

    /// A formula of dynamic logic that should be true at the start, such as '[enter; embark] false'
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true, help_heading = "Institutions")]
    formula: Vec<String>,
    /// A finite domain, for quantifiers and for the actions' variables of that name
    #[arg(long, value_name = "NAME=VALUE,…", value_parser = domain, help_heading = "Institutions")]
    domain: Vec<(String, Vec<Term>)>,

    /// Leave a check undecided after this long
    #[arg(long, value_name = "DURATION", default_value = "30s", value_parser = crate::duration, help_heading = "Limits")]
    timeout: Duration,
    /// Leave a check undecided when one search has this many states
    #[arg(long, value_name = "N", default_value_t = Options::default().states, help_heading = "Limits")]
    max_states: usize,
    /// Leave a check undecided rather than let one search take more memory
    #[arg(long, value_name = "MIB", default_value_t = 1024, help_heading = "Limits")]
    max_memory: usize,
    /// How many threads search [default: one for each core]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    threads: Option<NonZero<usize>>,

    /// Print the answers without their scenarios
    #[arg(long, short, conflicts_with = "json")]
    quiet: bool,
    /// Print the answers and their scenarios as JSON
    #[arg(long)]
    json: bool,
    /// Also write each scenario to a file in this folder
    #[arg(long, value_name = "DIR")]
    save: Option<PathBuf>,
}

fn domain(text: &str) -> Result<(String, Vec<Term>), String> {
    let (name, values) = text.split_once('=').ok_or("write it as NAME=VALUE,VALUE")?;
    let list = parse_term(&format!("[{values}]")).map_err(|fault| fault.message)?;
    Ok((name.trim().to_owned(), list.as_list().ok_or("write the values with commas between them")?))
}

pub(crate) fn run(args: &Args) -> Outcome {
    let stopwatch = stopwatch::Stopwatch::new(args.timeout)?;
    let watcher = |progress: &Progress<'_>| stopwatch.observe(progress);
    let mut options = Options::default();
    options.states = args.max_states;
    options.memory = args.max_memory.saturating_mul(1 << 20);
    options.threads =
        args.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZero::get);
    options.watcher = &watcher;

    let started = Instant::now();
    let verified = if has_extension(&args.file, "2opl") {
        institution(args, &options)
    } else {
        specification(args, &options)
    };
    stopwatch.finish();
    let (report, opening) = verified?;
    report.warnings.iter().for_each(|warning| note(format_args!("warning: {warning}")));

    let verified = present::Verified { report: &report, opening, time: started.elapsed() };
    unless_closed(if args.json { verified.print_json() } else { verified.print(!args.quiet) })?;
    if let Some(folder) = &args.save {
        verified.save(folder)?;
    }
    Ok(match report.answer() {
        Answer::Holds => ExitCode::SUCCESS,
        Answer::Fails => FAILS.into(),
        Answer::Undecided => UNDECIDED.into(),
    })
}

/// The report, and the step with which its scenarios begin.
type Verified = anyhow::Result<(Report, String)>;

fn specification(args: &Args, options: &Options<'_>) -> Verified {
    let name = args.file.display();
    ensure!(
        !["jcm", "npl", "rules", "scenario"].iter().any(|other| has_extension(&args.file, other)),
        "{name} is neither a MOISE specification (.xml) nor an institution (.2opl)"
    );
    ensure!(
        args.formula.is_empty() && args.domain.is_empty(),
        "--formula and --domain are for institutions; a specification takes --always and --reachable"
    );
    let setup = read_setup(&args.file)?;
    let mut questions = Questions::default();
    (questions.always, questions.reachable) = (args.always.clone(), args.reachable.clone());
    (questions.agents, questions.scheme, questions.group) =
        (args.agents, args.scheme.clone(), args.group.clone());
    questions.reductions = if args.no_reduction { Reductions::NONE } else { Reductions::ALL };
    let report = guildhall_verify::verify_specification(&setup.specification, &questions, options);
    Ok((report.map_err(explain)?, format!("load {}", path_word(&args.file)?)))
}

fn institution(args: &Args, options: &Options<'_>) -> Verified {
    ensure!(
        args.scheme.is_none() && args.group.is_none(),
        "--scheme and --group are for MOISE specifications, and this is an institution"
    );
    ensure!(
        !(args.formula.is_empty() && args.always.is_empty() && args.reachable.is_empty()),
        "say what to verify of an institution, with --formula, --always or --reachable"
    );
    let source = read_program(&args.file, Limits::default().bytes).map_err(|fault| anyhow!(fault))?;
    source.warnings.iter().for_each(note);
    let program =
        Program::compile(&source.value, guildhall_logic::Limits::default(), Evaluation::Incremental)
            .map_err(|faults| Problems::locate(&args.file.display().to_string(), &source.value, faults))?;
    let stem = args.file.file_stem().and_then(|stem| stem.to_str()).filter(|stem| is_plain(stem));
    let id = ArtifactId::new(stem.unwrap_or("institution"))?;

    let mut properties = Properties::default();
    (properties.always, properties.reachable) = (args.always.clone(), args.reachable.clone());
    (properties.formulas, properties.agents) = (args.formula.clone(), args.agents);
    for (name, values) in &args.domain {
        properties.domains.entry(name.clone()).or_default().extend_from_slice(values);
    }
    let report = guildhall_verify::verify_institution(&program, &id, &properties, options);
    Ok((report.map_err(explain)?, format!("{OWNER} create-institution {id} {}", path_word(&args.file)?)))
}

fn explain(error: Error) -> anyhow::Error {
    match error {
        Error::Formula { text, diagnostic } => Problems::locate("formula", &text, [diagnostic]).into(),
        other => other.into(),
    }
}

fn is_plain(word: &str) -> bool {
    word.chars().all(|c| c.is_alphanumeric() || "_-./".contains(c))
}

/// A scenario's paths are relative to itself, and nobody knows where this one will be kept.
fn path_word(path: &Path) -> anyhow::Result<String> {
    let path = std::path::absolute(path)?.display().to_string();
    Ok(if is_plain(&path) { path } else { Term::string(path.as_str()).to_string() })
}
