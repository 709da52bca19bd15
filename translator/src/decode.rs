//! Turns the bytes of any file that users write into text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::findings::{Finding, Findings, Place, Quoted};
use crate::problem::{Loaded, Problem, Problems};

/// Offsets are 32 bits wide, and decoding can triple a file's size.
pub(crate) const LARGEST_FILE: usize = 1 << 30;

/// Decodes the content of the file `name`, with every line ending in `\n`.
///
/// A byte-order mark decides the encoding; then the zero bytes of UTF-16; then an XML declaration. The
/// default is UTF-8, in which stray bytes are read as Windows-1252, with a warning.
///
/// # Errors
///
/// If the bytes are not text, or not valid in the encoding that the file declares.
pub fn decode(name: &str, bytes: &[u8]) -> Result<Loaded<String>, Problems> {
    let mut findings = Findings::default();
    let text = decode_file(name, bytes, 0, &mut findings)?;
    findings.locate(&[(name, &text)]).with(Some(text.into_owned()))
}

/// As [`decode`], without copying what is UTF-8 already, and with warnings placed in `file`.
pub(crate) fn decode_file<'a>(
    name: &str,
    bytes: &'a [u8],
    file: u32,
    findings: &mut Findings,
) -> Result<Cow<'a, str>, Problems> {
    if bytes.len() > LARGEST_FILE {
        return Err(Problem::about_file(name, "the file is larger than 1 GiB").into());
    }
    let not_text = |message| Problem::about_file(name, message).with_hint("save it as plain text in UTF-8");
    let (text, doubt) = characters(bytes).map_err(not_text)?;
    if text.contains('\0') {
        return Err(not_text("this is not a text file: it has zero bytes".to_owned()).into());
    }
    if let Some(Doubt { offset, message }) = doubt {
        let start = offset - text[..offset].matches("\r\n").count();
        findings.add(
            Finding::warning(Place::new(file, start, start + 1), message)
                .hint("save the file as UTF-8, with `encoding=\"UTF-8\"` if it has an XML declaration"),
        );
    }
    // DOS editors end a file with Ctrl-Z.
    if text.contains('\r') || text.ends_with('\x1a') {
        return Ok(text.trim_end_matches('\x1a').replace("\r\n", "\n").replace('\r', "\n").into());
    }
    Ok(text)
}

/// A guess that decoding had to make, and the first character it affects.
struct Doubt {
    offset: usize,
    message: String,
}

type Decoded<'a> = (Cow<'a, str>, Option<Doubt>);

fn characters(bytes: &[u8]) -> Result<Decoded<'_>, String> {
    let plain = |c: &u8| *c != 0;
    match bytes {
        [0x1f, 0x8b, ..] | [b'P', b'K', 3, 4, ..] => {
            Err("this is not a text file: it is compressed".to_owned())
        }
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes),
        [0xff, 0xfe, rest @ ..] => strictly(UTF_16LE, rest),
        [0xfe, 0xff, rest @ ..] => strictly(UTF_16BE, rest),
        [0xef, 0xbb, 0xbf, rest @ ..] => Ok(utf8(without_marks(rest))),
        [a, 0, b, 0, ..] if plain(a) && plain(b) => strictly(UTF_16LE, bytes),
        [0, a, 0, b, ..] if plain(a) && plain(b) => strictly(UTF_16BE, bytes),
        _ => as_declared(bytes),
    }
}

/// A tool that does not know the byte-order mark keeps it and adds its own.
fn without_marks(mut bytes: &[u8]) -> &[u8] {
    while let [0xef, 0xbb, 0xbf, rest @ ..] = bytes {
        bytes = rest;
    }
    bytes
}

fn as_declared(bytes: &[u8]) -> Result<Decoded<'_>, String> {
    let Some(label) = declared_encoding(bytes) else { return Ok(utf8(bytes)) };
    let encoding = Encoding::for_label_no_replacement(label.as_bytes());
    // A declaration that can be read as ASCII is not in UTF-16, whatever it says.
    if encoding.is_some_and(|encoding| [UTF_8, UTF_16LE, UTF_16BE].contains(&encoding)) {
        return Ok(utf8(bytes));
    }
    // Text in another encoding is hardly ever valid UTF-8 by chance; editors leave old declarations.
    match (str::from_utf8(bytes), bytes.iter().position(|byte| !byte.is_ascii()), encoding) {
        (Ok(text), Some(offset), _) => {
            let message = format!("the file declares {} but is in UTF-8, and is read so", Quoted(label));
            Ok((text.into(), Some(Doubt { offset, message })))
        }
        (_, _, Some(encoding)) => strictly(encoding, bytes),
        (Ok(text), None, None) => Ok((text.into(), None)),
        (Err(_), _, None) => Err(format!("the file declares the unknown encoding {}", Quoted(label))),
    }
}

fn declared_encoding(bytes: &[u8]) -> Option<&str> {
    let head = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = str::from_utf8(&head[..head.iter().take(200).position(|&byte| byte == b'>')?]).ok()?;
    let value = declaration.split_once("encoding")?.1.trim_start().strip_prefix('=')?.trim_start();
    value.strip_prefix(['"', '\''])?.split(['"', '\'']).next()
}

fn utf8(bytes: &[u8]) -> Decoded<'_> {
    let offset = match str::from_utf8(bytes) {
        Ok(text) => return (text.into(), None),
        Err(error) => error.valid_up_to(),
    };
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    let message = "this is not UTF-8, and is read as Windows-1252".to_owned();
    (text.into(), Some(Doubt { offset, message }))
}

fn strictly<'a>(encoding: &'static Encoding, bytes: &'a [u8]) -> Result<Decoded<'a>, String> {
    match encoding.decode_without_bom_handling(bytes) {
        (text, false) => Ok((text, None)),
        (text, true) => {
            let line = text.split('\u{fffd}').next().unwrap_or_default().matches('\n').count() + 1;
            Err(format!("line {line} is not valid {}", encoding.name()))
        }
    }
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<Decoded<'_>, String> {
    let (units, rest) = bytes.as_chunks();
    match units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect::<Option<String>>() {
        Some(text) if rest.is_empty() => Ok((text.into(), None)),
        _ => Err("the file is not valid UTF-32".to_owned()),
    }
}
