//! Any bytes give a program or problems that can be shown, and a program prints as text that parses back to it.

#![no_main]

use guildhall_npl::parse;
use guildhall_translator::{check_npl, decode};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let shown = check_npl("a.npl", data).to_string();
    assert!(!shown.contains(|c: char| c.is_control() && c != '\n'), "{shown:?}");
    if let Ok(text) = decode("a.npl", data)
        && let Ok(scope) = parse(&text.value)
    {
        let printed = scope.to_string();
        assert_eq!(parse(&printed).map(|again| again.to_string()).as_ref(), Ok(&printed));
    }
});
