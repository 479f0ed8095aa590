use proptest::prelude::*;

use super::*;
use crate::{Diagnostic, Limits};

/// The tree in a form that shows each node: `{uri}name[attribute=value](children)`, with text in quotes.
fn outline(element: Element) -> String {
    let qualify = |uri: &str, name: &str| if uri.is_empty() { name.to_owned() } else { format!("{{{uri}}}{name}") };
    let attributes = element.attributes().map(|it| format!("[{}={}]", qualify(it.namespace(), it.name()), it.value()));
    let children = element.children().map(|node| match node {
        Node::Element(child) => outline(child),
        Node::Text(text) => format!("'{}'", text.text()),
    });
    let name = qualify(element.namespace(), element.name());
    format!("{name}{}({})", attributes.collect::<String>(), children.collect::<String>())
}

fn read(bytes: impl Into<Vec<u8>>) -> Result<String, Diagnostic> {
    let file = SourceFile::new("a.xml".into(), bytes.into())?;
    Ok(outline(Document::parse(&file, &Limits::default())?.root()))
}

#[track_caller]
fn assert_fault(bytes: impl Into<Vec<u8>>, position: &str, words: &str) {
    let fault = read(bytes).unwrap_err().to_string();
    assert!(fault.starts_with(&format!("error: a.xml:{position}")) && fault.contains(words), "{fault}");
}

#[test]
fn adjacent_character_data_is_one_node() {
    let xml = "\n<!-- c --><?xml version='1.0'?><a>x<!-- c -->&lt;<![CDATA[<&]]><?p?>&#x41;<b>in</b>out<c/></a>\n";
    assert_eq!(read(xml).unwrap(), "a('x<<&A'b('in')'out'c())");
}

#[test]
fn attribute_values_are_normalised() {
    assert_eq!(read("<a b='1\r\n\t2&#10;&quot;' c = \"\"/>").unwrap(), "a[b=1  2\n\"][c=]()");
}

#[test]
fn prefixes_follow_their_scope() {
    let xml = "<a p:x='1' xmlns:p='one'><p:b xmlns:p='t w o' xmlns='d' y='2'><c/></p:b><p:d/><e/></a>";
    assert_eq!(read(xml).unwrap(), "a[{one}x=1]({t w o}b[y=2]({d}c()){one}d()e())");

    let file = SourceFile::new("a.xml".into(), xml.into()).unwrap();
    let document = Document::parse(&file, &Limits::default()).unwrap();
    let children: Vec<_> = document.root().elements().collect();
    assert!(children.iter().map(|it| it.resolve_prefix("p")).eq([Some("t w o"), Some("one"), Some("one")]));
    assert!(children[0].declarations().eq([("p", "t w o"), ("", "d")]));
    assert_eq!(children[1].resolve_prefix(""), None);
    assert_eq!(&xml[children[0].span().range()], "p:b");
    assert_eq!(&xml[children[0].attribute("y").unwrap().value_span().range()], "2");
}

#[test]
fn rewritten_text_has_the_place_of_what_was_written() {
    let xml = "<!DOCTYPE a [<!ENTITY e '<c d=\"\"/>'>]><a b='1&amp;2'>x&lt;<!-- c -->y&e;<![CDATA[z]]></a>";
    let file = SourceFile::new("a.xml".into(), xml.into()).unwrap();
    let document = Document::parse(&file, &Limits::default()).unwrap();
    let root = document.root();
    let places = root.children().map(|node| match node {
        Node::Text(text) => &xml[text.span().range()],
        Node::Element(element) => &xml[element.attribute("d").unwrap().value_span().range()],
    });
    assert_eq!(places.collect::<Vec<_>>(), ["x&lt;<!-- c -->y", "&e;", "<![CDATA[z]]>"]);
    assert_eq!(&xml[root.attribute("b").unwrap().value_span().range()], "1&amp;2");
}

#[test]
fn entities_nest_and_hold_markup() {
    let xml = r#"<!DOCTYPE a [ <!-- ] --> <!ELEMENT a ANY> <!ENTITY n "N&#38;#60;"> <!ENTITY n "second">
        <!ENTITY m "&#xfeff;<b c='&n;'>&n;</b>!"> <!ENTITY unused SYSTEM "x>y"> ]><a d="&n;&n;">(&m;)</a>"#;
    assert_eq!(read(xml).unwrap(), "a[d=N<N<]('(\u{feff}'b[c=N<]('N<')'!)')");
}

