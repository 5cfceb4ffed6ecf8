"""Drives the HTML report in headless Chromium.

usage: report.py NNFC [FILE...]

Every control is used, by mouse and by keyboard. The page must log nothing and request nothing but
itself, and its counts must be those of `nnfc count`. With FILEs, it only prints the size of the
report of each, and the CPU time that the page takes to open and to answer its slowest control.

Needs the PyPI package playwright, and chromium on the path.
"""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from playwright.sync_api import Browser, Locator, Page, expect, sync_playwright

NNFC = Path(sys.argv[1]).resolve()
EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
BIKE, GRID = EXAMPLES / "bike.prop", EXAMPLES / "grid.prop"
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]


def nnfc(*arguments: str | Path, text: str = "", status: int = 0) -> str:
    done = subprocess.run([NNFC, *arguments], input=text, capture_output=True, text=True, check=False)
    assert done.returncode in (status, 3), done.stderr
    return done.stdout.strip()


@contextmanager
def report(browser: Browser, *arguments: str | Path, text: str = "", status: int = 0) -> Iterator[Page]:
    """The report of a command, which may complain of nothing while it is open."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "report.html"
        nnfc(*arguments, "--report", file, text=text, status=status)
        assert file.stat().st_size <= 5_000_000
        page = browser.new_page(viewport={"width": 1400, "height": 850}, reduced_motion="reduce")
        seen: list[str] = []
        page.on("console", lambda message: seen.append(message.text))
        page.on("pageerror", lambda error: seen.append(str(error.stack)))
        page.on("request", lambda request: seen.append(request.url))
        page.goto(file.as_uri())
        try:
            yield page
        finally:
            page.close()
            assert set(seen) == {file.as_uri()}, seen


def node(page: Page, text: str) -> Locator:
    return page.locator(".node").filter(has=page.get_by_text(text, exact=True)).first


def press(page: Page, name: str) -> None:
    page.get_by_role("button", name=name, exact=True).first.click()


def assume(page: Page, lit: str) -> None:
    page.locator("#search").fill(lit.lstrip("-"))
    page.locator("#variables button").nth(2 if lit[0] == "-" else 1).click()


def camera(page: Page) -> tuple[float, float, float]:
    script = "scene => { const {e, f, a} = scene.getCTM(); return [e, f, a] }"
    x, y, scale = page.locator("#scene").evaluate(script)
    return x, y, scale


def expect_count(page: Page, count: int | str) -> None:
    expect(page.locator("#count")).to_have_attribute("title", str(count))


def stages_and_changes(browser: Browser) -> None:
    with report(browser, BIKE, "--passes", "tseitin,ftab,smooth,minimize") as page:
        names = ["input", "tseitin", "ftab", "smooth", "minimize"]
        expect(page.locator("nav b")).to_have_text(names)
        expect_count(page, 1)
        expect(page.locator("#next")).to_be_disabled()
        press(page, "Previous stage")
        expect_count(page, 8)
        expect(page.locator(".node.padding").first).to_contain_text("free")
        new, reused = (page.locator(f".node.{age}").count() for age in ("new", "reused"))
        expect(page.locator("#stage")).to_contain_text(f"{new} new, {reused} reused")
        page.get_by_label("Fade what is reused").check()
        expect(page.locator(".node.reused").first).to_have_css("opacity", "0.35")

        # A node that is reused stays selected, under the same number.
        page.locator(".node.reused:not(.literal)").first.click()
        number = page.locator("#node h2").inner_text().split()[0]
        page.keyboard.press("[")
        expect(page.locator("#stage h2")).to_have_text("ftab")
        expect(page.locator("#node h2")).to_contain_text(f"{number} ")
        page.locator("#node dd button").first.click()
        expect(page.locator("#node h2")).not_to_contain_text(f"{number} ")
        page.locator("nav button").first.click()
        expect_count(page, 8)
        press(page, "Next stage")
        page.keyboard.press("]")
        expect(page.locator("#stage h2")).to_have_text("ftab")

        # A click only selects.
        node(page, "rack").click()
        expect_count(page, 8)
        page.locator("#node .formula button").click()
        expect_count(page, 6)
        node(page, "¬motor").click()
        page.keyboard.press("Enter")
        expect_count(page, 4)
        assert page.locator(".node.dead").count() > 0
        page.locator("#models").get_by_role("button", name="rack").click()
        expect_count(page, 6)
        page.locator("nav button").first.click()
        expect_count(page, 6)
        press(page, "Clear")
        expect_count(page, 8)


def camera_and_theme(browser: Browser) -> None:
    with report(browser, BIKE) as page:
        fitted = camera(page)
        press(page, "Zoom in")
        nearer = camera(page)
        page.keyboard.press("+")
        assert camera(page)[2] > nearer[2] > fitted[2]
        press(page, "Zoom out")
        page.keyboard.press("-")
        assert abs(camera(page)[2] - fitted[2]) < 1e-4
        page.mouse.move(30, 400)
        page.mouse.down()
        page.mouse.move(130, 450)
        page.mouse.up()
        page.keyboard.press("Shift+ArrowLeft")
        assert [round(a - b) for a, b in zip(camera(page), fitted)] == [180, 50, 0]
        page.keyboard.press("0")
        assert camera(page) == fitted
        transform = page.locator("#scene").get_attribute("transform") or ""
        page.mouse.wheel(0, 200)
        expect(page.locator("#scene")).not_to_have_attribute("transform", transform)
        assert camera(page)[2] < fitted[2]
        press(page, "Fit")
        assert camera(page) == fitted

        expect(page.locator("body")).to_have_css("background-color", "rgb(255, 255, 255)")
        page.emulate_media(color_scheme="dark")
        expect(page.locator("body")).to_have_css("background-color", "rgb(20, 24, 29)")
        press(page, "Light / dark")
        expect(page.locator("body")).to_have_css("background-color", "rgb(255, 255, 255)")
        page.get_by_text("Keys").click()
        expect(page.get_by_text("fold the node")).to_be_visible()


def folding_and_searching(browser: Browser) -> None:
    with report(browser, GRID) as page:
        expect_count(page, 5598861)
        boxes = page.locator(".node")
        first = boxes.count()
        page.locator("text.more").last.click()
        assert boxes.count() > first
        press(page, "Fold")
        folded = boxes.count()
        press(page, "Open")
        assert boxes.count() > folded
        press(page, "Reset")
        expect(boxes).to_have_count(first)

        # From here on, only the keyboard is used.
        for key in ("Escape", "ArrowDown", "Backspace"):
            page.keyboard.press(key)
        expect(boxes).to_have_count(1)
        expect(page.locator("#node")).to_contain_text("it is the root")
        root = page.locator("#node h2").inner_text().split()[0]
        for key in ("Enter", "ArrowDown", "ArrowRight"):
            page.keyboard.press(key)
        expect(page.locator("#node dd button")).to_have_text([root])
        page.keyboard.press("Home")
        expect(boxes).to_have_count(first)

        page.keyboard.press("/")
        page.keyboard.type("F6")
        expect(page.locator("#variables li")).to_have_count(1)
        for _ in range(3):
            page.keyboard.press("Enter")
            expect(page.locator("#node .formula")).to_contain_text("f6")
            expect(page.locator(".node.selected")).to_be_in_viewport()
        for key in ("Tab", "Tab", "Enter"):
            page.keyboard.press(key)
        expect_count(page, nnfc("count", GRID, "--assume", "f6"))
        for key in ("Tab", "Enter", "/"):
            page.keyboard.press(key)
        expect_count(page, nnfc("count", GRID, "--assume", "-f6"))
        page.keyboard.type(root)
        page.keyboard.press("Enter")
        expect(page.locator("#node")).to_contain_text("it is the root")


def counts_are_those_of_nnfc(browser: Browser) -> None:
    """With finite domains, helpers, a free variable, and more assumptions than fit into a word."""
    cells = [f"{row}{column}" for row in "abcdef" for column in range(1, 7)]
    for text, assumed, stages in [
        ((EXAMPLES / "priced_car.prop").read_text(), ["engine=hybrid", "-trim=base"], [2, 3]),
        ("var s; hidden h; a & b | c & h; a xor c xor e", ["s", "-b"], [0, 1, 2, 3]),
        (GRID.read_text(), [f"-{cell}" for cell in cells[:34]], [2, 3]),
    ]:
        with report(browser, "--passes", "tseitin,ftab,smooth", text=text) as page:
            for lit in assumed:
                assume(page, lit)
            count = nnfc("count", "--assume", ",".join(assumed), text=text)
            for stage in stages:
                page.locator("nav button").nth(stage).click()
                expect_count(page, count)
    with report(browser, GRID, "--passes", "tseitin,ftab,smooth") as page:
        word = page.locator(".node.and text:not(.minor) tspan").first
        name = (word.text_content() or "").replace("¬", "-")
        assume(page, name)
        models = int(nnfc("count", GRID, "--assume", name))
        for key in ("Escape", "ArrowDown"):
            page.keyboard.press(key)
        expect(page.locator("#node")).to_contain_text(f"{models:,} models over 36 variables")


def other_runs(browser: Browser) -> None:
    name = "</script><b>{data}&amp;<!--"
    with report(browser, "count", text=f'"{name}" & b | c & d') as page:
        expect(node(page, name)).to_be_visible()
        page.locator("nav button").last.click()
        expect(page.locator("#stage pre")).to_have_text("7")
    with report(browser, "--passes", "tseitin", text="a & b | c & d") as page:
        expect(page.locator("#variables")).to_contain_text("_t5 = a ∧ b")
    with report(browser, GRID, "--passes", "tseitin,ftab(budget=1)") as page:
        expect(page.locator("#models")).to_contain_text("finished d-DNNF")
        page.locator(".node.open text.more").first.click()
        expect(page.locator("#node h2")).to_contain_text("still to be compiled")
    with report(browser, BIKE, "--script", "-", text="stats\n" * 205) as page:
        expect(page.locator("#notice")).to_contain_text("6 later stages")
    with report(browser, text="a; -a") as page:
        expect_count(page, 0)
    clauses = "".join(f"{at} -{at + 1} {at + 2} 0\n" for at in range(1, 60_001))
    with report(browser, "--passes", "none", text=f"p cnf 60002 60000\n{clauses}") as page:
        expect(page.locator("#notice")).to_contain_text("only its top")
        expect(page.locator("#stage")).to_contain_text("240,000 edges")
    # Here only the length of the names is too much.
    clauses = "".join(f"x{at:058} => x{at + 1:058}\n" for at in range(32_000))
    with report(browser, "--passes", "none", text=clauses) as page:
        expect(page.locator("#notice")).to_contain_text("only its top")


def weights_are_those_of_nnfc(browser: Browser) -> None:
    with report(browser, EXAMPLES / "sprinkler.prop") as page:
        assume(page, "wet")
        for card in page.locator("nav button").all():
            card.click()
            expect(page.locator("#count")).to_have_text("weight 0.6471")
    for file, assumed in [("car.bif", ["starts=no", "-lights=off"]), ("cooling.xml", ["grid", "-pump1"])]:
        with report(browser, EXAMPLES / file) as page:
            expect(page.locator("#variables")).not_to_contain_text("θ")
            for lit in assumed:
                assume(page, lit)
            expected = float(nnfc("count", EXAMPLES / file, "--assume", ",".join(assumed)))
            assert abs(float(page.locator("#count").get_attribute("title") or "") / expected - 1) < 1e-8
    with report(browser, text="weight a 1e-400 0; weight b 3e-400 1; hidden h; a & b & (h | c)") as page:
        for card in page.locator("nav button").all():
            card.click()
            expect(page.locator("#count")).to_have_text("weight 6 × 10⁻⁸⁰⁰")
    with report(browser, text="weight a -1 2; a | b") as page:
        expect(page.locator("#models")).to_contain_text("not the weighted count")


def each_card_has_its_circuit(browser: Browser) -> None:
    lines = "save whole\ncondition(motor)\ncount\nload whole\nmcard\ncount --passes 'project(road)'\nbackbone\n"
    with report(browser, BIKE, "--script", "-", text=lines) as page:
        for title, count in [("condition(motor)", 2), ("load whole", 8), ("mcard", 8), ("backbone", 8)]:
            page.locator("nav button").filter(has=page.get_by_text(title, exact=True)).click()
            expect(page.locator("#stage h2")).to_have_text(title)
            expect_count(page, count)
    # An assumption goes by its name, though the variable has another place in the other file.
    lines = f"sat -e 'var x, motor; x | motor'\nconjoin(file={GRID}),tseitin,ftab\n"
    with report(browser, BIKE, "--script", "-", text=lines) as page:
        page.locator("nav button").first.click()
        assume(page, "motor")
        page.locator("nav button").nth(1).click()
        expect_count(page, 2)
        page.locator("nav button").last.click()
        expect_count(page, 2 * 5598861)


def questions_and_answers(browser: Browser) -> None:
    with report(browser, "marginals", BIKE, "--assume", "motor", "--where", "road | rack", "--probability") as page:
        expect(page.locator("#stage")).to_contain_text("marginals, assume motor")
        page.locator("nav button").last.click()
        expect(page.locator("#stage dt")).to_contain_text(["assume", "where", "probability"])
        expect(page.locator("#stage pre")).to_have_text(nnfc("marginals", BIKE, "--assume", "motor", "--probability"))
    chain = "x0\n" + "".join(f"x{at} => x{at + 1}\n" for at in range(60))
    with report(browser, "prove", "--goal", "x60", text=chain) as page:
        expect(page.locator("nav button").last).to_contain_text("→ proved")
        page.locator("nav button").last.click()
        page.get_by_text("The whole answer").click()
        expect(page.locator("#stage pre")).to_have_text(nnfc("prove", "--goal", "x60", text=chain))
    with report(browser, "models", GRID, "--limit", "5000") as page:
        page.locator("nav button").last.click()
        expect(page.locator("#verdict")).to_have_text("5000 lines")
        expect(page.locator("#stage pre")).to_contain_text("lines are not in the report")


def trouble_is_told(browser: Browser) -> None:
    runs: list[tuple[list[str | Path], str, int, str]] = [
        ([GRID, "--passes", "tseitin,ftab(budget=1)"], "", 3, "The run stopped"),
        (["count", GRID, "--passes", "tseitin,ftab(budget=1)"], "", 3, "The run stopped"),
        (["count", BIKE, "--assume", "moter"], "", 2, "unknown variable `moter`"),
        (["marginals", "--probability"], "a; -a", 2, "the count is 0"),
        ([], "a & & b", 2, "<stdin>:1:5"),
    ]
    for arguments, text, status, told in runs:
        with report(browser, *arguments, text=text, status=status) as page:
            expect(page.get_by_role("alert")).to_contain_text(told)
            expect(page.locator("nav button").last).to_have_class("trouble")
    with report(browser, BIKE) as page:
        expect(page.locator("#trouble")).to_be_hidden()


def searching_tells_the_truth(browser: Browser) -> None:
    name = "a" * 40 + "_middle_" + "z" * 40
    with report(browser, "--passes", "none", text=f"{name} | b") as page:
        for text, told in [(name, name), ("MIDDLE", name), ("c", "No variable has “c”"), ("#1", "go to node #1"), ("#99", "no node #99")]:
            page.locator("#search").fill(text)
            expect(page.locator("#variables li")).to_contain_text([told])


def the_view_stays(browser: Browser) -> None:
    with report(browser, GRID, "--passes", "tseitin,ftab,smooth") as page:
        assert camera(page)[2] >= 0.79
        press(page, "Zoom in")
        scale = camera(page)[2]
        page.keyboard.press("[")
        for width in (900, 360):
            page.set_viewport_size({"width": width, "height": 700})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert (page.locator("#canvas").bounding_box() or {"height": 0})["height"] > 300
            assert camera(page)[2] == scale
    with report(browser, "--passes", "none", text="".join(f"a{at} | b{at}\n" for at in range(300))) as page:
        for key in ("Escape", "ArrowDown", *["Enter"] * 26):
            page.keyboard.press(key)
        expect(page.locator(".node")).to_have_count(271)


def measure(browser: Browser, file: str) -> None:
    def spent() -> float:
        metrics = tools.send("Performance.getMetrics")["metrics"]
        return float(next(it["value"] for it in metrics if it["name"] == "TaskDuration"))

    def seconds(action: Callable[[], object]) -> float:
        before = spent()
        action()
        page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        return spent() - before

    with report(browser, file, "--time-limit", "10") as page:
        size = Path(page.url.removeprefix("file://")).stat().st_size
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable", {"timeDomain": "threadTicks"})
        page.reload()
        opening = spent()
        is_counted = page.locator("#count").count() > 0
        keys = ["/", "1", "Enter", "Tab", "Tab", "Enter", "Escape", "ArrowDown", "Enter", "[", "[", "]"]
        slowest = max(seconds(partial(page.keyboard.press, key)) for key in keys)
        counted = "counted" if is_counted else ""
        print(f"{size / 1e6:5.2f} MB {opening:5.2f} s {slowest:5.2f} s {counted:8}{file}", flush=True)


def main() -> None:
    with sync_playwright() as playwright:
        chromium = shutil.which("chromium") or sys.exit("chromium is not on the path")
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        for file in sys.argv[2:]:
            measure(browser, file)
        checks = [stages_and_changes, camera_and_theme, folding_and_searching, counts_are_those_of_nnfc]
        checks += [weights_are_those_of_nnfc, each_card_has_its_circuit, questions_and_answers]
        checks += [trouble_is_told, searching_tells_the_truth, the_view_stays, other_runs]
        for check in [] if sys.argv[2:] else checks:
            check(browser)
            print(f"ok {check.__name__}")


if __name__ == "__main__":
    main()
