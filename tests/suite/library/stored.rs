//! Files that a release has stored. `tests/stored/` has a folder for each, made by its binary from
//! `examples/` or from a source beside them. Add to it, and change nothing in it.

use nnfc::ir::Properties;
use nnfc::request::{Check, Diagnose};
use nnfc::{Error, Format, Formula, Input, Question, Reply, Request, Session, Target};

use super::{count, path};

/// The independent sets of the 6 by 6 grid (OEIS A006506).
const GRID: &str = "5598861";

fn stored(name: &str) -> Input {
    Input::file(path("tests/stored/0.1").join(name))
}

fn checked(session: &Session, circuit: impl Into<Input>, source: &str) -> Reply {
    let check = Check {
        against: Some(Input::file(path(source))),
        ..Check::default()
    };
    session
        .ask(circuit, &Question::Check(check).into())
        .unwrap()
}

fn assert_means(session: &Session, circuit: impl Into<Input>, source: &str) {
    let reply = checked(session, circuit, source);
    assert!(!reply.answer.is_no() && reply.stopped.is_none(), "{reply}");
}

#[test]
fn a_partial_circuit_is_sound_and_resumes() {
    let session = Session::default();
    let partial = session.read(stored("partial.nnfc")).unwrap();
    assert!(partial.properties().contains(Properties::PARTIAL));
    assert_means(&session, &partial, "examples/grid.prop");
    let done = session.compile(&partial).unwrap().formula;
    assert!(done.properties().is_finished(Properties::DDNNF));
    assert_eq!(count(&session, &done, ""), GRID);
}

#[test]
fn jobs_merge_whether_done_begun_or_untouched() {
    let session = Session::default();
    let jobs = [3, 1, 2].map(|number| stored(&format!("jobs/job-{number}.nnfc")));
    assert_eq!(count(&session, Input::Jobs(jobs.to_vec()), ""), GRID);
    let done = jobs.map(|job| session.compile(job).unwrap().formula.into());
    let merged = session.read(Input::Jobs(done.to_vec())).unwrap();
    assert!(merged.properties().is_finished(Properties::DDNNF));
    assert_means(&session, merged, "examples/grid.prop");
}

#[test]
fn names_domains_weights_and_health_variables_are_whole() {
    let session = Session::default();
    assert_means(
        &session,
        stored("priced_car.nnfc"),
        "examples/priced_car.prop",
    );
    let mut wet = Request::from(Question::Count).assuming("wet");
    wet.exact = true;
    let reply = session.ask(stored("sprinkler.nnfc"), &wet).unwrap();
    assert_eq!(reply.to_string(), "6471/10000\n");

    let mut diagnose = Diagnose::default();
    diagnose.observe.push("a,-b,c,sum,-carry".into());
    let reply = session.ask(stored("adder.nnfc"), &Question::Diagnose(diagnose).into());
    assert_eq!(reply.unwrap().to_string(), "ab_odd\n");
}

#[test]
fn a_checkpoint_that_was_tampered_with_is_found_out() {
    let mut session = Session::default();
    let mut dag = nnfc::ir::Dag::new();
    let partial = session.read(stored("partial.nnfc")).unwrap();
    let mut circuit = partial.copy_into(&mut dag);
    // Four words, four for each variable and two lengths come before the first clause's literals.
    let words = &mut circuit.checkpoints[0].words;
    let first = 4 + 4 * words[0] as usize + 2;
    words[first..first + 2].iter_mut().for_each(|lit| *lit ^= 1);
    let mut bytes = Vec::new();
    let target = Target::stream(Format::Nnfc);
    let forged = Formula::new(&dag, &circuit);
    session.write(&forged, &target, &mut bytes).unwrap();
    let forged = Input::Bytes("f.nnfc".into(), bytes.into(), Default::default());

    let reply = checked(&session, forged.clone(), "examples/grid.prop");
    let text = reply.to_string();
    assert!(text.contains("checkpoint: no") && text.contains("equivalent: no"));
    assert!(reply.answer.is_no());
    assert_eq!(count(&session, forged.clone(), ""), GRID);
    assert!(matches!(
        session.run(forged.clone(), "verify"),
        Err(Error::Invalid(_))
    ));
    session.settings.verify_each = true;
    assert!(matches!(session.read(forged), Err(Error::Invalid(_))));
}

#[test]
fn a_kept_source_serves_diff_and_is_checked() {
    let (session, source) = (Session::default(), "tests/stored/0.3/band.prop");
    let kept = Input::file(path("tests/stored/0.3/band.nnfc"));
    assert_means(&session, kept.clone(), source);
    let (new, survey) = (Input::file(path(source)), Default::default());
    let reply = session.ask(kept.clone(), &Question::Diff { new, survey }.into());
    assert!(reply.unwrap().to_string().contains("verdict: same"));

    let mut dag = nnfc::ir::Dag::new();
    let mut circuit = session.read(kept).unwrap().copy_into(&mut dag);
    circuit.checkpoints["source/1"].nodes[0] = nnfc::ir::NodeId::TRUE;
    let reply = checked(&session, Formula::new(&dag, &circuit), source);
    assert!(
        reply
            .to_string()
            .contains("the source that it keeps is another formula")
    );
}
