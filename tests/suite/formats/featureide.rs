//! FeatureIDE's files. `lines` holds random ones to their truth tables.

use super::{answers, assert_refused};

fn model(tree: &str, rules: &str) -> String {
    format!(
        "<featureModel>\n<struct>{tree}</struct>\n<constraints>{rules}</constraints>\n</featureModel>"
    )
}

#[test]
fn what_says_nothing_is_passed_over() {
    let file = "\u{feff}<?xml version='1.0'?>\r\n<!DOCTYPE featureModel><extendedFeatureModel>\
        <properties><graphics key='k'/></properties><!-- <rule/> -->\
        <constraints><rule><description>a &lt; b</description><not><var>\n b\n</var></not></rule></constraints>\
        <struct><alt name='R'><description/><feature name='a' mandatory='true'/><or name='b' mandatory='true'/>\
        <alt name='c'/></alt></struct><featureOrder><feature name='a'/></featureOrder></extendedFeatureModel>";
    assert_eq!(answers("piped", file), ["R -a -b c", "R a -b -c"]);
}

#[test]
fn a_name_holds_any_character() {
    let tree = "<or name=\"R\"><feature name=\"a&amp;\u{2212}\u{a0}\"/><feature name=\"x\"/><feature name=\"x \"/></or>";
    let rules = "<rule><not><disj><var>a&#38;\u{2212}\u{a0}</var><var><![CDATA[x ]]></var></disj></not></rule>";
    let found = answers("f.xml", model(tree, rules));
    assert_eq!(found, ["R -\"a&\u{2212}\u{a0}\" x -\"x \""]);
}

#[test]
fn depth_is_no_obstacle() {
    let (open, close) = ("<not>".repeat(100_001), "</not>".repeat(100_001));
    let rule = format!("<rule>{open}<var>a</var>{close}</rule>");
    let file = model("<and name='R'><feature name='a'/></and>", &rule);
    assert_eq!(answers("f.xml", file), ["R -a"]);
}

#[test]
fn nothing_is_lost_in_silence() {
    let tree = |tree| model(tree, "");
    let rule = |rule| model("<feature name='Root'/>", &format!("<rule>{rule}</rule>"));
    let cases = [
        (tree(""), ":1:1", "empty"),
        (tree("<feature/>"), ":2:9", "no name"),
        (tree("<xor name='R'/>"), ":2:9", "`xor`"),
        (tree("<or name='R'/><or name='S'/>"), ":2:23", "second root"),
        (
            tree("<or name='R'><or name='R'/></or>"),
            ":2:22",
            "second feature",
        ),
        (tree("<or name='R'><rule/></or>"), ":2:22", "`rule`"),
        (
            tree("<or name='R'><description><rule/></description></or>"),
            ":2:35",
            "`rule`",
        ),
        (
            tree("<or name='R' mandatory='yes'/>"),
            ":2:9",
            "`true` or `false`",
        ),
        (tree("<or name='&e;'/>"), ":2:9", "entity `e`"),
        (tree("<or name='R'></and>"), ":2:22", "broken XML"),
        (rule(""), ":3:14", "no formula"),
        (rule("Root"), ":3:20", "expected an element"),
        (rule("<var>Roof</var>"), ":3:20", "`Root`"),
        (
            rule("<var>Root</var><var>Root</var>"),
            ":3:35",
            "one formula",
        ),
        (rule("<imp><var>Root</var></imp>"), ":3:20", "two operands"),
        (rule("<choose1/>"), ":3:20", "`choose1`"),
        ("<featureModel><comments><rule/>".into(), ":1:25", "`rule`"),
        (
            "<featureModel>\n<struct>".into(),
            ":2:1",
            "before this element is closed",
        ),
        (
            "<!DOCTYPE a [<!ENTITY e 'x'>]><featureModel/>".into(),
            ":1:1",
            "entities",
        ),
    ];
    let cases = cases
        .each_ref()
        .map(|(file, place, cause)| (&**file, *place, *cause));
    assert_refused("f.xml", &cases);
}
