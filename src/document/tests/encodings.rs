//! Files as editors and archivers save them.

use std::io::{Cursor, Write};

use crate::testing::{document, step_file, written};
use crate::{Document, Format, Reader, Result, WarningKind, Warnings};

fn read(bytes: &[u8]) -> Result<(Document, Vec<WarningKind>)> {
    let mut warnings = Warnings::new();
    let document = Reader::new().read_slice("file", bytes, &mut warnings)?;
    Ok((document, warnings.as_slice().iter().map(|warning| warning.kind).collect()))
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn oak() -> String {
    step_file("IFC4", "#1=IFCMATERIAL('Oak',$,$);")
}

#[test]
fn a_document_remembers_its_format_also_inside_gzip() {
    use Format::*;
    for format in [Step, Xml, Turtle, NTriples, NQuads, TriG, RdfXml, JsonLd] {
        let text = written(&document(&oak()), format);
        for bytes in [text.clone().into_bytes(), gzip(text.as_bytes())] {
            assert_eq!(read(&bytes).unwrap().0.format(), format);
        }
    }
}

#[test]
fn the_model_is_found_among_what_archivers_add() {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in [("a\\", ""), ("a\\._é.IFC", "\0"), ("a\\é.IFC", &oak())] {
        archive.start_file(name, zip::write::SimpleFileOptions::DEFAULT).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    let zipped = archive.finish().unwrap().into_inner();
    for bytes in [gzip(&zipped), zipped] {
        let (document, warnings) = read(&bytes).unwrap();
        assert_eq!((written(&document, Format::Step), warnings), (oak(), vec![]));
    }
}

#[test]
fn utf32_is_named() {
    let text = format!("\u{FEFF}{}", oak());
    for unit in [u32::to_le_bytes, u32::to_be_bytes] {
        let bytes: Vec<_> = text.chars().flat_map(|c| unit(c.into())).collect();
        assert_eq!(read(&bytes).err().unwrap().message(), "the text is UTF-32");
    }
}

#[test]
fn utf8_under_the_declaration_of_a_code_page_is_warned_about() {
    let xml = "<?xml version='1.0' encoding='ISO-8859-1'?><LandXML>Straße</LandXML>";
    assert_eq!(read(xml.as_bytes()).unwrap().1, [WarningKind::Encoding]);
    assert_eq!(read(&encoding_rs::WINDOWS_1252.encode(xml).0).unwrap().1, []);
}

#[test]
fn xml_gives_the_same_with_any_line_ends() {
    let rdf = "<!DOCTYPE r:RDF [<!ENTITY x 'urn:x:'><!ENTITY q 'a \"b\"'>]>
<r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns:x='&x;'>
<r:Description r:about='&x;a' x:p='1\n2'><x:q>1\n2<!-- c -->&#13;<![CDATA[<]]>&q;</x:q>
</r:Description></r:RDF>";
    let triples = r#"<urn:x:a> <urn:x:p> "1 2" .
<urn:x:a> <urn:x:q> "1\n2\r<a \"b\"" .
"#;
    let land = "<LandXML><!-- a\nb --><?p a\nb?><P>1\n2</P></LandXML>";
    for end in ["\n", "\r\n", "\r"] {
        let [rdf, other] = [rdf, land].map(|text| document(&text.replace('\n', end)));
        assert_eq!(written(&rdf, Format::NTriples), triples);
        assert_eq!(written(&other, Format::Xml), written(&document(land), Format::Xml));
    }
}

#[test]
fn gzip_may_have_several_members_and_padding() {
    let text = oak();
    let (start, end) = text.as_bytes().split_at(40);
    let padded = [gzip(start), gzip(end), vec![0; 500]].concat();
    let (document, warnings) = read(&padded).unwrap();
    assert_eq!((written(&document, Format::Step), warnings), (oak(), vec![]));
    let error = read(&[&padded[..], b"more"].concat()).err().unwrap();
    assert!(error.message().ends_with("other data follows the end of the gzip data"), "{error}");
}

#[test]
fn a_zip_archive_is_read_or_its_method_is_named() {
    use zip::CompressionMethod::{Bzip2, Stored, Xz};
    let zipped = |method| {
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        let options = zip::write::SimpleFileOptions::DEFAULT.compression_method(method);
        archive.start_file("a.ifc", options).unwrap();
        archive.write_all(oak().as_bytes()).unwrap();
        archive.finish().unwrap().into_inner()
    };
    // The library reads LZMA and does not write it.
    let lzma = include_bytes!("oak-lzma.zip").to_vec();
    for bytes in [zipped(Bzip2), zipped(Xz), lzma] {
        assert_eq!(written(&read(&bytes).unwrap().0, Format::Step), oak());
    }
    // The flags and the method stand at these offsets in the two headers of a file.
    for (offset, value, problem) in
        [(6, 1, "is encrypted"), (8, 93, "is compressed with Zstandard")]
    {
        let mut bytes = zipped(Stored);
        let directory = memchr::memmem::find(&bytes, b"PK\x01\x02").unwrap();
        bytes[offset] = value;
        bytes[directory + 2 + offset] = value;
        let expected = format!("the ZIP archive {problem}, which Purlin does not read");
        assert_eq!(read(&bytes).err().unwrap().message(), expected);
    }
}
