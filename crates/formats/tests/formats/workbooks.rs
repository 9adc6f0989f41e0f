//! Workbooks, wherever CSV is read.

use std::io::Cursor;

use veilpath_formats::{
    FormatError, Input, TripOptions, Trips, read_classes, read_stations, read_view_table,
};

use crate::fixtures::*;
use crate::properties::workbook;

/// Begins at B3, and has formulas, an error, and a fleet that is merged over two rows.
pub const WORKSHEET: &str = r#"<worksheet><sheetData>
<row r="3"><c r="B3" t="str"><v>start x</v></c><c t="str"><v>start y</v></c>
<c t="str"><v>goal</v></c><c t="str"><v>fleet</v></c></row>
<row r="4"><c r="B4"><f>0.1*30</f><v>3.0000000000000004</v></c><c><v>0</v></c>
<c t="str"><v>0,1</v></c><c t="str"><v>Smith, "Acme"</v></c></row>
<row r="5"><c r="B5"><v>1</v></c><c><v>0</v></c><c t="str"><v>(0, 2)</v></c></row>
<row r="7"><c r="B7"><v>2</v></c><c><v>0</v></c><c t="str"><v>1 2</v></c>
<c t="e"><f>Z1</f><v>#REF!</v></c></row>
</sheetData><mergeCells><mergeCell ref="E4:E5"/></mergeCells></worksheet>"#;

