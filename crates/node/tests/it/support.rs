use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use guildhall_artifact::{Artifact, Change, Command, Event};
use guildhall_node::{
    ClockKind, Entry, Error, Filter, Limits, NewOrganisation, Node, Notice, Organisation, Request, Watch,
};
use guildhall_store::{self as store, Image, Journal, Memory, Record};
use guildhall_translator::Sources;
use parking_lot::{Condvar, Mutex};

use crate::papers;

pub(crate) const HOUR: u64 = 3_600_000;

pub(crate) fn id<T: std::str::FromStr<Err: std::fmt::Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

pub(crate) fn limits(change: impl FnOnce(&mut Limits)) -> Limits {
    let mut limits = Limits::default();
    limits.artifact.steps = 150_000;
    change(&mut limits);
    limits
}

pub(crate) fn node() -> Node {
    Node::in_memory(limits(|_| {}))
}

/// Every program that a step names is `desk.npl`.
pub(crate) fn command(step: &str) -> Command {
    let words: Vec<_> = step.split(' ').collect();
    Command::from_words(&words, |_| Ok(include_str!("../data/desk.npl").to_owned())).unwrap()
}

pub(crate) fn new_organisation(name: &str, clock: ClockKind) -> NewOrganisation {
    let mut new = NewOrganisation::new(id(name), id("admin"));
    new.sources = Some(Sources::new("papers.xml", papers::SPECIFICATION.as_bytes().to_vec()));
    new.clock = clock;
    new
}

/// The organisation `org`, with the group `team` filled and the norms artifact `desk`.
pub(crate) async fn organise(node: &Node, clock: ClockKind) -> Organisation {
    node.create(new_organisation("org", clock), Request::default()).await.unwrap();
    let org = org(node);
    run(&org, papers::team()).await;
    run(&org, ["admin create-norms desk desk.npl"]).await;
    org
}

pub(crate) fn org(node: &Node) -> Organisation {
    node.organisation(&id("org")).unwrap()
}

pub(crate) async fn step(org: &Organisation, step: &str) -> Result<Arc<Entry>, Error> {
    org.execute(command(step), Request::default()).await
}

pub(crate) async fn run(org: &Organisation, steps: impl IntoIterator<Item = impl AsRef<str>>) {
    for text in steps {
        step(org, text.as_ref()).await.unwrap_or_else(|error| panic!("{}: {error}", text.as_ref()));
    }
}

pub(crate) async fn advance(org: &Organisation, milliseconds: u64) -> Arc<Entry> {
    org.advance(id("admin"), milliseconds, Request::default()).await.unwrap()
}

async fn each<T: Send + 'static>(org: &Organisation, read: fn(&Artifact) -> Vec<T>) -> Vec<T> {
    org.artifacts(None, usize::MAX, move |artifact| Some(read(artifact)))
        .await
        .unwrap()
        .items
        .into_iter()
        .flatten()
        .collect()
}

/// Every fact of every artifact, hidden ones too.
pub(crate) async fn whole_state(org: &Organisation) -> BTreeSet<String> {
    let facts = each(org, |artifact| {
        artifact.image().iter().map(|fact| format!("{}: {fact}", artifact.id())).collect()
    });
    facts.await.into_iter().collect()
}

pub(crate) async fn history(org: &Organisation) -> Vec<Arc<Entry>> {
    let mut all: Vec<Arc<Entry>> = Vec::new();
    loop {
        let page = org.history(&Filter::default(), all.last().map(|entry| entry.cursor), 100).await.unwrap();
        all.extend(page.items);
        if !page.more {
            return all;
        }
    }
}

/// What a watcher knows. It insists that each change makes sense, which a gap or a repeat would not.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct View(pub(crate) BTreeSet<String>);

impl View {
    pub(crate) async fn of(org: &Organisation) -> Self {
        let lines = each(org, |artifact| {
            let id = artifact.id();
            let facts = artifact.facts().into_iter().map(|fact| format!("{id}: {fact}"));
            let instances =
                artifact.instances().into_iter().map(|i| format!("{id}: {} #{}", i.to_term(), i.id));
            facts.chain(instances).chain([id.to_string()]).collect()
        });
        Self(lines.await.into_iter().collect())
    }

