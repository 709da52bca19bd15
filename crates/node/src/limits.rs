/// Bounds on what a node spends.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// Bounds on each organisation's artifacts.
    pub artifact: guildhall_artifact::Limits,
    /// Bounds on a specification's files.
    pub specification: guildhall_translator::Limits,
    /// Organisations on the node.
    pub organisations: usize,
    /// Facts in all the artifacts of one organisation. Operations that do not add to them still work.
    pub organisation_facts: usize,
    /// Watches that one agent has open in one organisation.
    pub streams_per_agent: usize,
    /// Notices that may wait for one watcher before it is disconnected.
    pub watch_buffer: usize,
    /// Calls that may wait for one artifact, or for a thread to do costly work. Sixteen times as many
    /// transactions may wait for the disk.
    pub queue: usize,
    /// Transactions that each organisation retains for history, cursors and request ids.
    pub history: usize,
    /// Bytes that those transactions may take.
    pub history_bytes: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            artifact: Default::default(),
            specification: Default::default(),
            organisations: 10_000,
            organisation_facts: 50_000_000,
            streams_per_agent: 64,
            watch_buffer: 10_000,
            queue: 4096,
            history: 100_000,
            history_bytes: 64 << 20,
        }
    }
}
