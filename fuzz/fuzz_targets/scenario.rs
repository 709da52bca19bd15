//! Any bytes give lines and steps, or errors.

#![no_main]

use guildhall_scenario::{Reader, Step};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Ok(mut reader) = Reader::new("a.scenario", data) else { return };
    let mut last = 0;
    while let Ok(Some(line)) = reader.next_line() {
        assert!(line.number() > last);
        last = line.number();
        let _ = Step::parse(line.text(), |_| Ok(String::new()));
    }
});