#[test]
fn entities_and_depth_are_bounded() {
    let laughs: String = (1..9).map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10))).collect();
    let doctype = format!("<!DOCTYPE a [<!ENTITY e0 '{}'>{laughs}]>\n", "x".repeat(9000));
    assert_fault(format!("{doctype}<a>&e8;</a>"), "2:4", "Limits::max_entity_size");
    assert_fault(format!("{doctype}<a b='&e8;'/>"), "2:7", "Limits::max_entity_size");
    assert_fault("<!DOCTYPE a [<!ENTITY x '&y;'><!ENTITY y '&x;'>]>\n<a>&x;</a>", "2:4", "refers to itself");
    assert_fault("<!DOCTYPE a [<!ENTITY x SYSTEM 'other.xml'>]>\n<a>&x;</a>", "2:4", "never read");
    assert_fault("<!DOCTYPE a [<!ENTITY x '<b>'>]>\n<a>&x;</b></a>", "2:4", "never closed");
    assert_fault("<!DOCTYPE a [<!ENTITY x '</a>'>]>\n<a>&x;", "2:4", "no start tag");
    assert_fault("<a>".repeat(513), "1:1538", "Limits::max_depth");
}

#[test]
fn faults_are_named_where_they_are() {
    for (xml, position, words) in [
        ("<a>\n<b>\n</a>", "3:1", "`<b>` was opened on line 2"),
        ("<a><b></b\n</a>", "1:7", "with no `>`"),
        ("<a>\n<b>", "2:2", "never closed"),
        ("<a>é & b</a>", "1:6", "&amp;"),
        ("<a>this & that; more</a>", "1:9", "&amp;"),
        ("<a b='x&y'/>", "1:8", "&amp;"),
        ("<a>1 < 2</a>", "1:6", "&lt;"),
        ("<a>1 <3 it's</a>", "1:6", "&lt;"),
        ("<a><? lost <?p?></a>", "1:4", "&lt;"),
        ("<a>&nbsp;</a>", "1:4", "&#160;"),
        ("<a>&#0;</a>", "1:4", "\\u0000"),
        ("<a>&#xd83d;</a>", "1:4", "not a character"),
        ("<a>\u{1b}</a>", "1:4", "U+001B"),
        ("<a>\u{ffff}</a>", "1:4", "U+FFFF"),
        ("<a>]]></a>", "1:4", "CDATA"),
        ("<a b='1' b='2'/>", "1:10", "twice"),
        ("<a xmlns:p='u' xmlns:q='u' p:b='' q:b=''/>", "1:35", "twice"),
        ("<a xmlns:p='u' xmlns:p='u'/>", "1:16", "twice"),
        ("<a b='1'c='2'/>", "1:9", "a space"),
        ("<a b=“1”/>", "1:4", "straight quotes"),
        ("<a b/>", "1:4", "expected `=`"),
        ("<a b='1'\n<c/></a>", "2:1", "expected `>`"),
        ("<a b=\"1></a>", "1:1", "quote"),
        ("<a android:b=''/>", "1:4", "xmlns:android=\"http://schemas.android.com/apk/res/android\""),
        ("<a/>\n x", "2:2", "after the root"),
        ("<a/><b/>", "1:6", "after the end of the root"),
        ("x<a/>", "1:1", "before the root"),
        ("<!-- c -->", "1:11", "no root"),
        ("<a><!-- c</a>", "1:4", "-->"),
        ("<a><!-- c ->\n<b/>\n<!-- d --></a>", "1:4", "still open at the `<!--` on line 3"),
        ("<!-- c ->\n<!-- d --><a/>", "1:1", "still open"),
        ("<a>\n<<<<<<< HEAD\n<b/>\n=======\n>>>>>>> x\n</a>", "2:1", "merge conflict"),
        (" \r\n", " ", "empty"),
        ("\x03\0\x08\0", " ", "compiled binary XML"),
    ] {
        assert_fault(xml, position, words);
    }
    let many: String = (0..40).map(|n| format!(" b{n}=''")).collect();
    assert_fault(format!("<a{many}\nb7=''/>"), "2:1", "twice");
}

#[test]
fn every_form_of_unicode_reads_the_same() {
    for mark in ["", "\u{feff}"] {
        let xml = format!("{mark}<?xml version='1.0' encoding='utf-16'?>\r\n<a>é\r😀\r\r\n</a>");
        let forms: [Vec<u8>; 5] = [
            xml.clone().into(),
            xml.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            xml.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            xml.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            xml.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        ];
        for bytes in forms {
            assert_eq!(read(bytes.clone()).unwrap(), "a('é\n😀\n\n')");
            assert!(decode_text(bytes).unwrap().starts_with("<?xml"));
        }
    }
}