/// The XML of a sheet that holds the values of `csv`, which has no quotation marks.
pub fn sheet_of(csv: &str) -> String {
    let cell = |value: &str| match value.parse::<f64>() {
        Ok(_) => format!("<c><v>{value}</v></c>"),
        Err(_) => format!(r#"<c t="inlineStr"><is><t>{value}</t></is></c>"#),
    };
    let row = |line: &str| format!("<row>{}</row>", line.split(',').map(cell).collect::<String>());
    format!(
        "<worksheet><sheetData>{}</sheetData></worksheet>",
        csv.lines().map(row).collect::<String>()
    )
}

fn book(sheets: &[(&str, &str)]) -> Vec<u8> {
    let xml: Vec<String> = sheets.iter().map(|(_, csv)| sheet_of(csv)).collect();
    let sheets = sheets.iter().zip(&xml).map(|((name, _), xml)| (*name, xml.as_bytes()));
    workbook(&sheets.collect::<Vec<_>>(), &[])
}

fn read(xml: &str, parts: &[(&str, &[u8])]) -> Result<Trips, FormatError> {
    trips(&graph(HALL), workbook(&[("Monday", xml.as_bytes())], parts))
}

#[test]
fn each_reader_finds_its_own_sheet_and_gives_what_the_csv_gives() {
    const CLASSES: &str = "class,x,y\ndocks,0,0\ndocks,3,0\n";
    const STATIONS: &str = "name,x,y\ndock,1,0\n";
    let (hall, options) = (graph(HALL), TripOptions::default());
    let bytes = book(&[
        ("Notes", "Ask Ann"),
        (".Old", "start,goal\n1 0,2 0"),
        ("Trips", SHEET),
        ("Views", VIEW_TABLE),
        ("Stations", STATIONS),
        ("Classes", CLASSES),
    ]);
    let (file, csv) =
        (Input::bytes("book", &bytes), |text: &'static str| Input::bytes("csv", text.as_bytes()));
    let from_book = trips(&hall, &bytes).unwrap();
    assert_eq!(from_book.rows, trips(&hall, SHEET).unwrap().rows);
    warned(
        &from_book.warnings,
        "sheet \"Trips\": only this sheet is read, and not \"Notes\", \".Old\"",
    );
    let views = |input| read_view_table(input, &hall).unwrap();
    assert_eq!(views(&file), views(&csv(VIEW_TABLE)));
    let stations = |input: &Input| read_stations(input, &hall, &options).unwrap().stations;
    assert_eq!(stations(&file), stations(&csv(STATIONS)));
    let classes = |input: &Input| read_classes(input, &hall, &options).unwrap().classes;
    assert_eq!(classes(&file), classes(&csv(CLASSES)));
}

#[test]
fn cells_are_read_as_the_spreadsheet_shows_them() {
    let read = read(WORKSHEET, &[]).unwrap();
    assert_eq!(ends(&graph(HALL), &read), [[3, 0, 0, 1], [1, 0, 0, 2], [2, 0, 1, 2]]);
    let rows: Vec<_> = read.rows.iter().map(|row| (row.line, row.fleet.as_deref())).collect();
    assert_eq!(rows, [(4, Some("Smith, \"Acme\"")), (5, Some("Smith, \"Acme\"")), (7, None)]);
}

#[test]
fn a_sheet_may_hold_a_scenario_or_the_lines_of_a_csv_file() {
    let (hall, scenario) = (graph(HALL), SCENARIO.replace('\t', ","));
    for sheet in [&scenario, &SHEET.replace(',', ";")] {
        let read = trips(&hall, book(&[("Sheet1", sheet)])).unwrap();
        assert_eq!(ends(&hall, &read), [[0, 0, 3, 1], [2, 2, 0, 1]]);
    }
}

#[test]
fn a_value_in_doubt_is_refused_at_its_row() {
    let uncomputed = WORKSHEET.replace(r#"<c t="e"><f>Z1</f><v>#REF!</v>"#, "<c><f>Z1</f><v></v>");
    refused(read(&uncomputed, &[]), &["sheet \"Monday\", line 7", "column 5 has no saved value"]);
    let styles =
        br#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>"#;
    let dated = WORKSHEET.replace(r#"r="B5""#, r#"r="B5" s="1""#);
    refused(read(&dated, &[("xl/styles.xml", styles)]), &["line 5", "1900-01-01"]);
}

#[test]
fn other_archives_are_refused_with_what_to_do() {
    let (hall, bytes) = (graph(HALL), book(&[("Trips", SHEET)]));
    refused(trips(&hall, &bytes[..bytes.len() / 2]), &["damaged or cut short"]);
    refused(trips(&hall, book(&[(".Trips", SHEET)])), &["no visible sheet"]);
    refused(trips(&hall, b"\xd0\xcf\x11\xe0"), &[".xls", "save the sheet as .xlsx or CSV"]);
    refused(map(bytes), &["workbook"]);
}

#[test]
fn a_small_workbook_that_stands_for_very_much_is_refused() {
    let book = workbook(&[("Monday", WORKSHEET.as_bytes())], &[("padding", &vec![b' '; 1 << 20])]);
    let mut source = zip::ZipArchive::new(Cursor::new(book.clone())).unwrap();
    let mut bomb = zip::ZipWriter::new_append(Cursor::new(book)).unwrap();
    for copy in 0..256 {
        bomb.raw_copy_file_rename(source.by_name("padding").unwrap(), copy.to_string()).unwrap();
    }
    let bomb = bomb.finish().unwrap().into_inner();
    refused(trips(&graph(HALL), bomb), &["256 MiB when unpacked"]);

    let long = "x".repeat(1 << 16);
    let strings = format!("<sst><si><t>{long}</t></si></sst>");
    let cells = r#"<row><c t="s"><v>0</v></c></row>"#.repeat(10_000);
    let sheet = format!("<worksheet><sheetData>{cells}</sheetData></worksheet>");
    refused(read(&sheet, &[("xl/sharedStrings.xml", strings.as_bytes())]), &["64 MiB of text"]);

    let styles = format!(r#"<styleSheet><name val="{long}"/>{}"#, "<xf/>".repeat(20_000));
    refused(read(WORKSHEET, &[("xl/styles.xml", styles.as_bytes())]), &["too many cell styles"]);
}

#[test]
fn a_view_table_on_two_sheets_is_refused() {
    for second in ["West", ".West"] {
        let bytes = book(&[("East", VIEW_TABLE), (second, "from,sees\n1 0,2 0")]);
        let read = read_view_table(&Input::bytes("book", &bytes), &graph(HALL));
        refused(read, &["\"East\"", second, "put all rows on one"]);
    }
}

#[test]
fn merged_cells_add_no_row() {
    let merged = |csv: &str, ranges: &str| {
        let cells: String =
            ranges.split(' ').map(|it| format!("<mergeCell ref=\"{it}\"/>")).collect();
        let end = format!("<mergeCells>{cells}</mergeCells></worksheet>");
        read(&sheet_of(csv).replace("</worksheet>", &end), &[])
    };
    let tall = merged("start,goal\n,\n0 0,3 0\n,\n0 1,3 1", "A1:A2 B1:B2 A3:A4 B3:B4").unwrap();
    assert_eq!(ends(&graph(HALL), &tall), [[0, 0, 3, 0], [0, 1, 3, 1]]);
    let split = "name,Start,,Goal,\n,x,y,x,y\na,0,0,3,0";
    refused(merged(split, "A1:A2 B1:C1 D1:E1"), &["line 2", "the header takes two rows"]);
    refused(trips(&graph(HALL), split), &["line 2", "the header takes two rows"]);
}

#[test]
fn a_number_with_three_decimals_is_in_doubt_only_as_text() {
    let (shed, sheet) = (graph(RMF), sheet_of("start_x (cm),start_y (cm),goal\n300.125,0,charger"));
    let read = |xml: &str| trips(&shed, workbook(&[("Monday", xml.as_bytes())], &[]));
    assert_eq!(ends(&shed, &read(&sheet).unwrap()), [[1, 0, 2, 0]]);
    refused(read(&sheet.replace("<c><v>300", "<c t=\"str\"><v>300")), &["may be thousands"]);
}
