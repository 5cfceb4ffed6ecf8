//! FeatureIDE's `model.xml`: a tree under `struct`, and rules under `constraints`.
//!
//! Much else in such a file says nothing about the products, and is passed over. A feature or a
//! rule never is: at a wrong place, it is an error.

mod rule;

use self::rule::{is_logic, is_remark};
use super::{ALTERNATIVE, Group, MANDATORY, Model, OPTIONAL, OR};
use crate::format::shared::{Element, ReadContext, Spot, Xml, parse_weight};
use crate::{Circuit, Result, Var};

fn is_feature(name: &str) -> bool {
    matches!(name, "feature" | "and" | "or" | "alt")
}

fn matters(name: &str) -> bool {
    is_feature(name) || is_logic(name)
}

pub(crate) fn read(cx: &mut ReadContext) -> Result<Circuit> {
    let (text, xml) = (cx.text, &mut Xml::new(cx.text, cx.limits));
    let is_model = |it: &Element| matches!(it.name(), "featureModel" | "extendedFeatureModel");
    let Some(top) = xml.child()?.filter(is_model) else {
        return Err(text.error(0, "expected the element `featureModel` of FeatureIDE"));
    };
    let (mut model, mut early) = (Model::new(cx), Vec::new());
    while let Some(section) = xml.child()? {
        match section.name() {
            "struct" => tree(xml, &mut model)?,
            // Rules that come before the tree have to wait for it.
            "constraints" if model.vars.is_empty() => {
                early.push(xml.clone());
                xml.rest(|_| false)?;
            }
            "constraints" => constraints(xml, &mut model)?,
            // It lists the features once more.
            "featureOrder" => drop(xml.rest(is_logic)?),
            name if matters(name) => return Err(xml.misplaced(&section)),
            _ => drop(xml.rest(matters)?),
        }
    }
    if let Some(second) = xml.child()? {
        return Err(xml.misplaced(&second));
    }
    if model.vars.is_empty() {
        return Err(text.error(top.at, "empty: there is no `struct` with a root in it"));
    }
    for xml in &mut early {
        constraints(xml, &mut model)?;
    }
    Ok(model.finish())
}

/// Reads the rest of `constraints`.
fn constraints(xml: &mut Xml, model: &mut Model) -> Result<()> {
    while let Some(element) = xml.child()? {
        match element.name() {
            "rule" => rule::read(xml, model, element.at)?,
            name if is_remark(name) => drop(xml.rest(matters)?),
            _ => return Err(xml.misplaced(&element)),
        }
    }
    Ok(())
}

/// A feature whose element is open, as the groups of its mandatory children and of the others.
type OpenFeature = [Group; 2];

/// Reads the rest of `struct`.
fn tree(xml: &mut Xml, model: &mut Model) -> Result<()> {
    let mut levels: Vec<OpenFeature> = Vec::new();
    loop {
        let Some(element) = xml.child()? else {
            let Some(level) = levels.pop() else {
                return Ok(());
            };
            // To FeatureIDE a group with no members is a leaf.
            for group in level.iter().filter(|group| !group.members.is_empty()) {
                model.close(group, xml.text)?;
            }
            continue;
        };
        match (element.name(), levels.last_mut()) {
            (name, parent) if is_feature(name) => {
                let level = feature(xml, model, &element, parent)?;
                levels.push(level);
                continue;
            }
            ("attribute", Some(level)) => attribute(xml, model, &element, level[0].parent)?,
            (name, _) if is_remark(name) => {}
            _ => return Err(xml.misplaced(&element)),
        }
        xml.rest(matters)?;
    }
}

fn feature(
    xml: &Xml,
    model: &mut Model,
    element: &Element,
    parent: Option<&mut OpenFeature>,
) -> Result<OpenFeature> {
    let (text, at, spot) = (xml.text, element.at, Spot::main(element.at));
    let name = xml.value(element, "name")?.filter(|name| !name.is_empty());
    let name = name.ok_or_else(|| text.error(at, "this feature has no name"))?;
    let flag = |key: &str| match xml.value(element, key)?.as_deref() {
        None | Some("false") => Ok(false),
        Some("true") => Ok(true),
        Some(_) => Err(text.error(at, format!("`{key}` is `true` or `false`"))),
    };
    let is_mandatory = flag("mandatory")?;
    // The mark counts only below an `and`.
    let group = parent.map(|[mandatory, others]| match others.least {
        Some(0) if is_mandatory => mandatory,
        _ => others,
    });
    let feature = (model.feature(&name, group, spot)).map_err(|it| it.at(text.place(at)))?;
    model.rules.features[feature.index()].is_abstract = flag("abstract")?;
    let kind = match element.name() {
        "or" => OR,
        "alt" => ALTERNATIVE,
        _ => OPTIONAL,
    };
    Ok([MANDATORY, kind].map(|kind| Group::new(feature, kind, spot)))
}

/// An attribute with no value only passes its name down the tree. FeatureIDE allows names and
/// units that clash, so those are an error only once the values are added up.
fn attribute(xml: &Xml, model: &mut Model, element: &Element, feature: Var) -> Result<()> {
    let value = xml.value(element, "value")?.filter(|it| !it.is_empty());
    if let (Some(name), Some(value)) = (xml.value(element, "name")?, value) {
        let number = parse_weight(value.trim()).ok();
        let unit = xml.value(element, "unit")?.unwrap_or_default();
        (model.rules.attributes).set(feature, name.trim(), number, unit.trim());
    }
    Ok(())
}
