//! Every threshold, budget and weight of the engine, each with its reason.
//!
//! The range after a value says where it makes sense. Any setting within the ranges gives right
//! answers, so tests draw from them, and small formulas meet what otherwise only large ones do.
//! A *tick* is about one memory access; what each operation costs in ticks is written beside that
//! operation. A *share* of `n` is one `n`th.

macro_rules! table {
    ($($(#[$reason:meta])+ $name:ident: $kind:ty = $value:expr, $range:expr;)+) => {
        /// The constants of one run. Outside of tests they are [`Tuning::DEFAULT`].
        #[derive(Clone, PartialEq)]
        pub(crate) struct Tuning {
            $($(#[$reason])+ pub(crate) $name: $kind,)+
        }

        impl Tuning {
            pub(crate) const DEFAULT: &Self = &Self { $($name: $value,)+ };

            #[cfg(test)]
            pub(crate) const KNOBS: &[Knob] = &[$(Knob {
                name: stringify!($name),
                range: || {
                    let range: std::ops::RangeInclusive<$kind> = $range;
                    [*range.start() as f64, *range.end() as f64]
                },
                get: |tuning| tuning.$name as f64,
                set: |tuning, value| tuning.$name = value as $kind,
            },)+];
        }

        /// Shows only what differs from the default.
        impl std::fmt::Debug for Tuning {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let mut fields = f.debug_struct("Tuning");
                $(if self.$name != Self::DEFAULT.$name {
                    fields.field(stringify!($name), &self.$name);
                })+
                fields.finish_non_exhaustive()
            }
        }
    };
}

/// No value in the table is NaN.
impl Eq for Tuning {}

/// A row of the table, for tests that go through them all.
#[cfg(test)]
pub(crate) struct Knob {
    pub(crate) name: &'static str,
    pub(crate) range: fn() -> [f64; 2],
    pub(crate) get: fn(&Tuning) -> f64,
    pub(crate) set: fn(&mut Tuning, f64),
}

table! {
    // Stopping

    /// Ticks between two looks at the limits: about a millisecond, which nobody notices.
    slice: u64 = 300_000, 1..=30_000_000;
    /// The search stops once the arena has this many edges, while there is room to wind up.
    arena_edges: usize = nnfc_ir::Dag::LIMIT, 0..=nnfc_ir::Dag::LIMIT;
    /// Variables and clauses that a hurried stop writes out as open: about a second's worth.
    wind_up_vertices: usize = 2_000_000, 0..=100_000_000;
    /// With more literals, setting up a search only to wind it up would overrun a limit.
    large_formula: usize = 200_000, 0..=10_000_000;
    /// Ticks for showing that a trail extends to a model. Failing only costs the cache, or the
    /// use of a checkpoint, so it is not worth more than a tenth of a second.
    proof_ticks: u64 = 20_000_000, 0..=1_000_000_000;
    /// Conflicts for each question in the check of a checkpoint: as many as `check` allows itself.
    check_conflicts: u32 = 300_000, 10_000..=100_000_000;

    // Memory

    /// The most bytes that all caches take together. Keys are addressed by 32 bits.
    cache_bytes: usize = 2 << 30, 0..=3 << 30;
    /// Their share of a memory limit. The circuit grows faster than the cache, and cannot shrink.
    cache_share: usize = 4, 2..=64;
    /// How often the caches are halved before memory stops a run. With too little left, the
    /// search would only build the same nodes over and over.
    cache_halvings: u32 = 3, 0..=8;
    /// The share of a memory limit by which the process grows between two halvings. Freed memory
    /// stays resident for a while, so only growth shows that a halving was not enough.
    halving_share: usize = 32, 16..=256;
    /// A halved cache that has lost this many entries for each node of the arena is too small. An
    /// entry makes a node or more, so the search is building the same ones again, maybe for ever.
    evictions_per_node: u64 = 1, 1..=1000;
    /// The share of a memory limit that is kept for winding up and writing the result.
    reserve_share: usize = 3, 2..=16;
    /// What any process needs. Nothing is reserved of that, or a small limit would allow no work.
    base_bytes: usize = 32 << 20, 0..=256 << 20;

    // Effort in step with difficulty

    /// Ticks after which a search counts as hard. Most formulas are done by then, and never pay
    /// for more than a cheap order.
    first_effort: u64 = 8_000_000, 1..=1_000_000_000;
    /// The factor to each next such time. All earlier rounds together are a fifth of the last.
    effort_growth: u64 = 6, 2..=20;
    /// The share of the effort for work before a search: the first preprocessing, and the order
    /// of a formula that has shrunk. Either may be all in vain.
    setup_share: u64 = 4, 1..=64;
    /// The share of the effort for a better order, and again for a trial from the bottom up, so
    /// that the two together at most double the time.
    trial_share: u64 = 2, 1..=64;
    /// Each time that simplifying or a new order was in vain, its share is divided by this. Below
    /// the growth of the effort, it still gets more than the time before.
    backoff: u64 = 3, 1..=20;
    /// A search that has passed this much of its tableau since it last proved hard is left alone,
    /// as it is likely to end before a new start would.
    good_headway: f64 = 0.3, 0.0..=2.0;
    /// The percentage of its variables that a formula has to fall below for a restart, which loses
    /// the cache. Fewer literals mean less to a search, so they have to fall by it three times.
    restart_percent: usize = 90, 50..=101;
    /// How much lower the cost of a new order, a logarithm, has to be for a restart: by this part
    /// of itself, since the estimate is rough. Below zero, even a worse order is taken.
    order_gain: f64 = 0.05, -1.0..=0.5;
    /// And by at least this much, to make up for the work that is lost.
    least_order_gain: f64 = 1.0, -64.0..=8.0;
    /// From this width on, a somewhat narrower decomposition is no reason to start again.
    widest_restart: u32 = 128, 0..=1000;

    // Rival routes

    /// Ticks for each given literal that the route which eliminates defined variables has to itself:
    /// about what it takes to prepare the other.
    head_start: u64 = 100, 0..=10_000;
    /// If its cost and size exceed those of the other by at most this part, it has tangled nothing
    /// and goes on alone.
    rival_margin: f64 = 0.05, -1.0..=1.0;
    /// How many times the work of the other the better route gets; at 0 there is no second route.
    rival_lead: u64 = 8, 0..=64;
    /// The ticks for each node of a circuit that the search for a marginal maximum has to itself.
    bound_start: u64 = 256, 0..=100_000;
    /// Its ticks from then on, for each tick of the compilation that decides its variables first.
    bound_lead: f64 = 4.0, 0.1..=100.0;
    /// By what part the second route's cost has to be lower for it to lead. At the same cost the
    /// first is quicker, since it also drops gates in each branch.
    rival_gain: f64 = 0.1, -1.0..=1.0;
    /// The part of a formula's literals that factoring its binary clauses has to save, to get a route
    /// of its own. Above 1, there is none.
    factoring_gain: f64 = 0.2, 0.0..=2.0;
    /// The fewest clauses that one new variable has to save.
    least_saving: isize = 1, 1..=1000;
    /// How many times the first effort the first route has to itself before that.
    factoring_delay: u64 = 8, 0..=100;
    /// And at least so many ticks for each literal, which is what factoring takes.
    factoring_ticks: u64 = 400, 0..=10_000;

    // Questions

    /// The share of the effort that the search works between two turns of a question's own method.
    aside_share: u64 = 32, 1..=1000;
    /// Ticks for each literal that the SAT solver has for a backbone before a compilation begins:
    /// several times what it takes to prepare one.
    solver_start: u64 = 500, 0..=100_000;
    /// What it takes to prepare a skeleton and to read its marginals, for each literal of the source.
    skeleton_setup: u64 = 100, 1..=10_000;
    /// How many times that, and the work of the barest skeleton, a group of variables may take.
    group_factor: u64 = 2, 1..=64;
    /// The factor by which a group grows after one that has added little to the barest skeleton's work.
    group_growth: usize = 4, 2..=16;
    /// Groups lead while their pace promises an end within this many times the search's work.
    group_reach: f64 = 64.0, 0.0..=1024.0;
    /// How many times the work of the search they then get.
    group_lead: f64 = 2.0, 0.1..=64.0;
    /// The steps for each cone of a gate in the first sweep, which most outputs of a netlist need.
    first_cone_steps: u64 = 10_000, 1..=10_000_000;

    // Tables

    /// The fewest variables of a component for which tables are considered.
    least_tabled: u32 = 6, 2..=100;
    /// And the most; 0 leaves every component to the search.
    most_tabled: u32 = 2048, 0..=2048;
    /// The logarithm of the most cells for one component. Larger tables miss the processor's cache,
    /// and do again what smaller ones would have left in the search's.
    table_bits: u32 = 18, 4..=24;
    /// The most variables of a formula whose tables are summed in floats; 0 switches that off. Each
    /// puts a weight off by up to 2^-101, and all together must stay within what answers allow for.
    most_in_floats: usize = 1 << 19, 0..=1 << 19;
    /// What it takes to plan and set up tables, as a multiple of finding their order.
    table_setup: f32 = 3.0, 0.0..=100.0;
    /// How much dearer tables are taken to be for each reuse of a component. The splits that are
    /// measured are too few to find the cache as full as all of them would.
    table_margin: f32 = 1.0, 0.0..=10.0;
    /// About how many of the last samples make up a mean cost.
    table_memory: f32 = 32.0, 1.0..=1000.0;
    /// The share of the work, for each size of component, for orders that seem not to pay.
    ordering_share: f32 = 256.0, 1.0..=10_000.0;
    /// And for splits that seem not to.
    splitting_share: f32 = 32.0, 1.0..=10_000.0;
    /// The cells that a trial on the whole formula may have for each of its ticks; 0 switches it off.
    trial_cells: u64 = 4, 0..=1_000_000;
    /// The most memory for such a trial. The limits are looked at only between two tables.
    table_bytes: usize = 1 << 30, 0..=3 << 30;

    // Enumeration

    /// The most bits of its formula: two for a variable, and one for each literal of a clause that is
    /// not binary. Each branch reads them all. At 0, no models are enumerated.
    enumerated_bits: usize = 8192, 0..=16_384;
    /// The most ticks for finding what each literal implies.
    implication_ticks: u64 = 4_000_000, 0..=100_000_000;
    /// The share of the effort that it gets in any case, to see how fast it advances.
    enumeration_share: u64 = 16, 1..=64;
    /// It leads while its progress promises an end within this many times the effort.
    enumeration_reach: f64 = 128.0, 0.0..=1024.0;
    /// How many times the work of the search it then gets.
    enumeration_lead: u64 = 8, 1..=64;
    /// It trails by as much while the search passes more models for its work, by so many bits.
    enumeration_margin: f64 = 0.0, -64.0..=64.0;
    /// The share of its branches that must end in a model for it to hold back a factored route. With
    /// fewer, the work lies in refuting, at which a search that learns may be better.
    fruitful_share: u64 = 1000, 1..=1_000_000;

    // Looking ahead

    /// The most literals for each variable with which a formula is worth reading at every split;
    /// 0 switches that off.
    look_density: usize = 12, 0..=1000;
    /// The conflicts after which they choose the splits instead.
    look_conflicts: u64 = 20, 0..=1_000_000;
    /// And the share of the splits that may end in one beyond those.
    look_share: u64 = 2, 1..=1000;
    /// The fewest variables of a component for which the choice matters that much.
    least_look: u32 = 16, 0..=1000;
    /// How many binary clauses deep it looks.
    look_passes: usize = 3, 0..=8;
    /// What is left of a weight at each of them.
    look_decay: f32 = 0.9, 0.0..=1.0;
    /// What a binary clause weighs beside a longer one.
    binary_weight: f32 = 0.5, 0.1..=2.0;
    /// What each hidden variable adds to a clause, as it keeps the clause's others together.
    hidden_bonus: f32 = 0.3, 0.0..=2.0;

    // Bounds

    /// Ticks between two looks at what the frames show: about ten a second.
    bounds_period: u64 = 20_000_000, 1..=1_000_000_000;
    /// The share of the effort for finding a model, and again for relaxations. A count that
    /// finishes has no use for either.
    bounds_share: u64 = 16, 1..=1000;
    /// Ticks for each literal that it takes to make a relaxation and begin its search.
    relaxation_setup: u64 = 60, 0..=1000;
    /// The variables in a block of the first relaxation. Any formula of that size is easy.
    first_block: usize = 16, 1..=1000;

    // Estimates

    /// Ticks for the first turn of the ordinary search. Each turn has half as many more.
    first_turn: u64 = 1_000_000, 1..=100_000_000;
    /// How many times those ticks the descents get after it.
    descent_share: u64 = 4, 1..=64;
    /// About what a conflict of CaDiCaL costs, while it looks for the first model.
    ticks_per_conflict: u64 = 1000, 1..=100_000;
    /// Ticks for asking whether a branch has a model, beyond those for assigning its variables.
    draw_ticks: u64 = 300_000, 1..=100_000_000;
    /// Ticks for a local search if that was not enough: what a hard random formula of a few
    /// hundred variables takes.
    walk_ticks: u64 = 1_000_000, 0..=100_000_000;
    /// How many such searches one that finds a model earns; 0 switches them off.
    walks_per_find: f64 = 6.0, 0.0..=1000.0;
    /// What is left of the chance of a branch in which neither found a model.
    doubtful_chance: f64 = 0.05, 0.01..=1.0;
    /// How many draws of a round may go against a guide that is sure. They find its blind spots,
    /// and cost a round a factor of at most e for each.
    stray_draws: f64 = 0.5, 0.01..=1000.0;
    /// How much work goes into finishing components outright, for each tick of drawing.
    outright: f64 = 0.5, 0.0..=100.0;
    /// The least ticks for one such component.
    least_outright: u64 = 30_000, 1..=100_000_000;
    /// The variables up to which the first round tries that. Later ones follow the cost.
    first_easy: f64 = 20.0, 0.0..=1000.0;
    /// How unsure the guide is at first of a term, and of a kind of terms, in square bits.
    term_variance: f32 = 0.1, 0.0..=100.0;
    /// A kind is met in every split, so it settles within a round.
    kind_variance: f32 = 0.1, 0.0..=100.0;
    /// A term is never known better than this, so that it follows the others as they change.
    least_variance: f32 = 0.001, 0.0..=1.0;
    /// What it first takes a variable to cost, in bits: 0 if it is free, and 1 if it is implied.
    first_guess: f32 = 0.5, 0.0..=1.0;
    /// How much its recent errors flatten its odds; 0 takes them as they are.
    caution: f64 = 1.0, 0.0..=100.0;
    /// How much of the recent errors the guide puts down to what its terms cannot say.
    noise_weight: f64 = 1.0, 0.0..=100.0;
    /// How often it goes through the splits of a round; 0 leaves it as it began.
    sweeps: u64 = 1, 0..=16;
    /// The most terms that wait to be learned from: 32 MB.
    kept_terms: usize = 4_000_000, 0..=100_000_000;

    // Threads

    /// The most threads of one search. With more, the work between the rounds takes all the time.
    most_threads: usize = 16, 2..=256;
    /// The least ticks of a round: several times what it takes to start the threads.
    shortest_round: u64 = 100_000, 1..=10_000_000;
    /// And the least for each literal, since a round may end with a model of the whole formula and
    /// begin with a copy of the solver.
    round_ticks_per_literal: u64 = 16, 0..=1000;
    /// But no more than this, since no limit is looked at during a round.
    limit_round: u64 = 16_000_000, 1..=1_000_000_000;
    /// Rounds grow to this length. In longer ones, threads would miss too much of each other's work.
    usual_round: u64 = 1_000_000, 1..=100_000_000;
    /// But they grow on while less than this share of the finished components are finished twice.
    overlap_share: usize = 50, 1..=1000;
    /// They then end at this length. The longer a round, the less its threads differ in time.
    longest_round: u64 = 4_000_000, 1..=100_000_000;
    /// The share of the effort that the search goes on for while a thread looks for a better start;
    /// at 0 it waits.
    meanwhile_share: u64 = 1, 0..=64;
    /// Threads pass on the learned clauses that span at most this many levels; 0 switches that off.
    shared_glue: usize = 6, 0..=100;
    /// Whether each thread sorts the conjuncts of its nodes, in its round. Otherwise that is left to
    /// the one thread that makes the nodes.
    presorting: u8 = 1, 0..=1;
    /// The share of a round for showing that a thread's cache is true, so that it can be shared.
    sure_share: u64 = 8, 1..=64;

    // Cases for jobs

    /// Variables tried for a cut where no decomposition guides. Each costs two propagations.
    look_ahead: usize = 200, 1..=10_000;
    /// Ticks for simplifying, and again for ordering, before `split` cuts. Each job does both anew.
    split_ticks: u64 = 5_000_000, 0..=1_000_000_000;

    // The tableau

    /// The most ticks of one probe, during which the search cannot look at its limits.
    probe_ticks: u64 = 500_000, 1..=100_000_000;
    /// A conflict earns this many probes and a model spends one, so probing lasts while about a
    /// third of the branches close.
    probes_per_conflict: u32 = 2, 0..=16;
    /// The most probes that can be saved up, so that they end soon after the conflicts do.
    max_probes_due: u32 = 16, 0..=1000;
    /// A search with so many open splits and no model yet takes them back. A refutation that is
    /// going to end has fewer.
    lost_depth: usize = 8, 1..=1_000_000;
    /// The share by which its work grows before it does that again.
    retry_share: u64 = 40, 1..=100;
    /// The ticks after which it no longer does. A long refutation gains from its splits.
    last_retry: u64 = 250_000_000, 0..=u64::MAX / 2;
    /// After this many splits a conflict counts half, so that the choice follows the part at hand.
    score_half_life: u64 = 128, 1..=100_000;
    /// What a recent conflict counts for in that choice, in occurrences, as in VSADS.
    conflict_weight: f32 = 10.0, 0.0..=1000.0;
    /// What the whole depth of the decomposition counts for at least: more than most variables
    /// have occurrences.
    least_depth_weight: f32 = 200.0, 0.0..=10_000.0;
    /// And at most: beyond this an `f32` would lose the occurrences, which break ties.
    most_depth_weight: f32 = 1e7, 10_000.0..=1e7;
    /// The factor in the rule between those two, from Korhonen and Järvisalo's sharpSAT-TD.
    depth_weight_factor: f32 = 100.0, 1.0..=10_000.0;
    /// A branch that assigns this share of a component has a border too costly to be worth finding.
    border_share: usize = 4, 1..=64;
    /// The ticks for which a search tries to remove subsumed clauses from its branches; at 0 it does not.
    subsuming_start: u64 = 300_000, 0..=100_000_000;
    /// And how many more each such clause earns.
    ticks_per_subsumed: u64 = 100, 0..=100_000;
    /// A hidden variable with more pairs of opposite clauses is dropped from a branch only when
    /// pure. The pairs are tabulated, so this bounds the table.
    drop_pairs: usize = 1024, 0..=4096;
    /// A count takes a lone clause of more literals by halves, which is more steps on shorter numbers.
    longest_chain: usize = 256, 1..=100_000;

    /// The variables up to which the default heuristic tries Isol on a component. A larger one is
    /// hardly ever finished by it.
    isol_vars: u32 = 64, 0..=100_000;

    // Learning

    /// What each conflict leaves of a variable's activity in a probe. That is more than in
    /// MiniSat, as the splits above a probe already keep it to one part of the formula.
    activity_decay: f64 = 0.985, 0.5..=0.999;
    /// Conflicts in a probe's shortest run between restarts. Most probes end sooner.
    restart_conflicts: u64 = 32, 1..=10_000;
    /// Learned clauses that span at most this many levels are never deleted, as in Glucose.
    kept_glue: usize = 2, 0..=8;
    /// A learned clause ages in proportion to this power of its length, as a short one prunes more.
    length_power: i32 = 2, 0..=4;
    /// Learned clauses kept before any is deleted. Each slows every propagation a little.
    first_learned: usize = 2000, 0..=100_000;
    /// How many more are kept after each deletion, so that every proof fits in the end.
    more_learned: usize = 100, 1..=10_000;

    // The order

    /// A decomposition whose width is this share of the variables or more guides nothing.
    guiding_share: usize = 4, 1..=64;
    /// A subtree with no larger bags is cut in halves rather than walked from one end. That costs
    /// a small factor in size, and keeps a long chain from going quadratic.
    halved_bag: usize = 4, 0..=16;
    /// Subtrees of fewer bags are always walked, since their square is small.
    halved_length: usize = 64, 2..=10_000;
    /// A subtree is halved in spite of some larger bags, if it has this many more bags for each.
    bags_per_wide: usize = 256, 0..=100_000;
    /// A longer clause is a vertex of the graph to decompose, since its clique would set the width.
    clique_length: usize = 32, 2..=256;
    /// A longer one is not even that. A variable in more clauses is as special to a line.
    giant_clause: usize = 2000, 2..=1_000_000;
    /// The length of a clique is halved, up to three times, while cliques would make more edges than this.
    graph_edges: usize = 4_000_000, 0..=100_000_000;
    /// How many units of the decomposer's work take as long as a tick.
    units_per_tick: u64 = 4, 1..=64;
    /// Units for each edge that a try may take beyond its budget, so that the first one ends.
    units_per_edge: u64 = 500, 0..=10_000;

    // Preprocessing

    /// Ticks for each literal that every step gets beyond its budget, to read the formula once.
    ticks_per_literal: u64 = 8, 0..=100;
    /// Ticks for each step of `simplify`, which has no search to tell it what is worth while.
    simplify_ticks: u64 = 30_000_000, 0..=1_000_000_000;
    /// The share of a step for failed literals. The backbone finds the rest of them.
    failed_literal_share: u64 = 2, 1..=64;
    /// The share of its step for one literal of the backbone, so that no hard one takes all.
    backbone_share: u64 = 8, 1..=256;
    /// Likewise for one definition. There are more of those, and most are easy.
    definition_share: u64 = 32, 1..=256;
    /// Those two steps and elimination give up once they have found nothing for this share.
    patience_share: u64 = 4, 1..=64;
    /// Ticks for showing that a variable's own clauses define it. A gate takes far fewer.
    gate_ticks: u64 = 20_000, 0..=1_000_000;
    /// A variable with more pairs of clauses to resolve hardly ever has few enough resolvents.
    resolved_pairs: usize = 4096, 0..=1_000_000;
    /// A resolvent may outgrow both its parents only up to this length, as it widens the formula.
    resolvent_length: usize = 12, 0..=100;
    /// And all resolvents may have this many times the literals of the clauses that they replace.
    /// One long clause and many binary ones would otherwise become as many long ones.
    resolvent_growth: usize = 3, 1..=1000;
    /// The fewest rows of a square of pigeons. A search sees through a smaller one at once.
    least_square: usize = 6, 3..=usize::MAX;
    /// The most variables of an XOR that is looked for in the clauses, of which it takes half of
    /// all that those variables have. Below 3, there is no Gaussian elimination.
    xor_length: usize = 10, 0..=16;
    /// Solving XORs ties together variables that were far apart, which can widen a formula. If the
    /// cost of its order is then above this, it is also prepared without, and the cheaper one is kept.
    xor_cost: f64 = 20.0, 0.0..=1000.0;

    // From the bottom up

    /// Up to this width, a formula that proves hard is long rather than tangled, which suits a
    /// diagram.
    diagram_width: u32 = 12, 0..=64;
    /// From this depth of its decomposition on, or this length of a clause, a narrow formula costs the search quadratic time.
    long_depth: u32 = 1000, 0..=1_000_000;
    /// The fewest variables for which a line is tried before a decomposition.
    least_line: usize = 4000, 1..=1_000_000;
    /// The steps for each literal that the first trial on such a formula gets; 0 switches that off.
    /// A diagram of the greatest width takes more, but then the search is slow for other reasons.
    long_steps: u64 = 64, 0..=4096;
    /// Most steps on a diagram miss the processor's cache.
    ticks_per_step: u64 = 40, 1..=500;
    /// The most steps of a trial: about 750 MB. A diagram fits early or not at all.
    diagram_steps: usize = 16_000_000, 0..=1_000_000_000;
    /// What a step may leave behind: a node, and its slots in two tables.
    bytes_per_step: usize = 48, 16..=256;
    /// The share of the usable memory for a trial, beside the search's circuit and cache.
    diagram_share: usize = 4, 2..=64;
    /// How many times its steps a trial may take once half of the hidden variables are gone, if the
    /// decomposition guides. One that fails has seldom come so far.
    halfway_factor: u64 = 6, 1..=64;
    /// How many times its steps a trial may take once all but the long sums has fitted. A search
    /// through their adders seldom ends. At 0, a formula with such sums is tried only as clauses.
    sum_factor: u64 = 32, 0..=256;
    /// A formula without long sums is tried gate by gate if it has this many gates for each of its
    /// conjuncts. With fewer it is mostly clauses, which are better tried once they are simplified.
    gates_per_conjunct: usize = 4, 0..=1 << 30;
    /// Once half of its gates have fitted, the trial may take its steps once for each gate that a
    /// conjunct has, up to this often. The unit rule tells a search little about a deep circuit.
    gate_factor: u64 = 24, 1..=256;
    /// Whether the terms of a gate are factored, which saves operations on large diagrams.
    factoring: u8 = 1, 0..=1;
    /// Whether the say of a gate's input follows the number of variables under it, or all have the same.
    say_by_support: u8 = 1, 0..=1;
    /// The most variables of a hub; 0 switches tables over one off.
    hub_bits: usize = 20, 0..=24;
    /// How many times its ticks such a trial may take, as long as each part fits in those of one.
    hub_factor: u64 = 16, 1..=256;
    /// The share of a trial for lining up the variables, on which the diagram's size hangs.
    line_share: u64 = 4, 1..=64;
    /// The most rounds of the FORCE rule in a row. It may circle instead of settling.
    line_rounds: usize = 60, 1..=1000;
    /// The most starts. The rule finds only a local optimum.
    line_starts: usize = 16, 1..=100;
    /// The rounds that have to be paid for to add a random start.
    rounds_per_start: usize = 16, 1..=1000;
    /// The steps that each candidate for the order of an OBDD gets at first: some milliseconds.
    obdd_steps: u64 = 200_000, 1..=100_000_000;
    /// By this factor those steps grow, each time that a candidate has dropped out.
    obdd_growth: u64 = 3, 2..=16;
    /// The fewest nodes among which garbage is collected. Fewer are no burden.
    crowded_nodes: usize = 4_000_000, 0..=100_000_000;

    // Networks

    /// Tables of so many ticks are summed before any search, which takes as long to prove hard.
    network_start: u64 = 30_000_000, 0..=1_000_000_000;
    /// And of so many more for each variable and parameter, for setting a search up takes that.
    network_setup: u64 = 1000, 0..=100_000;
    /// Dearer tables get so many ticks for each of the search, since they are sure to end. If the
    /// circuit is wanted for its own sake, the search leads by as much.
    network_lead: f64 = 4.0, 1.0..=64.0;
    /// With more cells no better order is in sight, and the search keeps its other helpers.
    network_cells: f64 = 1e11, 1.0..=1e13;
    /// The share of the memory that the messages of a network may take.
    network_memory_share: usize = 3, 2..=64;
    /// The share of the tables' cost that goes into finding their order.
    plan_share: u64 = 6, 1..=1000;
    /// Up to so many cells are summed with 36 digits, which takes some milliseconds. More take doubles.
    precise_cells: f64 = 1e5, 0.0..=1e9;
}
