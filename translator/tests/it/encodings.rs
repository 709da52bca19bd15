//! The same text in other bytes.

use guildhall_translator::decode;

use crate::support::*;

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|c| u8::try_from(c).unwrap_or(b'?')).collect()
}

#[test]
fn unicode_encodings_with_or_without_a_mark() {
    let clean = (load(OBSERVATORY).0, Vec::new());
    for text in [OBSERVATORY.to_owned(), format!("\u{feff}{OBSERVATORY}"), edited(&[("UTF-8", "UTF-16")])] {
        assert_eq!(load(&*text), clean);
        assert_eq!(load(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()), clean);
        assert_eq!(load(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>()), clean);
    }
    let wide =
        format!("\u{feff}{OBSERVATORY}").chars().flat_map(|c| u32::from(c).to_le_bytes()).collect::<Vec<_>>();
    assert_eq!(load(wide), clean);
}

#[test]
fn a_declared_encoding_is_obeyed() {
    assert_eq!(load(latin1(&edited(&[("UTF-8", "ISO-8859-1")]))), load(OBSERVATORY));
    let cyrillic = decode("a.xml", b"<?xml version='1.0' encoding = 'windows-1251'?>\xe4\xe0").unwrap();
    assert!(cyrillic.value.ends_with("да"));
}

#[test]
fn a_wrong_declaration_is_overruled_with_a_warning() {
    let (specification, warnings) = load(latin1(&edited(&[("\n", "\r\n")])));
    assert_eq!(specification, load(OBSERVATORY).0);
    assert_problems(&warnings, &["25 warning [ö] this is not UTF-8, and is read as Windows-1252"]);
    let (specification, warnings) = load(edited(&[("UTF-8", "ISO-8859-1")]));
    assert_eq!(specification, load(OBSERVATORY).0);
    assert_problems(&warnings, &["25 warning [ö] the file declares `ISO-8859-1` but is in UTF-8"]);
}

#[test]
fn every_line_end_becomes_a_line_feed() {
    assert_eq!(decode("a.npl", b"a\r\nb\rc\n\x93d\x94 \xc3\xa9\x1a").unwrap().value, "a\nb\nc\n“d” é");
}

#[test]
fn what_is_not_text_is_refused() {
    let cases: [(&[u8], &str); 4] = [
        (b"\x1f\x8b\x08", "a: error: this is not a text file: it is compressed"),
        (b"\x7fELF\x02\0\0", "a: error: this is not a text file: it has zero bytes"),
        (b"\xff\xfea\0\n\0b", "a: error: line 2 is not valid UTF-16LE"),
        (b"<?xml encoding='runes'?>\xff", "a: error: the file declares the unknown encoding `runes`"),
    ];
    for (bytes, expected) in cases {
        assert_eq!(decode("a", bytes).unwrap_err().to_string().lines().next(), Some(expected));
    }
}
