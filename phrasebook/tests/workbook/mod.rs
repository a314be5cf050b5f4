//! Writes small .xlsx workbooks, with shared strings and numeric cells as Excel stores them.

use std::io::{Cursor, Write};

const MAIN: &str = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
const OFFICE: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006/relationships";

/// Each sheet is a name and its text. A name that starts with `.` is a hidden sheet's. Cells are
/// parted by `|`, and a line such as `merge A1:C1` merges cells. Digits become a number, as they do
/// when they are typed, and `at XFD9` puts one there.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let (mut parts, mut strings) = (Vec::new(), Vec::new());
    let (mut tabs, mut links) = (String::new(), String::new());
    for (id, (name, text)) in (1..).zip(sheets) {
        let state = if name.starts_with('.') { "hidden" } else { "visible" };
        tabs += &format!(r#"<sheet name="{name}" sheetId="{id}" state="{state}" r:id="r{id}"/>"#);
        links += &format!(
            r#"<Relationship Id="r{id}" Type="{OFFICE}/worksheet" Target="worksheets/{id}.xml"/>"#
        );
        parts.push((format!("xl/worksheets/{id}.xml"), sheet(text, &mut strings)));
    }
    let root = format!(
        r#"<Relationship Id="r1" Type="{OFFICE}/officeDocument" Target="xl/workbook.xml"/>"#
    );
    let related = |links| format!(r#"<Relationships xmlns="{PACKAGE}">{links}</Relationships>"#);
    parts.extend([
        ("_rels/.rels".into(), related(root)),
        ("xl/_rels/workbook.xml.rels".into(), related(links)),
        (
            "xl/sharedStrings.xml".into(),
            format!(r#"<sst xmlns="{MAIN}">{}</sst>"#, strings.concat()),
        ),
        (
            "xl/workbook.xml".into(),
            format!(
                r#"<workbook xmlns="{MAIN}" xmlns:r="{OFFICE}"><sheets>{tabs}</sheets></workbook>"#
            ),
        ),
    ]);
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, xml) in parts {
        archive.start_file(path, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn sheet(text: &str, strings: &mut Vec<String>) -> String {
    let (mut rows, mut merges) = (String::new(), String::new());
    for (row, line) in (1..).zip(text.lines()) {
        if let Some(area) = line.strip_prefix("merge ") {
            merges += &format!(r#"<mergeCell ref="{area}"/>"#);
        } else if let Some(place) = line.strip_prefix("at ") {
            rows += &format!(r#"<row><c r="{place}"><v>1</v></c></row>"#);
        } else {
            let cells = ('A'..).zip(line.split('|')).filter(|(_, cell)| !cell.is_empty());
            let cells = cells.map(|(column, cell)| match cell.parse::<f64>() {
                Ok(number) => format!(r#"<c r="{column}{row}"><v>{number}</v></c>"#),
                Err(_) => {
                    strings.push(format!("<si><t>{cell}</t></si>"));
                    format!(r#"<c r="{column}{row}" t="s"><v>{}</v></c>"#, strings.len() - 1)
                }
            });
            rows += &format!(r#"<row r="{row}">{}</row>"#, cells.collect::<String>());
        }
    }
    let body = format!("<sheetData>{rows}</sheetData><mergeCells>{merges}</mergeCells>");
    format!(r#"<worksheet xmlns="{MAIN}">{body}</worksheet>"#)
}
