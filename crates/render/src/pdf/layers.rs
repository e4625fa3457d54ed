//! Which optional content is shown when the document is opened on a screen.

use std::collections::HashSet;

use hayro::hayro_syntax::object::{Array, Dict, MaybeRef, ObjRef, Object};
use hayro::hayro_syntax::xref::XRef;

use super::objects::{self, DEEPEST};
use crate::Undrawable;

pub struct Layers<'a> {
    xref: &'a XRef,
    /// The groups that the default configuration turns off. This is all that hayro looks at.
    off: HashSet<ObjRef>,
    /// The groups whose own setting for screens overrides that.
    automatic: HashSet<ObjRef>,
}

impl<'a> Layers<'a> {
    pub fn new(xref: &'a XRef) -> Self {
        let properties: Dict<'_> = objects::catalog(xref).get("OCProperties").unwrap_or_default();
        let configuration: Dict<'_> = properties.get("D").unwrap_or_default();
        let mut off = HashSet::new();
        if objects::name(&configuration, "BaseState") == "OFF" {
            off = &groups(&properties, "OCGs") - &groups(&configuration, "ON");
        }
        off.extend(groups(&configuration, "OFF"));
        let usages = configuration.get::<Array<'_>>("AS").unwrap_or_default();
        let automatic = (usages.iter::<Dict<'_>>())
            .filter(|usage| objects::name(usage, "Event") == "View")
            .flat_map(|usage| groups(&usage, "OCGs"))
            .collect();
        Self { xref, off, automatic }
    }

    /// Whether the group or membership dictionary under this key lets its content show.
    pub fn shows(&self, holder: &Dict<'a>, key: impl AsRef<[u8]>) -> Result<bool, Undrawable> {
        let Some(dict) = holder.get::<Dict<'_>>(&key) else { return Ok(true) };
        if objects::name(&dict, "Type") != "OCMD" {
            return Ok(holder.get_ref(key).and_then(|group| self.is_on(group)).unwrap_or(true));
        }
        if let Some(expression) = dict.get("VE") {
            return self.evaluate(&expression, 0).ok_or(Undrawable::Layer);
        }
        let states: Vec<bool> = groups(&dict, "OCGs").into_iter().filter_map(|it| self.is_on(it)).collect();
        Ok(states.is_empty()
            || match objects::name(&dict, "P").as_str() {
                "AllOn" => !states.contains(&false),
                "AnyOff" => states.contains(&false),
                "AllOff" => !states.contains(&true),
                _ => states.contains(&true),
            })
    }

    /// Whether hayro is sure to decide as [`Self::shows`] does.
    pub fn is_plain(&self, holder: &Dict<'a>, key: impl AsRef<[u8]>) -> bool {
        let Some(dict) = holder.get::<Dict<'_>>(&key) else { return true };
        let agrees = |group| self.is_on(group) == Some(!self.off.contains(&group));
        objects::name(&dict, "Type") != "OCMD" && holder.get_ref(key).is_some_and(agrees)
    }

    /// Readers differ over a group that its usage and the configuration disagree about. It stays hidden.
    fn is_on(&self, group: ObjRef) -> Option<bool> {
        let dict: Dict<'_> = self.xref.get(group.into())?;
        let view = dict.get::<Dict<'_>>("Usage").and_then(|usage| usage.get("View")).unwrap_or_default();
        Some(match objects::name(&view, "ViewState").as_str() {
            "OFF" => false,
            "ON" if self.automatic.contains(&group) => true,
            _ => !self.off.contains(&group),
        })
    }

    fn evaluate(&self, expression: &Array<'a>, depth: usize) -> Option<bool> {
        let mut items = expression.raw_iter();
        let operator = objects::resolve(self.xref, items.next()?)?.into_name().filter(|_| depth < DEEPEST)?;
        let value = |item: MaybeRef<Object<'a>>| match (item.as_obj_ref(), objects::resolve(self.xref, item)?)
        {
            (_, Object::Array(inner)) => self.evaluate(&inner, depth + 1),
            (group, _) => self.is_on(group?),
        };
        let values: Vec<bool> = items.map(value).collect::<Option<_>>()?;
        match (operator.as_str(), &values[..]) {
            ("Not", [value]) => Some(!value),
            ("And", [_, ..]) => Some(!values.contains(&false)),
            ("Or", [_, ..]) => Some(values.contains(&true)),
            _ => None,
        }
    }
}

/// The entry may be one group, or an array of them.
fn groups(dict: &Dict<'_>, key: &str) -> HashSet<ObjRef> {
    match dict.get::<Array<'_>>(key) {
        Some(array) => array.raw_iter().filter_map(|item| item.as_obj_ref()).collect(),
        None => dict.get_ref(key).into_iter().collect(),
    }
}
