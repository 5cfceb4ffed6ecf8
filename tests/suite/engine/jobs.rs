//! Splitting into jobs, and merging them.

use super::*;

#[test]
fn merged_jobs_are_the_formula() {
    for seed in 0..300 {
        let (mut rng, mut dag, mut context) =
            (Rng::with_seed(seed), Dag::new(), Context::default());
        let source = small(&mut rng, &mut dag);
        let count = rng.usize(1..9);
        let jobs = ftab::split(&mut dag, &source, count, &mut context).unwrap();
        assert!((1..=count).contains(&jobs.len()));
        let options = Options::default();
        let mut done: Vec<_> = jobs
            .iter()
            .map(|job| ("job", compiled(&mut dag, job, &options)))
            .collect();
        rng.shuffle(&mut done);
        let merged = ftab::merge(&mut dag, &done).unwrap();
        verify::verify(&dag, &merged, &Limits::default()).unwrap();
        assert_eq!(
            fingerprint(&dag, merged.root),
            fingerprint_of(&models(&dag, &source)),
            "seed {seed}"
        );
    }
}

#[test]
fn merge_refuses_a_missing_repeated_or_foreign_job() {
    let (mut dag, mut context) = (Dag::new(), Context::default());
    let [ours, theirs] =
        ["(a | b | c) & (-a | d | e)", "(a | b | c) & (-a | d | -e)"].map(|text| {
            let source = format::parse(&mut dag, text).unwrap();
            ftab::split(&mut dag, &source, 2, &mut context).unwrap()
        });
    let mut refusal = |jobs: &[&Circuit]| {
        let named: Vec<_> = jobs.iter().map(|&job| ("job", job.clone())).collect();
        ftab::merge(&mut dag, &named).unwrap_err().to_string()
    };
    assert!(refusal(&[&ours[0]]).contains("missing: 2"));
    assert!(refusal(&[&ours[0], &ours[1], &ours[0]]).contains("repeated"));
    assert!(refusal(&[&ours[0], &theirs[1]]).contains("foreign"));
}
