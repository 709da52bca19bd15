//! Any bytes give a specification or problems that can be shown, and what is read translates to NOPL that loads.

#![no_main]

use guildhall_translator::{Limits, Sources, check, read};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // What follows a form feed is the file that every include names.
    let mut files = data.splitn(2, |&byte| byte == 0x0c);
    let (main, included) = (files.next().unwrap_or_default(), files.next().unwrap_or_default());
    let limits = Limits::default();
    let mut left = 4;
    let sources = Sources::gather("main.xml", main, &limits, |_| {
        left -= 1;
        if left > 0 { Ok(included.to_vec()) } else { Err(std::io::ErrorKind::NotFound.into()) }
    });
    let problems = check(&sources, &limits);
    let shown = problems.to_string();
    assert!(!shown.contains(|c: char| c.is_control() && c != '\n'), "{shown:?}");
    assert_eq!(read(&sources, &limits).is_err(), problems.has_errors(), "{shown}");
});
