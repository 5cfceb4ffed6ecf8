//! Formulas as values, and what a session promises to a program that embeds it.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use nnfc::answer::Row;
use nnfc::ir::{Limits, Properties, Stop, Weight};
use nnfc::passes::{Context, Entry, Observer, Pass, Stage};
use nnfc::request::{Amounts, Check, Diagnose};
use nnfc::{Answer, Circuit, Compiler, Error, Event, Format, Input, Question, Request, Session};
use nnfc::{Formula, Target};

use super::{board, count, path};

#[test]
fn a_formula_answers_on_any_thread_and_in_any_session() {
    let source = Session::default().read(Input::text(&board(4))).unwrap();
    let compiled = Session::default().compile(&source).unwrap().formula;
    std::thread::scope(|scope| {
        for formula in [source.clone(), source, compiled.detached(), compiled] {
            scope.spawn(move || {
                let session = Session::default();
                // Its nodes must not be mistaken for those of another formula.
                let other = session.read(Input::text("p xor q")).unwrap();
                for _ in 0..20 {
                    assert_eq!(count(&session, &formula, ""), "1234");
                    assert_eq!(count(&session, &other, "p"), "1");
                    let smooth = session.run(&formula, "tseitin,ftab,smooth").unwrap();
                    assert_eq!(count(&session, smooth.formula, ""), "1234");
                }
            });
        }
    });
}

#[test]
fn values_keep_their_meaning_while_their_relatives_come_and_go() {
    let (session, mut rng) = (Session::default(), fastrand::Rng::with_seed(1));
    let text = board(8);
    let source = session.read(Input::text(&text)).unwrap();
    let mut alive = Vec::new();
    for _ in 0..40 {
        let fixed = format!("v{}_{}", rng.usize(..8), rng.usize(..8));
        let budget = [30, 1_000_000][rng.usize(..2)];
        let passes = format!("conjoin({fixed}),tseitin,ftab(budget={budget},heuristic=first)");
        let formula = session.run(&source, &passes).unwrap().formula;
        alive.push((formula, count(&session, Input::text(&text), &fixed)));
        if alive.len() > 2 {
            let (formula, expected) = alive.swap_remove(rng.usize(..alive.len()));
            assert_eq!(count(&session, &formula, ""), expected);
        }
    }
}

#[test]
fn a_formula_is_checked_against_its_own_relative() {
    let session = Session::default();
    let source = session.read(Input::text("a | b; b => c")).unwrap();
    for (passes, differs) in [("tseitin,ftab", false), ("conjoin(a),tseitin,ftab", true)] {
        let check = Check {
            against: Some((&source).into()),
            ..Check::default()
        };
        let circuit = session.run(&source, passes).unwrap().formula;
        let reply = session.ask(circuit, &Question::Check(check).into());
        assert_eq!(reply.unwrap().answer.is_no(), differs);
    }
}

#[test]
fn a_reply_records_its_stages_and_compiles_once() {
    let mut session = Session::default();
    session.settings.stats = true;
    let source = session.read(Input::text("a xor b xor c")).unwrap();
    let ask = || {
        session
            .ask(&source, &Question::Count.into())
            .unwrap()
            .stages
    };
    let stages = serde_json::to_value(ask()).unwrap();
    let names = Vec::from_iter((0..3).map(|at| &stages[at]["name"]));
    assert_eq!(names, ["tseitin", "ftab", "query"]);
    assert!(stages[1]["edges"].as_u64().unwrap() > 0);
    assert_eq!(stages[1]["properties"][0], "decomposable");
    assert_eq!(ask().len(), 1);
}

#[test]
fn an_observer_never_gets_a_circuit_that_keeps_only_the_count() {
    struct Names(Rc<RefCell<Vec<String>>>);
    impl Observer for Names {
        fn stage(&mut self, stage: &Stage<'_>) -> nnfc::Result<()> {
            self.0.borrow_mut().push(stage.name.to_owned());
            Ok(())
        }
        fn event(&mut self, event: nnfc::Event<'_>) {
            if let nnfc::Event::Stage(record) = event {
                (self.0.borrow_mut()).push(format!("record of {}", record.name));
            }
        }
    }
    let (mut nnfc, seen) = (Compiler::new(), Rc::default());
    nnfc.context = Context::new(Names(Rc::clone(&seen)));
    let gate = nnfc.parse("z <=> a & b").unwrap();
    assert_eq!(nnfc.query(&gate).count().unwrap().to_string(), "4");
    assert_eq!(
        *seen.borrow(),
        ["record of tseitin", "tseitin", "record of ftab"]
    );
}

#[test]
fn a_pass_that_is_only_called_ftab_is_not_taken_for_the_compiler() {
    struct Nothing;
    impl Pass for Nothing {
        fn run(
            &self,
            _: &mut nnfc::ir::Dag,
            it: &Circuit,
            _: &mut Context,
        ) -> nnfc::Result<Circuit> {
            Ok(it.with_root(nnfc::ir::NodeId::FALSE, Properties::NONE))
        }
        fn gives(&self, _: Properties) -> Properties {
            Properties::NONE
        }
    }
    let (mut session, held) = (Session::default(), Rc::new(RefCell::new(false)));
    (session.registry).add(Entry::new("ftab", "", |_| Ok(Box::new(Nothing))));
    let seen = Rc::clone(&held);
    session.listen(move |event| *seen.borrow_mut() |= matches!(event, Event::Holding(true)));
    let mut request = Request::from(Question::Pieces);
    request.passes = Some("ftab".into());
    let formula = session.read(Input::text("a | b")).unwrap();
    assert_eq!(session.ask(formula, &request).unwrap().to_string(), "");
    assert!(!*held.borrow());
}