    pub(crate) fn apply(&mut self, changes: &[Change]) {
        for Change { artifact: id, event, .. } in changes {
            let sensible = match event {
                Event::Created { .. } => self.0.insert(id.to_string()),
                Event::Destroyed => self.0.remove(id.as_str()),
                Event::FactAdded(fact) => self.0.insert(format!("{id}: {fact}")),
                Event::FactRemoved(fact) => self.0.remove(&format!("{id}: {fact}")),
                Event::InstanceStarted(i) => self.0.insert(format!("{id}: {} #{}", i.to_term(), i.id)),
                Event::InstanceEnded(i, _) => self.0.remove(&format!("{id}: {} #{}", i.to_term(), i.id)),
                _ => true,
            };
            assert!(sensible, "{id}: {event:?}");
        }
    }
}

pub(crate) async fn next(watch: &mut Watch) -> Notice {
    tokio::time::timeout(Duration::from_secs(60), watch.next()).await.unwrap().unwrap()
}

/// A watch that has read its snapshot.
pub(crate) async fn watch(org: &Organisation, filter: Filter) -> (Watch, View) {
    let (mut watch, mut view) = (org.watch(id("watcher"), filter, None).await.unwrap(), View::default());
    while let Notice::Snapshot(changes) = next(&mut watch).await {
        view.apply(&changes);
    }
    (watch, view)
}

pub(crate) async fn next_entry(watch: &mut Watch) -> Arc<Entry> {
    loop {
        if let Notice::Changes { entry, .. } = next(watch).await {
            return entry;
        }
    }
}

/// Whether the future is still waiting a little later.
pub(crate) async fn is_pending(future: impl Future) -> bool {
    tokio::time::timeout(Duration::from_millis(50), future).await.is_err()
}

pub(crate) async fn until(mut condition: impl FnMut() -> bool) {
    for _ in 0..30_000 {
        if condition() {
            return;
        }
        tokio::time::sleep(Duration::from_millis(2)).await;
    }
    panic!("it did not come about");
}

/// A journal whose appends can be held up and made to fail.
#[derive(Clone, Default)]
pub(crate) struct Disk {
    memory: Memory,
    state: Arc<(Mutex<DiskState>, Condvar)>,
}

#[derive(Default)]
pub(crate) struct DiskState {
    pub(crate) stalled: bool,
    /// How many more appends fit, if there is a limit.
    pub(crate) room: Option<usize>,
    /// The size of each batch that has been offered.
    pub(crate) batches: Vec<usize>,
}

impl Disk {
    pub(crate) fn with<T>(&self, change: impl FnOnce(&mut DiskState) -> T) -> T {
        let result = change(&mut self.state.0.lock());
        self.state.1.notify_all();
        result
    }

    pub(crate) async fn start(&self, limits: Limits) -> Node {
        Node::with_journal(self.clone(), limits).await.unwrap()
    }

    /// Stalls the disk with this step in the middle of being written.
    pub(crate) async fn stall_on(&self, org: &Organisation, text: &'static str) -> Running {
        self.with(|disk| (disk.stalled, disk.batches) = (true, Vec::new()));
        let running = spawn(org, text, Request::with_id(text));
        until(|| self.with(|disk| !disk.batches.is_empty())).await;
        running
    }

    fn check(&self) -> Result<(), store::Error> {
        match self.state.0.lock().room {
            Some(0) => Err(store::Error::Io { place: "the disk".into(), cause: "no space left".into() }),
            _ => Ok(()),
        }
    }
}

pub(crate) type Running = tokio::task::JoinHandle<Result<Arc<Entry>, Error>>;

pub(crate) fn spawn(org: &Organisation, step: &str, request: Request) -> Running {
    let (org, command) = (org.clone(), command(step));
    tokio::spawn(async move { org.execute(command, request).await })
}

impl Journal for Disk {
    fn append(&mut self, records: Vec<Record>) -> Result<(), store::Error> {
        self.with(|disk| disk.batches.push(records.len()));
        self.state.1.wait_while(&mut self.state.0.lock(), |disk| disk.stalled);
        self.check()?;
        self.with(|disk| disk.room = disk.room.map(|room| room.saturating_sub(1)));
        self.memory.append(records)
    }

    fn load(&mut self, wanted: &dyn Fn(&str) -> bool) -> Result<Vec<Image>, store::Error> {
        self.memory.load(wanted)
    }

    fn maintain(&mut self) -> Result<(), store::Error> {
        Ok(())
    }

    fn recover(&mut self) -> Result<(), store::Error> {
        self.check()
    }
}
