"""A plant that is typed another way is the same plant."""

import random
import unicodedata

import pytest

from rbd_cli.reading.plant import load
from tests.reading.plant.plants import component, problem, read

CLEAN = """\
components:
  a: {failure_rate: 0.0023, mttr: 24}
  b:
    availability: 0.98
system:
  parallel:
    - a
    - b
"""


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(" ", "\xa0"),
        CLEAN.replace("  ", "\t"),
        CLEAN.replace(": ", ":\t") + "\t\n\t# the end\n",
        CLEAN.replace("    - ", "    – "),
        CLEAN.replace("\n", "\n\u200f"),
        CLEAN.replace("0.0023", "“0,0023”").replace("- a", "- ‘a’"),
        CLEAN.replace("0.0023", '"0,0023"').replace("0.98", "0,98"),
        CLEAN.replace("0.0023", "2.3×10^−3").replace("24", "024"),
        CLEAN.replace("24", "!!float 24"),
        f"%YAML 1.1\n---\n{CLEAN}...\n",
        f"---\n{CLEAN}---\n",
        f"```yaml\n{CLEAN}```\n",
        CLEAN + "time_unit: ｈｏｕｒ",
        CLEAN + "types:\ncrews: ~\nrequirements:\n",
    ],
)
def test_what_pasting_and_editors_leave_is_read_as_meant(text):
    assert read(text).items == read(CLEAN).items


@pytest.mark.parametrize("name", ["NO", "on", "1.10", "024", "1:30", "null", "1e3", "پمپ", "泵"])
def test_a_name_is_as_typed(name):
    plant = read(f"components:\n  {name}: {{availability: 1}}\nsystem:\n  series:\n    - {name}")
    assert plant.items["system"].members == (name,)
    assert read(f"components:\n  {name}: {{availability: 1}}\nsystem: {name}").system == name


def test_another_code_page_is_warned_of(tmp_path):
    (tmp_path / "plant.yaml").write_bytes(f"name: Насосная\n{CLEAN}".encode("cp1251"))
    (warning,) = load(tmp_path / "plant.yaml").warnings
    assert "plant.yaml:1:7: this text looks garbled" in str(warning)


def test_curly_quotes_within_text_are_kept():
    assert component('availability: 1, description: "a, “b”, c"').description == "a, “b”, c"


def test_a_merged_key_gives_way_to_any_key_that_says_the_same():
    plant = read("""
        components:
          a: &a {mttf: 100, mttr: 2, capacity: 1}
          b: &b {<<: *a, lambda: 0.02}
          c: {<<: [*b, *a], MTTR: 4}
        system: {parallel: [a, b, c]}
    """)
    assert [plant.items[name].behaviour[:2] for name in "bc"] == [(0.02, 0.5), (0.02, 0.25)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("0.0023", "0,0023"), "2:21: inside braces a comma ends a value"),
        (CLEAN.replace("24", "1,500"), "write 1500 or 1.500"),
        (CLEAN.replace("0.98", "1,000"), "could mean 1000 or 1"),
        (CLEAN.replace("24", "1:30"), "1 h 30 min"),
        (CLEAN.replace("  b:", "\tb:"), "3:1: this line is indented with a tab"),
        (CLEAN.replace("  b:", "  a: {}\n  b:"), "3:3: 'a' is given twice, here and on line 2"),
        (CLEAN.replace("  b:", "  ａ: {}\n  b:"), "same name as that on line 2"),
        (CLEAN.replace("24}", "24"), "Close the { with }"),
        (CLEAN.replace("0.98", '"0.98'), "4:19: this is not valid YAML"),
        (CLEAN.replace("  b:", "  b:\x07"), "3:5: YAML does not allow the character U+0007"),
        (CLEAN.replace("24", "!!python/name:os.system 24"), "holds data only"),
        (CLEAN.replace("24", "*long"), "needs an anchor &long"),
        ("system: &s {series: [*s]}", "needs an anchor &s that ends before it"),
        (f"{CLEAN}---\nname: x", "second YAML document"),
    ],
)
def test_what_cannot_be_read_for_certain_is_named(text, message):
    assert message in problem(text)


def test_the_parser_in_pure_python_reads_the_same(monkeypatch):
    expected = read(CLEAN).items
    monkeypatch.delattr("yaml.CBaseLoader", raising=False)
    assert read(CLEAN).items == expected
    assert "2:3: YAML does not allow" in problem("a:\n  \x07")


class Typist:
    """Writes keys, names and numbers plainly, or each in a spelling drawn at random."""

    def __init__(self, rng=None):
        self.pick = rng.choice if rng else lambda choices: choices[0]

    def key(self, *words):
        word = self.pick(words).replace("_", self.pick("_ -"))
        return self.pick([word, word.upper(), word.title()])

    def name(self, name):
        name = unicodedata.normalize(self.pick(["NFC", "NFD"]), name)
        return self.pick([name, f'"{name}"', f"“{name}”", f"{name}\u200e"])

    def number(self, digits, exponent, unit=""):
        forms = ["{}e{}", "{}.0E{:+03}", "0{}×10^{}", "{},0e{}"]
        text = self.pick(forms).format(digits, exponent).replace("-", self.pick("-−"))
        script = self.pick(["0123456789", "۰۱۲۳۴۵۶۷۸۹", "٠١٢٣٤٥٦٧٨٩"])
        text = text.translate(str.maketrans("0123456789", script))
        text += self.pick([" ", "", "\xa0"]) + self.pick([unit, unit.upper()])
        return f'"{text}"' if "," in text else text

    def plant(self, figures):
        lines = [f"{self.key('capacity_unit')}: MW", f"{self.key('components')}:"]
        names = ["pompe à eau", "Kühler", "NO", "1.10", "آب"]
        for name, (rate, time, size) in zip(names, figures, strict=True):
            capacity = self.pick([(size, 0, ""), (size, 0, "MW"), (size, 3, "kW")])
            entries = [
                f"{self.key('failure_rate', 'lambda', 'λ')}: "
                + self.number(rate, -2, self.pick(["/yr", "per year", "yr^-1"])),
                f"{self.key('mttr')}: {self.number(time, -1, self.pick(['', 'h', 'hours']))}",
                f"{self.key('capacity')}: {self.number(*capacity)}",
            ]
            inline, listed = f" {{{', '.join(entries)}}}", "".join(f"\n    {e}" for e in entries)
            lines.append(f"  {self.name(name)}:{self.pick([inline, listed])}")
        members = ", ".join(map(self.name, names))
        lines.append(f"{self.key('system')}: {{{self.key('k_of_n')}: [{members}], k: 2}}")
        text = "\n".join(lines).replace("\n", self.pick(["\n", "\r\n", "\r"]))
        return text.encode(self.pick(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]))


def test_a_plant_respelled_at_random_is_the_same_to_the_last_bit(tmp_path):
    for seed in range(150):
        rng = random.Random(seed)
        figures = [[rng.randint(1, 999) for _ in range(3)] for _ in range(5)]
        (tmp_path / "plain.yaml").write_bytes(Typist().plant(figures))
        (tmp_path / "typed.yaml").write_bytes(Typist(rng).plant(figures))
        assert load(tmp_path / "typed.yaml").items == load(tmp_path / "plain.yaml").items, seed
