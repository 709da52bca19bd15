//! Every bound on what callers may cost, in one place.

/// Bounds on what callers may cost. The defaults are far above real use.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Those that the node enforces. Make the node with them.
    pub node: guildhall_node::Limits,
    /// Bytes in one request message.
    pub message_bytes: usize,
    /// Bytes in the text of one term or formula of a request.
    pub term_bytes: usize,
    /// Calls being answered at once. A stream counts until it has begun.
    pub calls: usize,
    /// Bytes in the requests of those calls together, which also bounds an import.
    pub buffered_bytes: usize,
    /// Seconds from the start of a call to its answer, or the start of its stream.
    pub call_seconds: u64,
    /// Seconds that a stopping server waits for calls to finish.
    pub drain_seconds: u64,
}

impl Default for Limits {
    fn default() -> Self {
        let node = guildhall_node::Limits::default();
        Self {
            node,
            message_bytes: node.specification.bytes + (1 << 20),
            term_bytes: 256 << 10,
            calls: 10_000,
            buffered_bytes: 1 << 30,
            call_seconds: 600,
            drain_seconds: 10,
        }
    }
}

/// One of the [`Limits`] by name, from which to make a flag.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limit {
    /// Its name, such as `message-bytes`.
    pub name: &'static str,
    /// What it bounds.
    pub help: &'static str,
    /// Reads it.
    pub get: fn(&Limits) -> u64,
    /// Sets it, or to the most that it can hold.
    pub set: fn(&mut Limits, u64),
}

macro_rules! limits {
    ($($name:literal $($field:ident).+: $type:ty, $help:literal;)*) => {
        &[$(Limit {
            name: $name,
            help: $help,
            get: |limits| limits.$($field).+ as u64,
            set: |limits, value| limits.$($field).+ = <$type>::try_from(value).unwrap_or(<$type>::MAX),
        }),*]
    };
}

impl Limits {
    /// Every limit, those of the node and the engine included.
    pub const ALL: &[Limit] = limits! {
        "message-bytes" message_bytes: usize, "Bytes in one request message";
        "file-bytes" node.specification.bytes: usize, "Bytes in a specification with its includes";
        "includes" node.specification.files: usize, "Files that a specification includes";
        "nesting" node.specification.depth: usize, "Depth of a specification's XML elements";
        "program-size" node.artifact.program_size: usize, "Bytes of one artifact's own program";
        "term-bytes" term_bytes: usize, "Bytes in one term or formula of a request";
        "term-size" node.artifact.term_size: u32, "Nodes in one term";
        "steps" node.artifact.steps: u64, "Evaluation steps of one operation or query in one artifact";
        "ticks" node.artifact.ticks: usize, "Deadlines passed by one advance of a manual clock";
        "facts" node.artifact.facts: usize, "Facts in one artifact";
        "organisation-facts" node.organisation_facts: usize, "Facts in all the artifacts of one organisation";
        "artifacts" node.artifact.artifacts: usize, "Artifacts in one organisation";
        "organisations" node.organisations: usize, "Organisations on the server";
        "streams" node.streams_per_agent: usize, "Watches, and likewise downloads, that one agent has open";
        "watch-buffer" node.watch_buffer: usize, "Notices waiting for one watcher";
        "history" node.history: usize, "Transactions kept per organisation for history, cursors and request ids";
        "history-bytes" node.history_bytes: usize, "Bytes in those transactions";
        "queue" node.queue: usize, "Calls waiting for one artifact";
        "calls" calls: usize, "Calls being answered at once";
        "buffered-bytes" buffered_bytes: usize, "Bytes in the requests being answered, and so in one import";
        "call-seconds" call_seconds: u64, "Seconds until a call is answered or its stream begins";
        "drain-seconds" drain_seconds: u64, "Seconds that a stopping server waits for calls to finish";
    };
}