#[test]
fn a_legacy_encoding_must_be_declared_and_plausible() {
    let declare =
        |label: &str, body: &[u8]| [format!("<?xml version='1.0' encoding='{label}'?>\n").as_bytes(), body].concat();
    assert_eq!(read(declare("ISO-8859-1", b"<a>\xf1</a>")).unwrap(), "a('ñ')");
    assert_eq!(read(declare("Shift_JIS", b"<a>\x82\xa0</a>")).unwrap(), "a('あ')");
    assert_fault(declare("Shift_JIS", b"<a>\x82</a>"), "2:4", "Shift_JIS");
    assert_fault(declare("ISO-8859-1", "<a>ñ</a>".as_bytes()), "1:1", "saved as UTF-8");
    assert_fault(declare("us-ascii", b"<a>\xf1</a>"), "1:1", "not ASCII");
    assert_fault(declare("klingon", b"<a/>"), "1:1", "unknown encoding");
    assert_fault(b"<a>\r\n\xc3\xa9\xf1</a>", "2:2", "0xf1 is not valid UTF-8");
}

#[test]
fn a_long_line_is_clipped_around_the_fault() {
    let fault = read(format!("<a>{0}&x;{0}</a>", "é".repeat(5000))).unwrap_err();
    let position = fault.position().unwrap();
    assert_eq!((position.column, position.split_excerpt().1), (5004, "&x;"));
    assert!(position.excerpt.len() < 300);
}

#[test]
fn names_to_write_are_those_that_expat_reads() {
    assert!(["a", "_a.b-1", "ñandú", "名前"].into_iter().all(is_xml_name));
    assert!(!["", "1a", "a:b", "a$b", "a b", "ĳ", "😀"].into_iter().any(is_xml_name));
}

proptest! {
    #![proptest_config(crate::seeded(4000))]

    /// An entity's text never takes the quick way, so the two must read alike.
    #[test]
    fn plain_tags_read_as_any_others(
        edits in prop::collection::vec((any::<prop::sample::Index>(), "[<>\"=:/é\n\t 1.a-]{0,2}"), 0..3),
    ) {
        let markup = "<b c=\"1\"\n p:d=\"é > \">t<p:e xml:f=\"\"/><g xmlns=\"v\" ><h /></g></b>";
        let mut pieces: Vec<String> = markup.chars().map(String::from).collect();
        for (index, replacement) in edits {
            *index.get_mut(&mut pieces) = replacement;
        }
        let markup = pieces.concat();
        let direct = read(format!("<root xmlns:p='u'>{markup}</root>"));
        let by_entity = read(format!("<!DOCTYPE root [<!ENTITY e '{markup}'>]><root xmlns:p='u'>&e;</root>"));
        prop_assert_eq!(direct.ok(), by_entity.ok());
    }

    #[test]
    fn a_damaged_file_parses_or_names_a_place(
        edits in prop::collection::vec((any::<prop::sample::Index>(), "[<>&;#'\"=:/!?\\[\\]%é\u{feff} a-]{0,2}"), 1..4),
    ) {
        let xml = "<?xml version='1.0'?><!DOCTYPE a [<!ENTITY e '<p:b c=\"&#38;lt;\">é</p:b>'><!-- c -->]>\
            <a xmlns:p='u' p:x=\"1&amp;\">t&e;<![CDATA[d]]><!-- c --><b/></a>";
        let mut pieces: Vec<String> = xml.chars().map(String::from).collect();
        for (index, replacement) in edits {
            *index.get_mut(&mut pieces) = replacement;
        }
        if let Err(fault) = read(pieces.concat()) {
            prop_assert!(fault.position().is_some_and(|it| it.excerpt.get(it.marked.0..it.marked.1).is_some()));
        }
    }
}

#[test]
fn the_usual_characters_suit_both_xml_names_and_resource_names() {
    let usual: Vec<char> = ('\0'..='\u{7ff}').filter(|c| has_only_usual_characters(&c.to_string())).collect();
    assert_eq!(usual.len(), 65);
    assert!(usual.into_iter().all(|c| chars::continues_name(c) && crate::symbols::is_name_character(c)));
}
