//! Files that a release has stored. `tests/stored/` has a folder for each, made by its binary from
//! `examples/`. Add to it, and change nothing in it.

use nnfc::ir::Properties;
use nnfc::request::{Check, Diagnose};
use nnfc::{Input, Question, Request, Session};

use super::{count, path};

/// The independent sets of the 6 by 6 grid (OEIS A006506).
const GRID: &str = "5598861";

fn stored(name: &str) -> Input {
    Input::file(path("tests/stored/0.1").join(name))
}

fn assert_means(session: &Session, circuit: impl Into<Input>, source: &str) {
    let mut check = Check::default();
    check.against = Some(Input::file(path(source)));
    let reply = session.ask(circuit, &Question::Check(check).into());
    let reply = reply.unwrap();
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
