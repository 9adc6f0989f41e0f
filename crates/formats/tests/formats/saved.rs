//! Every format, saved in every way, gives what the clean file gives.

use veilpath_formats::{Input, PlanFormat, PlanInfo, read_view_table};

use crate::fixtures::*;

fn savings(text: &str) -> Vec<Vec<u8>> {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{feff}{text}");
    vec![
        marked.clone().into(),
        utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        text.chars().map(|latin| latin as u8).collect(),
        text.replace('ë', "e\u{308}").into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', "\r\r\n").into(),
        text.replace('\n', "  \n\n").into(),
        text.replace(' ', "\u{a0}").into(),
        format!("\n\n{}", text.trim_end()).into(),
        format!("{text}\x1a").into(),
    ]
}

#[track_caller]
fn assert_alike<T: PartialEq + std::fmt::Debug>(text: &str, read: impl Fn(&[u8]) -> T) {
    for (way, saved) in savings(text).iter().enumerate() {
        assert_eq!(read(saved), read(text.as_bytes()), "way {way} of {text}");
    }
}

#[test]
fn maps() {
    for text in [
        HALL,
        GRID_YAML,
        ROADMAP_YAML,
        RMF,
        ROUTE_GRAPH,
        &plain_lif(),
        &map_text(&graph(ROADMAP_YAML)),
    ] {
        assert_alike(text, |bytes| map_text(&map(bytes).unwrap().graph));
    }
}

#[test]
fn trips_and_tables() {
    let hall = graph(HALL);
    for text in [SCENARIO, SHEET, GRID_YAML] {
        assert_alike(text, |bytes| {
            let rows = trips(&hall, bytes).unwrap().rows.into_iter();
            rows.map(|row| (row.member, row.name, row.fleet, row.sensor)).collect::<Vec<_>>()
        });
    }
    assert_alike(VIEW_TABLE, |bytes| {
        read_view_table(&Input::bytes("views", bytes), &hall).unwrap()
    });
}

#[test]
fn plans() {
    let hall = graph(HALL);
    let read = |bytes: &[u8]| plan(&hall, bytes).unwrap().into_plan().unwrap();
    let json = plan_text(PlanFormat::Json, &hall, &read(RESULT.as_bytes()), &PlanInfo::default());
    for text in [RESULT, PATHS, SCHEDULE, &json] {
        assert_alike(text, read);
    }
}

#[test]
fn a_guessed_code_page_is_reported_and_damaged_utf16_refused() {
    let latin: Vec<u8> = SHEET.chars().map(|latin| latin as u8).collect();
    warned(&trips(&graph(HALL), latin).unwrap().warnings, "Windows-1252");
    refused(map(b"\xff\xfe.\0."), &["UTF-16", "cut short"]);
}

#[test]
fn one_stray_byte_spoils_no_other_name() {
    let mixed = [SHEET.as_bytes(), b"Ren\xe9,0,0,0,0,,\n"].concat();
    let rows = trips(&graph(HALL), mixed).unwrap().rows;
    assert_eq!([0, 2].map(|row| rows[row].name.as_deref()), [Some("Zoë"), Some("René")]);
}

#[test]
fn an_accent_typed_in_two_ways_names_one_vertex() {
    let mixed = graph(&ROADMAP_YAML.replacen('é', "e\u{301}", 2));
    assert_eq!(map_text(&mixed), map_text(&graph(ROADMAP_YAML)));
}