#[test]
fn rows_are_handed_out_until_the_caller_has_enough() {
    let (session, mut seen) = (Session::default(), 0);
    let visit = |row| {
        assert!(matches!(row, Row::Model(_)));
        seen += 1;
        if seen == 3 {
            Err(Stop::Interrupt.into())
        } else {
            Ok(())
        }
    };
    let reply = session.ask_each(Input::text(&board(20)), &Question::Models.into(), visit);
    assert_eq!((reply.unwrap().stopped, seen), (Some(Stop::Interrupt), 3));
}

#[test]
fn costs_and_priors_need_no_file() {
    let session = Session::default();
    let list = |pairs: [(&str, u8); 2]| {
        let tenths = |n: u8| Weight::from_parts(n.into(), 10u8.into());
        Amounts::List(
            pairs
                .map(|(name, n)| (nnfc::request::Item::Name(name.into()), tenths(n)))
                .to_vec(),
        )
    };
    let costs = Question::Best {
        costs: Some(list([("a", 7), ("b", 5)])),
        costs_from: None,
    };
    let reply = session.ask(Input::text("a | b"), &costs.into()).unwrap();
    assert_eq!(reply.to_string(), "0.5\n-a b\n");
    for (first, second) in [("ab1", "ab2"), ("ab2", "ab1")] {
        let diagnose = Diagnose {
            priors: Some(list([(first, 3), (second, 1)])),
            ..Diagnose::default()
        };
        let reply = session.ask(
            Input::text("ab1 | ab2"),
            &Question::Diagnose(diagnose).into(),
        );
        assert_eq!(reply.unwrap().to_string(), format!("{first}\n{second}\n"));
    }
}

#[test]
fn the_memory_of_the_host_is_not_counted() {
    // Other tests allocate beside this one, so the limit leaves them ample room.
    const LIMIT: usize = 500 << 20;
    let (mut session, mut nnfc) = (Session::default(), Compiler::new());
    session.settings.memory_limit = Some(LIMIT);
    nnfc.context.limits = Limits::default().with_memory(LIMIT);
    let ballast = std::hint::black_box(vec![1u8; LIMIT + (20 << 20)]);
    assert_eq!(count(&session, Input::text(&board(6)), ""), "5598861");
    let source = nnfc.parse(&board(12)).unwrap();
    assert!(nnfc.query(&source).count().unwrap().finished().is_ok());
    assert!(nnfc.context.limits.check().is_ok());
    drop(ballast);
}

#[test]
fn a_stop_is_a_reply_and_no_error() {
    let mut session = Session::default();
    let source = session.read(Input::text(&board(30))).unwrap();
    session.settings.interrupt = Some(Arc::new(AtomicBool::new(true)));
    let reply = session
        .ask(&source, &Question::Marginals { probability: false }.into())
        .unwrap();
    assert!(matches!(reply.answer, Answer::Unknown));
    let json = serde_json::to_string(&reply).unwrap();
    assert_eq!(json, r#"{"stopped":"interrupted"}"#);
}

#[test]
fn what_a_compiler_makes_is_written_as_its_format_needs() {
    let (mut nnfc, mut session) = (Compiler::new(), Session::default());
    let adder = nnfc.read(path("examples/adder.bench")).unwrap();
    assert_eq!(nnfc.query(&adder).count().unwrap().to_string(), "8");

    let source = nnfc.parse(&board(12)).unwrap();
    let compiled = nnfc.run(&source, "tseitin,ftab").unwrap();
    let (formula, mut text) = (Formula::new(&nnfc.dag, &compiled), Vec::new());
    (session.write(&formula, &Target::stream(Format::Nnf), &mut text)).unwrap();
    let copy = Input::Bytes("f.nnf".into(), text.into(), Default::default());
    let copy = Session::default().read(copy).unwrap();
    assert!(!compiled.properties.contains(Properties::SMOOTH));
    assert!(copy.properties().contains(Properties::SMOOTH));

    session.settings.time_limit = Some(std::time::Duration::ZERO);
    let write = |format| session.write(&formula, &Target::stream(format), std::io::sink());
    assert!(matches!(write(Format::D4), Err(Error::Stopped(Stop::Time))));
    write(Format::Nnfc).unwrap();
}

#[test]
fn typed_items_need_no_quotes() {
    use nnfc::request::{Item, List};
    let session = Session::default();
    let text = r#"var "a,b", "-c", d; var city : {"New York", Paris}"#;
    let request = Request::from(Question::Models).assuming(List(vec![
        Item::Name("a,b".into()),
        Item::Value("-c".into(), "false".into()),
        Item::Number(-3),
        Item::Value("city".into(), "New York".into()),
    ]));
    let models = session.ask(Input::text(text), &request).unwrap();
    assert_eq!(models.to_string(), "\"a,b\" -\"-c\" -d city=\"New York\"\n");
}
