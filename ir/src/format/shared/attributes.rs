//! The numbers that features are annotated with, and whether they may be added up.

use indexmap::IndexMap;

use super::excerpt;
use crate::variables::unicode::nfc;
use crate::{Error, Result, Var, Vars, Weight, bail, names};

/// The attributes of a feature model, by their names in lowercase.
#[derive(Debug, Default)]
pub struct Attributes(IndexMap<String, Attribute>);

#[derive(Debug, Default)]
struct Attribute {
    name: String,
    /// Empty until a feature states one.
    unit: String,
    /// The features that have it, each with its value if that is a number.
    values: IndexMap<Var, Option<Weight>>,
    /// Why the values cannot be added up.
    clash: Option<String>,
}

impl Attributes {
    /// Gives `feature` an attribute, and returns why that cannot be added up, if it cannot.
    pub(crate) fn set(
        &mut self,
        feature: Var,
        name: &str,
        value: Option<Weight>,
        unit: &str,
    ) -> Option<&str> {
        let name = &*nfc(name);
        let known = self.0.entry(name.to_lowercase()).or_default();
        if known.name.is_empty() {
            known.name = name.to_owned();
        }
        if known.unit.is_empty() {
            known.unit = unit.to_owned();
        }
        if known.name != name {
            let [one, other] = [&known.name, name].map(excerpt);
            known.clash = Some(format!(
                "the attributes {one} and {other} differ only in letter case: spell them alike"
            ));
        } else if !unit.is_empty() && known.unit != unit {
            let [name, one, other] = [name, &known.unit, unit].map(excerpt);
            known.clash = Some(format!(
                "the attribute {name} has the units {one} and {other}: convert it to one"
            ));
        }
        let agrees = known.values.get(&feature).is_none_or(|old| *old == value);
        known.values.insert(feature, value.filter(|_| agrees));
        known.clash.as_deref()
    }

    /// Whether some feature has an attribute of this name, in any letter case.
    pub(crate) fn contains(&self, name: &str) -> bool {
        self.0.contains_key(&nfc(name).to_lowercase())
    }

    /// The value of the attribute `name` for each feature that has it and is `wanted`. It is an
    /// error if they cannot be added up, or if no feature at all has the attribute.
    pub fn numbers(
        &self,
        vars: &Vars,
        name: &str,
        wanted: impl Fn(Var) -> bool,
    ) -> Result<Vec<(Var, Weight)>> {
        let unknown = || names::unknown("attribute", name, self.0.values().map(|it| &it.name));
        let features = self.values(name)?.ok_or_else(unknown)?.keys();
        let features = features.filter(|&&feature| wanted(feature));
        features
            .map(|&feature| Ok((feature, self.number(vars, feature, name)?)))
            .collect()
    }

    pub(crate) fn number(&self, vars: &Vars, feature: Var, name: &str) -> Result<Weight> {
        let owner = names::name(vars, feature);
        match self.values(name)?.and_then(|values| values.get(&feature)) {
            Some(Some(number)) => Ok(number.clone()),
            Some(None) => bail!("the attribute `{name}` of `{owner}` is not one number"),
            None => Err(Error::usage(format!("`{owner}` has no attribute `{name}`"))),
        }
    }

    fn values(&self, name: &str) -> Result<Option<&IndexMap<Var, Option<Weight>>>> {
        let name = nfc(name);
        let known = self.0.get(&name.to_lowercase());
        match known.and_then(|it| it.clash.as_ref()) {
            Some(clash) => Err(Error::usage(clash.clone())),
            None => Ok(known.filter(|it| it.name == name).map(|it| &it.values)),
        }
    }
}
