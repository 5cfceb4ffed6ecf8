//! The worked examples of Obermaier's chapter 4.

use super::*;

fn plain(vars: &Vars, initial: &str) -> Options {
    let mut options = Options::default();
    options.target = Target::Dnnf;
    [
        options.components,
        options.cache,
        options.learn,
        options.preprocess,
    ] = [false; 4];
    options.initial = nnfc_ir::names::literals(vars, initial).unwrap();
    options
}

/// The pieces as formula text, and the counters at the end.
fn tableau(text: &str, initial: &str, learn: bool) -> (Vec<String>, u64) {
    let (mut dag, mut context) = (Dag::new(), Context::default());
    let source = format::parse(&mut dag, text).unwrap();
    let mut options = plain(&source.vars, initial);
    options.learn = learn;
    let mut pieces = Pieces::new(&mut dag, &source, &options, &mut context).unwrap();
    let all: Vec<_> = pieces
        .iter(&mut dag, &mut context)
        .map(Result::unwrap)
        .collect();
    let sorted = |piece: &Circuit| {
        let conjuncts = dag.conjuncts(piece.root).into_iter();
        let mut texts: Vec<_> = conjuncts
            .map(|id| format::formula(&dag, &piece.vars, id).to_string())
            .collect();
        texts.sort_by_key(|text| text.trim_start_matches('-').to_owned());
        texts.join(", ")
    };
    (
        all.iter().map(sorted).collect(),
        context.take_counters()["closed"],
    )
}

#[test]
fn thesis_4_1_11_and_4_2_5_read_the_dnnf_off_the_tableau() {
    let text = "a | b | c; -a | -b | c; a | c | -d; b | -d | e; e | b";
    // The unit rule saves the thesis's splits on e and d.
    let pieces = ["a, b, c", "a, -b, e", "-a, b, c | -d", "-a, -b, c, e"];
    assert_eq!(tableau(text, "a,b", false).0, pieces);
}

#[test]
fn thesis_4_3_4_jumps_back_over_an_innocent_split() {
    let text = "-a | -c | -d; -a | -c | d; b | e | f";
    // Without the rule, c fails under b and again under -b.
    assert_eq!(tableau(text, "a,b,c", false).1, 2);
    let (pieces, closed) = tableau(text, "a,b,c", true);
    assert_eq!((pieces[0].as_str(), closed), ("a, b | e | f, -c", 1));
}

/// How many splits and pieces the tableau of `text` has.
fn splits_and_pieces(text: &str, change: impl Fn(&mut Options)) -> (u64, usize) {
    let (dag, context, mut options) =
        (&mut Dag::new(), &mut Context::default(), Options::default());
    (options.target, options.heuristic) = (Target::Dnnf, Heuristic::First);
    (options.learn, options.preprocess) = (false, false);
    change(&mut options);
    let source = format::parse(dag, text).unwrap();
    let mut pieces = Pieces::new(dag, &source, &options, context).unwrap();
    let count = pieces.iter(dag, context).count();
    (context.take_counters()["splits"], count)
}

#[test]
fn section_4_1_splits_where_the_unit_rule_would_not() {
    let chain = "a; -a | b; -b | c; -c | d";
    assert_eq!(splits_and_pieces(chain, |_| {}), (0, 1));
    assert_eq!(
        splits_and_pieces(chain, |options| options.units = false),
        (3, 1)
    );
}

#[test]
fn section_4_3_3_applies_isol_star_in_a_branch() {
    // Under s, h has one sign in one clause and leaves `p | q` twice over. Under -s, all is fixed.
    let text = "var s, p, q, r; hidden h
        h | p; -h | q; -h | q | p; s | h; s | -h | r";
    assert_eq!(splits_and_pieces(text, |_| {}), (1, 2));
}
