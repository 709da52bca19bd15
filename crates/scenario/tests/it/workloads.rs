use std::fs;

use guildhall_scenario::{InProcess, Transcribe, Workload, run};

use crate::Folder;

#[test]
fn every_workload_is_legal_and_reaches_its_goal() {
    let folder = Folder::new();
    for (workload, steps, last_goal) in [
        (Workload::Papers, 4208, "+ satisfied(s199,paper)"),
        (Workload::Crowd, 1204, "+ satisfied(s,election)"),
        (Workload::Chain, 224, "+ satisfied(s,relay)"),
    ] {
        let path = workload.write(folder.0.path(), 1).unwrap();
        let summary = run(&path, &mut InProcess::default(), Transcribe::No, |_| Ok(())).unwrap();
        assert_eq!((summary.steps, summary.refused), (steps, 0), "{workload}");
        assert!(folder.transcript(fs::read(path).unwrap()).unwrap().contains(last_goal), "{workload}");
    }
}
