//! XMLBIF 0.3, as Weka, JavaBayes, pgmpy and pyAgrum write it.

use super::encode::Rows;
use super::{Network, unsupported};
use crate::format::shared::{ReadContext, Tag, Text};
use crate::{Circuit, Result};

/// `text` with blanks in the place of aGrUM's comments `<!- text->`, which are no XML.
fn mended(text: &Text) -> Text<'static> {
    let mut pieces = text.as_str().split("<!- ");
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.split_once("->").filter(|it| !it.0.contains('\n')) {
            Some((comment, rest)) => plain.extend([&" ".repeat(comment.len() + 6), rest]),
            None => plain.extend(["<!- ", piece]),
        }
    }
    Text::new(text.name(), plain)
}

pub(crate) fn read(cx: &mut ReadContext) -> Result<Circuit> {
    let (text, mut tags) = (&mended(cx.text), Vec::new());
    let root = Tag::read(text, "BIF", cx.limits, &mut tags)?;
    let (mut network, net) = (
        Network::new(text, cx.limits),
        tags[root].only(&tags, "NETWORK")?,
    );
    for variable in net.all(&tags, "VARIABLE") {
        let name = variable.only(&tags, "NAME")?.word();
        if let Some(kind) = variable
            .value("TYPE")?
            .filter(|it| !it.eq_ignore_ascii_case("nature"))
        {
            return Err(variable.error(unsupported(&kind, name.text)));
        }
        let states = variable
            .all(&tags, "OUTCOME")
            .map(|it| it.word().text.to_owned());
        network.declare(name, states.collect())?;
    }
    for definition in net.all(&tags, "DEFINITION") {
        let child = definition.only(&tags, "FOR")?.word();
        let parents = Vec::from_iter(definition.all(&tags, "GIVEN").map(Tag::word));
        let (scope, table) = (
            network.scope(child, &parents)?,
            definition.only(&tags, "TABLE")?,
        );
        let entries = network.entries(table.word(), child.text)?;
        network.add(scope, entries, table.at(), Vec::new())?;
    }
    network.finish(Rows::Distributions, cx)
}
