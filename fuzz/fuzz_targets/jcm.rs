//! Any bytes give problems that can be shown, or organisations that agree with their specification.

#![no_main]

use std::path::Path;

use guildhall_translator::{Limits, jcm};

const SPECIFICATION: &[u8] = include_bytes!("../../translator/tests/fixtures/observatory.xml");

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let read = |path: &Path| match path.to_str() {
        Some("a.jcm" | "b.jcm") => Ok(data.to_vec()),
        Some(name) if name.ends_with(".xml") => Ok(SPECIFICATION.to_vec()),
        _ => Err(std::io::ErrorKind::NotFound.into()),
    };
    let (deployments, problems) = match jcm::load(Path::new("a.jcm"), &Limits::default(), read) {
        Ok(loaded) => (loaded.value, loaded.warnings),
        Err(problems) => {
            assert!(problems.has_errors());
            (Vec::new(), problems)
        }
    };
    assert!(!problems.to_string().contains(|c: char| c.is_control() && c != '\n'));
    for jcm::Deployment { organisation, specification, .. } in deployments {
        assert!(organisation.schemes.iter().all(|scheme| specification.scheme(&scheme.kind).is_some()));
        for group in organisation.groups {
            assert!(specification.group(&group.kind).is_some());
            assert!(group.players.iter().all(|player| specification.role(&player.role).is_some()));
        }
    }
});
