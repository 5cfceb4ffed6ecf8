//! Small files that show each reader most of its grammar. The fuzzers in `fuzz/` start from them too.

/// Each file, with the reader that it is meant for: a format, `evidence`, or `text` for tables and
/// for files that are known only by their content.
pub const SEEDS: &[(&str, &[u8])] = &[
    ("prop", "var x, y : {1..3, red}\nhidden h\nweight a 0.5 1/3\nlet s = \"a\\\"\" ⊕ -b\n\
              {x, y} = {1, 2} | x ∉ {red} => at_most(2, {3*s, h <=> a}) # c\nx != y".as_bytes()),
    ("cnf", b"c 1 a b\np cnf 3 2\nc p show 1 2 0\nc p weight -1 0.5 0\n1 -2 0\n3 0\n%\n0"),
    ("cnf", b"p cnf 2 1\nw 1 0.25\nw 2 -1\n1 2 0"),
    ("cnf", b"c t pwmc\nc varname 1 a\np cnf+ 4 3\nc p show 1 0\nx1 -2 3 0\n1 2 4 <= 2\n-1 3 >= 1\nc MUST MULTIPLY BY 4 0"),
    ("cnf", b"p cnf 2 1\nc weights 0.2 0.8 1 3\nc 1 -2 0\n1 2 0"),
    ("c2d", b"nnf 6 7 2\nL 1\nL 2\nO 0 0\nA 3 0 0 2\nA 0\nO 0 4 1 1 3 4\n"),
    ("c2d", b"nnf 5 4 2\nL 1\nL -1\nL 2\nA 2 1 2\nO 1 2 0 3\n"),
    ("d4", b"o 1 0\na 2 0\nt 3 0\nf 4 0\n1 2 -1 0\n1 3 1 0\n2 3 2 0\n1 4 0\n"),
    ("uvl", b"features\n R {k 'v', constraints [a]}\n  [1..2]\n   a\n   \"b\"\nconstraints\n !(a => b) | R"),
    ("uvl", b"include\n Arithmetic.*\nfeatures\n R {w 1.5, m {constraint a}}\n  or\n   a {w -2}\nconstraints\n sum(R, w) * 2 != -a.w / .5 | sum(w) <= 1"),
    ("uvl", b"imports\n sub.part as p\n part\nfeatures\n R\n  or\n   p.P\n   part.P\nconstraints\n p.x => part.x.w > 1"),
    ("featureide", b"<?xml version='1.0'?><featureModel><struct><and name='R'><alt mandatory='true' name='a&amp;'>\
        <attribute name='w' value='2.5'/><feature name='b'/><or name='c'/></alt></and></struct><constraints><rule>\
        <imp><not><var>b</var></not><atmost1><var>a&#38;</var><eq><var>R</var><conj><disj><var><![CDATA[c]]></var>\
        </disj></conj></eq></atmost1></imp><description/></rule></constraints><!-- c --><comments/></featureModel>"),
    ("bench", b"INPUT(a)\nOUTPUT(y)\ny = NAND(a, q)\nq = DFF(y)\nv = vdd # c\nz = XOR(a, q, v)\n"),
    ("bench", b"INPUT(a)\nq = DFFRSE( y, gnd, gnd, gnd, gnd )\ny = LUT 0x6 ( a, m )\nm = MUX(a, q, vdd)\n"),
    ("aiger", b"aag 3 2 0 0 1 1 1\n2\n4\n6\n3\n6 2 4\ni0 a b\ni1 b c\nc0 safe\ncn\n"),
    ("aiger", b"aag 4 1 1 1 2 1\n2\n4 9 0\n8\n7\n6 4 2\n8 7 1\ni0 a\nl0 q\no0 a\nc\nabout\n"),
    ("aiger", b"aig 4 1 1 1 2\n9\n8\n\x02\x02\x01\x06i0 a\no0 y\nc\nabout\n"),
    ("bif", b"network \"n\" { property a; } // c\nprobability (b | a) { (<5) .1, .9; default 1 0; property p; }\n\
        variable a { type discrete [2] { <5, x y }; } /* c */ variable \"b\" { type discrete[2] { \"t\" \"f\" }; }\n\
        probability (a) { table 0.25, 7.5e-1; }"),
    ("net", b"net { a = (1 2); } node a { states = (\"x\" \"\"); state_values = (0 1 2); } % c\n\
        discrete node b { states = (\"%\"); } potential (a | b) { data = ((6 8)); } potential (b) { data = (1); }"),
    ("xmlbif", b"<!DOCTYPE BIF [<!ELEMENT BIF (NETWORK)>]><BIF><NETWORK><!- c-><VARIABLE TYPE='nature'><NAME> a </NAME>\
        <OUTCOME>y</OUTCOME><OUTCOME>n</OUTCOME></VARIABLE><VARIABLE><NAME>b</NAME><OUTCOME>y</OUTCOME></VARIABLE>\
        <DEFINITION><FOR>a</FOR><GIVEN>b</GIVEN><TABLE>.3 .7</TABLE></DEFINITION>\
        <DEFINITION><FOR>b</FOR><TABLE>1</TABLE></DEFINITION></NETWORK></BIF>"),
    ("xdsl", b"<smile><nodes><cpt id='a'><state id='y'/><state id='n'/><probabilities>.5 .5</probabilities></cpt>\
        <deterministic id='b'><state id='y'/><parents>a</parents><resultingstates>y y</resultingstates></deterministic>\
        <noisymax id='c'><state id='y'/><state id='n'/><parents>a</parents><strengths>1 0</strengths>\
        <parameters>.5 .5 0 1 0 1</parameters></noisymax></nodes></smile>"),
    ("uai", b"MARKOV 2 2 1 3 2 0 1 1 0 0\n2 0 4\n2 .5 2\n1 3"),
    ("uai", b"BAYES 1 3 1 1 0 3 0 0.5 0.5"),
    ("open-psa", b"<opsa-mef><define-fault-tree name='T'><define-gate name='g'><or><atleast min='2'><event name='a'/>\
        <not><event name='m'/></not><house-event name='h'/></atleast><xor><gate name='C.k'/><event name='n'/></xor></or></define-gate>\
        <define-component name='C' role='private'><define-gate name='k'><event name='a'/></define-gate></define-component>\
        </define-fault-tree><model-data><define-house-event name='h'><constant value='true'/></define-house-event>\
        <define-basic-event name='a'><exponential><parameter name='r'/><system-mission-time/></exponential></define-basic-event>\
        <define-parameter name='r'><div><float value='1e-4'/><int value='3'/></div></define-parameter></model-data>\
        <define-CCF-group name='G' model='MGL'><members><basic-event name='m'/><basic-event name='n'/></members>\
        <distribution><float value='.1'/></distribution><factor level='2'><float value='.2'/></factor></define-CCF-group></opsa-mef>"),
    ("open-psa", b"<opsa-mef><define-event-tree name='E'><define-sequence name='S'/><initial-state><fork functional-event='F'>\
        <path state='ok'><collect-formula><not><event name='a'/></not></collect-formula><sequence name='S'/></path></fork>\
        </initial-state></define-event-tree><define-basic-event name='a'><Weibull><float value='9'/><float value='2'/>\
        <float value='0'/><float value='1'/></Weibull></define-basic-event></opsa-mef>"),
    ("evidence", b"1\n2 0 1 1 0"),
    ("evidence", b"<instantiation><inst id='x' value='b'/></instantiation>"),
    ("evidence", b"x=a,-z\ny!=2"),
    ("text", "Title;\nname;cost\n\"a\"\"\";1.234,5 €\nb;5%\n".as_bytes()),
    ("text", b"part no,name,price,note\n7,a,-$8.50,\"x\ny\"\n8,c=1,(1 USD),\n"),
    ("text", b"A,b,remarks\n1,no,smoke\n"),
    ("text", b"sep=|\r\ngr\xf6\xdfe|b\r\nTRUE|0\r\n"),
    ("text", b"\xff\xfea\0\t\0\x12\x221\0\r\0\n\0"),
    ("text", include_bytes!("../clean.cnf.gz")),
    ("text", include_bytes!("../clean.cnf.xz")),
    ("nnfc", include_bytes!("../version-1.nnfc")),
    ("nnfc", include_bytes!("../version-2.nnfc")),
    ("nnfc", include_bytes!("../version-3.nnfc")),
];
