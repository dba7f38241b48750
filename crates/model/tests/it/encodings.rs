use std::io::Write;

use bihull_model::Format;

use crate::support::*;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_format_is_recognised_and_read_however_it_was_saved() {
    for (format, text) in SAMPLES {
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let utf16 =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        let (head, tail) = text.split_at(100);
        let variants = [
            text.into(),
            text.trim_end().into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', " \t\n\n").into(),
            text.replace(' ', "\u{a0}").into(),
            text.replace(' ', "\t").into(),
            text.lines().map(|line| format!("  {line}\n")).collect::<String>().into(),
            text.lines().map(|line| format!("{}\n", line.trim())).collect::<String>().into(),
            format!("{text}\u{1a}").into(),
            marked.clone().into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            marked.chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect(),
            gzip(&utf16(&marked, u16::to_le_bytes)),
            [gzip(head.as_bytes()), gzip(tail.as_bytes())].concat(),
        ];
        for (index, bytes) in variants.iter().enumerate() {
            let model = bihull_model::read_from(&bytes[..], "file", None).map_err(|error| error.to_string());
            assert_eq!(model, Ok(sample(format != Format::Nl)), "{format}, variant {index}");
        }
    }
}

#[test]
fn keywords_and_extensions_may_have_any_letter_case() {
    for (format, text) in &SAMPLES[..3] {
        let path = scratch_file(&format!("case.{format}.GZ"), gzip(text.to_lowercase().as_bytes()));
        assert_eq!(Format::from_path(&path), Some(*format));
        assert_eq!(bihull_model::read(path).unwrap(), sample(true));
        assert_eq!(parse(*format, text.to_uppercase()).objective(), sample(true).objective());
    }
}

#[test]
fn latin1_names_are_decoded_with_a_warning() {
    let (model, warnings) = recording(|| try_parse(Format::Lp, b"min\n d\xe9bit + \x80uro\nend").unwrap());
    assert!(model.find_variable("débit").is_some() && model.find_variable("€uro").is_some());
    assert!(warnings.contains("Latin-1"));
}

#[test]
fn files_that_hold_no_model_are_refused_by_cause() {
    let compressed = gzip(SAMPLES[0].1.as_bytes());
    let inputs: [(&[u8], &str); 7] = [
        (b"min\n \x1b[32mx\nend", "colour codes"),
        (b" \r\n", "empty"),
        (&compressed[..compressed.len() - 4], "gzip data is damaged or truncated"),
        (b"PK\x03\x04rest", "zip archive"),
        (b"\x7fELF\x02\0\0\x01", "not a text file"),
        (b"\xff\xfem\0i", "UTF-16"),
        (SAMPLES[1].1.as_bytes(), "read as LP, but the contents look like MPS"),
    ];
    for (bytes, cause) in inputs {
        assert_refused(Format::Lp, bytes, cause);
    }
}

#[test]
fn a_file_cut_at_any_line_is_refused_or_warned_of() {
    for (format, text) in SAMPLES {
        for (end, _) in text.trim_end().match_indices('\n') {
            let (model, warnings) = recording(|| try_parse(format, &text[..end]));
            assert!(model.is_err() || warnings.contains("no `End`"), "{format} cut at byte {end}");
        }
    }
}

#[test]
fn damaged_files_never_panic() {
    let mut rng = fastrand::Rng::with_seed(5);
    let splinters = ["é", "\n", " ", "[", "-", "1e999", "18446744073709551615", "0", "\u{1}", "$", ":"];
    for (format, text) in SAMPLES {
        for _ in 0..3000 {
            let mut bytes = text.as_bytes().to_vec();
            for _ in 0..rng.usize(1..4) {
                let at = rng.usize(..bytes.len() - 3);
                bytes.splice(at..at + rng.usize(..3), rng.choice(splinters).unwrap().bytes());
            }
            if let Err(error) = try_parse(format, bytes) {
                assert!(error.to_string().starts_with("file:"));
            }
        }
    }
}
