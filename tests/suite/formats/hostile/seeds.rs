//! Small files that show each reader most of its grammar. The fuzzers in `fuzz/` start from them too.

/// Each file, with the reader that it is meant for: a format, or `text` for tables and for files
/// that are known only by their content.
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
    ("text", "Title;\nname;cost\n\"a\"\"\";1.234,5 €\nb;5%\n".as_bytes()),
    ("text", b"part no,name,price,note\n7,a,-$8.50,\"x\ny\"\n8,c=1,(1 USD),\n"),
    ("text", b"A,b,remarks\n1,no,smoke\n"),
    ("text", b"sep=|\r\ngr\xf6\xdfe|b\r\nTRUE|0\r\n"),
    ("text", b"\xff\xfea\0\t\0\x12\x221\0\r\0\n\0"),
    ("text", include_bytes!("../clean.cnf.gz")),
    ("text", include_bytes!("../clean.cnf.xz")),
    ("nnfc", include_bytes!("../version-1.nnfc")),
    ("nnfc", include_bytes!("../version-2.nnfc")),
];
